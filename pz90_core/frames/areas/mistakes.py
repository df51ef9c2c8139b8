"""The usual mistakes, tried one by one on points that are not where their system is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.messages import tr
from ..crs.built_in import systems_of_region
from ..crs.systems import System
from ..crs.zones import PREFIX, Zoning
from .coverage import INSIDE, NEAR, Area
from .regions import place_name

_USUAL_FALSE_EASTINGS = {250_000: 500_000, 500_000: 250_000}
_LEAST_ROWS, _SAMPLE = 3, 256
_CLEARLY_NEARER = 5
_SAME_SITE = 20_000.0  # m


@dataclass(frozen=True)
class Mistake:
    """The coordinates would belong to `area` if they were swapped, or had `shift` taken from their eastings."""

    cause: str
    area: Area
    swaps: bool = False
    shift: float = 0.0

    def undone(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return (y, x) if self.swaps else (x - self.shift, y)

    def explains(self, x: Floats, y: Floats) -> bool:
        # An MSK's zones follow districts, so points that lay far out need come back only to the zone's fringe.
        fringe = np.median(self.area.straying(x, y)) / _CLEARLY_NEARER if self.swaps and self.area.regions else 0.0
        x, y = self.undone(x, y)
        if self.area.off_meridian(x).max() > PREFIX / 2:
            return False
        straying = self.area.straying(x, y)
        return bool(np.median(straying) <= max(INSIDE, fringe) and straying.max() <= NEAR)

    def sentence(self, x: Floats, y: Floats) -> str:
        place = place_name(*self.area.degrees(*self.undone(x, y)))
        return tr("{cause}, which gives {place}", cause=self.cause, place=place)


def likely_causes(side: System, area: Area, x: Floats, y: Floats, *, only_other_systems: bool) -> str:
    """Every usual mistake that, undone, puts all the points inside; empty if there is none."""
    x, y = sample(x), sample(y)
    tried = [each for each in _usual_mistakes(side, area) if each.area is not area or not only_other_systems]
    found = [mistake.sentence(x, y) for mistake in tried if mistake.explains(x, y)]
    return tr("; or ").join(found[:3])


def _usual_mistakes(side: System, area: Area) -> Iterator[Mistake]:
    yield Mistake(tr("northing and easting seem to be swapped (--east-first)"), area, swaps=True)
    own = side.identity.built_in
    if own:
        others = {each.name: each for number in area.regions for each in systems_of_region(number)}
        for other in others.values():
            if not any(other.key.is_like(each.key) for each in own):
                there = Area.of_built_in(other)  # SK-63 has no regions of its own, and must give the same ones
                there = replace(there, regions=there.regions or area.regions)
                yield Mistake(tr("the system may be {crs}", crs=other.title), there)
        return
    false_easting = round(area.key.false_easting % PREFIX)
    if area.width == 3:
        usual = _USUAL_FALSE_EASTINGS[false_easting]
        text = tr(
            "the false easting seems to be {usual} km, where this system has {own} km",
            usual=usual // 1000,
            own=false_easting // 1000,
        )
        yield Mistake(text, area, shift=usual - false_easting)
    if area.zoning is not None:
        other_width = Zoning(side.datum, 9 - area.width)
        text = tr("the zones may be {width:g}° wide, as in {crs}", width=other_width.width, crs=other_width.name())
        yield Mistake(text, replace(area, key=other_width.key(1), width=other_width.width, zoning=other_width))


class SwappedRows:
    """Finds a point that lies far from the others, and among them once it is swapped. It remembers earlier batches."""

    def __init__(self, least_distance: float) -> None:
        self._least_distance = least_distance
        self._earlier = np.empty((2, 0))

    def among(self, x: Floats, y: Floats) -> Flags:
        """For finite points."""
        found = np.zeros(len(x), dtype=bool)
        known = np.hstack([self._earlier, [sample(x), sample(y)]])
        self._earlier = known[:, -_SAMPLE:]
        if known.shape[1] < _LEAST_ROWS:
            return found
        east, north = np.median(known, axis=1)
        spread = 2 * np.median(np.hypot(known[0] - east, known[1] - north))
        mirror = 2**0.5 * abs(east - north)  # how far the middle of the points is from its own swapped image
        reach = max(2 * spread, mirror / 30)
        if mirror < max(10 * spread, self._least_distance) or not x.min() - reach <= north <= x.max() + reach:
            return found
        return np.hypot(y - east, x - north) <= reach


def swapped_strays(x: Floats, y: Floats, straying: Floats) -> Flags:
    """Where swapped rows are too many for a majority to tell, the area does: they alone lie outside it."""
    is_inside, is_stray = straying <= INSIDE, straying > 1
    return is_stray & _on_site(x[is_inside], y[is_inside], y, x)


def misnumbered_rows(x: Floats, y: Floats) -> Flags:
    """A few rows that lie on the others' site once their zone number is mended."""
    apart = np.round((x - np.sort(sample(x))[len(sample(x)) // 2]) / PREFIX)
    is_odd = apart != 0
    if not 0 < 2 * is_odd.sum() < len(x):
        return np.zeros(len(x), dtype=bool)
    return is_odd & _on_site(x[~is_odd], y[~is_odd], x - apart * PREFIX, y)


def _on_site(site_x: Floats, site_y: Floats, x: Floats, y: Floats) -> Flags:
    """No point is, if the site is so large that one could fall on it by chance."""
    if not len(site_x) or max(np.ptp(site_x), np.ptp(site_y)) > _SAME_SITE:
        return np.zeros(len(x), dtype=bool)
    return np.hypot(x - site_x.mean(), y - site_y.mean()) <= _SAME_SITE


def sample(values: Floats) -> Floats:
    return values[:: 1 + len(values) // _SAMPLE]
