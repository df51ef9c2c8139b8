"""The US NGS's grids, as text or bytes: south, west, the two steps, rows, columns and a 1, then rows from the south."""

from __future__ import annotations

import struct
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.grid import Grid, Lattice
from .number_lists import between, whole_seconds, without_gaps

_HEADER = "4d3i"
_HEADER_BYTES = 44


def ngs_lattice(numbers: Floats) -> Lattice:
    """Raises ValueError unless the numbers start such a grid."""
    south, west, down, across, rows, columns, kind = numbers[:7].tolist()
    if kind != 1 or not (1e-7 < down < 180 and 1e-7 < across < 360):
        raise ValueError("not NGS's")
    north, east = south + whole_seconds(down, 1e-4) * (rows - 1), west + whole_seconds(across, 1e-4) * (columns - 1)
    return between(south, north, west, east, rows, columns)


def parse_ngs(numbers: Floats) -> Grid:
    lattice = ngs_lattice(numbers)
    return Grid(lattice, without_gaps(numbers[7:].reshape(lattice.shape)[::-1]))


def ngs_layout(start: bytes) -> tuple[Lattice, str] | None:
    """The lattice and the byte order, if the bytes start such a grid. NGS publishes both orders."""
    for order in "<>":
        with suppress(ValueError, struct.error):
            return ngs_lattice(np.array(struct.unpack_from(order + _HEADER, start))), order
    return None


def read_ngs(path: Path, start: bytes) -> Grid:
    lattice, order = ngs_layout(start) or (None, "")
    if lattice is None:
        raise ValueError("not NGS's")
    values = np.fromfile(path, order + "f4", offset=_HEADER_BYTES).reshape(lattice.shape)
    return Grid(lattice, without_gaps(values[::-1].astype(np.float32)))
