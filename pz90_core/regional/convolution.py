"""A kernel's integrals over a cap at every node of the sphere, by FFT.

The weights about a node depend on its latitude alone, and smoothly. So a band of rows is convolved with the weights of
a few latitudes, and each row is interpolated between the results.

The plain sum over nodes fails beside the kernel's pole. A few weights there are corrected, so that the sum is right
for any cubic polynomial about the node.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..base.grid import Lattice
from ..base.units import DEGREE
from ..gravity.synthesis.chebyshev import Panel
from .kernels import cap_quadrature
from .modifications import CapKernel
from .planar import fast_length

_WINDOW = 5.0  # cells; the weights are corrected on a smooth window of this radius
_SLOPE, _CURVE, _THIRD = np.array([0, -0.5, 0, 0.5, 0]), np.array([0, 1, -2, 1, 0.0]), np.array([-0.5, 1, 0, -1, 0.5])
_HERE = np.array([0, 0, 1, 0, 0.0])
_BAND_NARROWING, _KNOTS = 0.12, 5  # of the cells' width within a band; and the latitudes that serve it
_BAND_NODES = 2_000_000
_SMOOTH_RIM = 0.02  # of 1 / ψ; Stokes' own function is about 2


@dataclass(frozen=True)
class CapWeights:
    """For a node of one row: weights as [kind, row, column] about it, from the north-west.

    The kinds give (1 / 4π) ∫ f dσ times K, dK/dψ cos A, dK/dψ sin A, and then the mean of f over the cap.
    """

    lattice: Lattice
    kernel: CapKernel

    @property
    def reach(self) -> int:
        """In rows."""
        return max(math.ceil(self.kernel.cap / DEGREE / self.lattice.latitude_step), 2)

    def span(self, latitude: float) -> int:
        """In columns."""
        widest = math.asin(min(math.sin(self.kernel.cap) / math.cos(latitude * DEGREE), 1))
        return max(math.ceil(widest / DEGREE / self.lattice.longitude_step), 2)

    def at(self, latitude: float, span: int | None = None) -> Floats:
        down, across, here = (
            self.lattice.latitude_step * DEGREE,
            self.lattice.longitude_step * DEGREE,
            latitude * DEGREE,
        )
        reach, span = self.reach, span or self.span(latitude)
        there, turn = here - down * np.arange(-reach, reach + 1)[:, None], across * np.arange(span + 1)
        half = np.sin(turn / 2) ** 2 * np.cos(there)
        psi = 2 * np.arcsin(np.sqrt(np.sin((there - here) / 2) ** 2 + math.cos(here) * half))
        psi[reach, 0] = down  # any distance: the node's own weight comes with the correction
        # A cell on the rim counts in part, or the cap would change by jumps from row to row.
        area = np.cos(there) * (down * across / (4 * math.pi)) * np.clip((self.kernel.cap - psi) / down + 0.5, 0, 1)
        slope = self.kernel.slope(psi) * area / np.sin(psi)
        north, east = np.sin(there - here) + 2 * math.sin(here) * half, np.cos(there) * np.sin(turn)
        eastern = np.stack([self.kernel.value(psi) * area, slope * north, slope * east, area])
        eastern[:3, reach, 0] = 0
        weights = np.concatenate([eastern[:, :, :0:-1] * np.array([1, 1, -1, 1])[:, None, None], eastern], axis=2)
        weights[:3, reach - 2 : reach + 3, span - 2 : span + 3] += self._correction(down, across * math.cos(here))
        weights[1, reach, span] -= weights[1].sum()  # a constant tilts nothing, though the meridians converge
        weights[3] /= weights[3].sum()
        return weights

    def _correction(self, down: float, across: float) -> Floats:
        """The windowed moments of the kernel, less their sums over the nodes, times differences for the derivatives."""
        radius, kernel, ratio = _WINDOW * max(down, across), self.kernel.kernel, self.kernel.ratio
        counts = [math.ceil(1.8 * radius / step) for step in (down, across)]
        north, east = (step * np.arange(-count, count + 1.0) for step, count in zip((down, across), counts))
        north, east = np.broadcast_arrays(north[:, None], east)
        psi = np.hypot(north, east)
        north, east, psi = north[psi > 0], east[psi > 0], psi[psi > 0]
        nodes, shares = cap_quadrature(1.8 * radius)
        summed, exact = (
            np.exp(-((psi / radius) ** 6)) * down * across,
            np.exp(-((nodes / radius) ** 6)) * shares * math.tau,
        )
        value, slope = kernel.value(psi, ratio) * summed, kernel.slope(psi, ratio) * summed / psi
        values, slopes = kernel.value(nodes, ratio) * exact, kernel.slope(nodes, ratio) * exact / nodes
        # The series that modifies the kernel is smooth, and lacks only the node itself.
        whole = values.sum() - value.sum() - self.kernel.taken_at_centre * down * across
        mixed = slopes @ nodes**4 / 8 - slope @ (north * east) ** 2
        stencils = [whole * np.outer(_HERE, _HERE)]
        for offset, step, other, turn in ((north, down, across, _northwards), (east, across, down, _eastwards)):
            stencils[0] += (values @ nodes**2 / 2 - value @ offset**2) / (2 * step**2) * turn(_CURVE, _HERE)
            first, third = slopes @ nodes**2 / 2 - slope @ offset**2, slopes @ nodes**4 * 3 / 8 - slope @ offset**4
            along = first / step * (_SLOPE - _THIRD / 6) + third / (6 * step**3) * _THIRD
            stencils.append(turn(along, _HERE) + mixed / (2 * step * other**2) * turn(_SLOPE, _CURVE))
        return np.array(stencils) / (4 * math.pi)


def _northwards(along: Floats, athwart: Floats) -> Floats:
    return np.outer(along[::-1], athwart)


def _eastwards(along: Floats, athwart: Floats) -> Floats:
    return np.outer(athwart, along)


def convolve(
    fields: Floats, mask: Floats, weights: CapWeights, rows: range, feedback: Feedback
) -> tuple[Floats, Floats]:
    """The three integrals of each field as [field, kind, row, column], and the mask's mean, in these rows.

    Beyond the lattice all is zero.
    """
    lattice, reach = weights.lattice, weights.reach
    padded = np.pad([*fields, mask], ((0, 0), (reach, reach), (0, 0)))
    integrals, means = np.zeros((len(fields), 3, len(rows), lattice.columns)), np.zeros((len(rows), lattice.columns))
    for band in _bands(lattice.latitudes[rows], max(_BAND_NODES // lattice.columns, 2 * reach)):
        latitudes = lattice.latitudes[rows][band]
        span = weights.span(np.abs(latitudes).max())
        shape = fast_length(len(latitudes) + 2 * reach), fast_length(max(lattice.columns, span + 1) + span)
        spectra = np.fft.rfft2(padded[:, rows.start + band.start :][:, : len(latitudes) + 2 * reach], shape)
        knots, matrix = _knots(latitudes, span, weights.kernel)
        for index, (latitude, shares) in enumerate(zip(knots.tolist(), matrix.T)):
            for kind, kernel in enumerate(weights.at(latitude, span)[:, ::-1, ::-1]):
                feedback.progress((band.start + len(latitudes) * (index + kind / 4) / len(knots)) / len(rows))
                product = np.fft.rfft2(kernel, shape) * (spectra[:-1] if kind < 3 else spectra[-1])
                kept = np.fft.ifft(product, axis=-2)[..., 2 * reach : 2 * reach + len(latitudes), :]
                total = integrals[:, kind, band] if kind < 3 else means[band]
                total += shares[:, None] * np.fft.irfft(kept, shape[1])[..., span : span + lattice.columns]
    return integrals, means


def _bands(latitudes: Floats, most_rows: int) -> Iterator[slice]:
    """Runs of rows whose cells have much the same shape."""
    change = np.append(0, np.cumsum(np.abs(np.diff(np.log(np.cos(latitudes * DEGREE))))))
    start = 0
    while start < len(latitudes):
        end = min(int(np.searchsorted(change, change[start] + _BAND_NARROWING)), start + most_rows)
        yield slice(start, end)
        start = end


def _knots(latitudes: Floats, span: int, kernel: CapKernel) -> tuple[Floats, Floats]:
    """The latitudes to convolve for, and the matrix from them to the rows."""
    widths, count = np.cos(latitudes * DEGREE), _KNOTS
    if abs(kernel.value(np.array(kernel.cap))) * kernel.cap > _SMOOTH_RIM:
        # A step at the rim crosses whole cells as they narrow, and must be followed.
        count += math.ceil(6 * span * np.ptp(widths) / widths.max())
    if count >= len(latitudes):
        return latitudes, np.eye(len(latitudes))
    panel = Panel(latitudes.min(), latitudes.max(), count)
    return panel.nodes, panel.matrix(latitudes)
