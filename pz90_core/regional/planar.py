"""Local operators on a lattice, by the Fourier transform of a plane whose cells narrow with latitude."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Callable

import numpy as np

from ..base.angles import longitude_near
from ..base.arrays import Floats
from ..base.ellipsoids import MEAN_RADIUS
from ..base.feedback import SILENT, Feedback
from ..base.grid import Lattice
from ..base.units import DEGREE
from ..gravity.synthesis.chebyshev import Panel

_MARGIN = 48  # mirrored cells, which keep the opposite edges apart
_WIDEST_MARGIN = 400
_ZERO = np.zeros(())


def fast_length(least: int) -> int:
    """The next length with no prime factor above 5."""
    odd = (3**threes * 5**fives for threes in range(5) for fives in range(4))
    return min(factor << max(math.ceil(math.log2(least / factor)), 0) for factor in odd)


def cell_sizes(lattice: Lattice) -> tuple[Floats, float]:
    """In metres: the width in each row, and the height."""
    widths = MEAN_RADIUS * DEGREE * lattice.longitude_step * np.cos(lattice.latitudes * DEGREE)
    return widths, MEAN_RADIUS * DEGREE * lattice.latitude_step


def transformed(
    values: Floats,
    lattice: Lattice,
    operator: Callable[[Floats, Floats, Floats], Iterable[Floats]],
    feedback: Feedback = SILENT,
    *,
    powers: int = 1,
    fade: float = 0.0,
) -> Floats:
    """The fields whose spectra the `operator` gives, one after another.

    It takes the spectra of the values' first `powers`, and wave numbers north and east in radians a metre. Beyond
    the lattice the values are mirrored, and with `fade` die away over so many metres.
    """
    widths, height = cell_sizes(lattice)
    top, left = (min(math.ceil(fade / size), _WIDEST_MARGIN) if fade else _MARGIN for size in (height, widths.mean()))
    shape = fast_length(lattice.rows + 2 * top), fast_length(lattice.columns + 2 * left)
    margins = [(first, total - count - first) for first, total, count in zip((top, left), shape, lattice.shape)]
    padded = np.pad(values, margins, "reflect")
    if fade:
        ramps = (np.pad(np.ones(count), ends, "linear_ramp") for count, ends in zip(lattice.shape, margins))
        padded = padded * np.outer(*(np.sin(math.pi / 2 * ramp) ** 2 for ramp in ramps))
    spectra = np.stack([np.fft.rfft2(padded**power) for power in range(1, powers + 1)])
    narrowing = np.ptp(widths) / widths.max()
    panel = Panel(widths.min(), widths.max(), 1 if narrowing < 0.002 else 3 + int(6 * narrowing))
    results: dict[int, Floats] = {}
    for width, shares in zip(panel.nodes, panel.matrix(widths).T):
        north, east = -np.fft.fftfreq(shape[0], height)[:, None], np.fft.rfftfreq(shape[1], width)
        for index, spectrum in enumerate(operator(spectra, math.tau * north, math.tau * east)):
            feedback.check()
            rows = np.fft.ifft(spectrum, axis=0)[top : top + lattice.rows]
            part = shares[:, None] * np.fft.irfft(rows, shape[1])[:, left : left + lattice.columns]
            results[index] = results.get(index, 0) + part
    return np.stack(list(results.values()))


def filtered(values: Floats, lattice: Lattice, response: Callable[[Floats], Floats]) -> Floats:
    """`response` takes wave numbers in radians a metre."""
    return transformed(values, lattice, lambda spectra, north, east: spectra * response(np.hypot(north, east)))[0]


def smoothed(values: Floats, lattice: Lattice, spread: float) -> Floats:
    """By a Gaussian with this standard deviation, in metres."""
    return filtered(values, lattice, lambda waves: np.exp(-((waves * spread) ** 2) / 2))


def vertical_gradient(values: Floats, lattice: Lattice) -> Floats:
    """Of a harmonic function, a metre: (1 / 2π) ∫ (f − f₀) / l³ dS."""
    return filtered(values, lattice, np.negative)


def bicubic(values: Floats, lattice: Lattice, longitude: Floats, latitude: Floats) -> Floats:
    """Lagrange's, over 4 × 4 nodes. A point beyond the edge takes the edge's value."""
    east = longitude_near(longitude, (lattice.west + lattice.east) / 2)
    places = (lattice.north - latitude) / lattice.latitude_step, (east - lattice.west) / lattice.longitude_step
    (rows, down), (columns, across) = (_stencil(place, count) for place, count in zip(places, lattice.shape))
    flat, corner = values.reshape(*values.shape[:-2], -1), rows * lattice.columns + columns

    def along(row: int) -> Floats:
        return sum((across[j] * flat.take(corner + (row * lattice.columns + j), -1) for j in range(4)), _ZERO)

    return sum((down[i] * along(i) for i in range(4)), _ZERO)


def _stencil(place: Floats, count: int) -> tuple[Floats, list[Floats]]:
    place = np.clip(place, 0, count - 1)
    first = np.clip(place.astype(int) - 1, 0, count - 4)
    return first, [np.prod([(place - first - j) / (i - j) for j in range(4) if j != i], axis=0) for i in range(4)]
