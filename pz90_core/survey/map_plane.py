"""How a projection turns and stretches the ground, by differences of PROJ's own results, as its factors are found."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.units import DEGREE
from ..frames.crs.projection import from_own_degrees
from ..frames.crs.systems import System, system
from ..frames.operations.stages import Points

_STEP = 50.0  # m


def by_zone(side: System, zones: Integers) -> Iterator[tuple[Flags, System]]:
    """Each plain system of a CRS that may be all zones at once, and which points it serves."""
    if side.zoning is None:
        yield np.ones(len(zones), dtype=bool), side
        return
    for zone in np.unique(zones[zones > 0]).tolist():
        yield zones == zone, system(side.zoning.name(zone))


def image(side: System, zones: Integers, places: Points, azimuth: Floats) -> tuple[Floats, Floats]:
    """The grid bearing in degrees, and the scale, of a short line along an azimuth."""
    vector = np.full(len(zones), np.nan, dtype=complex)
    for which, plane in by_zone(side, zones):
        longitude, latitude, along = places.x[which], places.y[which], azimuth[which]
        ends = (
            side.datum.ellipsoid.geod.fwd(longitude, latitude, along, np.full(len(along), way))
            for way in (_STEP, -_STEP)
        )
        ahead, behind = (from_own_degrees(plane, Points(x, y, 0 * y)) for x, y, _ in ends)
        with np.errstate(invalid="ignore"):  # points that have already failed
            vector[which] = ahead.y - behind.y + 1j * (ahead.x - behind.x)
    unit = 1.0 if side.crs is None else side.crs.axis_info[0].unit_conversion_factor
    return np.angle(vector) / DEGREE, np.abs(vector) * unit / (2 * _STEP)
