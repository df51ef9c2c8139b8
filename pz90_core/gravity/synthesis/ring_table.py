"""The sums of each order on evenly spaced rings at one height, cached: with them, any ring needs no Legendre functions.

Along a meridian the sums are band-limited, so a windowed sinc recovers them from the nearest rings. They are computed
and kept belt by belt, and a first use pays only for its own latitudes.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.cache import cached_arrays, keep_arrays
from ...base.ellipsoids import Ellipsoid
from ...base.feedback import Feedback
from ...base.units import DEGREE
from ..normal import spherical_position
from .harmonics import Series
from .interpolation import wave_number
from .legendre import order_count, order_sums
from .summation import along_rings

VERSION = 1
MIN_DEGREE, MAX_DEGREE = 700, 3000  # below, the recurrence costs less than reading files; above, they are too large
# Rings this much closer than the shortest wave needs, and Kaiser's window over so many a side, lose 1e-7 of the values.
_OVERSAMPLING, _REACH, _KAISER = 1.15, 36, 14.5
_BELT = 24  # rings
_BELTS_AT_ONCE = 10
_WORTHWHILE = 0.6  # of the rings to be computed: a job that needs so many itself fills the cache


@dataclass(frozen=True, eq=False)
class RingTable:
    """Ring j lies j + ½ steps from a pole, and `half` steps reach the equator.

    A belt is indexed [(north, south), table, ring, order]. Single precision keeps a height to 0.01 mm.
    """

    half: int
    belts: Mapping[int, Floats]

    def on_rings(self, longitude: Floats, latitude: Floats, feedback: Feedback) -> Floats:
        """Values as [table, latitude, longitude], from geodetic degrees."""
        position = _position(latitude, self.half)
        rings = _rings_around(position)
        sides, numbers, is_past_pole = _folded(rings, self.half)
        rows = [self.belts[number // _BELT][side, :, number % _BELT] for side, number in zip(sides, numbers)]
        known = np.zeros((len(rows[0]), len(rows), max(row.shape[1] for row in rows)), dtype=complex)
        for index, row in enumerate(rows):
            known[:, index, : row.shape[1]] = row
        known[:, is_past_pole, 1::2] *= -1  # the meridian goes on at the opposite longitude
        feedback.check()
        sums = _kernel(position[:, None] - rings) @ known.view(float)
        return along_rings(sums.view(complex), longitude * DEGREE, feedback)


def _position(latitude: Floats, half: int) -> Floats:
    return (90 - latitude) * half / 90 - 0.5


def _rings_around(position: Floats) -> Integers:
    return np.arange(math.floor(position.min()) - _REACH + 1, math.floor(position.max()) + _REACH + 1)


def _folded(rings: Integers, half: int) -> tuple[Integers, Integers, Floats]:
    """Of rings counted on from the north pole: the hemisphere, the number there, and whether a pole was passed."""
    is_past_pole = (rings < 0) | (rings >= 2 * half)
    rings = np.where(is_past_pole, (-1 - rings) % (4 * half), rings)
    return rings // half, np.minimum(rings, 2 * half - 1 - rings), is_past_pole


def _kernel(offsets: Floats) -> Floats:
    weights, is_near = np.zeros(offsets.shape), np.abs(offsets) < _REACH
    weights[is_near] = np.sinc(offsets[is_near]) * np.i0(_KAISER * np.sqrt(1 - (offsets[is_near] / _REACH) ** 2))
    return weights / weights.sum(axis=1, keepdims=True)


def ring_table(
    series: Series,
    ellipsoid: Ellipsoid,
    height: float,
    with_gradient: bool,
    latitudes: Floats,
    feedback: Feedback,
) -> RingTable | None:
    """For the span of the `latitudes`; None if computing what the cache lacks would cost much more than they do."""
    if not MIN_DEGREE <= series.degree_at(ellipsoid.semiminor_axis + height) <= series.max_degree + 1 <= MAX_DEGREE:
        return None
    # The ellipsoid widens the band: it bends latitudes, and its radius changes the high degrees many times over.
    band = wave_number(series.max_degree) + 0.012 * series.max_degree + 24
    half = _BELT * math.ceil(_OVERSAMPLING * band / 2 / _BELT)
    digest = hashlib.sha256(f"{series.radius!r} {ellipsoid.proj} {height!r} {with_gradient}".encode())
    digest.update(series.table.data)
    name = f"rings-{VERSION}-{digest.hexdigest()[:32]}"
    wanted = sorted(set((_folded(_rings_around(_position(latitudes, half)), half)[1] // _BELT).tolist()))
    belts = {belt: found[0] for belt in wanted if (found := cached_arrays(f"{name}-{belt}", "sums"))}
    missing = [belt for belt in wanted if belt not in belts]
    if len(latitudes) < _WORTHWHILE * _BELT * len(missing):
        return None
    if missing:
        for belt, sums in _computed(series, ellipsoid, height, with_gradient, half, missing, feedback):
            keep_arrays(f"{name}-{belt}", {"sums": sums})
            belts[belt] = sums
    return RingTable(half, belts)


def _computed(
    series: Series,
    ellipsoid: Ellipsoid,
    height: float,
    with_gradient: bool,
    half: int,
    belts: list[int],
    feedback: Feedback,
) -> Iterator[tuple[int, Floats]]:
    """The southern rings come with the northern ones at almost no cost."""
    tables, weights = series.tables(with_gradient), np.ones((1, len(series.table)))
    runs = np.array_split(belts, math.ceil(len(belts) / _BELTS_AT_ONCE))
    for index, run in enumerate(runs):
        rings = (run[:, None] * _BELT + np.arange(_BELT)).ravel()
        latitude, radius = spherical_position(ellipsoid, 90 - (rings + 0.5) * 90 / half, height)
        progress = feedback.part(index / len(runs), (index + 1) / len(runs))
        sums = order_sums(tables, weights, latitude, series.radius / radius, progress, mirrored=True)
        by_belt = sums.reshape(2, len(tables), len(run), _BELT, -1)
        counts = order_count(len(series.table) - 1, np.cos(latitude)).reshape(len(run), -1).max(axis=1)
        for place, belt in enumerate(run.tolist()):
            yield belt, by_belt[:, :, place, :, : counts[place]].astype(np.complex64)
