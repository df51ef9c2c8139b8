"""The key of a town's system as it is issued: its origin in the state system and in its own, a turn, and a scale."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.ellipsoids import KRASOVSKY
from ...base.errors import DataError, UsageError
from ...base.messages import tr
from ...base.units import DEGREE
from ..areas.plausibility import Domain
from ..crs.projection import in_own_degrees
from ..crs.systems import PROJECTED, System, system
from ..crs.zones import Zoning
from ..operations import pipelines
from ..operations.stages import Points
from .keys import Key

_LOWEST, _HIGHEST = -500.0, 6000.0  # m, of a surface that lengths are reduced to
_USUAL_LATITUDE = 55.0


@dataclass(frozen=True)
class IssuedKey:
    """Degrees and metres; points are x, y. With no `origin` it is a plain key, whose false origin is `local_origin`.

    `origin` is in a state zone. The projection is then about `meridian`, or else that zone's, and the axes are turned
    clockwise from its grid north by `rotation`. Lengths are those of a surface `surface_height` above the ellipsoid.
    """

    meridian: float | None = None
    local_origin: tuple[float, float] = (0.0, 0.0)
    origin: tuple[float, float] | None = None
    rotation: float = 0.0
    scale: float = 1.0
    surface_height: float = 0.0
    origin_latitude: float = 0.0
    pivot: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.meridian is None and self.origin is None:
            raise UsageError(tr("Give the central meridian (--meridian), or a town's origin (--origin)."))
        if self.surface_height and self.scale != 1:
            raise UsageError(tr("Give either the scale or the height of the surface, not both."))
        if not _LOWEST <= self.surface_height <= _HIGHEST:
            raise UsageError(tr("The height of the surface must be in metres, from −500 to 6000."))

    def as_key(self, frame: Any) -> Key:
        """`frame` is the CRS of the origin. Of a datum alone, the 6° zone that the easting names is taken."""
        north, east = self.local_origin
        if self.origin is None:
            scale = self._scale_at(self.origin_latitude or _USUAL_LATITUDE)
            return Key(self.meridian or 0.0, east, north, scale, self.origin_latitude, self.rotation, self.pivot)
        side = system(frame)
        if side.kind != PROJECTED:
            side = System(f"{side.datum.name}/gk", side.identity, PROJECTED, zoning=Zoning(side.datum, 6))
        longitude, latitude = self._origin_in_degrees(side)
        meridian = _meridian_of(side, self.origin[1]) if self.meridian is None else self.meridian
        unshifted = Key(meridian, scale=self._scale_at(latitude))
        steps = [pipelines.TO_RADIANS, f"{unshifted.projection} {side.datum.ellipsoid.proj}"]
        easting, northing = pipelines.compiled(pipelines.as_text(steps)).transform(longitude, latitude)
        if not abs(easting) < 1e6:
            raise UsageError(tr("The origin lies at {longitude:.2f}°, far from that meridian.", longitude=longitude))
        shifted = replace(unshifted, false_easting=round(east - easting, 6), false_northing=round(north - northing, 6))
        return replace(shifted, rotation=self.rotation, pivot=self.pivot or self.local_origin)

    def _origin_in_degrees(self, side: System) -> tuple[float, float]:
        north, east = self.origin or (0.0, 0.0)
        point = Points(np.array([east]), np.array([north]), np.zeros(1))
        Domain.of(side).refuse(point)
        if point.failures:
            raise DataError(tr("The origin: {reason}", reason=point.failures[0]))
        place = in_own_degrees(side, point)
        return float(place.x[0]), float(place.y[0])

    def _scale_at(self, latitude: float) -> float:
        angle = np.float64(latitude * DEGREE)
        radius = math.sqrt(KRASOVSKY.meridian_radius(angle) * KRASOVSKY.prime_vertical_radius(angle))  # type: ignore[arg-type]
        return self.scale * (1 + self.surface_height / radius)


def one_local_origin(false_origin: tuple[float, float], local_origin: Sequence[float]) -> tuple[float, float]:
    """The same two numbers go by either name."""
    if local_origin and any(false_origin):
        raise UsageError(tr("Give either the false northing and easting or the local origin, not both."))
    return (local_origin[0], local_origin[1]) if local_origin else false_origin


def _meridian_of(side: System, easting: float) -> float:
    if side.zoning is not None:
        return side.zoning.central_meridian(int(side.zoning.zone_of_easting(np.array([easting]))[0]))
    if side.key is None:
        raise UsageError(tr("{crs} has no central meridian, so give one (--meridian).", crs=side.name))
    return side.key.meridian
