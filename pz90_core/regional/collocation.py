"""Gridding by least-squares collocation, tile by tile, with a covariance chosen by leaving points out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.ellipsoids import MEAN_RADIUS
from ..base.feedback import Feedback
from ..base.grid import Lattice
from ..base.units import DEGREE

_IN_A_TILE, _NEIGHBOURS = 70, 280  # points
_TILE_SIDE = 96  # nodes
_TRIAL_TILES = 12
_LENGTHS = (0.5, 1, 2, 4, 8)  # of the points' spacing
_NOISES = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
_BLUNDER_SIGMAS, LEAST_BLUNDER = 6.0, 10.0  # and mGal
_MOST_BLUNDERS = 25  # in a tile
_WITNESSES = 8


def on_sphere(longitude: Floats, latitude: Floats) -> Floats:
    lon, lat = longitude * DEGREE, latitude * DEGREE
    return MEAN_RADIUS * np.stack(
        np.broadcast_arrays(np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)), -1
    )


def distances(first: Floats, second: Floats) -> Floats:
    first, second = first - second[0], second - second[0]
    return np.sqrt(np.maximum((first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T, 0))


def markov(distance: Floats, length: float) -> Floats:
    """The second-order Markov correlation."""
    ratio = distance / length
    return (1 + ratio) * np.exp(-ratio)


def _covariance(distance: Floats, length: float) -> Floats:
    return markov(distance, length) + markov(distance, 5 * length)


@dataclass(frozen=True)
class _Tile:
    rows: slice
    columns: slice
    inside: int  # so many of the `points`, the first ones, lie in it
    points: Integers


@dataclass(frozen=True)
class Gridded:
    """`reach` is each node's distance to the nearest point, and `left_out` each point's miss; both may be NaN.

    `usual_miss` is the RMS in a sample of the tiles, without the largest.
    """

    values: Floats
    reach: Floats
    left_out: Floats
    is_blunder: Flags
    spacing: float
    usual_miss: float


class Collocation:
    """Points are given by their fractional row and column on the lattice. Far from them, the values fade to zero."""

    def __init__(self, lattice: Lattice, row: Floats, column: Floats, feedback: Feedback) -> None:
        self._lattice, self._row, self._column, self._feedback = lattice, row, column, feedback
        longitude, latitude = (
            lattice.west + column * lattice.longitude_step,
            lattice.north - row * lattice.latitude_step,
        )
        self._positions = on_sphere(longitude, latitude)
        self._aspect = lattice.longitude_step * np.cos(latitude.mean() * DEGREE) / lattice.latitude_step
        self._tiles = list(self._split(slice(0, lattice.rows), slice(0, lattice.columns), np.arange(len(row))))
        crowded = [tile for tile in self._tiles if tile.inside > 2] or [max(self._tiles, key=lambda tile: tile.inside)]
        self._crowded = crowded
        self._trials = [(tile, self._distances(tile)) for tile in crowded[:: 1 + len(crowded) // _TRIAL_TILES]]
        nearest = [np.sort(apart[: max(tile.inside, 1)])[:, :4].max(axis=1) for tile, apart in self._trials]
        self.spacing = max(float(np.median(np.concatenate(nearest))), 1.0)

    def slope(self, values: Floats, regressor: Floats) -> tuple[float, float]:
        """Of the values on the regressor, and its standard error, from how each point differs from its neighbours.

        The tiles where the regressor varies most decide: an even sample may hold none of a region's mountains.
        """
        telling = sorted(self._crowded, key=lambda tile: -regressor[tile.points].var())[:_TRIAL_TILES]
        trials = [(tile, self._distances(tile)) for tile in telling]
        misses = self._misses(trials, np.column_stack([values, regressor]), self.spacing, [1e-2])[0]
        kept, slope = np.ones(len(misses), dtype=bool), 0.0
        for _ in range(3):
            slope = misses[kept, 0] @ misses[kept, 1] / max(misses[kept, 1] @ misses[kept, 1], 1e-12)
            rest = np.abs(misses[:, 0] - slope * misses[:, 1])
            kept = rest <= 5 * np.median(rest)
        return slope, float(np.sqrt(np.mean(rest[kept] ** 2) / max(misses[kept, 1] @ misses[kept, 1], 1e-12))) + 1e-9

    def grid(self, values: Floats, wanted: Flags) -> Gridded:
        """Tiles with no `wanted` node are left NaN."""
        length, noise, usual = self._best_covariance(values)
        result, reach = np.full((2, *self._lattice.shape), np.nan)
        left_out, is_blunder = np.full(len(values), np.nan), np.zeros(len(values), dtype=bool)
        longitudes, latitudes = self._lattice.longitudes, self._lattice.latitudes
        for index, tile in enumerate(self._tiles):
            self._feedback.progress(index / len(self._tiles))
            if wanted[tile.rows, tile.columns].any():
                apart = self._distances(tile)
                inverse = np.linalg.inv(_covariance(apart, length) + noise * np.eye(len(apart)))
                weights, misses, flags = _without_blunders(inverse, values[tile.points], apart)
                own = tile.points[: tile.inside]
                left_out[own], is_blunder[own] = misses[: tile.inside], flags[: tile.inside]
                nodes = on_sphere(longitudes[tile.columns], latitudes[tile.rows, None])
                apart = distances(nodes.reshape(-1, 3), self._positions[tile.points])
                result[tile.rows, tile.columns] = (_covariance(apart, length) @ weights).reshape(nodes.shape[:2])
                reach[tile.rows, tile.columns] = apart.min(axis=1).reshape(nodes.shape[:2])
        return Gridded(result, reach, left_out, is_blunder, self.spacing, usual)

    def _distances(self, tile: _Tile) -> Floats:
        return distances(self._positions[tile.points], self._positions[tile.points])

    def _misses(
        self, trials: Sequence[tuple[_Tile, Floats]], values: Floats, length: float, noises: Sequence[float]
    ) -> Floats:
        """In these tiles, each with its distances, as [noise, point, column of the values]."""
        found = []
        for tile, apart in trials:
            self._feedback.check()
            variances, axes = np.linalg.eigh(_covariance(apart, length))
            scales, kept = 1 / np.add.outer(noises, variances)[..., None], axes[: max(tile.inside, len(apart) // 2)]
            found.append(kept @ (scales * (axes.T @ values[tile.points])) / (kept**2 @ scales))
        return np.concatenate(found, axis=1)

    def _best_covariance(self, values: Floats) -> tuple[float, float, float]:
        """The length and noise with the least mean miss, and their RMS miss. The largest misses have no say."""
        trials = []
        for length in (share * self.spacing for share in _LENGTHS):
            misses = self._misses(self._trials, values[:, None], length, _NOISES)[..., 0]
            for noise, sizes in zip(_NOISES, np.sort(np.abs(misses))):
                most, nearly_all = (sizes[: len(sizes) - len(sizes) // share] for share in (20, 100))
                trials.append((most.mean(), length, noise, float(np.sqrt(np.mean(nearly_all**2)))))
        return min(trials)[1:]

    def _split(self, rows: slice, columns: slice, candidates: Integers) -> Iterator[_Tile]:
        self._feedback.check()
        beyond = [
            np.maximum(np.maximum(span.start - 0.5 - place[candidates], place[candidates] - span.stop + 0.499999), 0)
            for span, place in ((rows, self._row), (columns, self._column))
        ]
        apart = np.hypot(beyond[0], beyond[1] * self._aspect)
        ordered, inside = candidates[np.argsort(apart, kind="stable")], int((apart == 0).sum())
        height, width = rows.stop - rows.start, columns.stop - columns.start
        if (inside <= _IN_A_TILE and max(height, width) <= _TILE_SIDE) or height == width == 1:
            yield _Tile(rows, columns, inside, ordered[: max(_NEIGHBOURS, inside)])
            return
        by_rows = width == 1 or (height > 1 and height >= width * self._aspect)
        span = rows if by_rows else columns
        middle = (span.start + span.stop) // 2
        for half in (slice(span.start, middle), slice(middle, span.stop)):
            yield from self._split(
                *((half, columns) if by_rows else (rows, half)), ordered[: 2 * inside + 16 * _NEIGHBOURS]
            )


def _without_blunders(inverse: Floats, values: Floats, apart: Floats) -> tuple[Floats, Floats, Flags]:
    """The weights, each point's miss when it is left out, and which were dropped, one at a time, as blunders."""
    is_blunder, is_tried = np.zeros((2, len(values)), dtype=bool)
    misses = np.zeros(len(values))
    while True:
        weights, left_out, scores = _leave_out(inverse, values, is_blunder)
        misses = np.where(is_blunder, misses, left_out)
        suspicion = scores * (np.abs(misses) > LEAST_BLUNDER) * ~is_tried
        worst = int(suspicion.argmax())
        # The upper quartile, since a tile may be half plain and half mountains.
        if suspicion[worst] <= _BLUNDER_SIGMAS * np.percentile(scores, 75) / 1.15 or is_tried.sum() >= _MOST_BLUNDERS:
            return weights, misses, is_blunder
        without = inverse - np.outer(inverse[:, worst], inverse[worst]) / inverse[worst, worst]
        is_tried[worst] = is_blunder[worst] = True
        # A blunder leaves its neighbours at peace when it goes; a real peak does not.
        around = _leave_out(without, values, is_blunder)[2][np.argsort(apart[worst])[1 : 1 + _WITNESSES]]
        is_blunder[worst] = suspicion[worst] > _BLUNDER_SIGMAS * np.percentile(around, 75) / 1.15
        inverse = without if is_blunder[worst] else inverse


def _leave_out(inverse: Floats, values: Floats, is_dropped: Flags) -> tuple[Floats, Floats, Floats]:
    """The weights, the misses, and the misses in units of their expected size."""
    weights, diagonal = inverse @ values, np.where(is_dropped, 1, np.diag(inverse))
    return weights, weights / diagonal, np.abs(weights) / np.sqrt(diagonal) * ~is_dropped
