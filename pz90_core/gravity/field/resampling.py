"""Strips of a lattice from as few values as the field's shortest waves need, as point values or as means over cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import SILENT, Feedback
from ...base.grid import Lattice
from ...base.units import DEGREE
from ..synthesis.chebyshev import Panel
from ..synthesis.ring_table import RingTable
from .quantities import GRADIENT, find_quantity
from .reference_field import ReferenceField

_STRIP_NODES = 4_000_000
_PANEL_PHASE = 200.0  # radians of the shortest wave
_PANEL_POINTS = 4096
_MAX_CELL_POINTS = 200  # along a side


class RingField(Protocol):
    """What resampling needs of a field."""

    reference: ReferenceField

    def frequency(self, quantity: str, height: float, feedback: Feedback) -> float: ...

    def ring_table(self, quantity: str, height: float, latitudes: Floats, feedback: Feedback) -> RingTable | None: ...

    def on_rings(
        self,
        quantity: str,
        longitudes: Floats,
        latitudes: Floats,
        height: float,
        table: RingTable | None,
        feedback: Feedback,
    ) -> Floats: ...


@dataclass(frozen=True)
class _Axis:
    """Where to sample, and for each run of results the matrix that makes it from a run of samples."""

    samples: Floats
    size: int
    pieces: Sequence[tuple[slice, slice, Floats]] = ()

    def expand(self, values: Floats) -> Floats:
        """Along the first axis."""
        if not self.pieces:
            return values
        result = np.empty((self.size, values.shape[1]), values.dtype)
        for results, samples, matrix in self.pieces:
            np.matmul(matrix.astype(values.dtype), values[samples], out=result[results])
        return result


def _axis(points: Floats, weights: Floats, frequency: float, gain: float = 1.0) -> _Axis:
    """Each result is the weighted mean of a row of `points`. Interpolate if that spares `gain` times the samples."""
    size, per_result = points.shape
    runs = math.ceil(max(min(frequency * np.ptp(points) / _PANEL_PHASE, size), points.size / _PANEL_POINTS, 1))
    edges = sorted({round(size * run / runs) for run in range(runs + 1)})
    slices = [slice(start, end) for start, end in zip(edges, edges[1:])]
    panels = [Panel.for_waves(points[run].min(), points[run].max(), frequency) for run in slices]
    is_direct = sum(panel.count for panel in panels) * gain >= points.size
    if is_direct and per_result == 1:
        return _Axis(points[:, 0], size)
    shares = weights / weights.sum(axis=1, keepdims=True)
    samples, pieces, start = [], [], 0
    for run, panel in zip(slices, panels):
        if is_direct:
            samples.append(points[run].ravel())
            matrix = (np.eye(len(shares[run]))[:, :, None] * shares[run]).reshape(len(shares[run]), -1)
        else:
            samples.append(panel.nodes)
            matrix = np.einsum(
                "rpn,rp->rn", panel.matrix(points[run].ravel()).reshape(-1, per_result, panel.count), shares[run]
            )
        pieces.append((run, slice(start, start + len(samples[-1])), matrix))
        start += len(samples[-1])
    return _Axis(np.concatenate(samples), size, pieces)


def _cell_points(centres: Floats, width: float, frequency: float) -> tuple[Floats, Floats]:
    """Gauss's points and weights in each cell; a cell of no width is its centre."""
    phase = frequency * width / 2
    count = math.ceil(min((phase + 5.6 * phase ** (1 / 3)) / 2 + 1, _MAX_CELL_POINTS))
    offsets, weights = np.polynomial.legendre.leggauss(count) if width else (np.zeros(1), np.ones(1))
    return centres[:, None] + offsets * (width / 2), np.broadcast_to(weights, (len(centres), len(weights)))


@dataclass(frozen=True)
class Strip:
    """Some rows of a lattice; calling it computes them. It can be sent to another process."""

    field: RingField
    quantity: str
    height: float
    latitudes: Floats
    cell_height: float
    frequency: float
    across: _Axis
    table: RingTable | None = None
    is_single: bool = False  # whether single precision will do for the last and largest step

    def __call__(self, feedback: Feedback = SILENT) -> Floats:
        down = self.down
        values = self.field.on_rings(
            self.quantity, self.across.samples, down.samples, self.height, self.table, feedback
        )
        rings = self.across.expand(values.T).T
        if not (self.is_single and down.pieces):
            rings = np.ascontiguousarray(rings, np.float32 if self.is_single else float)
            return np.require(down.expand(rings), requirements="W")
        # Sums in single precision lose several last digits, so only the departures from one ring are summed so.
        middle = rings[len(rings) // 2].astype(np.float32)
        result = down.expand(np.subtract(rings, middle, out=np.empty(rings.shape, np.float32), casting="same_kind"))
        result += middle
        return result

    @property
    def down(self) -> _Axis:
        points, weights = _cell_points(self.latitudes, self.cell_height, self.frequency)
        ellipsoid, angle = self.field.reference.frame.ellipsoid, points * DEGREE
        area = ellipsoid.meridian_radius(angle) * ellipsoid.prime_vertical_radius(angle) * np.cos(angle)
        return _axis(points, weights * area, self.frequency)


def resampled_strips(
    field: RingField, quantity: str, lattice: Lattice, height: float, feedback: Feedback, *, as_means: bool = False
) -> list[Strip]:
    """The lattice from north to south, in strips of bounded memory."""
    # Among point masses there is no shortest wave; this one leaves every node to be computed.
    frequency = min(field.frequency(quantity, height, feedback), 1e9) * DEGREE
    cell_width, cell_height = (lattice.longitude_step, lattice.latitude_step) if as_means else (0.0, 0.0)
    is_on_rings = not field.reference.legs
    # Along a ring, equal steps are cheap: a Fourier transform makes them.
    across = _axis(*_cell_points(lattice.longitudes, cell_width, frequency), frequency, 3 if is_on_rings else 1)
    max_samples = _STRIP_NODES if is_on_rings and find_quantity(quantity).needs != GRADIENT else _STRIP_NODES // 5
    latitudes = lattice.latitudes

    def strip(start: int, rows: int) -> Strip:
        return Strip(field, quantity, height, latitudes[start : start + rows], cell_height, frequency, across)

    rows = min(max(_STRIP_NODES // lattice.columns, 1), _PANEL_POINTS)
    while rows > 1 and len(strip(0, rows).down.samples) * len(across.samples) > max_samples:
        rows = rows * 2 // 3
    rows = math.ceil(lattice.rows / math.ceil(lattice.rows / rows))
    strips = [strip(start, rows) for start in range(0, lattice.rows, rows)]
    table = field.ring_table(quantity, height, np.concatenate([each.down.samples for each in strips]), feedback)
    return [replace(each, table=table) for each in strips]
