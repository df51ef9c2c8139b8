"""A transformation fitted on common points. Arrays are in catalogue order: x is north."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.angles import format_dms
from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.least_squares import Adjustment, adjust, point_rms
from ...base.messages import phrase, tr
from ...base.units import ARCSECOND, DEGREE, PPM
from .blunders import robust_suspects

SHIFT, SIMILARITY, AFFINE, SEVEN = "shift", "similarity", "affine", "seven"
SITE, KEY, SURFACE = "site", "key", "surface"
KINDS = {
    SIMILARITY: phrase("similarity: shift, rotation and scale"),
    SHIFT: phrase("shift"),
    AFFINE: phrase("affine"),
    SEVEN: phrase("seven parameters"),
    SITE: phrase("site calibration: a similarity and a height fit"),
    KEY: phrase("key search: meridian and false origin"),
    SURFACE: phrase("distortion surface, exact at the points"),
}
# Beside the shift, each parameter multiplies one of these matrices, which add to the identity.
_GENERATORS = {
    SHIFT: np.zeros((0, 2, 2)),
    SIMILARITY: np.array([[[1, 0], [0, 1]], [[0, -1], [1, 0]]]),
    AFFINE: np.eye(4).reshape(4, 2, 2),
    SEVEN: np.array([*(np.cross(axis, np.eye(3)) for axis in np.eye(3)), np.eye(3)]),
}
LEAST_POINTS = {SHIFT: 1, SIMILARITY: 2, AFFINE: 3, SEVEN: 3, SITE: 2, KEY: 2, SURFACE: 4}
# By a parameter's name or first letter: its title, decimals and unit.
_WORDS = {
    "t": (phrase("shift along {axis}"), 4, phrase(" m")),
    "r": (phrase("rotation about {axis}"), 5, "″"),
    "scale": (phrase("scale factor"), 9, ""),
    "rotation": (phrase("turn of the bearings"), 7, "°"),
    "false_easting": (phrase("false easting y0"), 3, phrase(" m")),
    "false_northing": (phrase("false northing x0"), 3, phrase(" m")),
}
_THINNEST = 1e-3  # the points' width over their length
_NEAREST = 0.01  # m


@dataclass(frozen=True)
class Fit:
    """target = offset + matrix @ source. `parameters` gives each value with its standard error.

    `faults` say why it is plainly wrong, and `doubts` what the points leave open.
    """

    kind: str
    names: Sequence[str]
    offset: Floats
    matrix: Floats
    parameters: dict[str, tuple[float, float]]
    residuals: Floats
    left_out: Floats
    suspects: Sequence[int]
    freedom: int
    faults: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    is_mirrored: bool = False

    @property
    def rms(self) -> float:
        return point_rms(self.residuals)

    def applied(self, source: Floats) -> Floats:
        return self.offset + source @ self.matrix.T

    def describe(self, feedback: Feedback) -> None:
        values = "; ".join(
            _in_words(name, value, error if self.freedom else math.nan, self.kind)
            for name, (value, error) in self.parameters.items()
            if name != "scale_ppm"
        )
        text = tr("Fit ({kind}) on {count} points: {values}.")
        feedback.note(text.format(kind=tr(KINDS[self.kind]), count=len(self.names), values=values))
        describe_misfit(self.residuals, self.left_out, [self.names[index] for index in self.suspects], feedback)
        for doubt in self.doubts:
            feedback.warn(doubt)


def _in_words(name: str, value: float, error: float, kind: str) -> str:
    if name == "meridian":
        return tr("meridian {angle} ± {error:.2f}″", angle=format_dms(value, 2), error=error * 3600)
    title, decimals, unit = _WORDS.get(name) or _WORDS.get(name[0], ("{axis}", 9, ""))
    axis = name if name[0] == "a" else name[1].upper() if kind == SEVEN else name[1]
    numbers = [
        tr("{value:.9f}", value=round(each, decimals))[: decimals - 9 or None]
        for each in (value, error)
        if math.isfinite(each)
    ]
    return f"{tr(title, axis=axis)} {' ± '.join(numbers)}{tr(unit)}"


def describe_misfit(residuals: Floats, left_out: Floats, blunders: Sequence[str], feedback: Feedback) -> None:
    left = point_rms(left_out)
    if math.isnan(left):
        feedback.warn(tr("The points are too few to check one another, so an error in one would go unseen."))
    text = tr(
        "RMS of the residuals: {rms:.4f} m. With each point left out, which is what to expect elsewhere: {left} m."
    )
    feedback.note(text.format(rms=point_rms(residuals), left="—" if math.isnan(left) else round(left, 4)))
    if blunders:
        text = tr("Suspected blunders: {names}. They are still in the fit: check them, or leave them out (--exclude).")
        feedback.warn(text.format(names=", ".join(blunders)))


def fit_points(kind: str, names: Sequence[str], source: Floats, target: Floats) -> Fit:
    """Rows of x, y; for seven parameters, of X, Y, Z."""
    _check_geometry(kind, source, target)
    return replace(least_squares_fit(kind, names, source, target), suspects=suspects_of(kind, source, target))


def suspects_of(kind: str, source: Floats, target: Floats) -> list[int]:
    return robust_suspects(_design(kind, source), target - source)


def least_squares_fit(kind: str, names: Sequence[str], source: Floats, target: Floats) -> Fit:
    """With no checks, and no suspects."""
    size, centre, generators = source.shape[1], source.mean(axis=0), _GENERATORS[kind]
    fit = adjust(_design(kind, source), target - source)
    excess = np.tensordot(fit.parameters[size:], generators, 1)
    offset, matrix = fit.parameters[:size] - excess @ centre, np.eye(size) + excess
    by_parameter = np.hstack([np.eye(size), -(generators @ centre).T])
    errors = np.sqrt(np.abs(np.diag(by_parameter @ fit.covariance @ by_parameter.T)))
    parameters = {f"t{axis}": pair for axis, pair in zip("xyz", zip(offset.tolist(), errors.tolist()))}
    parameters.update(_shape_parameters(kind, matrix, fit))
    return Fit(kind, names, offset, matrix, parameters, fit.residuals, fit.left_out, [], fit.freedom)


def check_count(kind: str, count: int) -> None:
    if count < LEAST_POINTS[kind]:
        text = tr("This fit ({kind}) needs at least {least} common points, and there are {count}.")
        raise DataError(text.format(kind=tr(KINDS[kind]), least=LEAST_POINTS[kind], count=count))


def _design(kind: str, source: Floats) -> Floats:
    size = source.shape[1]
    shifts = np.broadcast_to(np.eye(size), (len(source), size, size))
    return np.concatenate([shifts, np.einsum("kij,pj->pik", _GENERATORS[kind], source - source.mean(axis=0))], axis=2)


def _shape_parameters(kind: str, matrix: Floats, fit: Adjustment) -> dict[str, tuple[float, float]]:
    """Plane rotations are degrees added to a bearing; those in space, arc-seconds of the coordinate frame."""
    values, errors = fit.parameters[len(matrix) :].tolist(), fit.errors[len(matrix) :].tolist()
    if kind == SEVEN:
        scale = 1 + values[3]
        turns = {f"r{axis}": (values[at] / scale / ARCSECOND, errors[at] / ARCSECOND) for at, axis in enumerate("xyz")}
        return {**turns, "scale": (scale, errors[3]), "scale_ppm": (values[3] / PPM, errors[3] / PPM)}
    (a, b), (c, d) = matrix.tolist()
    scale, error = math.sqrt(abs(a * d - b * c)), (*errors, 0.0)[0]
    found = {
        "scale": (scale, error),
        "rotation": (math.atan2(c - b, a + d) / DEGREE, error / (scale or math.inf) / DEGREE),
    }
    if kind == AFFINE:
        found.update(zip(("a11", "a12", "a21", "a22"), zip((a, b, c, d), errors)))
    return found


def _check_geometry(kind: str, source: Floats, target: Floats) -> None:
    check_count(kind, len(source))
    title, least = tr(KINDS[kind]), LEAST_POINTS[kind]
    for points in (source, target) if least > 1 else ():
        length, width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[:2]
        if length < _NEAREST:
            raise DataError(tr("The common points all lie at one place, so they fix no rotation or scale."))
        if least > 2 and width < _THINNEST * length:
            text = tr("The common points are collinear: they lie on one line, which does not fix this fit ({kind}).")
            raise DataError(text.format(kind=title))
