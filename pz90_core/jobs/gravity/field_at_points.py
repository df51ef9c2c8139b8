"""The field at marks given in any CRS of its frame, with ellipsoidal or normal heights."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from ...frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, NORMAL, System, degrees_system
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...gravity.field.gravity_field import GravityField, refusals
from ...gravity.field.quantities import HEIGHT_ANOMALY, find_quantity
from .field_summary import conclude_field

POINT_HEIGHTS = {ELLIPSOIDAL: phrase("ellipsoidal"), NORMAL: phrase("normal")}
_PLACES = 100  # kept for the summary


class FieldAtPoints:
    def __init__(
        self, field: GravityField, system: System, quantities: Sequence[str], heights: str = ELLIPSOIDAL
    ) -> None:
        self.quantities = list({found.name: found for found in map(find_quantity, quantities)}.values())
        if not self.quantities:
            raise UsageError(tr("Choose at least one quantity."))
        if heights == NORMAL and system.kind == GEOCENTRIC:
            raise UsageError(tr("Geocentric coordinates have no normal heights."))
        self._field, self._heights, self._places = field, heights, np.empty((2, 0))
        self._names = [quantity.name for quantity in self.quantities]
        flat = replace(system, height=ELLIPSOIDAL, vertical_name="")
        self._route = Route(
            flat, degrees_system(system.datum), RouteOptions(from_height=ELLIPSOIDAL, to_height=ELLIPSOIDAL)
        )

    def describe(self, feedback: Feedback) -> None:
        self._field.describe(feedback, self._names)
        units = "; ".join(f"{tr(quantity.title)} ({tr(quantity.unit.symbol)})" for quantity in self.quantities)
        if self._heights == NORMAL:
            text = tr("Heights are taken as normal ones. Columns: {columns}.")
        else:
            text = tr("Heights are taken as ellipsoidal ones. Columns: {columns}.")
        feedback.note(text.format(columns=units))

    def compute(self, points: Points, feedback: Feedback) -> tuple[list[Floats], dict[int, str]]:
        """A column for each quantity, and why any point has no values. A point with no place gets NaN."""
        moved = self._route.apply(points)
        if (np.isnan(moved.z) & moved.are_finite).any():
            feedback.warn(tr("Points with no height are computed at height 0."))
        longitude, latitude, height = moved.x, moved.y, np.where(np.isnan(moved.z), 0.0, moved.z)
        failures = {**refusals(longitude, latitude, height), **moved.failures}
        height[list(failures)] = np.nan
        if self._heights == NORMAL:
            height = self._ellipsoidal(longitude, latitude, height, feedback.part(0, 0))
        values = self._field.at_points(self._names, longitude, latitude, height, feedback)
        places = np.hstack([self._places, np.stack([longitude, latitude])[:, np.isfinite(height)]])
        self._places = places[:, :: 1 + places.shape[1] // _PLACES]
        return list(values.values()), failures

    def conclude(self, feedback: Feedback) -> None:
        conclude_field(self._field, self._names, (self._places[0], self._places[1]), feedback)

    def _ellipsoidal(self, longitude: Floats, latitude: Floats, normal: Floats, feedback: Feedback) -> Floats:
        height = normal
        for _ in range(2):  # each pass gains four digits
            height = (
                normal
                + self._field.whole.at_points([HEIGHT_ANOMALY], longitude, latitude, height, feedback)[HEIGHT_ANOMALY]
            )
        return height
