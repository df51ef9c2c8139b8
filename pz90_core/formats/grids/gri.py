"""GRAVSOFT's grids: south, north, west, east and the two steps, then rows from the north."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats
from ...base.grid import Grid, Lattice
from .number_lists import between, whole_seconds

_NODATA = 9999.0


def gri_lattice(numbers: Floats) -> Lattice:
    """Raises ValueError unless the numbers start such a grid."""
    south, north, west, east, down, across = numbers[:6].tolist()
    return between(south, north, west, east, _nodes(north - south, down), _nodes(east - west, across))


def _nodes(span: float, step: float) -> int:
    if not (0 < span <= 361 and step > 1e-7):
        raise ValueError("no step")
    counts = (span / each for each in (whole_seconds(step, 1e-4), step, whole_seconds(step, 5e-3)))
    return next((round(count) + 1 for count in counts if abs(count - round(count)) < 0.2), 0)


def parse_gri(numbers: Floats) -> Grid:
    lattice = gri_lattice(numbers)
    values = numbers[6:].reshape(lattice.shape)
    return Grid(lattice, np.where(values >= _NODATA, np.nan, values))
