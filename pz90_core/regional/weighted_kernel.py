"""The kernel over a cap that best gives each degree its weight, by least squares, after Wenzel and Sjöberg."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from ..base.arrays import Floats
from ..base.units import DEGREE
from .kernels import Kernel, cap_quadrature, legendre_polynomials
from .modifications import BY_ERRORS, CapKernel

NARROWEST_CAP = 0.5  # degrees
_CAPS = 6  # that are tried
_HARMLESS = 0.01  # of the error's variance, which a narrower cap may add
_CELLS_A_TERM = 3
_LOCAL_DEGREE = 60  # longer waves only shift a region's result
_FINEST_DEGREE = 1200  # of the weights that the kernel can follow


@dataclass(frozen=True, eq=False)
class Weighting:
    """By degree: the survey's share, and the variances of what the model lacks and of the survey's errors.

    `cell` is the longer side of the cells that the kernel is summed over, in radians.
    """

    weights: Floats
    signal: Floats
    noise: Floats
    cell: float


class WeightedKernel(CapKernel):
    """The plain kernel less an even polynomial in ψ, such that it ends at zero on the rim."""

    def __init__(self, kernel: Kernel, cap: float, degree: int, ratio: float, weighting: Weighting) -> None:
        """`degree` is the last whose weight is not 1."""
        super().__init__(kernel, cap, BY_ERRORS, degree, ratio)
        self.weighting = weighting

    @property
    def misfit(self) -> float:
        """The variance that the cap adds, as a share of the least possible."""
        each, plain = self.weighting, self.kernel.spectrum(len(self.weighting.weights) - 1, self.ratio)
        least = plain**2 * ((1 - each.weights) ** 2 * each.signal + each.weights**2 * each.noise)
        return self._fit[1] / max(least[_LOCAL_DEGREE:].sum(), 1e-30)

    def taken(self, psi: Floats) -> tuple[Floats, Floats]:
        # Past the rim only parts of cells count, and a polynomial would run away.
        place, series = np.minimum(psi / self.cap, 1), self._fit[0]
        return chebyshev.chebval(place, series), chebyshev.chebval(place, chebyshev.chebder(series)) / self.cap

    @cached_property
    def _fit(self) -> tuple[Floats, float]:
        """Chebyshev's coefficients, and the sum of squares."""
        each = self.weighting
        last = len(each.weights) - 1
        psi, shares = cap_quadrature(self.cap, last)
        analysis = np.array(list(legendre_polynomials(psi, last))) * shares
        count = 4 + math.ceil(0.6 * self.cap * min(self.degree, _FINEST_DEGREE))
        # A term that bends within a few cells, or faster than the last degree, would blow up what is shorter still.
        count = min(count, int(self.cap / max(_CELLS_A_TERM * each.cell, 1.5 * math.pi / last)))
        terms = chebyshev.chebvander(psi / self.cap, 2 * count)[:, 2::2] - 1
        rim = float(self.kernel.value(np.array(self.cap), self.ratio))
        wanted = each.weights * self.kernel.spectrum(last, self.ratio)
        scale = np.sqrt(each.signal + each.noise)
        design = scale[:, None] * (analysis @ terms)
        excess = scale * (analysis @ (self.kernel.value(psi, self.ratio) - rim) - wanted)
        found = np.linalg.lstsq(design, excess, rcond=1e-8)[0]
        series = np.zeros(2 * count + 1)
        series[0], series[2::2] = rim - found.sum(), found
        return series, float(np.sum((excess - design @ found) ** 2))


def weighted_kernel(
    kernel: Kernel, weighting: Weighting, degree: int, ratio: float, caps: tuple[float, float]
) -> WeightedKernel:
    """With the narrowest cap between these, in degrees, that does no harm."""
    for cap in np.unique(np.geomspace(*caps, _CAPS).round(6)).tolist():
        found = WeightedKernel(kernel, cap * DEGREE, degree, ratio, weighting)
        if found.misfit < _HARMLESS:
            break
    return found
