"""What the rounding of a model's coefficients costs in height, judged by the digits that they have."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import MEAN_RADIUS
from ...base.feedback import Feedback
from ...base.messages import tr
from .coefficient_rows import normalised

_CENTIMETRE = 0.01
_SAMPLED = 101  # degrees; later terms are so small that only a fixed number of decimals can harm them
_FEW = 5  # terms; fewer may be round by choice
_MANY_DIGITS, _MANY_DECIMALS = 10, 14


def warn_of_rounding(path: Path, arrays: Floats, is_unnormalised: bool, feedback: Feedback) -> None:
    """`arrays` are C and S as the file gives them, indexed [kind, degree, order]."""
    terms = np.abs(arrays[:2, :_SAMPLED, :_SAMPLED])
    terms[:, :2] = 0
    is_given, units = (terms > 1e-200) & (terms < 1), np.zeros(terms.shape)
    is_given[0, 2, 0], is_c20 = False, np.zeros(terms.shape, dtype=bool)
    is_c20[0, 2, 0] = 1e-200 < terms[0, 2, 0] < 1
    # C20 is often typed with more digits than the rest, and has at least as many.
    units[is_c20] = _last_places(terms[is_c20 | is_given], np.flatnonzero(is_c20[is_c20 | is_given]))
    later = 0.0
    if np.count_nonzero(is_given) >= _FEW:
        units[is_given] = _last_places(terms[is_given], slice(None))
        later = (arrays.shape[1] ** 2 - terms.shape[1] ** 2) * _fixed_place(terms[is_given]) ** 2
    if is_unnormalised:
        units, later = normalised(units), 0.0
    error = MEAN_RADIUS * math.sqrt((np.square(units).sum() + later) / 12)
    if error >= _CENTIMETRE:
        text = tr(
            "The coefficients of {path} are rounded: that alone may put heights off by {error:.2g} m RMS. "
            "Get the model with all its digits."
        )
        feedback.warn(text.format(path=path, error=error))


def _last_places(values: Floats, chosen: Floats | slice) -> Floats:
    """The unit of the last digit of the chosen values, if all have one number of digits, or of decimals."""
    leading = 10.0 ** np.floor(np.log10(values) + 1e-13)
    digits = next((count for count in range(_MANY_DIGITS) if _are_whole(values / leading * 10.0**count)), math.inf)
    return np.maximum(leading[chosen] * 10.0**-digits, _fixed_place(values))


def _fixed_place(values: Floats) -> float:
    return next((10.0**-count for count in range(_MANY_DECIMALS) if _are_whole(values * 10.0**count)), 0.0)


def _are_whole(values: Floats) -> bool:
    return bool((np.abs(values - np.round(values)) <= 1e-14 * values).all())
