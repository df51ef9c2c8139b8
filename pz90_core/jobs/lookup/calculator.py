"""Typed or pasted points in several systems at once, with their normal heights and each result's total error."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError, Pz90Error
from ...base.feedback import SILENT, Feedback
from ...base.messages import tr
from ...formats.catalogue.columns import BadRow, Rows
from ...formats.catalogue.options import DEGREES, PACKED, ReadOptions
from ...formats.catalogue.reader import joined_rows
from ...formats.catalogue.readings import Question
from ...formats.records import NO_RECORD, Record
from ...frames.areas.coverage import can_be_in
from ...frames.areas.local_systems import system_at
from ...frames.areas.regions import place_name
from ...frames.crs.built_in import BuiltIn
from ...frames.crs.names import crs_definition
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, GEOGRAPHIC, NORMAL, PROJECTED, System, degrees_system
from ...frames.heights.built_in import built_in_quasigeoid
from ...frames.heights.conversion import Quasigeoid
from ...frames.operations.stages import Points
from ...frames.routes.links import any_system
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally, Summary
from ...gravity.field.quasigeoids import open_quasigeoid
from ..coordinates.catalogue_input import CatalogueImport
from ..coordinates.catalogue_preview import preview
from ..systems.identification import catalogue_points
from .height_column import order_for_heights
from .named_systems import as_system, is_own_msk, own_msk, own_zone, split_system, system_for, system_title
from .place_search import LONGEST_TEXT, Degrees, in_wgs84
from .placement import likely_systems

MOST_POINTS = 10_000
_LISTED = 3
_ONE_SURVEY = 0.5  # degrees; points within it share one zone


@dataclass(frozen=True)
class Request:
    """`heights` is the kind of those given; None goes by their title, and else by the kind of the coordinates.

    `reading` is one of a former answer's `readings`. `view` is the middle of the map.
    """

    text: str
    source: str
    systems: Sequence[str]
    heights: str | None = None
    quasigeoid: str = ""
    record: Record = NO_RECORD
    reading: str = ""
    view: Degrees | None = None


@dataclass(frozen=True)
class Result:
    """`columns` are by their symbols, in catalogue order. `names` has each point's system, where they differ."""

    title: str
    columns: dict[str, Floats]
    summary: Summary | None = None
    names: Sequence[str] = ()


@dataclass
class Calculation:
    """`points` are those given, in `crs`, which GDAL and QGIS read. `problems` are what was left out, and why.

    `readings` has a title for each way to read a text that has several: an order of columns, or a form of angles.
    """

    names: Sequence[str] = ()
    others: Sequence[tuple[str, Sequence[str]]] = ()
    results: list[Result] = field(default_factory=list)
    points: Points | None = None
    crs: str = ""
    record: Record = NO_RECORD
    places: tuple[Degrees, ...] = ()
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    readings: Mapping[str, str] = field(default_factory=dict)


def calculate(request: Request) -> Calculation:
    """Whatever is wrong is part of the answer, not an error."""
    found = Calculation()
    try:
        _Calculator(request, found).run()
    except Pz90Error as error:
        found.problems.append(str(error))
    found.problems = list(dict.fromkeys(found.problems))
    return found


def point_text(crs: Any, x: float, y: float, z: float | None, record: Record) -> str:
    """As `calculate` reads it. A Z of which nothing is known is left out, not guessed at."""
    side = any_system(crs)
    cells = [
        f"{each:.{9 if side.kind == GEOGRAPHIC else 3}f}" for each in ((x, y) if side.kind == GEOCENTRIC else (y, x))
    ]
    return " ".join([*cells, f"{z:.3f}"] if z is not None and (record.height or side.height) else cells)


class _Calculator:
    def __init__(self, request: Request, found: Calculation) -> None:
        self._request, self._found = request, found
        self._feedback = Feedback(warn=found.problems.append)

    def run(self) -> None:
        found = self._found
        job, rows = self._read()
        points = job.points(rows)
        self._source = _flat(own_zone(job.system, points))
        given = self._request.record
        self._record = replace(given, epoch=given.epoch or job.record.epoch)
        found.names, found.others = rows.labels, rows.others
        places = in_wgs84(self._source, points)
        found.places = tuple(zip(places.x.tolist(), places.y.tolist()))
        found.notes.append(tr("From: {text}.", text=system_title(self._source)))
        found.notes.append(tr("Where: {text}.", text=place_name(places.x, places.y)))
        kind = self._kind_of_heights(job, points)
        self._keep_for_layer(points, kind)
        self._degrees = in_own_degrees(self._source, points)
        if self._source.kind != GEOCENTRIC:
            self._degrees.z = points.z
        heights = self._heights(kind)
        self._points = points if self._source.kind == GEOCENTRIC else replace(points, z=self._degrees.z)
        for name in self._request.systems:
            try:
                found.results.append(self._in_own_msk(places) if is_own_msk(name) else self._in(any_system(name)))
            except Pz90Error as error:
                found.problems.append(str(error))
        found.results += heights

    def _read(self) -> tuple[CatalogueImport, Rows]:
        text, source = self._request.text.strip("\r\n"), self._request.source
        if text.count("\n") > MOST_POINTS + 100:
            raise DataError(tr("The calculator takes up to {limit} points. Import a longer list.", limit=MOST_POINTS))
        if "\n" not in text and len(text) <= LONGEST_TEXT:
            name, text = split_system(text)
            source = name or source
        elif len(first := text.partition("\n")[0]) <= LONGEST_TEXT and (name := as_system(first.strip())):
            source, text = name, text[len(first) :]  # the rows keep their numbers
        bare = _bare_points(text)
        side = any_system(source) if bare is None else system_for(source, bare)
        job = CatalogueImport(side, self._options(text, side), self._feedback)
        bad: list[BadRow] = []
        try:
            return job, joined_rows([rows for rows, _, _ in job.batches(io.StringIO(text), bad.append)])
        except Question as question:
            self._found.readings = question.choices
            raise DataError(tr("The text can be read in several ways: choose one.")) from question
        except DataError as error:
            if bare is None or can_be_in(side, bare.x, bare.y).all():
                raise
            fitting = list(likely_systems(bare, "", self._request.view).matches)
            if not fitting:
                raise
            fitting.sort(key=lambda each: not each.system.startswith(side.name))
            listed = "; ".join(f"{each.label} ({each.place})" for each in fitting[:_LISTED])
            hint = tr("Among the systems that fit: {systems}.", systems=listed)
            self._found.problems += [str(error)] * (not bad)
            raise DataError(hint) from error
        finally:
            self._found.problems += [row.reason for row in sorted(bad, key=lambda row: row.line)[:_LISTED]]
            if len(bad) > _LISTED:
                self._found.problems.append(tr("Further bad rows: {count}.", count=len(bad) - _LISTED))

    def _options(self, text: str, side: System) -> ReadOptions:
        reading = self._request.reading
        options = ReadOptions(angles=reading) if reading in (DEGREES, PACKED) else ReadOptions(columns=reading or None)
        read = preview(io.StringIO(text), side, options)
        if any("--angles" in each for each in (*read.problems, *read.warnings)):
            self._found.readings = {DEGREES: tr("decimal degrees"), PACKED: tr("packed angles, DD.MMSS")}
        return replace(options, columns=options.columns or order_for_heights(read, self._request.heights))

    def _kind_of_heights(self, job: CatalogueImport, points: Points) -> str | None:
        if np.isnan(points.z).all():
            return None
        stated, asked = job.system.height or job.record.height or self._record.height, self._request.heights
        if stated and asked and (stated == ELLIPSOIDAL) != (asked == ELLIPSOIDAL):
            self._found.problems.append(tr("The data say which heights they hold, and that is believed."))
        usual = NORMAL if job.system.kind == PROJECTED else ELLIPSOIDAL
        kind = ELLIPSOIDAL if (stated or asked or usual) == ELLIPSOIDAL else NORMAL
        text = tr("Heights are taken as ellipsoidal.") if kind == ELLIPSOIDAL else tr("Heights are taken as normal.")
        self._found.notes.append(text)
        return kind

    def _keep_for_layer(self, points: Points, kind: str | None) -> None:
        """All zones at once are no CRS, so points of several zones are kept in degrees."""
        found, side = self._found, self._source
        found.points, crs = points, side.crs
        if side.zoning is not None or side.kind == GEOCENTRIC:
            degrees, crs = in_own_degrees(side, points), side.datum.name
            found.points = degrees if side.kind == GEOCENTRIC else replace(degrees, z=points.z)
        found.crs, found.record = crs_definition(crs), replace(self._record, height=kind)

    def _heights(self, kind: str | None) -> list[Result]:
        """Leaves ellipsoidal heights on the source's datum in `_degrees`, where they can be had."""
        side, geoid = degrees_system(self._source.datum), _quasigeoid(self._request.quasigeoid)
        given = replace(self._degrees, z=self._degrees.z if kind else np.zeros(len(self._degrees.x)))
        record = replace(self._record, epoch=None) if kind and self._record.height else NO_RECORD
        up, down = (NORMAL, ELLIPSOIDAL) if kind == NORMAL else (ELLIPSOIDAL, NORMAL)
        route = Route(side, side, RouteOptions(from_height=up, to_height=down, geoid=geoid, record=record))
        moved, summary = self._along(route, given, tr("Heights"))
        if kind == NORMAL:
            self._degrees.z = moved.z
        elif kind and record.datum not in ("", side.datum.name):
            options = RouteOptions(from_height=ELLIPSOIDAL, to_height=ELLIPSOIDAL, record=record)
            self._degrees.z = Route(side, side, options).apply(given).z
        normal = given.z if kind == NORMAL else moved.z
        anomaly = (self._degrees.z if kind else 0.0) - normal
        if not kind and np.isnan(anomaly).all():
            return []
        heights = [Result(tr("Normal height"), {"H": normal}, None if kind == NORMAL else summary)] * bool(kind)
        return [*heights, Result(tr("Anomaly, {datum}", datum=side.datum.name), {"ζ": anomaly}, summary)]

    def _in(self, target: System, which: Any = slice(None)) -> Result:
        points, title = self._points.take(which), system_title(target)
        has_heights = bool(np.isfinite(points.z).any())

        def route(kind: str | None) -> Route:
            options = RouteOptions(from_height=kind, to_height=kind, from_epoch=self._record.epoch)
            return Route(self._source, _flat(target), options)

        # As when a layer is moved, normal heights take part in the shift only if they did on the way here.
        record = self._found.record
        uses_heights = has_heights and (record.height == ELLIPSOIDAL or not record.is_flat or target.kind == GEOCENTRIC)
        moved, summary = self._along(route(ELLIPSOIDAL if uses_heights else None), points, title)
        if target.kind == GEOCENTRIC:
            return Result(title, {"X": moved.x, "Y": moved.y, "Z": moved.z}, summary)
        if target.kind == PROJECTED:
            return Result(title, {"x": moved.y, "y": moved.x}, summary)
        columns = {"B": moved.y, "L": moved.x}
        if has_heights:
            columns["h"] = moved.z if uses_heights else route(ELLIPSOIDAL).apply(points).z
        return Result(title, columns, summary)

    def _in_own_msk(self, places: Points) -> Result:
        """One survey stays in one zone, that of its middle, and in the MSK that it was given in."""
        if self._source.identity.key_error and not self._source.identity.built_in[0].is_sk63:
            return self._in(self._source)
        if max(np.ptp(places.x), np.ptp(places.y)) < _ONE_SURVEY:
            return self._in(any_system(own_msk(np.median(places.x), np.median(places.y))))
        members: dict[BuiltIn | None, list[int]] = {}
        for index, place in enumerate(self._found.places):
            members.setdefault(system_at(*place), []).append(index)
        columns, names = {symbol: np.full(len(places.x), np.nan) for symbol in "xy"}, [""] * len(places.x)
        summaries: list[Summary] = []
        for built_in, indices in members.items():
            if built_in is None:
                self._found.problems.append(
                    tr("Points that lie where no MSK is built in: {count}.", count=len(indices))
                )
                continue
            part = self._in(any_system(built_in), indices)
            summaries += filter(None, [part.summary])
            for symbol, values in part.columns.items():
                columns[symbol][indices] = values
            for index in indices:
                names[index] = part.title
        return Result(tr("MSK"), columns, max(summaries, key=lambda each: each.error, default=None), names)

    def _along(self, route: Route, points: Points, title: str) -> tuple[Points, Summary | None]:
        moved, tally = route.apply(points), RouteTally(route)
        tally.add(moved)
        self._found.problems += [*route.warnings, *moved.warnings]
        for reason in list(moved.failures.values())[:1]:
            text = tr("{title}: no result for {count} of the points, as {reason}")
            self._found.problems.append(text.format(title=title, count=len(moved.failures), reason=reason))
        return moved, tally.summary() if moved.are_finite.any() else None


def _flat(side: System) -> System:
    """What a CRS says of heights is dealt with apart."""
    return side if side.kind == GEOCENTRIC else replace(side, height=None, vertical_name="")


def _bare_points(text: str) -> Points | None:
    """The first rows as mere numbers, which tell degrees from metres."""
    try:
        points = catalogue_points(text.encode(errors="replace"), ReadOptions(), SILENT, reject=lambda _: None)
    except DataError:
        return None
    return points.take(np.flatnonzero(points.are_finite)) if points.are_finite.any() else None


def _quasigeoid(name: str) -> Quasigeoid:
    if not name:
        return built_in_quasigeoid()
    return _opened(name, Path(name).stat().st_mtime_ns if Path(name).is_file() else 0)


@lru_cache(maxsize=1)
def _opened(name: str, _changed: int) -> Quasigeoid:
    """A large model takes seconds to load."""
    return open_quasigeoid(name)
