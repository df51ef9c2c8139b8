"""Taking the rows of a catalogue along a route. Catalogues are north first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.catalogue.columns import METRES, Column, Computed, Rows
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.reader import Reject, read_rows, without_failures
from ...formats.catalogue.source import Source, source_name
from ...frames.areas.plausibility import Domain
from ...frames.crs.columns import coordinate_columns
from ...frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP, System, system
from ...frames.epochs.motion import UncertaintyRange
from ...frames.epochs.own_velocities import EPOCH_COLUMN, VELOCITY_COLUMNS, OwnVelocities
from ...frames.operations.stages import Points
from ...frames.routes.description import true_kind
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route


def points_of(rows: Rows, system: System, height: str = ELLIPSOIDAL) -> Points:
    first, second, third = rows.of(*coordinate_columns(system, height))
    return Points(first, second, third) if system.kind == GEOCENTRIC else Points(second, first, third)


class CatalogueMover:
    """The route is settled by the first rows, whose header shows if points have their own epochs and velocities."""

    def __init__(
        self,
        source: Any,
        target: Any,
        options: RouteOptions,
        feedback: Feedback,
        velocity_unit: str | None,
        adds_uncertainty: bool,
    ) -> None:
        self._options, self._feedback = options, feedback.without_repeats()
        self._unit, self._adds_uncertainty = velocity_unit, adds_uncertainty
        # A wrong call is refused before the file is read.
        self._timeless = Route(source, target, replace(options, from_epoch=None, to_epoch=None))
        self._route: Route | None = None
        self._coordinates = coordinate_columns(self._timeless.source, self._timeless.from_height)
        self.columns = [*self._coordinates, *VELOCITY_COLUMNS, EPOCH_COLUMN]
        self.uncertainties = UncertaintyRange()

    def move(self, rows: Rows) -> Computed:
        route = self._route = self._route or self._settle(rows)
        own, given = route.options.own_velocities, points_of(rows, route.source, route.from_height)
        given.velocity, given.epoch = own.vectors(rows.values) if own else None, rows.values.get(EPOCH_COLUMN.key)
        moved = route.apply(given)
        for warning in moved.warnings:
            self._feedback.warn(warning)
        self.uncertainties.add(moved.uncertainty)
        changed = own.columns(moved.velocity) if own and moved.velocity is not None else {}
        if moved.epoch is not None and route.options.has_own_epochs:
            changed[EPOCH_COLUMN.key] = moved.epoch
        # Under their own titles, which may state the unit.
        carried = {
            each.key: (replace(each, key=rows.headers[each.key]), changed[each.key])
            for each in self.columns
            if each.key in changed
        }
        sigma = np.zeros(len(rows)) if moved.uncertainty is None else moved.uncertainty
        added = [(Column("sigma", METRES), sigma)] * self._adds_uncertainty
        coordinates = catalogue_coordinates(route, moved, self._coordinates[2].key in rows.values)
        return Computed(coordinates, added, moved.failures, carried)

    def _settle(self, rows: Rows) -> Route:
        own = OwnVelocities.among(rows.headers, self._unit)
        options = replace(self._options, own_velocities=own, has_own_epochs=EPOCH_COLUMN.key in rows.values)
        route = Route(self._timeless.source, self._timeless.target, options)
        route.describe(self._feedback)
        is_timed = route.options.from_epoch != route.options.to_epoch
        if is_timed and own is None and sum(header.startswith("column") for header, _ in rows.others) >= 3:
            self._feedback.warn(
                tr(
                    "Columns without titles pass through. If they are velocities, name them: "
                    "--columns name,X,Y,Z,vx,vy,vz."
                )
            )
        return route


def catalogue_coordinates(route: Route, moved: Points, has_height: bool) -> list[tuple[Column, Floats]]:
    """The columns of points that have come along the route."""
    columns = coordinate_columns(route.target, true_kind(route.to_height, route.options.geoid))
    if route.target.kind == GEOCENTRIC:
        return list(zip(columns, (moved.x, moved.y, moved.z)))
    return list(zip(columns, (moved.y, moved.x, moved.z)))[: 2 + has_height]


def checked_points(
    source: Source, crs: Any, options: ReadOptions, feedback: Feedback, reject: Reject | None, *, checks: bool
) -> Iterator[tuple[Rows, Points, bool]]:
    """Batches of the rows whose coordinates can be in the CRS, their points, and whether the file has heights."""
    own = system(crs, "as-written", allow_unknown=True)
    height, domain = own.height or KEEP, Domain.of(own)
    columns = coordinate_columns(own, height)
    for rows in read_rows(source, columns, options, feedback, reject):
        points = points_of(rows, own, height)
        if checks:
            domain.refuse(points)
        good = without_failures(rows, points.failures, source_name(source), reject)
        if len(good):
            yield good, points_of(good, own, height), columns[2].key in rows.values
