"""Judging a shift by where it puts points: one that meets the official route only when reversed was copied wrongly."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import KRASOVSKY, Ellipsoid, local_axes
from ...base.messages import phrase, tr
from .definitions import DATUMS, SK42, SK95, WGS84, Datum
from .editions import GOST_2017, Edition, Leg, official_chain
from .helmert import Helmert

# Longitudes and latitudes across Russia.
_PLACES = np.array(
    [(21, 55), (33, 68), (38, 56), (44, 44), (60, 57), (83, 55), (88, 69), (104, 52), (132, 43), (150, 60)]
)
# The signs of the translations, the rotations and the scale.
_REVERSALS = (
    (phrase("the signs of its rotations are reversed"), (1, -1, 1)),
    (phrase("the signs of its rotations and scale are reversed"), (1, -1, -1)),
    (phrase("it is run the other way"), (-1, -1, -1)),
    (phrase("it is run the other way, and its rotations are reversed"), (-1, 1, -1)),
)
# Metres RMS: SK-42's own error, and the least miss that is worth a question.
_AGREES, _LEAST_MISS = 4.0, 3.0


@dataclass(frozen=True)
class Reversal:
    """The shift is the official one of `datum` once `remedy` holds. As it stands it is `miss` metres from that."""

    datum: Datum
    remedy: str
    miss: float

    @property
    def text(self) -> str:
        return tr(
            "agrees with the official route of {datum} only if {remedy}; as written it puts points some {miss:.0f} m "
            "off",
            datum=self.datum.name,
            remedy=tr(self.remedy),
            miss=self.miss,
        )


@lru_cache(maxsize=64)
def find_reversal(ellipsoid: Ellipsoid, hub: Datum, helmert: Helmert) -> Reversal | None:
    """For a shift from a datum on Krassovsky's ellipsoid to `hub`."""
    if not is_same_ellipsoid(ellipsoid, KRASOVSKY) or not GOST_2017.has(hub):
        return None
    official = {datum: official_values(datum, hub, GOST_2017) for datum in (SK42, SK95) if datum != hub}
    values = np.array(helmert.values)
    as_written = min(ground_miss(values, wanted) for wanted in official.values())
    tried = [
        (ground_miss(values * np.repeat(signs, (3, 3, 1)), wanted), datum, remedy)
        for remedy, signs in _REVERSALS
        for datum, wanted in official.items()
    ]
    miss, datum, remedy = min(tried, key=lambda each: round(each[0], 1))
    if as_written < max(3 * miss, _LEAST_MISS) or miss > max(_AGREES, as_written / 10):
        return None
    return Reversal(datum, remedy, ground_miss(values, official[datum]))


def doubts_of_own_shift(leg: Leg) -> list[str]:
    """Warnings for the user's own parameters between two datums."""
    source, target = (leg.target, leg.source) if leg.is_inverse else (leg.source, leg.target)
    helmert = leg.helmert
    if not is_same_ellipsoid(source.ellipsoid, KRASOVSKY):
        source, target, helmert = target, source, helmert.plus(helmert, -2)
    reversal = find_reversal(source.ellipsoid, target if target in DATUMS else WGS84, helmert)
    if reversal is None or (target not in DATUMS and is_same_ellipsoid(target.ellipsoid, KRASOVSKY)):
        return []
    return [tr("The shift that you gave (--helmert) {doubt}.", doubt=reversal.text)]


@lru_cache(maxsize=256)
def official_values(source: Datum, target: Datum, edition: Edition) -> Floats:
    """The seven numbers of a whole official chain, as `Helmert.values` has them."""
    chain = official_chain(source, target, edition)
    return sum((np.array(leg.helmert.values) * (-1 if leg.is_inverse else 1) for leg in chain), np.zeros(7))


def is_same_ellipsoid(first: Ellipsoid, second: Ellipsoid) -> bool:
    """To 0.1 mm in both axes, which tells GRS80 from WGS 84 but forgives a rounded flattening."""
    return (
        max(abs(first.semimajor_axis - second.semimajor_axis), abs(first.semiminor_axis - second.semiminor_axis)) < 1e-4
    )


def ground_miss(values: Floats, wanted: Floats) -> float:
    """The RMS distance on the ground between the results of two shifts."""
    dx, dy, dz, rx, ry, rz, scale = values - wanted
    positions, horizontal = _ground()
    apart = Helmert((dx, dy, dz), (1000 * rx, 1000 * ry, 1000 * rz), scale).displacement(positions)
    return float(np.sqrt((np.einsum("pij,pj->pi", horizontal, apart) ** 2).sum(axis=1).mean()))


@lru_cache(maxsize=1)
def _ground() -> tuple[Floats, Floats]:
    axes = local_axes(*_PLACES.T)
    return KRASOVSKY.semimajor_axis * axes[:, 2], axes[:, :2]
