"""Which system are these coordinates in, and where does each answer put them?"""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...base.ellipsoids import WGS84 as WGS84_ELLIPSOID
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.messages import local_terms, tr
from ...formats.catalogue.columns import EASTING, HEIGHT, LATITUDE, LONGITUDE, NORTHING, Column
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.reader import Reject, read_rows
from ...formats.catalogue.source import Source
from ...frames.areas.candidates import Candidate, candidates
from ...frames.areas.regions import Place, find_region, place_name
from ...frames.crs.saved import find_saved
from ...frames.crs.systems import GEOCENTRIC
from ...frames.crs.zones import PREFIX
from ...frames.datums.definitions import WGS84
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route

_HEIGHT = Column("H", HEIGHT, required=False)
_PLANE = (Column("x", NORTHING), Column("y", EASTING), _HEIGHT)
_DEGREES = (Column("B", LATITUDE), Column("L", LONGITUDE), _HEIGHT)
_UNCHECKED = RouteOptions(checks_coordinates=False)
_LABELLED = re.compile(r"(?i)([xyху])[ =:]*([-+\d][\d., ]{0,20}\d)[,; ]+(?!\1)[xyху][ =:]*([-+\d][\d., ]{0,20})")
_TYPED_BYTES = 200
SAME_PLACE, SAME_RESULT = 1000.0, 0.01  # m


@dataclass(frozen=True)
class Match:
    """A system that fits, and the first point by it, in WGS 84. `swapped` says that the axes must change places."""

    system: str
    latitude: float
    longitude: float
    place: str
    swapped: bool
    title: str
    note: str

    @property
    def label(self) -> str:
        return tr("{system}, axes swapped", system=self.title) if self.swapped else local_terms(self.title)


def identify_points(points: Points, region: str | int | None, feedback: Feedback = SILENT) -> list[Match]:
    """For points that are thought to be east first; best first."""
    wanted = None if region is None or not str(region).strip() else find_region(region)
    usable = np.flatnonzero(points.are_finite)
    if not len(usable):
        raise DataError(tr("There is no point with coordinates to go by."))
    first, found = points.take(usable[:1]), candidates(points.x, points.y, wanted, points.z)
    matches = []
    for index, candidate in enumerate(found):
        feedback.progress(index / len(found))
        matches.append(_match(candidate, first))
    if matches and max(np.ptp(values[usable]) for values in (points.x, points.y)) > PREFIX / 2:
        feedback.warn(tr("Some points are over 500 km from the first, or in other zones. The answer is for the first."))
    _conclude(matches, wanted, feedback)
    return matches


def catalogue_points(source: Source, options: ReadOptions, feedback: Feedback, reject: Reject | None = None) -> Points:
    """The first rows of a catalogue that is in metres or in degrees."""
    if str(source) == "-":
        source = _standard_input()
    if typed := _LABELLED.fullmatch(_short_text(source)):
        north, east = (typed[2], typed[3]) if typed[1].lower() in "xх" else (typed[3], typed[2])
        source = f"{north};{east}".encode()
    errors: list[DataError] = []
    found: list[tuple[Points, list[str]]] = []
    for columns in (_PLANE, _DEGREES):
        notes: list[str] = []
        try:
            reading = read_rows(source, columns, options, Feedback(notes.append, notes.append), reject)
            with closing(reading) as batches:  # type: ignore[type-var]
                rows = next(batches, None)
        except DataError as error:
            errors.append(error)
            continue
        north, east, height = (np.empty(0),) * 3 if rows is None else rows.of(*columns)
        if rows is not None or not found:
            found = [(Points(east, north, height), notes)]
        # Numbers as small as these may be the parts of angles, as in 55 45 00 37 30 00.
        if (np.maximum(abs(north), abs(east)) > 360).any():
            break
    if not found:
        raise errors[0]
    for note in found[0][1]:
        feedback.note(note)
    return found[0][0]


def distinct(matches: Sequence[Match], apart: float) -> list[Match]:
    """The best of each group of matches that lie within `apart` metres of one another."""
    kept: list[Match] = []
    for match in matches:
        ends = ((match.longitude, match.latitude, other.longitude, other.latitude) for other in kept)
        if all(WGS84_ELLIPSOID.geod.inv(*each)[2] > apart for each in ends):
            kept.append(match)
    return kept


def _nothing_fits(region: Place | None) -> str:
    where = "" if region is None else f" ({region.name})"
    return tr(
        "No known system fits these coordinates{where}. They may be in a town's or a site's own grid: define it from "
        "its key, or fit it on common points.",
        where=where,
    )


def _short_text(source: Source) -> str:
    """All of a source that is as short as one typed point; otherwise nothing."""
    if isinstance(source, io.StringIO):
        return source.getvalue().strip()
    if not isinstance(source, bytes):
        try:
            path = Path(source)
            source = path.read_bytes() if path.is_file() and path.stat().st_size <= _TYPED_BYTES else b""
        except OSError:  # the reader will say why
            return ""
    return source.decode("utf-8-sig", errors="replace").strip()


def _standard_input() -> bytes:
    """It can be read only once, and its first rows are enough."""
    return sys.stdin.buffer.read(2**20) + sys.stdin.buffer.readline()


def _match(candidate: Candidate, first: Points) -> Match:
    x, y = (first.y, first.x) if candidate.is_swapped else (first.x, first.y)
    built_in = candidate.built_in
    source: Any = built_in or candidate.system
    route = Route(source, WGS84.name, _UNCHECKED)
    moved = route.apply(Points(x, y, np.nan_to_num(first.z)))
    longitude, latitude = float(moved.x[0]), float(moved.y[0])
    note = built_in.attestation if built_in else ""
    if built_in and find_saved(built_in.name):
        note += "; " + tr("your saved system of this name will be taken in its place")
    swapped = candidate.is_swapped and route.source.kind != GEOCENTRIC  # X is read as a northing is
    place = place_name(longitude, latitude)
    return Match(candidate.system, latitude, longitude, place, swapped, candidate.title, note)


def _conclude(matches: Sequence[Match], region: Place | None, feedback: Feedback) -> None:
    if not matches:
        feedback.warn(_nothing_fits(region))
        return
    best, places = matches[0], len(distinct(matches, SAME_PLACE))
    lines = [tr("Likeliest: {system} ({place}).", system=best.label, place=best.place)]
    if places > 1:
        lines = lines * (region is not None)  # the regions' systems are all as likely
        advice = tr("Name the region to narrow them (--region).") if region is None else tr("Choose by the map.")
        lines.append(tr("Places that fit: {count}.", count=places) + f" {advice}")
    elif len(distinct(matches, SAME_RESULT)) > 1:
        lines.append(tr("The others give nearly the same place; only a known point can tell them apart."))
    feedback.conclude(lines)
