"""The Earth's principal axes and moments of inertia from the second degree, after Marchenko and Yarema (2007).

Equation numbers are theirs. Moments are in units of M a².
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import EARTH_ROTATION
from ...base.errors import DataError, UsageError
from ...base.messages import tr
from ...base.units import ARCSECOND, DEGREE
from ...formats.models.coefficients import Coefficients
from ..normal import level_flattening

TERMS = ("C20", "C21", "S21", "C22", "S22")
DYNAMICAL_FLATTENING, DYNAMICAL_FLATTENING_ERROR = 0.003273779697, 5e-9  # H_D, their Table 5
C20_RATE = 1.1628e-11  # a year
FLATTENING_PER_PRECESSION = 6.4947e-7  # (16), for an arc-second a century
_ROOT3, _ROOT5 = math.sqrt(3), math.sqrt(5)
# The quadratic form of each fully normalised term, over √15 / 2. They are orthogonal, with the squared norm 2.
_FORMS = np.array(
    [
        np.diag([-1, -1, 2]) / _ROOT3,
        [[0, 0, 1], [0, 0, 0], [1, 0, 0]],
        [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
        np.diag([1, -1, 0]),
        [[0, 1, 0], [1, 0, 0], [0, 0, 0]],
    ]
)


@dataclass(frozen=True)
class SecondDegree:
    """The TERMS, with their covariance (NaN if not known) and, if the model has them, their rates a year."""

    gm: float
    radius: float
    terms: Floats
    covariance: Floats
    rates: Floats | None = None

    @classmethod
    def of(cls, model: Coefficients) -> SecondDegree:
        terms, errors = _five(model.cosine, model.sine), _five(model.cosine_errors, model.sine_errors)
        if terms is None or not -5e-4 < terms[0] < -4.7e-4:
            raise DataError(tr("{name} lacks the Earth's second degree.", name=model.name))
        covariance = np.diag(errors**2) if errors is not None and errors.any() else np.full((5, 5), np.nan)
        rates = _five(model.cosine_rates, model.sine_rates)
        return cls(model.gm, model.radius, terms, covariance, rates if rates is not None and rates.any() else None)


def _five(cosine: Floats | None, sine: Floats | None) -> Floats | None:
    if cosine is None or sine is None or len(cosine) < 3:
        return None
    return np.array([cosine[2, 0], cosine[2, 1], sine[2, 1], cosine[2, 2], sine[2, 2]])


def turned(rotation: Floats) -> Floats:
    """The orthogonal matrix (2) that takes the TERMS to the axes that are the rows of `rotation`."""
    return np.einsum("iab,ac,bd,jcd->ij", _FORMS, rotation, rotation, _FORMS) / 2


def mechanics(
    degree: SecondDegree, flattening: float, flattening_error: float
) -> tuple[dict[str, float], dict[str, float]]:
    """The parameters of their Tables 5 to 7, and the errors. Axes are in degrees, and the pole in arc-seconds."""
    if not 0.003 < flattening < 0.0035:
        raise UsageError(tr("The dynamical flattening must be about 0.003274, not {value:g}.", value=flattening))
    given = np.append(degree.terms, flattening)
    values, steps = _parameters(degree, given), np.diag([1e-12, 1e-13, 1e-13, 1e-12, 1e-12, 1e-10])
    changed = np.array([list(_parameters(degree, given + step).values()) for step in steps])
    slopes = (changed - list(values.values())).T / np.diag(steps)
    by_terms = np.einsum("ki,ij,kj->k", slopes[:, :5], degree.covariance, slopes[:, :5])
    errors = dict(zip(values, np.sqrt(np.abs(by_terms) + (slopes[:, 5] * flattening_error) ** 2).tolist()))
    return values, {**errors, "dynamical_flattening": flattening_error}


def _parameters(degree: SecondDegree, given: Floats) -> dict[str, float]:
    flattening = float(given[5])
    sizes, vectors = np.linalg.eigh(np.tensordot(given[:5], _FORMS, 1))
    zonal, sectorial = float(sizes[0] * _ROOT3 / 2), float(sizes[2] - sizes[1]) / 2
    # The least moment is about the axis of the greatest potential. A is taken near Greenwich, and C to the north.
    axes = vectors.T[::-1] * np.copysign(1, np.diag(vectors[:, ::-1]))[:, None]
    polar, gap = -_ROOT5 * zonal / flattening, _ROOT5 / _ROOT3 * sectorial  # (13), (14)
    least, middle = polar + _ROOT5 * zonal - gap, polar + _ROOT5 * zonal + gap
    found = {"A20": zonal, "A22": sectorial, "A": least, "B": middle, "C": polar, "mean": (least + middle + polar) / 3}
    found.update({"C-A": gap - _ROOT5 * zonal, "C-B": -gap - _ROOT5 * zonal, "B-A": 2 * gap})
    found.update(alpha=found["C-B"] / least, beta=found["C-A"] / middle, gamma=found["B-A"] / polar)
    for name, (x, y, z) in zip("abc", axes.tolist()):
        found[f"latitude_{name}"] = math.atan2(z, math.hypot(x, y)) / DEGREE
        found[f"longitude_{name}"] = math.atan2(y, x) / DEGREE % 360
    return {
        **found,
        "pole_x": float(axes[2, 0] / axes[2, 2] / ARCSECOND),
        "pole_y": float(-axes[2, 1] / axes[2, 2] / ARCSECOND),
        "dynamical_flattening": flattening,
        "inverse_flattening": 1 / level_flattening(-_ROOT5 * zonal, degree.gm, degree.radius, EARTH_ROTATION),
        "inverse_equatorial_flattening": 1 / (_ROOT3 * _ROOT5 * sectorial) if sectorial > 1e-15 else math.nan,
    }


def secular_rates(values: dict[str, float], zonal_rate: float) -> dict[str, float]:
    """A year, from that of C20 alone, with the trace of the inertia tensor kept (17). The precession's is in ″/cy²."""
    polar = -2 * _ROOT5 / 3 * zonal_rate
    flattening = (1.5 - values["dynamical_flattening"]) * polar / values["C"]
    return {
        "A20": zonal_rate,
        "A": -polar / 2,
        "B": -polar / 2,
        "C": polar,
        "alpha": (3 + values["alpha"]) * polar / (2 * values["A"]),
        "beta": (3 + values["beta"]) * polar / (2 * values["B"]),
        "gamma": -values["gamma"] * polar / values["C"],
        "dynamical_flattening": flattening,
        "flattening": -1.5 * _ROOT5 * zonal_rate,
        "precession": 100 * flattening / FLATTENING_PER_PRECESSION,
    }
