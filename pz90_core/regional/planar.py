"""Local operators on a lattice, by the Fourier transform of a plane whose cells narrow with latitude."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from ..base.angles import longitude_near
from ..base.arrays import Floats
from ..base.ellipsoids import MEAN_RADIUS
from ..base.grid import Lattice
from ..base.units import DEGREE
from ..gravity.synthesis.chebyshev import Panel

_MARGIN = 48  # mirrored cells, which keep the opposite edges apart


def fast_length(least: int) -> int:
    """The next length with no prime factor above 5."""
    odd = (3**threes * 5**fives for threes in range(5) for fives in range(4))
    return min(factor << max(math.ceil(math.log2(least / factor)), 0) for factor in odd)


def cell_sizes(lattice: Lattice) -> tuple[Floats, float]:
    """In metres: the width in each row, and the height."""
    widths = MEAN_RADIUS * DEGREE * lattice.longitude_step * np.cos(lattice.latitudes * DEGREE)
    return widths, MEAN_RADIUS * DEGREE * lattice.latitude_step


def filtered(values: Floats, lattice: Lattice, response: Callable[[Floats], Floats]) -> Floats:
    """`response` takes wave numbers in radians a metre."""
    rows, columns = (fast_length(count + 2 * _MARGIN) for count in lattice.shape)
    margins = [(_MARGIN, total - count - _MARGIN) for total, count in zip((rows, columns), lattice.shape)]
    spectrum = np.fft.rfft2(np.pad(values, margins, "reflect"))
    widths, height = cell_sizes(lattice)
    panel = Panel(widths.min(), widths.max(), 1 if np.ptp(widths) < 0.002 * widths.max() else 3)
    result = np.zeros(lattice.shape)
    for width, shares in zip(panel.nodes, panel.matrix(widths).T):
        waves = math.tau * np.hypot(np.fft.fftfreq(rows, height)[:, None], np.fft.rfftfreq(columns, width))
        whole = np.fft.irfft2(spectrum * response(waves), (rows, columns))
        result += shares[:, None] * whole[_MARGIN:, _MARGIN:][: lattice.rows, : lattice.columns]
    return result


def vertical_gradient(values: Floats, lattice: Lattice) -> Floats:
    """Of a harmonic function, a metre: (1 / 2π) ∫ (f − f₀) / l³ dS."""
    return filtered(values, lattice, np.negative)


def up_to_degree(values: Floats, lattice: Lattice, degree: float) -> Floats:
    return filtered(values, lattice, lambda waves: np.exp(-((waves * MEAN_RADIUS / (1.05 * degree)) ** 6)))


def bicubic(values: Floats, lattice: Lattice, longitude: Floats, latitude: Floats) -> Floats:
    """Lagrange's, over 4 × 4 nodes. A point beyond the edge takes the edge's value."""
    east = longitude_near(longitude, (lattice.west + lattice.east) / 2)
    places = (lattice.north - latitude) / lattice.latitude_step, (east - lattice.west) / lattice.longitude_step
    (rows, down), (columns, across) = (_stencil(place, count) for place, count in zip(places, lattice.shape))
    terms = (down[i] * across[j] * values[..., rows + i, columns + j] for i in range(4) for j in range(4))
    return sum(terms, np.zeros(()))


def _stencil(place: Floats, count: int) -> tuple[Floats, list[Floats]]:
    place = np.clip(place, 0, count - 1)
    first = np.clip(place.astype(int) - 1, 0, count - 4)
    return first, [np.prod([(place - first - j) / (i - j) for j in range(4) if j != i], axis=0) for i in range(4)]
