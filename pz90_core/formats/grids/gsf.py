"""Carlson's geoid files: south, west, north, east, the steps across and up, then rows from the south; one to a line."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.grid import Grid, Lattice
from ...base.messages import tr
from .number_lists import between, without_gaps
from .sidecar import write_sidecar


def gsf_lattice(numbers: Floats) -> Lattice:
    """Raises ValueError unless the numbers start such a grid."""
    south, west, north, east, across, up = numbers[:6].tolist()
    return between(south, north, west, east, up + 1, across + 1)


def parse_gsf(numbers: Floats) -> Grid:
    lattice = gsf_lattice(numbers)
    return Grid(lattice, without_gaps(numbers[6:].reshape(lattice.shape)[::-1]))


def write_gsf(path: Path, lattice: Lattice, metadata: Mapping[str, str], blocks: Iterable[Floats]) -> None:
    values = np.vstack([block.astype(np.float32) for block in blocks])
    if not np.isfinite(values).all():
        text = tr("{name}: GSF cannot mark nodes with no value, and this grid has {count}. Write it as .ggf or .gtx.")
        raise DataError(text.format(name=path.name, count=np.count_nonzero(~np.isfinite(values))))
    # Carlson counts longitudes from 0° to 360°.
    limits = (lattice.south, lattice.west % 360, lattice.north, lattice.east % 360 or 360)
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        file.writelines([*(f"{limit:.10f}\n" for limit in limits), f"{lattice.columns - 1}\n{lattice.rows - 1}\n"])
        for row in values[::-1]:
            file.write("%.4f\n" * len(row) % tuple(row.tolist()))
    write_sidecar(path, metadata)
