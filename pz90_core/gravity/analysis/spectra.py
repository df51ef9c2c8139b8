"""Degree amplitudes of a model's disturbing potential, as in the handbook's Appendices 5 and 6."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import PZ90
from ...base.units import MGAL
from ...formats.models.coefficients import Coefficients
from ..normal import NormalField

_NORMAL = NormalField(PZ90)


def rescaled(model: Coefficients, gm: float, radius: float) -> Coefficients:
    """The same field, as a series with another GM and radius."""
    factors = model.gm / gm * (model.radius / radius) ** np.arange(model.max_degree + 1.0)[:, None]
    arrays = {name: array * factors[: len(array)] for name, array in model.arrays.items()}
    return replace(model, gm=gm, radius=radius, **arrays)  # type: ignore[arg-type]


def spectrum(model: Coefficients, other: Coefficients | None = None) -> dict[str, Floats]:
    """By degree from 2: c_n, mGal and metres of the model less PZ-90's normal field, or less another model."""
    degree = min(model.max_degree, (other or model).max_degree)
    own, *others = (
        rescaled(each.truncated(degree), _NORMAL.gm, PZ90.semimajor_axis) for each in (model, other) if each
    )
    cosine, sine = own.cosine, own.sine
    if others:
        cosine, sine = cosine - others[0].cosine, sine - others[0].sine
    else:
        zonals = _NORMAL.coefficients(own.gm, own.radius)[: degree + 1]
        cosine[: len(zonals), 0] -= zonals
    variances = [
        _squares(each.cosine_errors, each.sine_errors) for each in (own, *others) if each.cosine_errors is not None
    ]
    errors = np.sqrt(sum(variances)) if len(variances) > len(others) else np.full(degree - 1, np.nan)
    n, amplitudes = np.arange(2, degree + 1), np.sqrt(_squares(cosine, sine))
    found: dict[str, Floats] = {"degree": n}
    for key, factor in (
        ("amplitude", 1),
        ("gravity_anomaly", own.gm / own.radius**2 * (n - 1) / MGAL),
        ("height_anomaly", own.radius),
    ):
        found.update({key: amplitudes * factor, f"{key}_error": errors * factor})
    return found


def _squares(*arrays: Floats | None) -> Floats:
    return np.sum([np.einsum("nm,nm->n", array, array) for array in arrays if array is not None], axis=0)[2:]
