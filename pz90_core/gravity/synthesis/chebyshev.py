"""Interpolation on Chebyshev nodes. A field of limited degree is known everywhere from a few of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers

# Relative to the shortest waves of the field, which are centimetres of height anomaly; longer waves do far better.
_TOLERANCE = 2e-6


@dataclass(frozen=True)
class Panel:
    """An interval and the number of its nodes."""

    low: float
    high: float
    count: int

    @classmethod
    def for_waves(cls, low: float, high: float, frequency: float) -> Panel:
        """With enough nodes for cos(frequency x) and anything slower."""
        phase = frequency * (high - low) / 2
        # The error is the Bessel function J_count(phase), which falls like Airy's past count = phase.
        return cls(low, high, math.ceil(phase + 5.6 * phase ** (1 / 3) + 3) if high > low else 1)

    @classmethod
    def for_decay(cls, low: float, high: float, rate: float) -> Panel:
        """With enough nodes for exp(-rate x) and anything slower."""
        quarter, count = rate * (high - low) / 4, 1
        # With one or two nodes the long waves, which are far larger, count too.
        while 2 * quarter**count / math.factorial(count) > (_TOLERANCE if count > 2 else _TOLERANCE / 1000):
            count += 1
        return cls(low, high, count)

    @property
    def nodes(self) -> Floats:
        return self.low + (self.high - self.low) * (1 + np.cos(self._angles)) / 2

    def polynomials(self, points: Floats) -> Floats:
        """The Chebyshev polynomials at the points, as [polynomial, point]."""
        values = np.empty((self.count, len(points)))
        values[0] = 1
        if self.count > 1:
            values[1] = (2 * points - self.low - self.high) / (self.high - self.low)
            twice = 2 * values[1]
            for before, last, row in zip(values, values[1:], values[2:]):
                np.multiply(twice, last, row)
                row -= before
        return values

    @property
    def analysis(self) -> Floats:
        """The matrix from values at the nodes to the coefficients of the polynomials."""
        matrix = 2 / self.count * np.cos(np.outer(np.arange(self.count), self._angles))
        matrix[0] /= 2
        return matrix

    def matrix(self, points: Floats) -> Floats:
        """The matrix from values at the nodes to values at the points."""
        return self.polynomials(points).T @ self.analysis

    @property
    def _angles(self) -> Floats:
        return (np.arange(self.count) + 0.5) * math.pi / self.count


def groups(values: Floats, width: float) -> Iterator[Integers]:
    """The indices of the values that fall in each of some equal intervals, none wider than `width`."""
    low, span = values.min(), values.max() - values.min()
    count = math.ceil(span / width)
    if count <= 1:
        yield np.arange(len(values))
        return
    # The smallest type, because NumPy sorts short integers in linear time.
    index = np.minimum((values - low) * (count / span), count - 1).astype(np.min_scalar_type(count))
    order = np.argsort(index, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(index[order])) + 1)
