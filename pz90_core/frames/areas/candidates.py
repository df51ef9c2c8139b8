"""Which system are these bare coordinates in? Every system that we know is tried, in both axis orders."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import WGS84 as WGS84_ELLIPSOID
from ...base.messages import tr
from ...base.units import DEGREE
from ..crs.built_in import BuiltIn, built_in_systems
from ..crs.tmerc_keys import TmercKey
from ..crs.zones import PREFIX, Zoning
from ..datums.definitions import GSK2011, PZ90_11, SK42, SK95, WGS84
from .atlas import METRES_PER_DEGREE
from .coverage import NEAR, Area
from .regions import (
    OUTLINE_ERROR,
    Place,
    are_at_sea,
    distance_to_regions,
    place_at,
    place_name,
    region_bounds,
    region_numbered,
)

_SAMPLE = 32
_NEARBY, _OFFSHORE = 30_000.0, 150_000.0  # m outside a region
_ROUGH = 5.0  # degrees of latitude, past which the northing alone rules a system out
_LEAST_Z, _HIGHEST = 100_000.0, 20_000.0  # m: a third number that is no height, and a height that is on the ground
_ZONES_OF_RUSSIA = {6: range(4, 33), 3: range(7, 65)}
_UTM_ZONES, _TRUNCATED_ZONES = 32600, 2490  # with a zone's number added, these are EPSG codes
_WEB_MERCATOR = "EPSG:3857"
_FORMER_USSR = ("AM", "AZ", "BY", "EE", "GE", "KG", "KZ", "LT", "LV", "MD", "RU", "TJ", "TM", "UA", "UZ")
# From the likeliest: a system of the state register, another MSK, and so on.
_REGISTER, _MSK, _STATE_ZONE, _NARROW_ZONE, _SK63, _OTHER = range(6)


@dataclass(frozen=True)
class Candidate:
    """`system` is a name for `crs`. `is_swapped` says that what was given as the easting is its northing.

    The longitude and latitude are of the first point, to some 200 m. `doubt` is 0 for points well inside the area.
    """

    system: str
    title: str
    is_swapped: bool
    longitude: float
    latitude: float
    doubt: int
    rarity: int
    built_in: BuiltIn | None = None

    @property
    def place(self) -> str:
        return place_name(self.longitude, self.latitude)


@dataclass(frozen=True)
class _Known:
    system: str
    area: Area
    rarity: int
    built_in: BuiltIn | None = None
    title: str = ""


def candidates(x: Any, y: Any, region: Place | None = None, z: Any = None) -> list[Candidate]:
    """For points taken to be east first; best first. Doubtful ones are listed only where there is no other."""
    x, y = (np.ravel(np.asarray(values, dtype=float)) for values in (x, y))
    if z is not None and (found := list(_geocentric(y[:1], x[:1], np.ravel(z)[:1], region))):
        return found
    x, y = _around_the_first(x, y)
    if not len(x):
        return []
    found = [*_candidates(x, y, False, region), *_candidates(y, x, True, region)]
    least = min((each.doubt for each in found), default=0)
    kept = [each for each in found if each.doubt == least]
    # A region lies in the districts of SK-63 that its own systems are of, and rare systems are not also swapped.
    own = {each.built_in.series for each in kept if each.built_in and each.rarity <= _MSK and not each.is_swapped}
    if region is not None and own:
        kept = [each for each in kept if each.rarity < _SK63 or _is_beside(each, own)]
    return sorted(kept, key=lambda each: (each.rarity > _MSK, each.is_swapped, each.rarity))


def _is_beside(rare: Candidate, series: set[str]) -> bool:
    return not rare.is_swapped and (rare.built_in is None or rare.built_in.series in series)


def _geocentric(x: Floats, y: Floats, z: Floats, region: Place | None) -> Iterator[Candidate]:
    """A catalogue has X where it would have the northing."""
    if not len(x) or not _LEAST_Z < abs(z[0]) < 1e7 or not np.isfinite(x + y).all():
        return
    longitude, latitude, height = WGS84_ELLIPSOID.geodetic(np.column_stack([x, y, z]))
    doubt = _doubt_of_place(() if region is None else (region.number,), longitude, latitude)
    if abs(height[0]) < _HIGHEST and doubt is not None:
        for name in (f"{datum.name}/xyz" for datum in (WGS84, GSK2011, PZ90_11, SK42)):
            yield Candidate(name, name, True, float(longitude[0]), float(latitude[0]), doubt, _OTHER)


def _around_the_first(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A sample of the points that can share the first one's zone."""
    usable = np.isfinite(x) & np.isfinite(y) & (abs(x) < 1e9) & (abs(y) < 1e9)
    x, y = x[usable], y[usable]
    near = np.flatnonzero((abs(x - x[:1]) < PREFIX / 2) & (abs(y - y[:1]) < PREFIX / 2))
    chosen = near[:: 1 + len(near) // _SAMPLE]
    return x[chosen], y[chosen]


def _candidates(x: Floats, y: Floats, is_swapped: bool, region: Place | None) -> Iterator[Candidate]:
    wanted = () if region is None else (region.number,)
    if abs(x).max() <= 360 and abs(y).max() <= 360:
        if abs(y).max() <= 90 and (doubt := _doubt_of_place(wanted, x, y)) is not None:
            for rarity, datum in enumerate((WGS84, GSK2011, SK42), _STATE_ZONE):
                yield Candidate(datum.name, datum.name, is_swapped, float(x[0]), float(y[0]), doubt, rarity)
        return
    _, south, _, north = region_bounds(wanted) if wanted else (0, -90, 0, 90)
    for known in _known_systems():
        is_registered = known.built_in is not None and bool(set(wanted) & set(known.built_in.regions))
        regions = known.area.regions or (wanted if is_registered else ())
        if not south - _ROUGH < (y[0] - known.area.key.equator) / METRES_PER_DEGREE < north + _ROUGH:
            continue
        if abs(x[0] - known.area.key.false_easting) > PREFIX / 2 or (
            regions and wanted and not _serves(regions, wanted)
        ):
            continue
        past_strip = float(np.median(known.area.past_strip(x, y)))
        if past_strip > (2 if regions else NEAR):
            continue
        longitude, latitude = known.area.degrees(x, y)
        doubt = _doubt_of_place(wanted or regions, longitude, latitude)
        if doubt is not None:
            # An MSK's zones follow the borders of districts, and some regions keep to one zone.
            doubt += past_strip > (NEAR if regions else NEAR / 4)
            title = known.built_in.title if known.built_in else known.title or known.system
            place = float(longitude[0]), float(latitude[0])
            rarity = _REGISTER if is_registered and known.rarity == _SK63 else known.rarity
            yield Candidate(known.system, title, is_swapped, *place, doubt, rarity, known.built_in)
    radius = WGS84_ELLIPSOID.semimajor_axis
    if wanted and max(abs(x).max(), abs(y).max()) < np.pi * radius:
        longitude, latitude = x / radius / DEGREE, np.arctan(np.sinh(y / radius)) / DEGREE
        if _doubt_of_place(wanted, longitude, latitude) == 0:
            yield Candidate(_WEB_MERCATOR, tr("Web Mercator"), is_swapped, longitude[0], latitude[0], 1, _OTHER)


def _serves(regions: tuple[int, ...], wanted: tuple[int, ...]) -> bool:
    """Moscow and St Petersburg share their systems with the oblasts around them."""
    numbers = {region.number for region in map(region_numbered, regions) if region}
    return any(numbers & pair and set(wanted) & pair for pair in ({*wanted}, {50, 77}, {47, 78}))


def _doubt_of_place(regions: tuple[int, ...], longitude: Floats, latitude: Floats) -> int | None:
    """0 in the regions, 1 beside them, None elsewhere. With none given: 0 in any region, 1 near Russia, else 2."""
    middle = np.argsort(longitude)[len(longitude) // 2]
    if regions:
        distance = np.median(distance_to_regions(regions, longitude, latitude))
        reach = _OFFSHORE if are_at_sea(longitude, latitude)[middle] else _NEARBY
        return 0 if distance <= OUTLINE_ERROR else 1 if distance <= reach else None
    west, south, east, north = SK42.area or (0, 0, 0, 0)
    place = place_at(longitude[middle], latitude[middle])
    if place.kind == "region" or place.code in _FORMER_USSR:
        return 0
    return 1 if west <= longitude[middle] % 360 <= east and south <= latitude[middle] <= north else 2


@lru_cache(maxsize=1)
def _known_systems() -> list[_Known]:
    known = [_Known(each.name, Area.of_built_in(each), _rarity(each), each) for each in built_in_systems()]
    for width, rarity in ((6, _STATE_ZONE), (3, _NARROW_ZONE)):
        for zoning in (Zoning(datum, width) for datum in (SK42, SK95, GSK2011)):
            known += [
                _Known(zoning.name(zone), Area(zoning.key(zone), width), rarity) for zone in _ZONES_OF_RUSSIA[width]
            ]
    for zone in _ZONES_OF_RUSSIA[6]:
        meridian, utm_zone = Zoning(SK42, 6).central_meridian(zone), (zone + 29) % 60 + 1
        utm, truncated = (Area(TmercKey(meridian, 0, PREFIX / 2, 0, scale), 6) for scale in (0.9996, 1))
        known.append(_Known(f"EPSG:{_UTM_ZONES + utm_zone}", utm, _OTHER, title=f"WGS 84 / UTM {utm_zone}N"))
        known.append(_Known(f"EPSG:{_TRUNCATED_ZONES + zone}", truncated, _OTHER, title=f"SK-42 / CM {meridian:g}°"))
    return known


def _rarity(built_in: BuiltIn) -> int:
    return _SK63 if built_in.is_sk63 else _REGISTER if built_in.state_codes else _MSK
