"""A catalogue whose CRS is known: the ground that judges its readings, and what it says of itself."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from pyproj.aoi import AreaOfUse

from ...base.arrays import Flags, Floats
from ...base.errors import DataError, Pz90Error
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.catalogue.columns import Rows
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.reader import Reject, read_rows, without_failures
from ...formats.catalogue.source import Source, source_name
from ...formats.catalogue.titles import name_directions
from ...formats.records import Record
from ...frames.areas.coverage import Area, can_be_in, order_warning
from ...frames.crs.columns import coordinate_columns, points_of
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.systems import GEOCENTRIC, KEEP, PROJECTED, System, system
from ...frames.datums.definitions import SK42, SK95, Datum
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally

_EARTH_RADII = (6.34e6, 6.4e6)  # m, from under the poles to above the aircraft
_SAMPLE, _AREA_MARGIN = 100, 1.0  # points, and degrees


def judged_by_ground(options: ReadOptions, side: System) -> ReadOptions:
    """Swapped axes count as fitting: that slip is for the route to name, not for the reader to read around.

    In UTM and its like, the easting first is no slip, and the CRS's area tells the order.
    """
    keys = [column.key for column in coordinate_columns(side)]

    def fits(values: Mapping[str, Floats]) -> bool:
        first, second = values[keys[0]], values[keys[1]]
        if side.kind == GEOCENTRIC:
            radii = np.sqrt(first**2 + second**2 + values[keys[2]] ** 2)
            return bool(np.mean((radii > _EARTH_RADII[0]) & (radii < _EARTH_RADII[1])) >= 0.5)
        return bool(np.mean(can_be_in(side, second, first) | can_be_in(side, first, second)) >= 0.5)

    def fits_only_swapped(values: Mapping[str, Floats]) -> bool:
        return _fit_only_swapped(values[keys[1]], values[keys[0]], side)

    if not options.checks:
        return options
    is_east_first = side.crs and _foreign_area(side) and side.crs.axis_info[0].direction == "east"
    return replace(options, ground=fits, fits_only_swapped=fits_only_swapped if is_east_first else None)


def has_epochs(side: System) -> bool:
    """The old datums and the local systems are fixed to their marks, so a date beside a point is not its epoch."""
    datum = side.datum
    return not side.identity.built_in and datum.ellipsoid not in (SK42.ellipsoid, SK95.ellipsoid)


def accepted(rows: Rows, side: System, options: ReadOptions, feedback: Feedback) -> Record:
    """The record of a catalogue, from its first rows. They must not contradict the CRS."""
    stated = rows.stated
    if stated.frame and options.checks and not _is_datum(stated.frame, side.datum):
        raise DataError(
            tr(
                "The file says that it is in {stated}, not in {datum}. Take that CRS, or, if the file is mislabelled, "
                "turn the checks off (--no-check).",
                stated=stated.frame,
                datum=side.datum.name,
            )
        )
    is_worded = name_directions(rows.headers.values())
    if options.checks and not (is_worded or options.east_first or options.columns):
        points = points_of(rows, side)
        if _fit_only_swapped(points.x, points.y, side):
            text = tr(
                "The points lie outside the area of {crs}, and with their coordinates swapped, inside it. "
                "If the easting comes first, say so (--east-first)."
            )
            raise DataError(text.format(crs=side.name))
        if warning := order_warning(side, points.x, points.y):
            feedback.warn(warning)
    return stated.stored or Record(stated.height, epoch=stated.epoch if has_epochs(side) else None)


def _foreign_area(side: System) -> AreaOfUse | None:
    """A foreign projection has only EPSG's area to be judged by."""
    return side.crs.area_of_use if side.crs and side.kind == PROJECTED and Area.of(side) is None else None


def _fit_only_swapped(east: Floats, north: Floats, side: System) -> bool:
    """Whether no point is in a foreign system's area as it stands, and most are once swapped."""
    area, known = _foreign_area(side), np.flatnonzero(np.isfinite(east) & np.isfinite(north))[:_SAMPLE]
    if area is None or not len(known):
        return False
    width = (area.east - area.west) % 360 or 360

    def are_inside(x: Floats, y: Floats) -> Flags:
        found = in_own_degrees(side, Points(x[known], y[known], np.zeros(len(known))))
        with np.errstate(invalid="ignore"):
            is_between = (found.x - area.west + _AREA_MARGIN) % 360 <= width + 2 * _AREA_MARGIN
        return is_between & (found.y >= area.south - _AREA_MARGIN) & (found.y <= area.north + _AREA_MARGIN)

    return not are_inside(east, north).any() and bool(are_inside(north, east).mean() > 0.5)


def _is_datum(name: str, datum: Datum) -> bool:
    """Receivers call whichever ITRF they are in WGS 84."""
    with suppress(Pz90Error):
        named = system(name).datum
        return named == datum or all(each.name.startswith(("WGS", "ITRF")) for each in (named, datum))
    return datum.geographic_code is None


class CatalogueImport:
    """The points of a catalogue as they stand, checked against their CRS."""

    def __init__(self, crs: Any, options: ReadOptions, feedback: Feedback) -> None:
        self.system = Route.staying(crs).source
        self.columns = coordinate_columns(self.system, self.system.height or KEEP)
        self.options, self._feedback = judged_by_ground(options, self.system), feedback.without_repeats()
        self.record = Record()
        self._tally: RouteTally | None = None
        self._route: Route | None = None

    def batches(self, source: Source, reject: Reject | None = None) -> Iterator[tuple[Rows, Points, bool]]:
        """Rows, their points, and whether the file has heights."""
        for rows in read_rows(source, self.columns, self.options, self._feedback, reject):
            good = self.checked(rows, source_name(source), reject)
            if len(good):
                yield good, self.points(good), self.columns[2].key in rows.values

    def points(self, rows: Rows) -> Points:
        return points_of(rows, self.system, self.system.height or KEEP)

    def checked(self, rows: Rows, name: str, reject: Reject | None) -> Rows:
        """Those that can be in the CRS."""
        if self._route is None or self._tally is None:
            record = accepted(rows, self.system, self.options, self._feedback)
            options = RouteOptions(checks_coordinates=self.options.checks)
            self._route = Route.staying(self.system, options.for_data(record))
            self._tally = RouteTally(self._route)
            self.record = self._route.record if self.columns[2].key in rows.values else Record(epoch=record.epoch)
        points = self.points(rows)
        self._route.check.before(points)
        for warning in points.warnings:
            self._feedback.warn(warning)
        self._tally.add(points)
        return without_failures(rows, points.failures, name, reject)

    @property
    def place(self) -> str:
        return self._tally.summary().place if self._tally else ""

    def conclude(self) -> str:
        """Gives the summary, and says it."""
        return str(self._tally.conclude(self._feedback)) if self._tally else ""
