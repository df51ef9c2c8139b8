"""What can be said of one point at a time, as a label asks: coordinates, normal height, zone, map sheet.

The same points come again with every redraw, so routes are kept, and a plain point goes straight through PROJ.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...base.angles import format_dms
from ...base.errors import DataError, UsageError
from ...base.messages import tr
from ...formats.records import NO_RECORD, Record
from ...frames.crs.saved import find_saved
from ...frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, GEOGRAPHIC, NORMAL, System, degrees_system
from ...frames.datums.definitions import WGS84
from ...frames.operations import pipelines
from ...frames.operations.stages import Points
from ...frames.routes.height_routes import height_route
from ...frames.routes.links import any_system
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...gravity.field.quasigeoids import open_quasigeoid
from ...survey.sheet_grid import covering_sheets
from ...survey.sheets import parse_scale
from .named_systems import is_own_msk, own_msk

_ROUTES = 64
_MOST_DECIMALS = 9


class Point(NamedTuple):
    """East first, in `crs`; `z` is None if there is no height. `record` is that of its layer."""

    crs: str
    x: float
    y: float
    z: float | None = None
    record: Record = NO_RECORD


def north(point: Point, system: str) -> float:
    """x, B, or geocentric X."""
    return _in_catalogue_order(point, system)[1][0]


def east(point: Point, system: str) -> float:
    """y, L, or geocentric Y."""
    return _in_catalogue_order(point, system)[1][1]


def coordinates_text(point: Point, system: str, decimals: int = 2, separator: str = " ") -> str:
    """North first; angles in degrees, minutes and seconds, whose decimals are the seconds'."""
    if not 0 <= decimals <= _MOST_DECIMALS:
        raise UsageError(tr("The number of decimals must be from 0 to {most}.", most=_MOST_DECIMALS))
    side, values = _in_catalogue_order(point, system)
    cells = (format_dms(each, decimals) if side.kind == GEOGRAPHIC else f"{each:.{decimals}f}" for each in values)
    return separator.join(cell.replace(".", ",") if tr("en") == "ru" else cell for cell in cells)


def normal_height(point: Point, quasigeoid: str = "") -> float:
    """Z is ellipsoidal unless its layer or its CRS says otherwise; a normal one stays as it is."""
    if point.z is None:
        raise DataError(tr('The point has no Z. Give it one, as in make_point($x, $y, "h").'))
    stated = point.record.height or _system(point.crs).height
    if stated not in (None, ELLIPSOIDAL):
        return point.z
    return _height_mover(point.crs, point.record, quasigeoid).move(point)[2]


def zone(point: Point, system: str) -> int | None:
    """Of a system of zones, or of the place's own MSK."""
    if is_own_msk(system):
        return own_msk(*_degrees(point, WGS84.name)).zone
    zoning = _system(system).zoning
    if zoning is None:
        raise UsageError(
            tr("“{name}” is not a system of zones, as SK-42/gk, GSK-2011/3gk and MSK-50 are.", name=system)
        )
    return int(zoning.zone_at(np.array([_degrees(point, system)[0]]))[0])


def msk_title(point: Point) -> str:
    return own_msk(*_degrees(point, WGS84.name)).title


def sheet_name(point: Point, scale: Any, system: str) -> str:
    """Frames follow the parallels and meridians of the system's datum."""
    longitude, latitude = _degrees(point, system)
    denominator = parse_scale(f"{scale:.0f}" if isinstance(scale, float) else str(scale))
    return covering_sheets((longitude, latitude, longitude, latitude), denominator)[0].name()


class _Mover:
    def __init__(self, route: Route) -> None:
        self.route = route
        is_plain = route.is_pipeline and route.source.kind != GEOCENTRIC
        self._proj = pipelines.compiled(route.pipeline) if is_plain else None

    def move(self, point: Point) -> tuple[float, float, float]:
        check = self.route.check
        if self._proj is not None and check.is_plain_point(point.x, point.y):
            x, y, z = self._proj.transform(point.x, point.y, point.z or 0.0)
            if math.isfinite(x + y + z) and check.is_plain_result_point(x, y):
                return x, y, z
        given = (point.x, point.y, math.nan if point.z is None else point.z)
        moved = self.route.apply(Points.of(np.array(given, dtype=float)[:, None]))
        if moved.failures or not moved.are_finite.all():
            reason = moved.failures.get(0) or tr("a coordinate is not a number.")
            raise DataError(reason[0].upper() + reason[1:])
        return moved.x.item(), moved.y.item(), moved.z.item()


def _in_catalogue_order(point: Point, system: str) -> tuple[System, tuple[float, ...]]:
    target = own_msk(*_degrees(point, WGS84.name)) if is_own_msk(system) else system
    mover = _mover(point.crs, point.record, target, find_saved(target), False)
    x, y, z = mover.move(point)
    side = mover.route.target
    return side, (x, y, z) if side.kind == GEOCENTRIC else (y, x)


def _degrees(point: Point, system: str) -> tuple[float, float]:
    """On the system's datum."""
    return _mover(point.crs, point.record, system, find_saved(system), True).move(point)[:2]


def _system(name: Any) -> System:
    return _kept_system(name, find_saved(name))


@lru_cache(maxsize=_ROUTES)
def _kept_system(name: Any, _saved: object) -> System:
    """`_saved` is in the key so that a system that is saved anew is not taken for the old one."""
    return any_system(name)


@lru_cache(maxsize=_ROUTES)
def _mover(crs: str, record: Record, name: Any, _saved: object, in_degrees: bool) -> _Mover:
    target = degrees_system(_system(name).datum) if in_degrees else _system(name)
    source = _system(crs)
    if GEOCENTRIC not in (source.kind, target.kind):
        target = replace(target, height=None, vertical_name="")
        source = replace(source, height=None, vertical_name="") if source.vertical_name else source
    return _Mover(Route(source, target, RouteOptions().for_data(record)))


@lru_cache(maxsize=4)
def _height_mover(crs: str, record: Record, quasigeoid: str) -> _Mover:
    geoid = open_quasigeoid(quasigeoid) if quasigeoid else None
    options = RouteOptions(to_height=NORMAL, geoid=geoid, record=record)
    side = _system(crs)
    if side.kind == GEOCENTRIC:
        return _Mover(Route(side, degrees_system(side.datum), options))
    return _Mover(height_route(crs, options))
