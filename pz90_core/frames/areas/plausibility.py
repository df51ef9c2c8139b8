"""Coordinates that cannot be in the stated CRS, and the likely cause."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.messages import tr
from ..crs.systems import GEOCENTRIC, GEOGRAPHIC, System
from ..crs.zones import PREFIX
from ..operations.stages import Points

_QUARTER_MERIDIAN = 10_002_200.0
_LEAST_RADIUS = 6_300_000.0  # some 50 km below the poles
# Past half a prefix an easting reads as the next zone's. Without a prefix, this is as far as a grid is ever carried.
_PREFIXED_REACH, _PLAIN_REACH = PREFIX / 2, 3_000_000.0


@dataclass(frozen=True)
class Domain:
    """The box that a system's coordinates lie in, east first. `false_easting` is set for transverse Mercator."""

    system: System
    west: float = -math.inf
    east: float = math.inf
    south: float = -math.inf
    north: float = math.inf
    false_easting: float | None = None

    @classmethod
    def of(cls, system: System) -> Domain:
        if system.zoning is not None:
            first, last = (system.zoning.false_easting(zone) for zone in (system.zoning.first, system.zoning.count))
            return cls(
                system, first - _PREFIXED_REACH, last + _PREFIXED_REACH - 1, -_QUARTER_MERIDIAN, _QUARTER_MERIDIAN
            )
        if system.kind == GEOGRAPHIC and system.crs.axis_info[0].unit_name.lower().startswith("deg"):  # type: ignore[union-attr]
            return cls(system, -360, 360, -90, 90)
        key = system.key
        if key is None:
            return cls(system)
        easting, equator = key.false_easting, key.equator
        reach = _PREFIXED_REACH if easting >= PREFIX else _PLAIN_REACH
        # The equator's northing is known here only roughly, hence the margin.
        pole = _QUARTER_MERIDIAN * 1.005
        return cls(system, easting - reach, easting + reach, equator - pole, equator + pole, easting)

    def excludes(self, x: Floats, y: Floats, z: Floats | None = None) -> Flags:
        """For arrays or single numbers. NaN is a missing point, not a wrong one."""
        if self.system.kind == GEOCENTRIC:
            return x * x + y * y + (z * z if z is not None else 0) < _LEAST_RADIUS**2
        outside = (x < self.west) | (x > self.east) | (y < self.south) | (y > self.north)
        # Degrees taken for metres; only a grid with a false easting leaves that corner unused.
        return outside | ((abs(x) <= 360) & (abs(y) <= 360)) if (self.false_easting or 0) >= 200_000 else outside

    def refuse(self, points: Points) -> None:
        x, y, z = points.x, points.y, points.z
        points.fail(self.excludes(x, y, z), lambda index: self.explain(x[index], y[index], z[index]))

    def explain(self, x: float, y: float, z: float = math.nan) -> str:
        """Why a point that it `excludes` is wrong."""
        system = self.system
        values = (x, y, z) if system.kind == GEOCENTRIC else (y, x)
        point = ", ".join(f"{value:.12g}" for value in values)
        return tr("{point} cannot be in {crs}: {cause}", point=point, crs=system.name, cause=self._cause(x, y))

    def _cause(self, x: float, y: float) -> str:
        if self.system.kind == GEOCENTRIC:
            return tr("it lies deep inside the Earth. Are these X, Y and Z in metres?")
        fits_swapped = not self.excludes(np.float64(y), np.float64(x))  # type: ignore[arg-type]
        if self.system.kind == GEOGRAPHIC:
            if fits_swapped:
                return tr("latitude and longitude seem to be swapped (--east-first).")
            return tr("these are not degrees. Is the CRS a projected one?")
        if abs(x) <= 360 and abs(y) <= 360:
            return tr("these look like degrees, not metres.")
        causes = [tr("northing and easting seem to be swapped (--east-first)")] if fits_swapped else []
        if self.south <= y <= self.north:
            causes.append(self._zone_cause(x))
        return (tr(", or ").join(causes) or tr("the northing lies beyond the pole")) + "."

    def _zone_cause(self, easting: float) -> str:
        if 0 <= easting < PREFIX and self.west > 0:
            return tr("the easting has no zone prefix")
        if PREFIX <= easting < 121 * PREFIX:
            zone, own = int(easting // PREFIX), (self.false_easting or 0) // PREFIX
            text = tr("the easting has the prefix of zone {zone}", zone=zone)
            if self.system.identity.built_in or abs(zone - own) < 2:
                return text
            if abs(zone - (2 * own - 1)) <= 1 or abs(own - (2 * zone - 1)) <= 1:
                return text + tr(", which lies here if the zones are {width}° wide", width=3 if zone > own else 6)
            return text
        return tr("the easting is too far from the central meridian")
