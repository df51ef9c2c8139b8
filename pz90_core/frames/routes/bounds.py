"""The box that holds another box after a route."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.messages import tr
from ..crs.systems import GEOGRAPHIC
from ..errors import PointError
from ..operations.stages import Points

if TYPE_CHECKING:  # many need only `Box`, and routes take 0.07 s to import
    from .route import Route

Box = tuple[float, float, float, float]  # west, south, east, north
_WHOLE_CIRCLE = 359.9
_WIDE = 90  # degrees; the image of a wider box need not be bounded by that of its outline
_SEAM = 0.01  # degrees; no datum shift carries a point so far across 180°


def move_bounds(route: Route, box: Box, between: int = 21) -> Box:
    """`between` points are added to each side. In degrees, a west beyond the east crosses 180°, as in PROJ."""
    if between < 0:
        raise UsageError(tr("The number of points along a side cannot be negative."))
    west, south, east, north = box
    is_in_degrees = route.source.kind == GEOGRAPHIC
    if is_in_degrees:
        east += 360 if east < west else 0
        # The cells of a world grid reach half a step past the poles.
        south, north = (math.copysign(90, side) if 90 < abs(side) <= 95 else side for side in (south, north))
    along = np.linspace(0, 1, between + 2)
    x, y = west + (east - west) * along, south + (north - south) * along
    x, y = (
        np.concatenate([x, np.full_like(x, east), x[::-1], np.full_like(x, west)]),
        np.concatenate([np.full_like(y, south), y, np.full_like(y, north), y[::-1]]),
    )
    # The corners of a generous box may lie where no point of the CRS would.
    route = type(route)(route.source, route.target, replace(route.options, checks_coordinates=False))
    moved = route.apply(Points(x, y, np.zeros(len(x))))
    if moved.failures:
        raise PointError(
            tr("The edge of the extent cannot be transformed: {reason}", reason=min(moved.failures.values()))
        )
    if is_in_degrees and route.target.kind == GEOGRAPHIC:
        return _shifted_box(x, y, moved.x, moved.y)
    x, y = moved.x, moved.y
    if is_in_degrees and east - west > _WIDE:
        inner = np.meshgrid(np.linspace(west + _SEAM, east - _SEAM, 721), np.linspace(south, north, 19))
        inside = route.apply(Points(inner[0].ravel(), inner[1].ravel(), np.zeros(inner[0].size)))
        x, y = np.append(x, inside.x[inside.are_finite]), np.append(y, inside.y[inside.are_finite])
    if route.target.kind != GEOGRAPHIC:
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())
    x = np.degrees(np.unwrap(np.radians(x)))
    if abs(x[-1] - x[0]) > 180:  # the outline went round a pole
        return (-180.0, float(y.min()), 180.0, 90.0) if y.mean() > 0 else (-180.0, -90.0, 180.0, float(y.max()))
    west, east = _sides(x)
    return west, float(y.min()), east, float(y.max())


def _shifted_box(x: Floats, y: Floats, moved_x: Floats, moved_y: Floats) -> Box:
    """From degrees to degrees. A pole has no longitude to shift, and stays within a box that reached it."""
    is_pole = np.abs(y) > 90 - 1e-9
    west, east = _sides(np.where(is_pole, x, longitude_near(moved_x, x)))
    latitudes = np.where(is_pole, y, moved_y)
    return west, float(latitudes.min()), east, float(latitudes.max())


def _sides(longitudes: Floats) -> tuple[float, float]:
    """Of longitudes that run on past 180° with no jump."""
    if np.ptp(longitudes) > _WHOLE_CIRCLE:
        return -180.0, 180.0
    west, east = longitude_near(np.array([longitudes.min(), longitudes.max()]))
    return float(west), float(east)
