"""Lattices from an extent: with a step that suits it, or of standard trapezoids."""

from __future__ import annotations

import math
from dataclasses import replace

from ...base.angles import longitude_near
from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.grid import Lattice
from ...base.messages import tr
from ...frames.crs.standard import datum_crs
from ...frames.crs.systems import GEOGRAPHIC, KEEP, system
from ...frames.datums.definitions import Datum
from ...frames.routes.bounds import Box, move_bounds

# Minutes of latitude and longitude, handbook 4.3.
TRAPEZOIDS = {
    "5x7.5": (5, 7.5),
    "10x15": (10, 15),
    "15x15": (15, 15),
    "20x30": (20, 30),
    "30x30": (30, 30),
    "60x60": (60, 60),
}
_ROUND_SECONDS = (15, 30, 60, 150, 300, 600, 900)
_LONGER_SIDE = 1500  # nodes, at most
_MAX_DEGREES = 2000


def box_in_degrees(box: Box, crs: str | None, frame: Datum) -> Box:
    """An extent on a map as degrees on the frame. Degrees are kept as they are, so that round ones stay round."""
    source = None if crs is None else system(crs, allow_unknown=True)
    if source is not None and source.kind != GEOGRAPHIC:
        from ...frames.routes.options import RouteOptions  # here, as routes are slow to import
        from ...frames.routes.route import Route

        flat = replace(source, height=None)
        return move_bounds(Route(flat, datum_crs(frame), RouteOptions(from_height=KEEP)), box)
    west, south, east, north = box
    if max(map(abs, box)) > _MAX_DEGREES:
        raise UsageError(tr("The extent is not in degrees. Give it with its CRS."))
    # A canvas can show more than the globe.
    west, east = (-180, 180) if east - west > 360 else (west, east)
    return west, max(south, -90), east, min(north, 90)


def box_around(longitude: Floats, latitude: Floats) -> Box:
    """Its east may pass 180°."""
    east = longitude_near(longitude, longitude[0])
    east = east + 360 * (east.min() < -180)
    return float(east.min()), float(latitude.min()), float(east.max()), float(latitude.max())


def covering_lattice(box: Box, step: float | None = None) -> Lattice:
    """Nodes on whole multiples of the step, from just outside the box. The default step is a round one."""
    west, south, east, north = _checked(box)
    if step is None:
        longer = max(east - west, north - south) * 3600
        step = next((seconds for seconds in _ROUND_SECONDS if longer <= seconds * _LONGER_SIDE), 900) / 3600
    (west, east), (south, north) = _outwards(west, east, step), _outwards(south, north, step)
    return Lattice.from_bounds(west, max(south, -90), min(east, west + 360), min(north, 90), step)


def trapezoid_lattice(box: Box, size: str) -> Lattice:
    """The centres of the standard trapezoids that cover the box."""
    if size not in TRAPEZOIDS:
        known = ", ".join(TRAPEZOIDS)
        raise UsageError(tr("There is no standard trapezoid “{name}”. Choose from: {known}.", name=size, known=known))
    down, across = (minutes / 60 for minutes in TRAPEZOIDS[size])
    west, south, east, north = _checked(box)
    (west, east), (south, north) = _outwards(west, east, across), _outwards(min(south, 90 - down), north, down)
    columns, rows = round(min(east - west, 360) / across), round((north - south) / down)
    return Lattice(west + across / 2, north - down / 2, across, down, columns, rows)


def _checked(box: Box) -> Box:
    """The box with its east past 180° if it crosses that meridian."""
    west, south, east, north = box
    Lattice.from_bounds(west, south, east, north, 360)
    return west, south, east + 360 if east < west else east, north


def _outwards(low: float, high: float, step: float) -> tuple[float, float]:
    """Multiples of the step, at least one step apart. An edge that rounding alone put past a multiple stays on it."""
    first = math.floor(low / step + 1e-6)
    return round(first * step, 12), round(max(math.ceil(high / step - 1e-6), first + 1) * step, 12)
