"""A transformation fitted on common points. Arrays are in catalogue order: x is north."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.least_squares import Adjustment, adjust, point_rms, suspects
from ...base.messages import phrase, tr
from ...base.units import ARCSECOND, DEGREE, PPM

SHIFT, SIMILARITY, AFFINE, SEVEN = "shift", "similarity", "affine", "seven"
KINDS = {
    SIMILARITY: phrase("similarity: shift, rotation and scale"),
    SHIFT: phrase("shift"),
    AFFINE: phrase("affine"),
    SEVEN: phrase("seven parameters"),
}
# Beside the shift, each parameter multiplies one of these matrices, which add to the identity.
_GENERATORS = {
    SHIFT: np.zeros((0, 2, 2)),
    SIMILARITY: np.array([[[1, 0], [0, 1]], [[0, -1], [1, 0]]]),
    AFFINE: np.eye(4).reshape(4, 2, 2),
    SEVEN: np.array([*(np.cross(axis, np.eye(3)) for axis in np.eye(3)), np.eye(3)]),
}
_LEAST_POINTS = {SHIFT: 1, SIMILARITY: 2, AFFINE: 3, SEVEN: 3}
_THINNEST = 1e-3  # the points' width over their length
_NEAREST = 0.01  # m


@dataclass(frozen=True)
class Fit:
    """target = offset + matrix @ source. `parameters` gives each value with its standard error."""

    kind: str
    names: Sequence[str]
    offset: Floats
    matrix: Floats
    parameters: dict[str, tuple[float, float]]
    residuals: Floats
    left_out: Floats
    suspects: Sequence[int]
    freedom: int

    def report(self, axes: Sequence[str]) -> dict[str, Any]:
        residuals = [
            {"name": name, **dict(zip(axes, row)), "distance": math.hypot(*row), "left_out": math.hypot(*left)}
            for name, row, left in zip(self.names, self.residuals.tolist(), self.left_out.tolist())
        ]
        return {
            "kind": self.kind,
            "points": len(self.names),
            **{name: value for name, (value, _) in self.parameters.items()},
            "errors": {name: error for name, (_, error) in self.parameters.items()},
            "rms": point_rms(self.residuals),
            "leave_one_out_rms": point_rms(self.left_out),
            "blunders": [self.names[index] for index in self.suspects],
            "residuals": residuals,
        }

    def describe(self, feedback: Feedback) -> None:
        values = "; ".join(
            f"{name} = {value:.11g}" + (f" ± {error:.2g}" if self.freedom else "")
            for name, (value, error) in self.parameters.items()
        )
        feedback.note(
            tr(
                "Fit ({kind}) on {count} points: {values}.",
                kind=tr(KINDS[self.kind]),
                count=len(self.names),
                values=values,
            )
        )
        describe_misfit(self.residuals, self.left_out, [self.names[index] for index in self.suspects], feedback)


def describe_misfit(residuals: Floats, left_out: Floats, blunders: Sequence[str], feedback: Feedback) -> None:
    if np.isnan(left_out).any():
        feedback.warn(tr("The points are too few to check one another, so an error in one would go unseen."))
    text = tr(
        "RMS of the residuals: {rms:.4f} m. With each point left out, which is what to expect elsewhere: {left} m."
    )
    feedback.note(text.format(rms=point_rms(residuals), left=f"{point_rms(left_out):.4f}".replace("nan", "—")))
    if blunders:
        text = tr("Suspected blunders: {names}. They are still in the fit: check them, or leave them out (--exclude).")
        feedback.warn(text.format(names=", ".join(blunders)))


def fit_points(kind: str, names: Sequence[str], source: Floats, target: Floats) -> Fit:
    """Rows of x, y; for seven parameters, of X, Y, Z."""
    _check_geometry(kind, source, target)
    size, centre, generators = source.shape[1], source.mean(axis=0), _GENERATORS[kind]
    shifts = np.broadcast_to(np.eye(size), (len(source), size, size))
    design = np.concatenate([shifts, np.einsum("kij,pj->pik", generators, source - centre)], axis=2)
    fit = adjust(design, target - source)
    excess = np.tensordot(fit.parameters[size:], generators, 1)
    offset, matrix = fit.parameters[:size] - excess @ centre, np.eye(size) + excess
    by_parameter = np.hstack([np.eye(size), -(generators @ centre).T])
    errors = np.sqrt(np.abs(np.diag(by_parameter @ fit.covariance @ by_parameter.T)))
    parameters = {f"t{axis}": pair for axis, pair in zip("xyz", zip(offset.tolist(), errors.tolist()))}
    parameters.update(_shape_parameters(kind, matrix, fit))
    blunders = suspects(design, target - source)
    return Fit(kind, names, offset, matrix, parameters, fit.residuals, fit.left_out, blunders, fit.freedom)


def _shape_parameters(kind: str, matrix: Floats, fit: Adjustment) -> dict[str, tuple[float, float]]:
    """Plane rotations are degrees added to a bearing; those in space, arc-seconds of the coordinate frame."""
    values, errors = fit.parameters[len(matrix) :].tolist(), fit.errors[len(matrix) :].tolist()
    if kind == SEVEN:
        scale = 1 + values[3]
        turns = {f"r{axis}": (values[at] / scale / ARCSECOND, errors[at] / ARCSECOND) for at, axis in enumerate("xyz")}
        return {**turns, "scale": (scale, errors[3]), "scale_ppm": (values[3] / PPM, errors[3] / PPM)}
    (a, b), (c, d) = matrix.tolist()
    scale, error = math.sqrt(abs(a * d - b * c)), (*errors, 0.0)[0]
    found = {"scale": (scale, error), "rotation": (math.atan2(c - b, a + d) / DEGREE, error / scale / DEGREE)}
    if kind == AFFINE:
        found.update(zip(("a11", "a12", "a21", "a22"), zip((a, b, c, d), errors)))
    return found


def _check_geometry(kind: str, source: Floats, target: Floats) -> None:
    title, least = tr(KINDS[kind]), _LEAST_POINTS[kind]
    if len(source) < least:
        text = tr("This fit ({kind}) needs at least {least} common points, and there are {count}.")
        raise DataError(text.format(kind=title, least=least, count=len(source)))
    for points in (source, target) if least > 1 else ():
        length, width = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)[:2]
        if length < _NEAREST:
            raise DataError(tr("The common points all lie at one place, so they fix no rotation or scale."))
        if least > 2 and width < _THINNEST * length:
            text = tr("The common points are collinear: they lie on one line, which does not fix this fit ({kind}).")
            raise DataError(text.format(kind=title))
    if kind == SIMILARITY:
        first, second = ((points - points.mean(axis=0)) @ [1, 1j] for points in (source, target))
        whole, direct, mirrored = np.linalg.norm(first) * np.linalg.norm(second), np.vdot(first, second), first @ second
        if abs(direct) < 0.99 * whole and abs(mirrored) > 0.9999 * whole:
            raise DataError(
                tr("One set of points is the mirror image of the other. Are x and y swapped in one of them?")
            )


def kept_points(names: Sequence[str], excluded: Collection[str]) -> list[int]:
    for name in excluded:
        if name not in names:
            raise UsageError(tr("There is no point “{name}” to leave out.", name=name))
    return [index for index, name in enumerate(names) if name not in excluded]
