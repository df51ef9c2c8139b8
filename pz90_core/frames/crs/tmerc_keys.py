"""The four numbers that tell one local system from another, and the rough place of its coordinates without PROJ."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyproj

from ...base.arrays import Floats
from ...base.ellipsoids import KRASOVSKY
from ...base.units import DEGREE

# The meridian arc of Krassovsky's ellipsoid: metres in a radian, and the terms in sin 2B and sin 4B.
_ARC, _ARC_2, _ARC_4 = 6_367_558.497, -16_036.480, 16.828
_TRANSVERSE_MERCATOR = "9807"
_PARAMETERS = {"8802": DEGREE, "8801": DEGREE, "8806": 1.0, "8807": 1.0, "8805": 1.0}


@dataclass(frozen=True)
class TmercKey:
    """Degrees and metres."""

    meridian: float
    origin_latitude: float
    false_easting: float
    false_northing: float
    scale: float = 1.0

    @classmethod
    def of(cls, crs: pyproj.CRS) -> TmercKey | None:
        """The key of a plain transverse Mercator CRS in metres."""
        conversion = crs.coordinate_operation if crs.is_projected else None
        if conversion is None or crs.axis_info[0].unit_conversion_factor != 1:
            return None
        if conversion.method_code != _TRANSVERSE_MERCATOR:
            return None
        values = {each.code: each.value * each.unit_conversion_factor for each in conversion.params}
        if not set(_PARAMETERS) <= set(values):
            return None
        return cls(*(values[code] / unit for code, unit in _PARAMETERS.items()))

    @classmethod
    def of_step(cls, step: str) -> TmercKey | None:
        """The same, of a step of a PROJ pipeline."""
        given = dict(re.findall(r"\+(\w+)=?(\S*)", step))
        if given.get("proj") == "utm":
            return cls(6 * int(given["zone"]) - 183, 0, 500_000, 10_000_000 if "south" in given else 0, 0.9996)
        if given.get("proj") != "tmerc" or "axis" in given:
            return None
        origin = (float(given.get(name, 0)) for name in ("lon_0", "lat_0", "x_0", "y_0"))
        return cls(*origin, float(given.get("k", 1)))  # type: ignore[call-arg]

    @property
    def projection(self) -> str:
        return (
            f"+proj=tmerc +lat_0={self.origin_latitude:.15g} +lon_0={self.meridian:.15g} +k={self.scale:.15g} "
            f"+x_0={self.false_easting:.15g} +y_0={self.false_northing:.15g}"
        )

    @cached_property
    def equator(self) -> float:
        """The northing of the equator."""
        latitude = self.origin_latitude * DEGREE
        arc = _ARC * latitude + _ARC_2 * np.sin(2 * latitude) + _ARC_4 * np.sin(4 * latitude)
        return float(self.false_northing - self.scale * arc)

    def is_like(self, other: TmercKey) -> bool:
        """To about 10 cm, which forgives the rounding of lists and files."""
        return (
            abs(self.false_easting - other.false_easting) < 0.1
            and abs((self.meridian - other.meridian + 180) % 360 - 180) < 1e-6
            and abs(self.scale - other.scale) < 1e-8
            and abs(self.equator - other.equator) < 0.1
        )

    def rough_degrees(self, easting: Any, northing: Any) -> tuple[Floats, Floats]:
        """Longitude and latitude to some 200 m within a zone: enough to name the place, with no PROJ object made."""
        rectifying = np.clip((northing - self.equator) / (self.scale * _ARC), -np.pi / 2, np.pi / 2)
        foot = rectifying - _ARC_2 / _ARC * np.sin(2 * rectifying)
        across = np.clip((easting - self.false_easting) / (self.scale * KRASOVSKY.prime_vertical_radius(foot)), -3, 3)
        longitude = self.meridian + np.arctan2(np.sinh(across), np.cos(foot)) / DEGREE
        return (longitude + 180) % 360 - 180, np.arcsin(np.sin(foot) / np.cosh(across)) / DEGREE
