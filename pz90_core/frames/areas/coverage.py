"""The area of a system, a zone's strip or the regions that use it, and how far coordinates stray from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.ellipsoids import MEAN_RADIUS
from ...base.messages import tr
from ...base.units import DEGREE
from ..crs.built_in import AmbiguousName, BuiltIn, find_built_in
from ..crs.saved import find_saved
from ..crs.systems import PROJECTED, System, system
from ..crs.tmerc_keys import TmercKey
from ..crs.zones import Zoning
from .atlas import METRES_PER_DEGREE
from .plausibility import Domain
from .regions import OUTLINE_ERROR, are_at_sea, distance_to_regions

# Straying is 0 inside an area, and 1 as far out as honest work is expected to lie as a whole. That is:
_PAST_OWN_ZONE, _PAST_NAMED_ZONE = 1.0, 2.0  # degrees of longitude; maps overlap their zones by 1°
_LEAST_PAST_ZONE = 40_000.0  # m, for the far north
PAST_REGION = 60_000.0  # m, and five times that at sea
_SEA_FACTOR = 5
INSIDE, NEAR = OUTLINE_ERROR / PAST_REGION, 0.5
_CELL, _POINT_CELL, _MOST_CELLS = 4_000.0, 16_000.0, 2_000_000
_SAME_PLACE = 1_000.0  # m


@dataclass(frozen=True)
class Area:
    """Where the coordinates of one `key`, or of all zones of a `zoning`, belong. `width` is 0 if it has no strip."""

    key: TmercKey
    width: float = 0.0
    regions: tuple[int, ...] = ()
    zoning: Zoning | None = None
    _near_cells: dict[tuple[float, float], bool] = field(default_factory=dict, compare=False, repr=False)

    @classmethod
    def of(cls, side: System) -> Area | None:
        """None for a system that may lie anywhere."""
        built_in, key = side.identity.built_in, side.key
        if side.zoning is not None:
            regions = () if not built_in or built_in[0].is_sk63 else built_in[0].regions
            return cls(side.zoning.key(side.zoning.first), side.zoning.width, regions, side.zoning)
        if built_in:
            return cls.of_built_in(*built_in)
        if side.kind != PROJECTED or key is None:
            return None
        return cls(key, _gauss_kruger_width(key)) if _gauss_kruger_width(key) else None

    @classmethod
    def of_built_in(cls, *alike: BuiltIn) -> Area:
        """Of systems that share a key. The districts of SK-63 have no published outlines."""
        regions = {number for each in alike for number in each.regions}
        is_anywhere = any(each.is_sk63 for each in alike)
        return cls(alike[0].key, max(each.width for each in alike), () if is_anywhere else tuple(sorted(regions)))

    def degrees(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Rough longitude and latitude."""
        easting, zones_east = self._in_first_zone(x)
        longitude, latitude = self.key.rough_degrees(easting, y)
        return (longitude + zones_east * self.width + 180) % 360 - 180, latitude

    def off_meridian(self, x: Floats) -> Floats:
        return abs(self._in_first_zone(x)[0] - self.key.false_easting)

    def straying(self, x: Floats, y: Floats) -> Floats:
        """For finite points."""
        return np.maximum(self.past_strip(x, y), self.past_regions(x, y))

    def past_strip(self, x: Floats, y: Floats) -> Floats:
        result = np.zeros(len(x))
        if not self.width:
            return result
        outside = np.flatnonzero(self.off_meridian(x) > self._half_width(abs(y - self.key.equator).max(initial=0)))
        longitude, latitude = self.key.rough_degrees(self._in_first_zone(x[outside])[0], y[outside])
        past = abs((longitude - self.key.meridian + 180) % 360 - 180) - self.width / 2
        least = _LEAST_PAST_ZONE / METRES_PER_DEGREE / np.maximum(np.cos(latitude * DEGREE), 1e-3)
        result[outside] = np.maximum(past, 0) / np.maximum(self._allowance, least)
        return np.maximum(result, 2.0 * self._off_the_datum(x, y))

    def past_regions(self, x: Floats, y: Floats) -> Floats:
        if not self.regions or not len(x):
            return np.zeros(len(x))
        x, y, cell_of_point = _occupied_cells(x, y)
        longitude, latitude = self.degrees(x, y)
        allowed = np.where(are_at_sea(longitude, latitude), _SEA_FACTOR, 1) * PAST_REGION
        return (distance_to_regions(self.regions, longitude, latitude) / allowed)[cell_of_point]

    def is_near(self, x: float, y: float) -> bool:
        """For one finite point, mostly without NumPy. It may say no to a point that is near."""
        if not self.regions and self.zoning is None:
            return abs(x - self.key.false_easting) <= self._half_width(abs(y - self.key.equator), NEAR * 0.9)
        cell = (x // _POINT_CELL, y // _POINT_CELL)
        if cell not in self._near_cells:
            east, north = (np.array([(index + 0.5) * _POINT_CELL]) for index in cell)
            self._near_cells[cell] = bool(self.straying(east, north)[0] <= NEAR / 2)
        return self._near_cells[cell]

    @property
    def _allowance(self) -> float:
        return _PAST_NAMED_ZONE if self.zoning is None or self.regions else _PAST_OWN_ZONE

    def _half_width(self, from_equator: float, straying: float = 0.0) -> float:
        cosine = math.cos(min(from_equator / MEAN_RADIUS, math.pi / 2))
        return 0.99 * (self.width / 2 + straying * self._allowance) * METRES_PER_DEGREE * cosine

    def _in_first_zone(self, x: Floats) -> tuple[Floats, Any]:
        """The eastings as the first zone would write them, and by how many zones they lie east of it."""
        if self.zoning is None:
            return x, 0
        zones = np.clip(self.zoning.zone_of_easting(x), self.zoning.first, self.zoning.count) - self.zoning.first
        return x - zones * (self.zoning.false_easting(1) - self.zoning.false_easting(0)), zones

    def _off_the_datum(self, x: Floats, y: Floats) -> Flags:
        """Where each easting names its own zone, a wrong one can put a point on another continent."""
        if self.zoning is None or self.zoning.datum.area is None:
            return np.zeros(len(x), dtype=bool)
        west, south, east, north = self.zoning.datum.area
        meridian = self.key.meridian + self._in_first_zone(x)[1] * self.width
        latitude = (y - self.key.equator) / METRES_PER_DEGREE
        return (meridian < west - 6) | (meridian > east + 6) | (latitude < south - 2) | (latitude > north + 2)


def can_be_in(side: System, x: Any, y: Any) -> Flags:
    """Which points, east first, lie in or near the area of the system. NaN is a missing point, not a wrong one."""
    x, y = (np.ravel(np.asarray(values, dtype=float)) for values in (x, y))
    result, area = ~Domain.of(side).excludes(x, y), Area.of(side)
    judged = result & np.isfinite(x) & np.isfinite(y)
    if area is not None:
        result[judged] = (area.past_regions if area.regions else area.past_strip)(x[judged], y[judged]) <= 1
    return result


def order_warning(side: System, x: Floats, y: Floats) -> str:
    """For a file that does not say which axis comes first: a warning, if a city's area holds both orders."""
    area, usable = Area.of(side), np.isfinite(x) & np.isfinite(y)
    if area is None or not area.regions or not usable.any():
        return ""
    x, y = x[usable], y[usable]
    apart = math.sqrt(2) * float(abs(x - y).max())
    domain, orders = Domain.of(side), ((y, x), (x, y))
    if apart < _SAME_PLACE or any(domain.excludes(*each).any() or area.straying(*each).max() > NEAR for each in orders):
        return ""
    return tr(
        "Both axis orders fit the area of {crs}, up to {distance:.0f} km apart. The northing was taken to come first; "
        "if the easting does, say so (--east-first).",
        crs=side.name,
        distance=apart / 1000,
    )


def needs_points(name: Any) -> bool:
    """Whether the name fits several built-in systems, so that only `settled_name` can make use of it."""
    return bool(_choices(name))


def settled_name(name: Any, x: Floats, y: Floats) -> Any:
    """The one of the systems of a bare name in whose region the points lie. Any other name comes back as it is."""
    choices, usable = _choices(name), np.isfinite(x) & np.isfinite(y)
    if not choices:
        return name
    x, y = x[usable], y[usable]

    def fits(choice: str) -> bool:
        side = system(choice)
        area = Area.of(side)
        straying = np.zeros(1) if area is None else (area.past_regions if area.regions else area.past_strip)(x, y)
        return bool(np.median(np.where(Domain.of(side).excludes(x, y), np.inf, straying)) <= INSIDE)

    fitting = [choice for choice in choices if len(x) and not needs_points(choice) and fits(choice)]
    if len(fitting) != 1:
        find_built_in(name)  # raises the error that lists them
    return fitting[0]


def _choices(name: Any) -> list[str]:
    try:
        if find_saved(name) is None:
            find_built_in(name)
    except AmbiguousName as error:
        return error.choices
    return []


def _gauss_kruger_width(key: TmercKey) -> int:
    """Of the state zone whose number the false easting has in front; 0 if it is no such zone."""
    zone, rest = divmod(round(key.false_easting), 1_000_000)
    if not zone or rest not in (250_000, 500_000) or key.equator:
        return 0
    return {(6 * zone - 3) % 360: 6, 3 * zone % 360: 3}.get(round(key.meridian % 360, 6), 0)  # type: ignore[call-overload]


def _occupied_cells(x: Floats, y: Floats) -> tuple[Floats, Floats, Any]:
    """The centres of the cells that hold points, and each point's cell; the points themselves if they are few."""
    west, south = x.min(), y.min()
    columns, rows = (x.max() - west) // _CELL + 1, (y.max() - south) // _CELL + 1
    if len(x) < 500 or columns * rows > _MOST_CELLS:
        return x, y, slice(None)
    cells = ((x - west) / _CELL).astype(np.intp) * int(rows + 1) + ((y - south) / _CELL).astype(np.intp)
    is_occupied = np.bincount(cells) > 0
    column, row = np.divmod(np.flatnonzero(is_occupied), int(rows + 1))
    return west + (column + 0.5) * _CELL, south + (row + 0.5) * _CELL, (np.cumsum(is_occupied) - 1)[cells]
