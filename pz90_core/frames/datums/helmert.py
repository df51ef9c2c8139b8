"""The seven-parameter transformation, handbook (3.2)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.messages import tr
from ...base.units import ARCSECOND, MILLIARCSECOND, PPM

Triple = tuple[float, float, float]
CONVENTIONS = ("coordinate-frame", "position-vector")
# Beyond these the numbers are in other units, and the small-angle form (3.2) no longer inverts.
_MAX_TRANSLATION, _MAX_ROTATION, _MAX_SCALE = 10_000.0, 100.0, 1000.0


@dataclass(frozen=True)
class Helmert:
    """In the standards' units: metres, milliarc-seconds of coordinate-frame rotation, and ppm."""

    translation: Triple
    rotation: Triple = (0.0, 0.0, 0.0)
    scale: float = 0.0

    @classmethod
    def from_values(cls, values: Sequence[float], convention: str | None) -> Helmert:
        """From three translations, or those, three rotations in arc-seconds and the scale in ppm."""
        if len(values) not in (3, 7) or not all(map(math.isfinite, values)):
            raise UsageError(tr("Give 3 or 7 parameters: dX dY dZ in metres, rX rY rZ in arc-seconds, scale in ppm."))
        dx, dy, dz, rx, ry, rz, scale = (*map(float, values), 0.0, 0.0, 0.0, 0.0)[:7]
        limits = (_MAX_TRANSLATION,) * 3 + (_MAX_ROTATION,) * 3 + (_MAX_SCALE,)
        if any(abs(value) > limit for value, limit in zip(values, limits)):
            raise UsageError(
                tr(
                    "The parameters {values} are too large for a datum shift. "
                    "The units are metres, arc-seconds and ppm.",
                    values=" ".join(f"{value:g}" for value in values),
                )
            )
        if convention not in CONVENTIONS and (convention or rx or ry or rz):
            raise UsageError(
                tr(
                    "Name the rotation convention: coordinate-frame (GOST) or position-vector (+towgs84). "
                    "The wrong one costs tens of metres."
                )
            )
        factor = ARCSECOND / MILLIARCSECOND * (-1 if convention == "position-vector" else 1)
        return cls((dx, dy, dz), (rx * factor, ry * factor, rz * factor), scale)

    def plus(self, other: Helmert, factor: float = 1.0) -> Helmert:
        """The sum with `factor` times another set, which for small sets is one after the other."""
        mine, theirs = ((*each.translation, *each.rotation, each.scale) for each in (self, other))
        dx, dy, dz, rx, ry, rz, scale = (a + factor * b for a, b in zip(mine, theirs))
        return Helmert((dx, dy, dz), (rx, ry, rz), scale)

    @property
    def values(self) -> tuple[float, ...]:
        """The seven numbers as `from_values` takes them, in the coordinate-frame convention."""
        return (*self.translation, *(angle / 1000 + 0.0 for angle in self.rotation), self.scale)

    @property
    def proj(self) -> str:
        keys = ("x", "y", "z", "rx", "ry", "rz", "s")
        numbers = " ".join(f"+{key}={value:.13g}" for key, value in zip(keys, self.values))
        return f"+proj=helmert {numbers} +convention=coordinate_frame"

    @property
    def matrix(self) -> Floats:
        """The rotation and scale of (3.2), which alone act on a vector (3.11)."""
        x, y, z = (angle * MILLIARCSECOND for angle in self.rotation)
        return (1 + self.scale * PPM) * np.array([[1, z, -y], [-z, 1, x], [y, -x, 1]])

    def displacement(self, positions: Floats) -> Floats:
        """What it adds to rows of X, Y, Z."""
        return positions @ (self.matrix - np.eye(3)).T + self.translation


NO_SHIFT = Helmert((0.0, 0.0, 0.0))
