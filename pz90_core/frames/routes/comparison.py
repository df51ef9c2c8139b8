"""How far apart the editions of the standard, and other software's default, put one point."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyproj

from ...base.arrays import floats
from ...base.ellipsoids import local_axes
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ..crs.names import crs, horizontal_crs
from ..crs.projection import in_own_degrees
from ..crs.systems import GEOCENTRIC
from ..datums.editions import EDITIONS
from ..operations.stages import Points
from .options import RouteOptions
from .route import Route

Place = tuple[float, float]  # east first


@dataclass(frozen=True)
class Answer:
    """Where a route puts the point, and how many metres that is from the first edition's answer."""

    route: str
    x: float
    y: float
    north: float
    east: float

    @property
    def distance(self) -> float:
        return math.hypot(self.north, self.east)


def proj_default(source: Any, target: Any, place: Place) -> Place:
    """What PROJ does when left to choose."""
    return pyproj.Transformer.from_crs(crs(source), crs(target), always_xy=True).transform(*place)


def flat_route(source: Any, target: Any, options: RouteOptions) -> Route:
    """As a map takes it: with no change of Z, and no check of the coordinates."""
    return Route(horizontal_crs(source), horizontal_crs(target), replace(options, checks_coordinates=False))


def official_place(source: Any, target: Any, place: Place) -> Place:
    return _along(flat_route(source, target, RouteOptions(reversed_signs="official")), place)


def metres_from_official(route: Route, place: Place, found: Place) -> float:
    """How far `found` is from where the route puts the place; NaN if the route cannot."""
    official = _along(route, place)
    if not np.isfinite([*official, *found]).all():
        return math.inf if np.isfinite(official).all() else math.nan
    return math.hypot(*_offsets(route, [official, found])[1])


def _along(route: Route, place: Place) -> Place:
    moved = route.apply(Points(floats(place[0]), floats(place[1]), floats(0)))
    return moved.x.item(), moved.y.item()


def _offsets(route: Route, places: list[Place]) -> list[list[float]]:
    """Metres north and east of the first place, all in the route's target."""
    x, y = np.array(places).T
    degrees = in_own_degrees(route.target, Points(x, y, np.zeros(len(x))))
    positions = route.target.datum.ellipsoid.geocentric(degrees.x, degrees.y)
    return ((positions - positions[0]) @ local_axes(degrees.x, degrees.y)[0, :2].T).tolist()


def compare_routes(
    source: Any, target: Any, place: Place, others: Mapping[str, Place], feedback: Feedback
) -> list[Answer]:
    """`others` are further answers, by name."""
    route = Route(source, target)
    if GEOCENTRIC in (route.source.kind, route.target.kind):
        raise UsageError(tr("Compare routes between geographic or projected CRSs."))
    places = dict(_by_edition(route, place, feedback))
    places.update({name: found for name, found in others.items() if np.isfinite(found).all()})
    return [
        Answer(name, *places[name], *offset) for name, offset in zip(places, _offsets(route, list(places.values())))
    ]


def _by_edition(route: Route, place: Place, feedback: Feedback) -> Iterator[tuple[str, Place]]:
    for edition in EDITIONS:
        lacking = [side.datum.name for side in (route.source, route.target) if not edition.has(side.datum)]
        if lacking:
            feedback.note(tr("{edition} has no parameters for {datum}.", edition=edition.title, datum=lacking[0]))
            continue
        given = Points(floats(place[0]), floats(place[1]), floats(0))
        moved = Route(route.source, route.target, RouteOptions(edition=edition.key)).apply(given)
        if moved.failures:
            raise DataError(moved.failures[0])
        yield edition.title, (moved.x.item(), moved.y.item())
