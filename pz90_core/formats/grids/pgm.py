"""GeographicLib's geoids: the whole Earth from 90° N and 0° E, as a grey picture with an offset and a scale."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...base import grid as keys
from ...base.grid import Grid
from .number_lists import between

_HEADER = re.compile(rb"P5\s+((?:#[^\n]*\n)*)\s*(\d{1,6})\s+(\d{1,6})\s+(\d+)\s")


def is_pgm(start: bytes) -> bool:
    """A picture with no offset is GDAL's to read."""
    return start.startswith(b"P5") and b"# Offset " in start[:4096]


def read_pgm(path: Path, start: bytes) -> Grid:
    """Raises ValueError or LookupError if the file is damaged."""
    header = _HEADER.match(start)
    if header is None:
        raise ValueError("no header")
    remarks = dict(re.findall(r"# *(\w+) +(.*\S)", header[1].decode("latin-1")))
    columns, rows = int(header[2]), int(header[3])
    lattice = between(-90, 90, 0, 360 - 360 / columns, rows, columns)
    kind = {65535: ">u2", 4294967295: ">u4"}[int(header[4])]
    values = np.fromfile(path, kind, offset=header.end()).reshape(lattice.shape).astype(np.float32)
    values *= float(remarks["Scale"])
    values += float(remarks["Offset"])
    return Grid(
        lattice, values, {keys.MODEL: remarks.get("Description", ""), keys.HEIGHT_KIND: "orthometric"}, "WGS 84"
    )
