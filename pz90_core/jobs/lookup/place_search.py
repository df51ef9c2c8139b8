"""Where a few typed words point: coordinates in a named system, bare coordinates, or a map sheet."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.ellipsoids import WGS84 as WGS84_ELLIPSOID
from ...base.errors import DataError, Pz90Error, UsageError
from ...base.feedback import SILENT
from ...base.messages import tr
from ...formats.catalogue.options import ReadOptions
from ...frames.areas.coverage import Area, can_be_in
from ...frames.areas.regions import matching_regions, place_name
from ...frames.crs.systems import GEOCENTRIC, PROJECTED, System, degrees_system
from ...frames.datums.definitions import SK42, WGS84
from ...frames.operations.stages import Points
from ...frames.routes.links import any_system
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...survey.sheet_frames import sheet_frames
from ...survey.sheet_grid import ALPHABETS, Sheet
from ...survey.sheets import find_sheet
from ..systems.identification import catalogue_points, identify_points
from .named_systems import own_zone, split_system, system_for, system_title

LONGEST_TEXT = 200
_PER_SIDE = 8  # vertices of a sheet's frame
_SHEET_START = re.compile(r"(?:[IVX]{1,4}\W)?[^\W\d_]{1,2}\W?\d{1,2}(?:\W|$)")
_LEADING_WORDS = re.compile(r"(?:[^\W\d_]{3,}[\s.,-]+)+")
_FINE = re.compile(r"\d[.,]\d|°|(?:\d+\D+){3}\d")
_NEAR = 50_000.0  # m

Degrees = tuple[float, float]  # longitude and latitude in WGS 84


@dataclass(frozen=True)
class Found:
    """`outline` is one point, or a frame."""

    title: str
    place: str
    outline: tuple[Degrees, ...]


def search_places(text: str, map_crs: Any = None, view: Degrees | None = None) -> list[Found]:
    """Best first: in the map's CRS, and then nearest to the middle of the `view`.

    Text that means no place gives none. It is an error only if it names a system, or begins as a sheet's name does.
    """
    text = " ".join(text.split())
    if not text or len(text) > LONGEST_TEXT:
        return []
    name, rest = split_system(text)
    if name is not None:
        return [_in_named_system(name, _point(rest))]
    refusal = None
    if _SHEET_START.match(text):
        try:
            return [_frame(sheet) for sheet in _sheets(text)]
        except UsageError as error:
            refusal = error
    with suppress(DataError):
        if found := _anywhere(text, map_crs, view):
            return found
    if refusal is not None and "-" in text:
        raise refusal
    return []


def in_wgs84(crs: Any, points: Points) -> Points:
    """With no regard to heights."""
    side = any_system(crs)
    heights = points.z if side.kind == GEOCENTRIC else np.full(len(points.x), np.nan)
    return Route(side, degrees_system(WGS84)).apply(Points(points.x, points.y, heights))


def on_map(map_crs: Any, outline: tuple[Degrees, ...]) -> list[tuple[float, float]]:
    """By the official route, however far from the CRS's area. Points that it cannot reach are left out."""
    longitude, latitude = np.array(outline, dtype=float).reshape(-1, 2).T
    route = Route(degrees_system(WGS84), map_crs, RouteOptions(checks_coordinates=False))
    moved = route.apply(Points(longitude, latitude, np.full(len(longitude), np.nan)))
    return list(zip(moved.x[moved.are_finite].tolist(), moved.y[moved.are_finite].tolist()))


def _point(text: str) -> Points:
    points = catalogue_points(text.encode(errors="replace"), ReadOptions(), SILENT)
    if len(points.x) != 1 or not points.are_finite.all():
        raise DataError(tr("Give one point: its latitude and longitude, or its x and y."))
    return points


def _in_named_system(name: str, point: Points) -> Found:
    swapped = Points(point.y, point.x, point.z)
    try:
        side = system_for(name, point)
        return _found(side, swapped if side.kind == GEOCENTRIC else point)
    except Pz90Error:
        with suppress(Pz90Error):
            return _found(system_for(name, swapped), swapped, is_swapped=True)
        raise


def _found(side: System, point: Points, *, is_swapped: bool = False) -> Found:
    moved = in_wgs84(side, point)
    for reason in moved.failures.values():
        raise DataError(reason)
    title = system_title(own_zone(side, point))
    title = tr("{system}, axes swapped", system=title) if is_swapped else title
    return Found(title, place_name(moved.x, moved.y), ((moved.x.item(), moved.y.item()),))


def _anywhere(text: str, map_crs: Any, view: Degrees | None) -> list[Found]:
    words = _LEADING_WORDS.match(text)
    regions = matching_regions(words[0].strip(" .,-")) if words else []
    region = regions[0].number if len(regions) == 1 else None
    point = _point(text[words.end() :] if words and region is not None else text)
    is_small = max(abs(point.x.item()), abs(point.y.item())) <= 360
    if is_small and not _FINE.search(text):
        return []  # more likely a house or a layer than a place to the nearest degree
    matches = identify_points(point, region)
    found = [Found(each.label, each.place, ((each.longitude, each.latitude),)) for each in matches]
    if is_small:
        return found
    if view is not None:
        # Sorting is stable, so the likeliest of the systems that give one place stays first.
        found.sort(key=lambda each: WGS84_ELLIPSOID.geod.inv(*view, *each.outline[0])[2] // _NEAR)
    own = list(_in_map_crs(map_crs, point)) if region is None else []
    return own + [each for each in found if each.title not in {first.title for first in own}]


def _in_map_crs(map_crs: Any, point: Points) -> Iterator[Found]:
    """A CRS with no area, such as Web Mercator, would hold any numbers, so only a surveyor's own counts."""
    with suppress(Pz90Error):
        side = any_system(map_crs) if map_crs else None
        if side is not None and side.kind == PROJECTED:
            is_judged = Area.of(side) is not None or side.key is not None or side.datum != WGS84
            if is_judged and can_be_in(side, point.x, point.y).all():
                yield _found(side, point)


def _sheets(text: str) -> list[Sheet]:
    """Both, where a Latin B may stand for either of two quarters."""
    try:
        return [find_sheet(text)]
    except UsageError:
        with suppress(UsageError):
            return list(dict.fromkeys(find_sheet(text, alphabet=alphabet) for alphabet in ALPHABETS))
        raise


def _frame(sheet: Sheet) -> Found:
    side = degrees_system(SK42)
    longitude, latitude = sheet_frames([sheet], side, _PER_SIDE)[0].T
    moved = in_wgs84(side, Points(longitude, latitude, 0 * latitude))
    scale = f"{sheet.scale:,}".replace(",", " ")
    title = tr("Sheet “{name}”, 1:{scale}, on SK-42", name=sheet.name(), scale=scale)
    return Found(title, place_name(moved.x, moved.y), tuple(zip(moved.x.tolist(), moved.y.tolist())))
