"""A surface through values at marks: a bias, a plane or collocation, checked by leaving each mark out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Callable

import numpy as np

from ..base.arrays import Flags, Floats
from ..base.errors import DataError
from ..base.feedback import Feedback
from ..base.grid import Lattice
from ..base.least_squares import LEAST_BLUNDER, is_outlier, point_rms
from ..base.messages import phrase, tr
from ..gravity.synthesis.chebyshev import Panel
from .collocation import distances, markov, on_sphere

AUTO, BIAS, PLANE, COLLOCATION = "auto", "bias", "plane", "collocation"
SURFACES = {
    AUTO: phrase("whichever predicts best"),
    BIAS: phrase("bias"),
    PLANE: phrase("plane"),
    COLLOCATION: phrase("collocation"),
}
_LEAST_MARKS = {BIAS: 1, PLANE: 3, COLLOCATION: 5}
_AUTO_FROM = {BIAS: 1, PLANE: 5, COLLOCATION: 10}
_GAIN = 0.9  # a richer surface must cut the leave-one-out RMS to this share
_CHANCE = 0.05
_NOISES = (1e-3, 0.01, 0.05, 0.2, 1, 4)
_TRIAL_MARKS = 300  # which choose the covariance
_MOST_SUSPECTS = 20
_TILE_SIDES = (64, 128)  # nodes
_NEAR, _KNOTS = 1.6, 11  # of a tile's radius, and along its side: together good to 0.01 mm


class Surface:
    """A trend, and, with a `length`, a correlated signal beside a share of `noise`: generalised least squares."""

    def __init__(
        self, positions: Floats, values: Floats, has_tilt: bool, length: float = 0.0, noise: float = 1.0
    ) -> None:
        self._positions, self.length, self._noise = positions, length, noise
        self._terms = _trend_terms(positions, has_tilt)
        trend, self._inverse = self._terms(positions), np.eye(len(values))
        if length:
            self._inverse = np.linalg.inv(markov(distances(positions, positions), length) + noise * self._inverse)
        self._weighted_trend = self._inverse @ trend
        self._normal = np.linalg.inv(trend.T @ self._weighted_trend)
        self._solver = self._normal @ self._weighted_trend.T
        self._parameters = self._solver @ values
        self._weights = self._inverse @ (values - trend @ self._parameters)
        self.freedom = len(values) - trend.shape[1]
        self.squares = max(float((values - trend @ self._parameters) @ self._weights), 1e-30)
        self._diagonal = np.diag(self._inverse) - np.sum(self._weighted_trend * self._solver.T, axis=1)
        self.left_out, self.residuals = _left_out(self._weights, self._diagonal), noise * self._weights

    def at(self, positions: Floats) -> tuple[Floats, Floats]:
        """The values, and the RMS error of a height there."""
        return self._predict(positions, np.full(len(self._positions), bool(self.length)))

    def strips(self, lattice: Lattice, feedback: Feedback) -> Iterator[tuple[slice, Floats, Floats]]:
        """Runs of rows, with what `at` gives for their nodes. Tile by tile, so that distant marks cost little."""
        side = int(np.clip(max(lattice.shape) // 14, *_TILE_SIDES))
        longitudes, latitudes = lattice.longitudes, lattice.latitudes
        for rows in lattice.strips(side * lattice.columns, feedback):
            tiles = []
            for start in range(0, lattice.columns, side):
                feedback.check()
                tiles.append(self._tile(longitudes[start : start + side], latitudes[rows]))
            values, errors = np.concatenate(tiles, axis=2).reshape(2, -1)
            yield rows, values, errors

    def outliers(self) -> Iterator[int]:
        """The marks that the others disagree with. Each is set aside, under one covariance, before the next."""
        weights, diagonal, squares = self._weights, self._diagonal, self.squares
        removed: list[Floats] = []
        for gone in range(self.freedom):
            left_out = _left_out(weights, diagonal)
            shares = np.nan_to_num(weights * left_out) / squares
            worst = int(shares.argmax())
            if not (
                abs(left_out[worst]) > LEAST_BLUNDER
                and is_outlier(shares[worst], 1, self.freedom - gone - 1, len(weights) - gone)
            ):
                return
            yield worst
            column = self._inverse[worst] - self._weighted_trend @ self._solver[:, worst]
            column = column - sum(earlier * earlier[worst] for earlier in removed)
            removed.append(column / math.sqrt(column[worst]))
            weights, diagonal = weights - column * left_out[worst], diagonal - removed[-1] ** 2
            squares = max(squares * (1 - shares[worst]), 1e-30)

    def _tile(self, longitudes: Floats, latitudes: Floats) -> Floats:
        nodes, shape = on_sphere(longitudes, latitudes[:, None]).reshape(-1, 3), (2, len(latitudes), len(longitudes))
        if not self.length or len(self._positions) < _KNOTS**2:
            return np.reshape(self.at(nodes), shape)
        centre = nodes.mean(axis=0, keepdims=True)
        is_near = distances(self._positions, centre)[:, 0] < _NEAR * distances(nodes, centre).max()
        # The signal of the other marks is smooth over the tile, and is interpolated between a few knots.
        (east, across), (north, down) = _knots(longitudes), _knots(latitudes)
        far = markov(distances(on_sphere(east, north[:, None]).reshape(-1, 3), self._positions), self.length) * ~is_near
        return np.reshape(self._predict(nodes, is_near, (np.kron(down, across), far)), shape)

    def _predict(
        self, positions: Floats, is_near: Flags, knots: tuple[Floats, Floats] | None = None
    ) -> tuple[Floats, Floats]:
        """`knots` are two factors whose product is the signal of the marks that are not near."""
        shares, far = knots or (np.zeros((len(positions), 0)), np.zeros((0, len(is_near))))
        signal = np.hstack([markov(distances(self._positions[is_near], positions).T, self.length or 1.0), shares])

        def gathered(by_mark: Floats) -> Floats:
            return np.concatenate([by_mark[is_near], far @ by_mark])

        terms = self._terms(positions)
        rest = terms - signal @ gathered(self._weighted_trend)
        explained = np.sum(signal @ gathered(gathered(self._inverse).T) * signal, axis=1)
        variance = bool(self.length) + self._noise - explained + np.sum(rest @ self._normal * rest, axis=1)
        unit = self.squares / self.freedom if self.freedom else math.nan
        return terms @ self._parameters + signal @ gathered(self._weights), np.sqrt(unit * np.maximum(variance, 0))


def _trend_terms(marks: Floats, has_tilt: bool) -> Callable[[Floats], Floats]:
    centre = marks.mean(axis=0)
    axes = np.linalg.svd(marks - centre, full_matrices=False)[2][: 2 * has_tilt]
    return lambda positions: np.column_stack([np.ones(len(positions)), (positions - centre) @ axes.T / 1e4])


def _left_out(weights: Floats, diagonal: Floats) -> Floats:
    return weights / np.where(diagonal > 1e-9, diagonal, np.nan)


def _knots(values: Floats) -> tuple[Floats, Floats]:
    """Places, and the matrix that interpolates from them to the values."""
    if len(values) <= _KNOTS:
        return values, np.eye(len(values))
    panel = Panel(values.min(), values.max(), _KNOTS)
    return panel.nodes, panel.matrix(values)


def _likeliest_covariance(
    positions: Floats, values: Floats, has_tilt: bool, lengths: Floats, feedback: Feedback
) -> tuple[float, float]:
    """The length and the noise, by restricted likelihood."""
    apart, trend = distances(positions, positions), _trend_terms(positions, has_tilt)(positions)
    costs = {}
    for length in lengths.tolist():
        feedback.check()
        variances, axes = np.linalg.eigh(markov(apart, length))
        for noise in _NOISES:
            scales = (variances + noise) ** -0.5
            design, observed = scales[:, None] * (axes.T @ trend), scales * (values @ axes)
            normal = design.T @ design
            squares = np.sum((observed - design @ np.linalg.solve(normal, observed @ design)) ** 2)
            determinants = np.linalg.slogdet(normal)[1] - 2 * np.log(scales).sum()
            costs[length, noise] = (len(values) - len(normal)) * math.log(max(squares, 1e-30)) + determinants
    return min(costs, key=costs.__getitem__)


def fit_surface(
    kind: str, positions: Floats, values: Floats, feedback: Feedback, doubted: Sequence[int] = ()
) -> Surface:
    """The `doubted` marks have no say in the covariance."""
    if len(values) < _LEAST_MARKS[kind]:
        text = tr("This fit ({kind}) needs at least {least} common points, and there are {count}.")
        raise DataError(text.format(kind=tr(SURFACES[kind]), least=_LEAST_MARKS[kind], count=len(values)))
    sizes = np.append(np.linalg.svd(positions - positions.mean(axis=0), compute_uv=False), 0) / math.sqrt(len(values))
    is_broad = sizes[1] > max(0.05 * sizes[0], 1.0)
    if kind == PLANE and not is_broad:
        raise DataError(
            tr(
                "The common points are collinear: they lie on one line, which does not fix this fit ({kind}).",
                kind=tr(SURFACES[kind]),
            )
        )
    if kind != COLLOCATION:
        return Surface(positions, values, kind == PLANE)
    lengths = max(sizes[0], 1.0) * np.geomspace(0.03, 1.5, 9)
    trial = np.setdiff1d(np.arange(len(values)), doubted)[:_TRIAL_MARKS]
    choice = _likeliest_covariance(positions[trial], values[trial], is_broad, lengths, feedback)
    return Surface(positions, values, is_broad, *choice)


def best_surface(positions: Floats, values: Floats, feedback: Feedback) -> tuple[str, Surface]:
    best = BIAS, fit_surface(BIAS, positions, values, feedback)
    for kind in (kind for kind in (PLANE, COLLOCATION) if len(values) >= _AUTO_FROM[kind]):
        with suppress(DataError):  # the marks lie on a line
            surface = fit_surface(kind, positions, values, feedback)
            # Fisher's test of two more terms: among a few marks, a plane often fits mere noise.
            is_chance = kind == PLANE and (surface.squares / best[1].squares) ** (surface.freedom / 2) > _CHANCE
            if not is_chance and point_rms(surface.left_out) < _GAIN * point_rms(best[1].left_out):
                best = kind, surface
    return best


def suspects(kind: str, surface: Surface, positions: Floats, values: Floats, feedback: Feedback) -> list[int]:
    """Blunders sway the covariance, so it is chosen anew: among a few marks after each, and among many once."""
    if len(values) > _TRIAL_MARKS:
        found = list(islice(surface.outliers(), _MOST_SUSPECTS))
        if min(found, default=_TRIAL_MARKS) >= _TRIAL_MARKS:
            return found
        return list(islice(fit_surface(kind, positions, values, feedback, found).outliers(), _MOST_SUSPECTS))
    kept, found = list(range(len(values))), []
    while len(found) < _MOST_SUSPECTS and (worst := next(surface.outliers(), None)) is not None:
        found.append(kept.pop(worst))
        try:
            surface = fit_surface(kind, positions[kept], values[kept], feedback)
        except DataError:
            break
    return found
