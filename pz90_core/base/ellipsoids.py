"""Ellipsoids of revolution."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj

from .arrays import Floats, floats, through_pyproj
from .units import DEGREE

EARTH_ROTATION = 7.292115e-5  # rad/s, handbook Table 2
MEAN_RADIUS = 6_371_000.0  # m, handbook (4.31)


class _Geod(pyproj.Geod):
    def fwd(self, *arguments: Any) -> Any:
        return through_pyproj(super().fwd, *arguments)

    def inv(self, *arguments: Any) -> Any:
        return through_pyproj(super().inv, *arguments)


@dataclass(frozen=True)
class Ellipsoid:
    """An ellipsoid, in metres. With `gm` (m³/s²) it is a level ellipsoid, and has a normal field."""

    name: str
    semimajor_axis: float
    inverse_flattening: float
    gm: float | None = None
    angular_velocity: float = EARTH_ROTATION

    @property
    def flattening(self) -> float:
        return 1 / self.inverse_flattening

    @property
    def semiminor_axis(self) -> float:
        return self.semimajor_axis * (1 - self.flattening)

    @property
    def eccentricity_squared(self) -> float:
        return self.flattening * (2 - self.flattening)

    @property
    def second_eccentricity_squared(self) -> float:
        return self.eccentricity_squared / (1 - self.eccentricity_squared)

    @property
    def proj(self) -> str:
        """The ellipsoid as PROJ parameters."""
        return f"+a={self.semimajor_axis:.15g} +rf={self.inverse_flattening:.15g}"

    @property
    def geod(self) -> pyproj.Geod:
        return _Geod(a=self.semimajor_axis, rf=self.inverse_flattening)

    def prime_vertical_radius(self, latitude: Floats) -> Floats:
        """N at a latitude in radians."""
        return self.semimajor_axis / np.sqrt(1 - self.eccentricity_squared * np.sin(latitude) ** 2)

    def meridian_radius(self, latitude: Floats) -> Floats:
        """M at a latitude in radians."""
        return self.prime_vertical_radius(latitude) ** 3 * (1 - self.eccentricity_squared) / self.semimajor_axis**2

    def geocentric(self, longitude: Floats, latitude: Floats, height: Floats | float = 0.0) -> Floats:
        """X, Y, Z along a new last axis, from degrees and metres."""
        coordinates = np.broadcast_arrays(floats(longitude), floats(latitude), floats(height))
        return np.stack(through_pyproj(_cartesian(self.proj).transform, *coordinates), axis=-1)

    def geodetic(self, position: Floats) -> tuple[Floats, Floats, Floats]:
        """Longitude and latitude in degrees, and height, from X, Y, Z along the last axis."""
        x, y, z = np.moveaxis(np.atleast_2d(position), -1, 0)
        return through_pyproj(_cartesian(self.proj).transform, x, y, z, direction="INVERSE")


@lru_cache(maxsize=16)
def _cartesian(ellipsoid: str) -> pyproj.Transformer:
    return pyproj.Transformer.from_pipeline(f"+proj=cart {ellipsoid}")


def local_axes(longitude: Floats, latitude: Floats) -> Floats:
    """Unit vectors north, east and up as the rows of a matrix for each point given in degrees."""
    lon, lat = np.broadcast_arrays(floats(longitude) * DEGREE, floats(latitude) * DEGREE)
    sin_lon, cos_lon, sin_lat, cos_lat = np.sin(lon), np.cos(lon), np.sin(lat), np.cos(lat)
    north = np.stack([-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat], axis=-1)
    east = np.stack([-sin_lon, cos_lon, np.zeros_like(lon)], axis=-1)
    up = np.stack([cos_lat * cos_lon, cos_lat * sin_lon, sin_lat], axis=-1)
    return np.stack([north, east, up], axis=-2)


PZ90 = Ellipsoid("PZ-90", 6_378_136.0, 298.25784, 3.986004418e14)  # handbook Table 2
GSK2011 = Ellipsoid("GSK-2011", 6_378_136.5, 298.2564151, 3.986004415e14)  # GOST 32453-2017
KRASOVSKY = Ellipsoid("Krasovsky 1940", 6_378_245.0, 298.3)  # handbook 3.3.1
WGS84 = Ellipsoid("WGS 84", 6_378_137.0, 298.257223563, 3.986004418e14)  # NIMA TR8350.2
GRS80 = Ellipsoid("GRS 1980", 6_378_137.0, 298.257222101, 3.986005e14)  # Moritz 1980
IERS_W0 = 62_636_856.0  # m²/s², the zero level of heights: IERS Conventions 2010
