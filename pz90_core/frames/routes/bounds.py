"""The box that holds another box after a route."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.angles import longitude_near
from ...base.errors import UsageError
from ...base.messages import tr
from ..crs.systems import GEOGRAPHIC
from ..errors import PointError
from ..operations.stages import Points
from .route import Route

Box = tuple[float, float, float, float]  # west, south, east, north


def move_bounds(route: Route, box: Box, between: int = 21) -> Box:
    """`between` points are added to each side. In degrees, a west beyond the east crosses 180°, as in PROJ."""
    if between < 0:
        raise UsageError(tr("The number of points along a side cannot be negative."))
    west, south, east, north = box
    east += 360 if route.source.kind == GEOGRAPHIC and east < west else 0
    along = np.linspace(0, 1, between + 2)
    x, y = west + (east - west) * along, south + (north - south) * along
    x, y = (
        np.concatenate([x, np.full_like(x, east), x[::-1], np.full_like(x, west)]),
        np.concatenate([np.full_like(y, south), y, np.full_like(y, north), y[::-1]]),
    )
    # The corners of a generous box may lie where no point of the CRS would.
    route = Route(route.source, route.target, replace(route.options, checks_coordinates=False))
    moved = route.apply(Points(x, y, np.zeros(len(x))))
    if moved.failures:
        raise PointError(
            tr("The edge of the extent cannot be transformed: {reason}", reason=min(moved.failures.values()))
        )
    x, y = moved.x, moved.y
    if route.target.kind != GEOGRAPHIC:
        return float(x.min()), float(y.min()), float(x.max()), float(y.max())
    x = np.degrees(np.unwrap(np.radians(x)))
    if abs(x[-1] - x[0]) > 180:  # the outline went round a pole
        return (-180.0, float(y.min()), 180.0, 90.0) if y.mean() > 0 else (-180.0, -90.0, 180.0, float(y.max()))
    west, east = (-180, 180) if np.ptp(x) > 359.9 else longitude_near(np.array([x.min(), x.max()]))
    return float(west), float(y.min()), float(east), float(y.max())
