"""Trimble's geoid files. Trimble publishes no description: the layout is that which open readers agree on."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.grid import Grid, Lattice
from ...base.messages import tr
from .number_lists import between
from .sidecar import write_sidecar

_SIGNATURE = b"TNL GRID FILE\0"
# Version, signature, name; limits, steps, sizes; values at the poles, for no data, and the divisor; window; flags.
_HEADER = struct.Struct("<H14s32s 6d2I 4d H6B2x")
_RANGE = struct.Struct("<2d")  # ends a file of version 1
_WRAPS, _SCALED, _HAS_GAPS, _PLANE, _TRANSPOSED, _ON_WGS84 = 0x01, 0x02, 0x04, 0x20, 0x40, 0x80
_ASCENDING, _DESCENDING, _BILINEAR, _FLOAT = 1, 2, 2, 8
_TYPES = {2: "<i2", 4: "<i4", _FLOAT: "<f4", 16: "<f8"}
_METRES = (0, 4)
_NODATA = 9999.0


def is_ggf(start: bytes) -> bool:
    return start[2:16] == _SIGNATURE


def read_ggf(path: Path, start: bytes) -> Grid:
    """Raises ValueError or LookupError if the file is damaged."""
    if len(start) < _HEADER.size:
        raise ValueError("no header")
    version, _, name, *fields = _HEADER.unpack_from(start)
    south, north, west, east, _, _, rows, columns, _, _, nodata, divisor, _, *flags = fields
    general, unit, _, kind, down, across = flags
    # Readers differ on whether a stated unit is applied.
    if version > 1 or general & (_PLANE | _TRANSPOSED) or kind not in _TYPES or unit not in _METRES:
        raise DataError(
            tr("{path} is a kind of GGF that pz90 does not read: not metres on a net of degrees.", path=path)
        )
    lattice = between(south, north, west, east, rows, columns)
    size = _HEADER.size + rows * columns * np.dtype(_TYPES[kind]).itemsize
    if path.stat().st_size not in (size, size + _RANGE.size):
        raise ValueError("another size")
    stored = np.fromfile(path, _TYPES[kind], rows * columns, offset=_HEADER.size).reshape(lattice.shape)
    values = stored.astype(np.result_type(stored, np.float32)) / (divisor if general & _SCALED else 1)
    if general & _HAS_GAPS or abs(nodata) > 200:
        values[(stored == values.dtype.type(nodata)) | (values == values.dtype.type(nodata))] = np.nan
    values = values[:: 1 if down & _DESCENDING else -1, :: -1 if across & _DESCENDING else 1]
    # The flag of WGS 84 is set in national grids of any frame, so it says nothing.
    return Grid(lattice, values, {keys.MODEL: name.partition(b"\0")[0].decode("cp1251", "replace").strip()})


def write_ggf(path: Path, lattice: Lattice, metadata: Mapping[str, str], blocks: Iterable[Floats]) -> None:
    """With the flags of published files: floats, rows from the north, bilinear."""
    low, high, has_gaps = math.inf, -math.inf, False
    with path.open("wb") as file:
        file.seek(_HEADER.size)
        for block in blocks:
            is_known, values = np.isfinite(block), block.astype("<f4")
            low, high = values.min(where=is_known, initial=low), values.max(where=is_known, initial=high)
            has_gaps |= not is_known.all()
            file.write(np.where(is_known, values, _NODATA).astype("<f4").tobytes())
        file.write(_RANGE.pack(low, high))
        wraps = abs(lattice.columns * lattice.longitude_step - 360) < lattice.longitude_step / 100
        name = (path.stem if path.stem.isascii() else "pz90").encode()[:31]
        west = lattice.west % 360 if lattice.east <= 0 else lattice.west
        limits = (lattice.south, lattice.north, west, west + lattice.east - lattice.west)
        net = (*limits, lattice.latitude_step, lattice.longitude_step, *lattice.shape)
        flags = (_ON_WGS84 | _HAS_GAPS * has_gaps | _WRAPS * wraps, 0, _BILINEAR, _FLOAT, _DESCENDING, _ASCENDING)
        file.seek(0)
        file.write(_HEADER.pack(1, _SIGNATURE, name, *net, 0, 0, _NODATA, 1, 2, *flags))
    write_sidecar(path, metadata)
