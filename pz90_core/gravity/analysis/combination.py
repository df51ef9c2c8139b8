"""Marchenko and Yarema's adjustment: one second degree from several models, and one H_D from several theories."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.dates import parse_epoch
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...base.numbers import parse_number
from ...base.units import ARCSECOND
from ...formats.models.coefficients import ZERO_TIDE, Coefficients
from ..models.files import Reading
from ..models.loading import ModelOptions, load_model
from .inertia import C20_RATE, DYNAMICAL_FLATTENING_ERROR, FLATTENING_PER_PRECESSION, SecondDegree, turned
from .spectra import rescaled

EPOCH, GM, RADIUS = 2000.0, 3.986004415e14, 6_378_136.49
PRECESSION = 50.2879225  # ″ a year, of MHB 2000
# Their Table 3: H_D, and the precession constant that each theory took.
THEORIES = (
    (0.0032737634, 50.2877),
    (0.0032737548, 50.2877),
    (0.003273792489, 50.2882),
    (0.003273766818, 50.2877),
    (0.0032737674, 50.2877),
    (0.0032737949, 50.2879225),
    (0.0032737804, 50.287955),
)
_FREE = [0, 3, 4]  # of the TERMS
_POLE, _POLE_RATE = np.array([0.054, 0.357]), np.array([0.00083, 0.00395])  # ″ at 2000, and a year: IERS 2003


@dataclass(frozen=True)
class Combination:
    """`reduced` are the models at the common epoch, scale and tide system; `tilts`, their A21 and B21 at the pole."""

    names: Sequence[str]
    epoch: float
    pole: Floats
    reduced: Sequence[SecondDegree]
    tilts: Floats
    adjusted: SecondDegree
    unit_error: float

    def as_model(self, name: str) -> Coefficients:
        cosine, sine, cosine_errors, sine_errors = np.zeros((4, 3, 3))
        pairs = (
            (cosine, sine, self.adjusted.terms),
            (cosine_errors, sine_errors, np.sqrt(np.diag(self.adjusted.covariance))),
        )
        for cosines, sines, terms in pairs:
            cosines[2], sines[2, 1:] = terms[[0, 1, 3]], terms[[2, 4]]
        cosine[0, 0] = 1
        return Coefficients(name, GM, RADIUS, ZERO_TIDE, cosine, sine, cosine_errors, sine_errors)


def reduced_flattenings(text: str) -> Floats:
    """By (16), from `H_D@precession` parted by spaces or semicolons; with none, from the paper's."""
    pairs = [word.partition("@") for word in re.findall(r"[^\s;]+", text)]
    given = [(parse_number(value), parse_number(constant) if constant else PRECESSION) for value, _, constant in pairs]
    flattening, precession = np.array(given or THEORIES).T
    if np.abs(precession - PRECESSION).max() > 0.1:
        raise UsageError(tr("A precession constant must be about 50.288″ a year."))
    return flattening + FLATTENING_PER_PRECESSION * 100 * (PRECESSION - precession)


def mean_flattening(values: Floats) -> tuple[float, float]:
    """The least squares of (15), where H_D stands apart from the harmonics; and its error."""
    error = values.std(ddof=1) / math.sqrt(len(values)) if len(values) > 1 else DYNAMICAL_FLATTENING_ERROR
    return float(values.mean()), float(error)


def combine(names: Sequence[str], epoch: float, pole: Sequence[float] | None, feedback: Feedback) -> Combination:
    """A name may end in `@year`, the epoch of a static model. `pole` is in arc-seconds; by default IERS 2003's."""
    if not names:
        raise UsageError(tr("Name at least one model."))
    place = _POLE + _POLE_RATE * (epoch - EPOCH) if pole is None else np.array(pole, dtype=float)
    if len(place) != 2 or not np.abs(place).max() < 5:
        raise UsageError(tr("The mean pole is two numbers, x and y, in arc-seconds."))
    titles, reduced = zip(
        *(_reduced(name, epoch, feedback.part(at / len(names), (at + 1) / len(names))) for at, name in enumerate(names))
    )
    x, y = place * ARCSECOND
    axis = np.array([x, -y, 1]) / math.hypot(x, y, 1)
    turn = np.array([[0, 0, -axis[0]], [0, 0, -axis[1]], [axis[0], axis[1], 0]])
    to_pole = turned(np.eye(3) + turn + turn @ turn / (1 + axis[2]))
    # A21 = B21 = 0 (5) leaves three unknowns, each seen once in each model. So small a turn leaves their errors be.
    seen = np.array([each.terms for each in reduced]) @ to_pole.T
    weights = 1 / np.array([np.diag(each.covariance)[_FREE] for each in reduced])
    means, back = np.average(seen[:, _FREE], axis=0, weights=weights), to_pole[_FREE].T
    unit = math.sqrt(np.sum(weights * (seen[:, _FREE] - means) ** 2) / max(weights.size - 3, 1))
    adjusted = SecondDegree(GM, RADIUS, back @ means, max(unit, 1) ** 2 * back / weights.sum(axis=0) @ back.T)
    return Combination(titles, epoch, place, reduced, seen[:, 1:3], adjusted, unit)


def dated_name(text: str) -> tuple[str, float | None]:
    dated = re.fullmatch(r"(.+)@(\d{4}[\d.,-]*)", text)
    return (dated[1], parse_epoch(dated[2])) if dated else (text, None)


def _reduced(given: str, epoch: float, feedback: Feedback) -> tuple[str, SecondDegree]:
    name, own_epoch = dated_name(given)
    options = ModelOptions(0, 2, ZERO_TIDE, Reading(epoch, with_errors=True))
    model = load_model(name, options, feedback)
    coefficients = model.coefficients()
    degree = SecondDegree.of(rescaled(coefficients, GM, RADIUS))
    if not (np.diag(degree.covariance)[_FREE] > 0).all():
        raise DataError(tr("{name} gives no errors of its second degree, so it cannot be weighed.", name=model.name))
    if coefficients.epoch is not None:
        return model.name, degree
    if own_epoch is None:
        text = tr(
            "{name} has no epoch, and is taken as it is. If it holds at another one, add @ and the year to its name."
        )
        feedback.warn(text.format(name=model.name))
        return model.name, degree
    drift = math.sqrt(3) * degree.terms[0] * _POLE_RATE * ARCSECOND  # (9)
    rates = np.array([C20_RATE, drift[0], -drift[1], 0, 0])
    return model.name, replace(degree, terms=degree.terms + rates * (epoch - own_epoch))
