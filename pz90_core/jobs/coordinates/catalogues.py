"""Taking the rows of a catalogue along a route. Catalogues are north first."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import SILENT, Feedback
from ...base.messages import tr
from ...formats.catalogue.columns import EPOCH, METRES, Column, Computed, Rows
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.source import Source, stored_record
from ...formats.catalogue.titles import read_title
from ...formats.records import Record
from ...frames.areas.coverage import needs_points, settled_name
from ...frames.crs.built_in import named
from ...frames.crs.columns import coordinate_columns, points_of
from ...frames.crs.systems import GEOCENTRIC, system
from ...frames.epochs.motion import UncertaintyRange
from ...frames.epochs.own_velocities import EPOCH_COLUMN, VELOCITY_COLUMNS, OwnVelocities
from ...frames.heights.conversion import true_kind
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally
from .catalogue_input import accepted, has_epochs, judged_by_ground

_BATCH = 2**15  # rows, so that the work of a batch is all in arrays


class CatalogueMover:
    """The route is settled by the first rows, which show what the file states, and where its points lie."""

    def __init__(
        self,
        file: Source,
        crs_pair: tuple[Any, Any],
        options: RouteOptions,
        reading: ReadOptions,
        feedback: Feedback,
        *,
        velocity_unit: str | None = None,
        adds_uncertainty: bool = False,
    ) -> None:
        self._options, self._feedback = options, feedback.without_repeats()
        self._unit, self._adds_uncertainty = velocity_unit, adds_uncertainty
        self._source, target = crs_pair
        # A wrong call is refused before the file is read. Any of the systems of a bare name has the same columns.
        is_open = needs_points(self._source)
        timeless = replace(options, from_epoch=None, to_epoch=None, record=stored_record(file, SILENT))
        first = self._timeless = Route(named(self._source)[0] if is_open else self._source, target, timeless)
        self._coordinates = coordinate_columns(first.source, first.from_height)
        self.columns = [*self._coordinates, *VELOCITY_COLUMNS, *[EPOCH_COLUMN] * has_epochs(first.source)]
        reading = replace(reading, batch=max(_BATCH, first.options.geoid.batch if first.options.geoid else 1))
        self.reading = reading if is_open else judged_by_ground(reading, first.source)
        self._uncertainties = UncertaintyRange()
        self._settled: tuple[Route, RouteTally] | None = None

    def move(self, rows: Rows) -> Computed:
        route, tally = self._settled = self._settled or self._settle(rows)
        own, given = route.options.own_velocities, self._points(rows)
        given.velocity, given.epoch = own.vectors(rows.values) if own else None, rows.values.get(EPOCH_COLUMN.key)
        moved = route.apply(given)
        for warning in moved.warnings:
            self._feedback.warn(warning)
        self._uncertainties.add(moved.uncertainty)
        tally.add(moved)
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
        has_height = self._coordinates[2].key in rows.values
        coordinates = catalogue_coordinates(route, moved, has_height)
        return Computed(coordinates, added, moved.failures, carried, catalogue_record(route, has_height))

    def conclude(self) -> None:
        self._uncertainties.describe(replace(self._feedback, note=self._feedback.detail))
        if self._settled is not None:
            self._settled[1].conclude(self._feedback)

    def _points(self, rows: Rows) -> Points:
        return points_of(rows, self._timeless.source, self._timeless.from_height)

    def _settle(self, rows: Rows) -> tuple[Route, RouteTally]:
        source, points = self._timeless.source, self._points(rows)
        if needs_points(self._source):
            source = system(settled_name(self._source, points.x, points.y))
        record = accepted(rows, source, self.reading, self._feedback)
        own = OwnVelocities.among(rows.headers, self._unit)
        options = replace(self._options, own_velocities=own, has_own_epochs=EPOCH_COLUMN.key in rows.values)
        route = Route(source, self._timeless.target, options.for_data(record))
        for title in (title for title, _ in rows.others if read_title(title).role == EPOCH and not has_epochs(source)):
            text = tr("{crs} has no epoch, so the column “{title}” moves nothing, and passes through.")
            self._feedback.note(text.format(crs=source.name, title=title))
        route.describe(self._feedback)
        is_timed = route.options.from_epoch != route.options.to_epoch
        if is_timed and own is None and sum(header.startswith("column") for header, _ in rows.others) >= 3:
            self._feedback.warn(
                tr(
                    "Columns without titles pass through. If they are velocities, name them: "
                    "--columns name,X,Y,Z,vx,vy,vz."
                )
            )
        return route, RouteTally(route)


def catalogue_coordinates(route: Route, moved: Points, has_height: bool) -> list[tuple[Column, Floats]]:
    """The columns of points that have come along the route."""
    columns = coordinate_columns(route.target, true_kind(route.to_height, route.options.geoid))
    if route.target.kind == GEOCENTRIC:
        return list(zip(columns, (moved.x, moved.y, moved.z)))
    return list(zip(columns, (moved.y, moved.x, moved.z)))[: 2 + has_height]


def catalogue_record(route: Route, has_height: bool) -> Record:
    return route.record if has_height and route.target.kind != GEOCENTRIC else Record(epoch=route.record.epoch)
