"""What the grids that are a bare header and a list of values share. A ValueError means that the file is damaged."""

from __future__ import annotations

import re

import numpy as np

from ...base.arrays import Floats
from ...base.grid import Lattice

_FORTRAN = str.maketrans("Dd−;", "ee- ")
_RUN = re.compile(r".{1,1000000}\S*", re.DOTALL)  # a list of all the words would take ten times the text's memory
_REMARK = re.compile(r"#.*")
_TITLE = re.compile(r"\A(?:\s{0,99}[^\W\d].*\n){1,20}")
_SLACK = 0.01  # degrees, for limits that were rounded


def without_remarks(text: str) -> str:
    """Without what follows a #, and a title of a few lines."""
    return _TITLE.sub("", _REMARK.sub("", text) if "#" in text else text, count=1)


def numbers_in(text: str) -> Floats:
    text = without_remarks(text).translate(_FORTRAN).replace(",", " " if "." in text else ".")
    return np.concatenate([np.empty(0), *(np.array(run[0].split(), float) for run in _RUN.finditer(text))])


def between(south: float, north: float, west: float, east: float, rows: float, columns: float) -> Lattice:
    """So many nodes from limit to limit. An `east` below `west` lies past 360°."""
    east += 360 if east <= west else 0
    is_whole = all(count >= 2 and count % 1 == 0 for count in (rows, columns))
    is_on_earth = -90 - _SLACK <= south < north <= 90 + _SLACK and -360 <= west <= 360
    if not (is_whole and is_on_earth and 0 < east - west <= 361):
        raise ValueError("no lattice")
    across, down = (east - west) / (columns - 1), (north - south) / (rows - 1)
    return Lattice(float(west - 360 * (west >= 180)), float(north), float(across), float(down), int(columns), int(rows))


def whole_seconds(step: float, tolerance: float) -> float:
    """The step in whole seconds, if it is within this share of one: files give a minute as 0.016667."""
    rounded = float(np.round(step * 3600)) / 3600
    return rounded if abs(rounded - step) < tolerance * step else step


def without_gaps(values: Floats) -> Floats:
    """NaN for the values that stand for none by custom, where a format names none."""
    return np.where((values >= 9999) | (values <= -9999) | (values == -999), np.nan, values)
