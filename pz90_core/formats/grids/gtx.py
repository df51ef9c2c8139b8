"""Writes NOAA's GTX grids."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.grid import Lattice
from .sidecar import write_sidecar

_NODATA = -88.8888


def write_gtx(path: Path, lattice: Lattice, metadata: Mapping[str, str], blocks: Iterable[Floats]) -> None:
    """The blocks come from the north, and the file runs from the south."""
    steps = lattice.latitude_step, lattice.longitude_step
    with path.open("wb") as file:
        start, row = file.write(struct.pack(">4d2i", lattice.south, lattice.west, *steps, *lattice.shape)), lattice.rows
        for block in blocks:
            row -= len(block)
            file.seek(start + 4 * row * lattice.columns)
            file.write(np.where(np.isfinite(block), block, _NODATA)[::-1].astype(">f4").tobytes())
    write_sidecar(path, metadata)
