"""A disturbing potential as a sum of point masses: handbook 4.2.2."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import PZ90
from ...base.feedback import SILENT, Feedback
from .legendre import degree_sums
from .spherical_coordinates import SphericalCoordinates

_PAIRS = 100_000  # of a point and a mass, at once
_FADED = 22.0  # waves count until depth has weakened them by this power of e


@dataclass(frozen=True, eq=False)
class PointMasses:
    """`masses` are in units of the Earth's; `positions` are rows of X, Y, Z in PZ-90.11, in metres."""

    masses: Floats
    positions: Floats

    def __add__(self, other: PointMasses) -> PointMasses:
        return PointMasses(np.concatenate([self.masses, other.masses]), np.vstack([self.positions, other.positions]))

    def evaluate(self, places: SphericalCoordinates, with_gradient: bool, feedback: Feedback = SILENT) -> Floats:
        """T (4.30), and its derivatives along X, Y and Z (4.33), along a new first axis."""
        points = np.stack(np.broadcast_arrays(*places.position)).reshape(3, -1)
        values = np.empty((4 if with_gradient else 1, points.shape[1]))
        strengths, size = self.masses * PZ90.gm, max(1, _PAIRS // len(self.masses))
        for start in range(0, points.shape[1], size):
            feedback.progress(start / points.shape[1])
            offsets = points[:, None, start : start + size] - self.positions.T[:, :, None]
            with np.errstate(divide="ignore", invalid="ignore"):  # a point on a mass has no value
                inverse = 1 / np.sqrt(np.einsum("imp,imp->mp", offsets, offsets))
                values[0, start : start + size] = strengths @ inverse
                if with_gradient:
                    values[1:, start : start + size] = -strengths @ (offsets * (inverse * inverse * inverse))
        return values.reshape(len(values), *places.shape)

    def degree_at(self, height: float) -> float:
        """The last degree that is felt at this height above the ellipsoid; infinite among the masses."""
        x, y, z = self.positions.T
        shallowest = np.sqrt((x**2 + y**2) / PZ90.semimajor_axis**2 + (z / PZ90.semiminor_axis) ** 2).max()
        ratio = shallowest / (1 + height / PZ90.semimajor_axis)
        return math.inf if ratio >= 1 else _FADED / -math.log(max(ratio, 0.01))

    def harmonics(self, max_degree: int, feedback: Feedback = SILENT) -> tuple[Floats, Floats]:
        """C and S by (4.35), indexed [degree, order], for the GM and semi-major axis of PZ-90."""
        x, y, z = self.positions.T
        # A micrometre from the centre is the centre, and has a logarithm.
        ratio = np.maximum(np.linalg.norm(self.positions, axis=1), 1e-6) / PZ90.semimajor_axis
        degree = np.arange(max_degree + 1)
        values = (self.masses / ratio)[:, None] * np.exp(1j * np.outer(np.arctan2(y, x), degree))
        sums = degree_sums(max_degree, values, np.arctan2(z, np.hypot(x, y)), ratio, feedback)
        return sums.real / (2 * degree[:, None] + 1), sums.imag / (2 * degree[:, None] + 1)
