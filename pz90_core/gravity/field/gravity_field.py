"""The gravity field of a model in a frame, at points and on lattices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, floats
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.grid import Lattice
from ...base.messages import tr
from ...frames.datums.definitions import PZ90_11, Datum
from ..models.gravity_model import MAX_MASS_DEGREE, Model
from ..synthesis.disturbance import Disturbance
from ..synthesis.interpolation import wave_number
from ..synthesis.moritz import MoritzSeries
from ..synthesis.ring_table import RingTable, ring_table
from .functionals import Functionals, Positions
from .quantities import BOUGUER_ANOMALY, GRADIENT, HEIGHT_ANOMALY, MORITZ, NOTHING, POTENTIAL, Quantity, find_quantity
from .reference_field import CRUST_DENSITY, IERS_W0, ReferenceField, ZeroLevel, parse_w0
from .resampling import resampled_strips
from .strips import in_turn

# The deepest trench, and some way past the geostationary orbit. Far below the ground a series diverges.
MIN_HEIGHT, MAX_HEIGHT = -12_000.0, 100_000_000.0
SHARED_BATCH = 200_000  # points worth gathering, since neighbours share their work
_POINTS_AT_ONCE = 1_000_000
_FRAME_OFFSET = 200.0  # m, between the ellipsoids of two frames at most


class GravityField:
    """Coordinates are geodetic, in `frame`: degrees, and ellipsoidal heights in metres.

    Results are in metres, mGal, arc-seconds and m²/s². `w0` is a potential or "ellipsoid", for W0 = U0.
    """

    def __init__(
        self, model: Model, frame: Datum = PZ90_11, w0: ZeroLevel = IERS_W0, density: float = CRUST_DENSITY
    ) -> None:
        self.model, self.frame = model, frame
        self.reference = ReferenceField(frame, parse_w0(w0), density)
        self._disturbance: Disturbance | None = None
        self._moritz: MoritzSeries | None = None

    @cached_property
    def whole(self) -> GravityField:
        """The field with the low degrees that a band leaves out."""
        if not self.model.is_band:
            return self
        return GravityField(replace(self.model, min_degree=0), self.frame, self.reference.w0, self.reference.density)

    def notes(self, quantities: Sequence[str] = (HEIGHT_ANOMALY,)) -> list[str]:
        """How these quantities are made."""
        notes = [self.model.summary, *self.reference.summary]
        if BOUGUER_ANOMALY in quantities:
            notes.append(
                tr("Bouguer plate: {density:g} kg/m³, as thick as the normal height.", density=self.reference.density)
            )
        return notes

    def describe(self, feedback: Feedback, quantities: Sequence[str] = (HEIGHT_ANOMALY,)) -> None:
        for note in self.notes(quantities):
            feedback.note(note)
        if self.model.caution and any(find_quantity(name).needs != NOTHING for name in quantities):
            feedback.warn(self.model.caution)

    def at_points(
        self,
        quantities: Sequence[str],
        longitude: Floats | float,
        latitude: Floats | float,
        height: Floats | float = 0.0,
        feedback: Feedback = SILENT,
    ) -> dict[str, Floats]:
        """Each quantity in the shape of the coordinates; NaN where a coordinate is."""
        wanted = [find_quantity(name) for name in quantities]
        arrays = np.broadcast_arrays(floats(longitude), floats(latitude), floats(height))
        coordinates = np.stack(arrays).reshape(3, -1)
        for reason in refusals(*coordinates, limit=1).values():
            raise DataError(reason)
        known = np.flatnonzero(~np.isnan(coordinates).any(axis=0))
        if len(known) > _POINTS_AT_ONCE:  # neighbours share their work
            known = known[np.argsort(coordinates[1, known])]
        results = np.full((len(wanted), coordinates.shape[1]), np.nan)
        for start in range(0, len(known), _POINTS_AT_ONCE):
            batch = known[start : start + _POINTS_AT_ONCE]
            points = Positions(*coordinates[:, batch])
            progress = feedback.part(start / len(known), (start + len(batch)) / len(known))
            results[:, batch] = self._evaluate(wanted, points, points.in_model(self.reference), progress)
        return dict(zip(quantities, results.reshape(len(wanted), *arrays[0].shape)))

    def on_lattice(
        self, quantity: str, lattice: Lattice, height: Floats | float = 0.0, feedback: Feedback = SILENT
    ) -> Floats:
        """Values as [row, column], at one height (see `height_frame`) or at each node's own."""
        if np.ndim(height):
            return self.at_points([quantity], lattice.longitudes, lattice.latitudes[:, None], height, feedback)[
                quantity
            ]
        strips = resampled_strips(self, quantity, lattice, float(height), feedback.part(0, 0))
        return np.vstack(list(in_turn(strips, feedback)))

    def height_frame(self, quantity: str) -> Datum:
        """The frame whose ellipsoid a lattice's one height counts from.

        Krasovsky's lies tens of metres from the others, and height anomalies change by millimetres over that.
        So that a mark has one normal height, its quasigeoids are made on the same surface as PZ-90.11's.
        """
        is_moved = find_quantity(quantity).name == HEIGHT_ANOMALY and not self.reference.is_geocentric
        return PZ90_11 if is_moved else self.frame

    def on_rings(
        self,
        quantity: str,
        longitudes: Floats,
        latitudes: Floats,
        height: float,
        table: RingTable | None,
        feedback: Feedback,
    ) -> Floats:
        """Values at every pair of a latitude and a longitude, with no resampling. `table` is from `ring_table`."""
        points = Positions(longitudes, latitudes[:, None], np.full((len(latitudes), 1), height))
        if self.reference.legs:
            arrays = np.broadcast_arrays(points.longitude, points.latitude, points.height)
            points = Positions(*(array.ravel() for array in arrays))
        in_model = points.in_model(self.reference)
        if self.height_frame(quantity) != self.frame:
            points = replace(points, height=2 * height - in_model.height)
            in_model = replace(in_model, height=np.full_like(points.height, height))
        values = self._evaluate([find_quantity(quantity)], points, in_model, feedback, table)[0]
        return values.reshape(len(latitudes), len(longitudes))

    def ring_table(self, quantity: str, height: float, latitudes: Floats, feedback: Feedback) -> RingTable | None:
        """What makes the rings at these latitudes of a detailed model faster, if anything does."""
        needs, disturbance = find_quantity(quantity).needs, self.disturbance(feedback)
        if needs not in (POTENTIAL, GRADIENT) or self.reference.legs or disturbance.masses is not None:
            return None
        return ring_table(disturbance.series, self.frame.ellipsoid, height, needs == GRADIENT, latitudes, feedback)

    def frequency(self, quantity: str, height: float, feedback: Feedback) -> float:
        """The fastest wave of a quantity at this height, in radians a radian."""
        needs = find_quantity(quantity).needs
        if needs == MORITZ:
            return wave_number(len(self.moritz_series(feedback).surface))
        degree = 0 if needs == NOTHING else self.disturbance(feedback).degree_at(height - _FRAME_OFFSET)
        # Magnitudes and directions hold products of two waves.
        return wave_number(degree) * (2 if needs == GRADIENT else 1)

    def disturbance(self, feedback: Feedback = SILENT) -> Disturbance:
        if self._disturbance is None:
            self._disturbance = self.model.disturbance(self.reference.model_normal, feedback)
        return self._disturbance

    def moritz_series(self, feedback: Feedback = SILENT) -> MoritzSeries:
        if self._moritz is None:
            model, normal = self.model, self.reference.model_normal
            if model.max_degree is None:
                felt = min(self.disturbance(feedback).degree_at(0), MAX_MASS_DEGREE)
                model = replace(model, degree_limit=max(math.ceil(felt), model.min_degree))
            self._moritz = MoritzSeries.of(model.disturbance(normal, feedback).series, normal.ellipsoid, feedback)
        return self._moritz

    def _evaluate(
        self,
        quantities: Sequence[Quantity],
        points: Positions,
        in_model: Positions,
        feedback: Feedback,
        table: RingTable | None = None,
    ) -> list[Floats]:
        needs, quiet = {quantity.needs for quantity in quantities}, feedback.part(0, 0)
        spherical = in_model.spherical(self.reference.model_normal)
        values = correction = np.empty(0)
        if MORITZ in needs:
            correction = self.moritz_series(quiet).correction_at(in_model.longitude, in_model.latitude, quiet)
        if table is not None:
            values = table.on_rings(points.longitude, points.latitude[:, 0], feedback)
        elif needs & {POTENTIAL, GRADIENT}:
            values = self.disturbance(quiet).evaluate(spherical, GRADIENT in needs, feedback)
        functionals = Functionals(self.reference, self.model.is_band, points, in_model, spherical, values, correction)
        return [
            np.broadcast_to(quantity.formula(functionals) / quantity.unit.size, spherical.shape)
            for quantity in quantities
        ]


def refusals(longitude: Floats, latitude: Floats, height: Floats, *, limit: int | None = None) -> dict[int, str]:
    """Why the field cannot be had at some of the points, by their index. NaN is a missing point, not a wrong one."""
    is_misplaced = (np.abs(latitude) > 90) | (np.abs(longitude) > 540)
    return {
        index: tr(
            "B {latitude:.12g}, L {longitude:.12g} are not degrees of latitude and longitude.",
            latitude=latitude[index],
            longitude=longitude[index],
        )
        if is_misplaced[index]
        else tr(
            "The height {height:.12g} m is out of range: the field is computed from −12 km to 100 000 km.",
            height=height[index],
        )
        for index in np.flatnonzero(is_misplaced | (height < MIN_HEIGHT) | (height > MAX_HEIGHT))[:limit].tolist()
    }
