"""GRAVSOFT's grids: south, north, west, east and the two steps, then rows from the north."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...base.grid import Grid, Lattice

_NODATA = 9999.0


def gri_lattice(line: str) -> Lattice | None:
    """If the line is the first of such a grid."""
    try:
        south, north, west, east, down, across = map(float, line.split())
        rows, columns = (north - south) / down, (east - west) / across
        is_whole = all(count > 0.5 and abs(count - round(count)) < 0.2 for count in (rows, columns))
    except (ValueError, ZeroDivisionError, OverflowError):
        return None
    if not (is_whole and -90 <= south < north <= 90 and -360 <= west < east <= 540):
        return None
    rows, columns = round(rows), round(columns)
    return Lattice(west, north, (east - west) / columns, (north - south) / rows, columns + 1, rows + 1)


def parse_gri(text: str, path: Path) -> Grid:
    """Raises ValueError if the text is damaged."""
    first, _, body = text.lstrip().partition("\n")
    lattice = gri_lattice(first)
    if lattice is None:
        raise ValueError(first[:80])
    values = np.array(body.split(), float).reshape(lattice.shape)
    return Grid(lattice, np.where(values >= _NODATA, np.nan, values))
