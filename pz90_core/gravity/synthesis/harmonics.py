"""A potential as a series of spherical harmonics, handbook (4.7), and the series of its gradient."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from ...formats.models.coefficients import Coefficients
from ..normal import NORMAL_DEGREE, NormalField
from .legendre import PADDING

_FADED = 28.0  # a degree is dropped where height has weakened it by this power of e


@dataclass(frozen=True, eq=False)
class Series:
    """The real part of the sum of table[m, n - m] (radius / r)^(n+1) P_nm exp(imλ), in m²/s².

    The table has room for one more degree than the series, so that its gradient has the same shape.
    """

    radius: float
    table: Floats

    @classmethod
    def of(cls, coefficients: Coefficients, min_degree: int = 0, less: NormalField | None = None) -> Series:
        """The potential of the degrees from `min_degree` on, or what is left of it without a normal field."""
        degree, scale = coefficients.max_degree, coefficients.gm / coefficients.radius
        table = np.zeros((degree + 2, degree + 2 + PADDING), dtype=complex)
        for order in range(degree + 1):
            first = max(order, min_degree)
            terms = table[order, first - order : degree + 1 - order]
            terms.real = scale * coefficients.cosine[first:, order]
            terms.imag = -scale * coefficients.sine[first:, order] if order else 0.0
        if less is not None:
            kept = slice(min_degree, min(degree, NORMAL_DEGREE) + 1)
            table[0, kept] -= scale * less.coefficients(coefficients.gm, coefficients.radius)[kept]
        return cls(coefficients.radius, table)

    @property
    def max_degree(self) -> int:
        return len(self.table) - 2

    def degree_at(self, radius: float) -> int:
        """The last degree that is still felt this far from the centre, in the potential or its gradient."""
        fading = math.log(radius / self.radius)
        return min(self.max_degree, math.ceil(_FADED / fading) + 2) + 1 if fading > 0 else self.max_degree + 1

    def tables(self, with_gradient: bool) -> list[Floats]:
        """The table of the potential, and then those of its derivatives along X, Y and Z."""
        return [self.table, *self._gradient] if with_gradient else [self.table]

    @cached_property
    def _gradient(self) -> Floats:
        # Each Cartesian derivative of a solid harmonic is one of the next degree. Unlike (4.27), it holds at a pole.
        x, y, z = gradient = np.zeros((3, *self.table.shape), dtype=complex)
        for m in range(self.max_degree + 1):
            n = np.arange(m, self.max_degree + 1.0)
            terms = self.table[m, : len(n)] * (np.sqrt((2 * n + 1) / (2 * n + 3)) / self.radius)
            z[m, 1 : len(n) + 1] = terms * -np.sqrt((n + m + 1) * (n - m + 1))
            raised = terms * -np.sqrt((n + m + 1) * (n + m + 2) / (4 if m else 2))
            x[m + 1, : len(n)] += raised
            y[m + 1, : len(n)] -= 1j * raised
            if m:
                lowered = terms * np.sqrt((n - m + 1) * (n - m + 2) / (4 if m > 1 else 2))
                x[m - 1, 2 : len(n) + 2] += lowered
                y[m - 1, 2 : len(n) + 2] += 1j * lowered
        return gradient
