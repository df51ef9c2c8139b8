"""A kernel over a cap, modified so that the long waves are left to the global model."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats
from ..base.errors import UsageError
from ..base.messages import phrase, tr
from ..base.units import DEGREE
from .kernels import (
    Kernel,
    cap_quadrature,
    cap_spectrum,
    legendre_polynomials,
    legendre_series,
    legendre_series_slope,
    truncation_coefficients,
)

WONG_GORE, MOLODENSKY, UNMODIFIED, BY_ERRORS = "wong-gore", "molodensky", "none", "auto"
MODIFICATIONS = {
    WONG_GORE: phrase("Wong-Gore, tapered"),
    MOLODENSKY: phrase("Molodensky"),
    UNMODIFIED: phrase("unmodified"),
    BY_ERRORS: phrase("weighted by the errors of the model and the survey"),
}
USUAL_DEGREE = 200  # as far as GOCE resolves the field, and so where a survey must take over
MOST_DEGREE, WIDEST_CAP = 720, 20.0
_TABLE = 8192


@dataclass(frozen=True)
class CapKernel:
    """`cap` is in radians; `ratio` is R / r, as in kernels.py."""

    kernel: Kernel
    cap: float
    modification: str = UNMODIFIED
    degree: int = 0
    ratio: float = 1.0

    def __post_init__(self) -> None:
        check_kernel(self.cap / DEGREE, 0 if self.modification == BY_ERRORS else self.degree)

    @cached_property
    def terms(self) -> Floats:
        """The Legendre series that is taken from the kernel."""
        n = np.arange(max(self.degree, 1) + 1)
        if self.modification == WONG_GORE:
            return (n + 0.5) * self.kernel.spectrum(n[-1], self.ratio) * taper(n, self.degree)
        if self.modification == UNMODIFIED:
            return 0.0 * n
        # Molodensky's series is the nearest to the kernel beyond the cap, by least squares.
        psi, weights = cap_quadrature(self.cap, 2 * n[-1])
        polynomials, norms = np.array(list(legendre_polynomials(psi, n[-1]))), np.sqrt(n + 0.5)
        products = np.eye(len(n)) - np.outer(norms, norms) * ((polynomials * weights) @ polynomials.T)
        far = truncation_coefficients(self.kernel, self.cap, n[-1], self.ratio)
        return norms * np.linalg.lstsq(products, norms * far, rcond=1e-6)[0]

    def value(self, psi: Floats) -> Floats:
        return self.kernel.value(psi, self.ratio) - np.interp(psi, self._table[0], self._table[1])

    def slope(self, psi: Floats) -> Floats:
        return self.kernel.slope(psi, self.ratio) - np.interp(psi, self._table[0], self._table[2])

    def response(self, max_degree: int) -> Floats:
        """What the capped kernel makes of each degree, on the scale of `Kernel.spectrum`."""
        return cap_spectrum(self.value, self.cap, max_degree)

    def taken(self, psi: Floats) -> tuple[Floats, Floats]:
        """What is taken from the plain kernel, and its derivative."""
        return legendre_series(self.terms, psi), legendre_series_slope(self.terms, psi)

    @property
    def taken_at_centre(self) -> float:
        return float(self._table[1][0])

    @cached_property
    def _table(self) -> tuple[Floats, Floats, Floats]:
        psi = np.linspace(0, 1.5 * self.cap, _TABLE)
        return psi, *self.taken(psi)


def check_kernel(cap: float, degree: int) -> None:
    """`cap` is in degrees."""
    if not (0.01 <= cap <= WIDEST_CAP and 0 <= degree <= MOST_DEGREE):
        text = tr("The cap must be from 0.01° to {cap:g}°, and the degree of the modification at most {degree}.")
        raise UsageError(text.format(cap=WIDEST_CAP, degree=MOST_DEGREE))


def taper(n: Floats, degree: int) -> Floats:
    """1 up to half the degree, and then down to 0 by a cosine."""
    return (1 + np.cos(math.pi * np.clip(2 * n / max(degree, 1) - 1, 0, 1))) / 2


def natural_cap(kernel: Kernel, degree: int) -> float:
    """Where Wong and Gore's kernel comes back to zero for the second time, so that cutting it there leaves no step."""
    whole = CapKernel(kernel, WIDEST_CAP * DEGREE, WONG_GORE, degree)
    psi = np.linspace(0, whole.cap, 20_000)[1:]
    crossings = psi[np.flatnonzero(np.diff(np.sign(whole.value(psi))))]
    return float(crossings[1]) if len(crossings) > 1 else whole.cap
