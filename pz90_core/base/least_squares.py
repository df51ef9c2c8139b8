"""Least squares over points, with each point's misfit when it is left out, and a test for blunders."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .errors import UsageError
from .messages import tr

_FALSE_ALARM = 0.05  # the chance of suspecting any point of a clean set
LEAST_BLUNDER = 0.02  # m: exact data has no scatter to be judged by, and no mark is known much better
_NEEDED = 1e-8  # a point with less redundancy than this cannot be left out
_MOST_SUSPECTS = 50
_ANGLES, _WEIGHTS = np.polynomial.legendre.leggauss(200)


@dataclass(frozen=True)
class Adjustment:
    """`residuals` (observed less fitted) and `left_out` are [point, coordinate]; NaN is undetermined."""

    parameters: Floats
    covariance: Floats
    residuals: Floats
    left_out: Floats
    freedom: int

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))


def point_rms(offsets: Floats) -> float:
    """Of the lengths of rows."""
    return math.sqrt(np.sum(offsets**2) / len(offsets))


def adjust(design: Floats, observed: Floats) -> Adjustment:
    """`design` is [point, coordinate, parameter], of full rank."""
    count, size, unknowns = design.shape
    basis, triangle = np.linalg.qr(design.reshape(-1, unknowns))
    inverse = np.linalg.inv(triangle)
    parameters = inverse @ (basis.T @ observed.ravel())
    residuals, freedom = observed - design @ parameters, count * size - unknowns
    blocks = basis.reshape(design.shape)
    redundancy = np.eye(size) - blocks @ blocks.swapaxes(1, 2)
    is_spare = np.linalg.eigvalsh(redundancy)[:, 0] > _NEEDED
    left_out = np.full(residuals.shape, np.nan)
    left_out[is_spare] = np.linalg.solve(redundancy[is_spare], residuals[is_spare][..., None])[..., 0]
    variance = np.sum(residuals**2) / freedom if freedom else math.nan
    return Adjustment(parameters, variance * inverse @ inverse.T, residuals, left_out, freedom)


def suspects(design: Floats, observed: Floats) -> list[int]:
    """The points that the others disagree with, the worst first. Each is set aside before the next is sought."""
    kept = list(range(len(design)))
    found: list[int] = []
    while len(found) < _MOST_SUSPECTS:
        fit, size = adjust(design[kept], observed[kept]), design.shape[1]
        shares = np.nan_to_num(np.sum(fit.residuals * fit.left_out, axis=1))
        worst = int(shares.argmax())
        if not np.linalg.norm(fit.left_out[worst]) > LEAST_BLUNDER or not is_outlier(
            shares[worst] / np.sum(fit.residuals**2), size, fit.freedom - size, len(kept)
        ):
            break
        found.append(kept.pop(worst))
    return found


def is_outlier(share: float, size: int, freedom: int, count: int) -> bool:
    """Fisher's test of the worst of `count` points, which holds this share of the sum of squares.

    The point has `size` coordinates, and the others have `freedom` degrees of freedom without it.
    """
    if freedom < 1:
        return False

    def integral(start: float) -> float:  # of the beta distribution, over the arcsine of the share's root
        half = (math.pi / 2 - start) / 2
        angle = start + half * (1 + _ANGLES)
        return half * _WEIGHTS @ (np.sin(angle) ** (size - 1) * np.cos(angle) ** (freedom - 1))

    return bool(integral(math.asin(math.sqrt(min(share, 1)))) < integral(0) * _FALSE_ALARM / count)


def kept_points(names: Sequence[str], excluded: Collection[str]) -> list[int]:
    for name in excluded:
        if name not in names:
            raise UsageError(tr("There is no point “{name}” to leave out.", name=name))
    return [index for index, name in enumerate(names) if name not in excluded]
