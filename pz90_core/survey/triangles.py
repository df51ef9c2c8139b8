"""A triangle of a network, solved by its chords: Yeremeyev's (25) to (30). Angles are in degrees, as [vertex, row]."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.ellipsoids import Ellipsoid
from ..base.units import DEGREE
from ..frames.operations.stages import Points
from .chords import reach_height, sight


@dataclass(frozen=True)
class Triangle:
    """`sides` are the chords 1-3 and 2-3 by the plane angles, and `quick_sides` by a quarter of the excess.

    `misclosure` is what the given angles exceed 180° and the excess by; each has lost a third of it.
    `closure`, in metres, parts the third vertex as found from the first and from the second.
    """

    excess: Floats
    misclosure: Floats
    plane_angles: Floats
    sides: Floats
    quick_sides: Floats
    second: Points
    third: Points
    closure: Floats


def solve_triangle(
    ellipsoid: Ellipsoid, first: Points, azimuth: Floats, side: Floats, angles: Floats, *, is_right: bool = False
) -> Triangle:
    """The side 1-2 is a chord on the ellipsoid, and the third vertex is to its left. The third angle may be NaN."""
    ground, turn = 0 * side, 1 if is_right else -1
    first = Points(first.x, first.y, ground)
    second = reach_height(ellipsoid, first, azimuth, side, ground)
    back, third, excess = sight(ellipsoid, second, first).azimuth, second, ground
    for _ in range(3):  # the radius is that at the middle of a triangle yet to be found
        misclosure = np.nan_to_num(angles.sum(axis=0) - 180 - excess)
        closed = angles - misclosure / 3
        closed[2] = 180 + excess - closed[0] - closed[1]
        latitude, sines = (first.y + second.y + third.y) / 3 * DEGREE, np.sin(closed * DEGREE)
        squared_radius = ellipsoid.meridian_radius(latitude) * ellipsoid.prime_vertical_radius(latitude)
        excess = side**2 * sines[0] * sines[1] / (2 * squared_radius * sines[2]) / DEGREE
        cotangents = 1 / np.tan(closed * DEGREE)
        plane = closed - excess / 4 * (1 + np.roll(cotangents, 1, axis=0) * np.roll(cotangents, 2, axis=0))
        plane -= (plane.sum(axis=0) - 180) / 3
        sides = _sides(side, plane)
        third = reach_height(ellipsoid, first, azimuth + turn * closed[0], sides[0], ground)
    again = reach_height(ellipsoid, second, back - turn * closed[1], sides[1], ground)
    closure = sight(ellipsoid, third, again).length
    return Triangle(excess, misclosure, plane, sides, _sides(side, closed - excess / 4), second, third, closure)


def _sides(side: Floats, angles: Floats) -> Floats:
    sines = np.sin(angles * DEGREE)
    return side * sines[[1, 0]] / sines[2]
