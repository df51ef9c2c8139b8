"""Molodensky's chords: the straight line between two points in space, as each of them sees it.

Yeremeyev's closed formulas (TsNIIGAiK 121) are the same vector written out; as a vector it has no special cases.
Points are in degrees and ellipsoidal metres, and angles in degrees.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.ellipsoids import Ellipsoid, local_axes
from ..base.units import DEGREE
from ..frames.operations.stages import Points

NO_LENGTH = 1e-6  # m; a shorter line has no direction
_STEPS = 12


@dataclass(frozen=True)
class Sight:
    """The azimuth is the normal section's. An angle that does not exist is NaN."""

    length: Floats
    azimuth: Floats
    zenith: Floats


def position(ellipsoid: Ellipsoid, points: Points) -> Floats:
    return ellipsoid.geocentric(points.x, points.y, points.z)


def place(ellipsoid: Ellipsoid, positions: Floats) -> Points:
    """PROJ's one-step inverse, refined: it is metres off deep inside the Earth, where a long chord has its middle."""
    points = Points.of(ellipsoid.geodetic(positions))
    for _ in range(2):
        north, _, up = _local(points, positions - position(ellipsoid, points))
        rise = north / (ellipsoid.meridian_radius(points.y * DEGREE) + points.z) / DEGREE
        points = Points(points.x, np.clip(points.y + rise, -90, 90), points.z + up)
    return points


def bearing(east: Floats, north: Floats) -> Floats:
    return np.where(np.hypot(east, north) > NO_LENGTH, full_circle(np.arctan2(east, north) / DEGREE), np.nan)


def full_circle(degrees: Floats) -> Floats:
    """From 0 up to 360; rounded first, so that due north never prints as 360."""
    return np.where(np.round(degrees % 360, 9) == 360, 0.0, degrees % 360)


def sight(ellipsoid: Ellipsoid, start: Points, end: Points) -> Sight:
    north, east, up = _local(start, position(ellipsoid, end) - position(ellipsoid, start))
    level = np.hypot(north, east)
    length = np.hypot(level, up)
    return Sight(length, bearing(east, north), np.where(length > NO_LENGTH, np.arctan2(level, up) / DEGREE, np.nan))


def reach(ellipsoid: Ellipsoid, start: Points, line: Sight) -> Points:
    return place(ellipsoid, position(ellipsoid, start) + _vector(start, line))


def reach_height(ellipsoid: Ellipsoid, start: Points, azimuth: Floats, length: Floats, height: Floats) -> Points:
    """Where a chord ends at this height; NaN where it cannot. Newton's method, from the zenith distance on a sphere."""
    near, far = (ellipsoid.semimajor_axis + each for each in (start.z, height))
    with np.errstate(divide="ignore", invalid="ignore"):
        cosine = np.where(length > 0, (far**2 - near**2 - length**2) / (2 * near * length), 0)
        zenith = np.arccos(np.clip(cosine, -1, 1)) / DEGREE
        for _ in range(_STEPS):
            end = reach(ellipsoid, start, Sight(length, azimuth, zenith))
            is_off = np.abs(end.z - height) > NO_LENGTH / 10
            if not is_off.any():
                break
            slope = _local(end, _vector(start, Sight(length, azimuth, zenith + 90)))[2]
            zenith = np.clip(zenith + np.where(is_off, (height - end.z) / slope / DEGREE, 0), 0, 180)
    return Points.of(np.where(is_off, np.nan, values) for values in (end.x, end.y, height))


def _vector(start: Points, line: Sight) -> Floats:
    azimuth, zenith = line.azimuth * DEGREE, line.zenith * DEGREE
    local = line.length * np.array([np.sin(zenith) * np.cos(azimuth), np.sin(zenith) * np.sin(azimuth), np.cos(zenith)])
    return np.einsum("pij,ip->pj", local_axes(start.x, start.y), local)


def _local(points: Points, vectors: Floats) -> Floats:
    return np.einsum("pij,pj->ip", local_axes(points.x, points.y), vectors)
