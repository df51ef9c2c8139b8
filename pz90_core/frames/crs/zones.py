"""Gauss-Kruger zones of 6 and 3 degrees."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ..datums.definitions import GSK2011, SK42, SK95, Datum
from .tmerc_keys import TmercKey

PREFIX = 1_000_000  # metres of easting that one unit of the zone number stands for


def _numbered(first_zone: int, *codes: range | int) -> dict[int, int]:
    flat = [code for run in codes for code in (run if isinstance(run, range) else [run])]
    return dict(enumerate(flat, first_zone))


_EPSG_CODES: dict[tuple[Datum, float], dict[int, int]] = {
    (SK42, 6): _numbered(4, range(28404, 28433)),
    (SK95, 6): _numbered(4, range(20004, 20033)),
    (GSK2011, 6): _numbered(4, range(20904, 20933)),
    (SK42, 3): _numbered(7, range(2523, 2550), range(2551, 2577), 3389, range(2578, 2582)),
    (SK95, 3): _numbered(7, range(2641, 2694), 3390, range(2695, 2699)),
    (GSK2011, 3): _numbered(7, range(21207, 21265)),
}


@dataclass(frozen=True)
class Zoning:
    """The zones of one width on one datum. They count east from Greenwich, on past 180°."""

    datum: Datum
    width: float

    @property
    def first(self) -> int:
        return 1

    @property
    def count(self) -> int:
        return round(360 / self.width)

    @property
    def suffix(self) -> str:
        return "gk" if self.width == 6 else "3gk"

    @property
    def _first_edge(self) -> float:
        return 0.0 if self.width == 6 else 1.5

    def name(self, zone: int | None = None) -> str:
        return f"{self.datum.name}/{self.suffix}{zone or ''}"

    def epsg_code(self, zone: int) -> int | None:
        return _EPSG_CODES.get((self.datum, self.width), {}).get(zone)

    def western_edge(self, zone: int) -> float:
        return self._first_edge + (zone - 1) * self.width

    def central_meridian(self, zone: int) -> float:
        meridian = self.western_edge(zone) + self.width / 2
        return meridian - 360 if meridian > 180 else meridian

    def false_easting(self, zone: int) -> float:
        return zone * PREFIX + (250_000 if (self.datum, self.width) == (GSK2011, 3) else 500_000)

    def zone_at(self, longitude: Floats) -> Integers:
        """A boundary meridian belongs to the zone east of it, as in the handbook."""
        # Rounded to 0.1 mm, so that a trip through radians cannot tip a boundary point over.
        return (np.floor(np.round(longitude - self._first_edge, 9) / self.width) % self.count).astype(int) + 1

    def zone_of_easting(self, easting: Floats) -> Integers:
        """The zone whose central meridian is nearest; outside 1..`count` if the easting has no valid prefix."""
        offset = self.false_easting(0) - PREFIX / 2
        return np.floor(np.clip((easting - offset) / PREFIX, 0, self.count + 1)).astype(int)

    def key(self, zone: int) -> TmercKey:
        return TmercKey(self.central_meridian(zone), 0, self.false_easting(zone), 0)

    def step(self, zone: int) -> str:
        """The PROJ step from radians to the zone's easting and northing."""
        return f"{self.key(zone).projection} {self.datum.ellipsoid.proj}"
