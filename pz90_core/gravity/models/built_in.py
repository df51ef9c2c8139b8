"""The models that ship with pz90: the handbook's TM-60, and EGM2008 to degree 360, which tools/egm2008.py packs."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...base.messages import tr
from ...base.names import name_key
from ...base.resources import data_file
from ...formats.models.coefficients import TIDE_FREE, Coefficients
from .gravity_model import Model
from .tm60 import TM60_MASSES

TM60, BUILT_IN_SERIES = "tm-60", "egm2008-360"
SERIES_FILE, SERIES_DEGREE = data_file("egm2008-360.npz"), 360
SERIES_ARRAYS = ("cosine", "sine", "cosine_errors", "sine_errors")  # each the lower triangle, row by row
_GM, _RADIUS = 3.986004415e14, 6378136.3


def built_in_model(name: object) -> Model | None:
    key = name_key(name) if isinstance(name, str) else None
    if key == name_key(TM60):
        caution = tr(
            "TM-60 is coarse: its height anomalies are off by 3 m RMS, and by up to 26 m. "
            "For real heights take egm2008-grid, or a detailed model such as egm2008-360."
        )
        return Model("TM-60", TM60_MASSES, caution)
    return Model(BUILT_IN_SERIES, _series()) if key == name_key(BUILT_IN_SERIES) else None


@cache
def _series() -> Coefficients:
    lower = np.tri(SERIES_DEGREE + 1, dtype=bool)
    squares = np.zeros((len(SERIES_ARRAYS), *lower.shape))
    with np.load(SERIES_FILE) as arrays:
        for square, name in zip(squares, SERIES_ARRAYS):
            square[lower] = arrays[name]
    squares.flags.writeable = False
    return Coefficients(BUILT_IN_SERIES, _GM, _RADIUS, TIDE_FREE, *squares)
