"""The field of upright rectangular prisms (Nagy, Papp and Benedek, 2000), and a template of them around a point.

Coordinates are metres east, north and up from the point. Results are for Gρ = 1.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..base.arrays import Flags, Floats

_TINY = 1e-12  # m; keeps 0 × log 0 at zero on a prism's edge
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


def _sheet(x: Floats, y: Floats, z: Floats) -> Floats:
    """∫∫ dx dy / r."""
    xx, yy, zz = x * x, y * y, z * z
    along = x * np.arcsinh(y / (np.sqrt(xx + zz) + _TINY)) + y * np.arcsinh(x / (np.sqrt(yy + zz) + _TINY))
    return along - np.abs(z) * np.arctan2(x * y, np.abs(z) * np.sqrt(xx + yy + zz))


@dataclass(frozen=True)
class Prisms:
    """The arrays broadcast. A prism whose top is below its bottom is a hollow."""

    west: Floats
    east: Floats
    south: Floats
    north: Floats
    bottom: Floats
    top: Floats

    def gravity(self) -> Floats:
        """The pull downwards."""
        return sum((sign * _sheet(x, y, z) for sign, x, y, z in self._corners()), np.zeros(()))

    def field(self) -> Floats:
        """The potential, and the pulls northwards, eastwards and downwards."""
        total = np.zeros(())
        for sign, x, y, z in self._corners():
            east, north, up = _sheet(y, z, x), _sheet(z, x, y), _sheet(x, y, z)
            parts = np.broadcast_arrays((x * east + y * north + z * up) / 2, -north, -east, up, self.top, self.bottom)
            total = total + sign * np.stack(parts[:4])
        return total

    def _corners(self) -> list[tuple[int, Floats, Floats, Floats]]:
        sides = (self.west, self.east), (self.south, self.north), (self.bottom, self.top)
        return [
            ((-1) ** (i + j + k + 1), sides[0][i], sides[1][j], sides[2][k]) for i, j, k in product((0, 1), repeat=3)
        ]


class Template:
    """Nested squares of cells about a point, each square filling the middle third of the one before.

    `east` and `north` are the cells' centres, and broadcast to [square, row, column]; `is_used` picks those that
    no smaller square replaces. The other arrays run over the used cells.
    """

    def __init__(self, reach: float, hole: float, cells: int) -> None:
        """The squares span `reach` each way, and leave at most `hole`; a side has `cells`, a multiple of 3."""
        halves = reach / 3.0 ** np.arange(max(math.ceil(math.log(reach / hole, 3)), 1))
        places = (2 * np.arange(cells) + 1) / cells - 1
        self.reach = reach
        self.east, self.north = halves[:, None, None] * places, halves[:, None, None] * places[:, None]
        self.is_used: Flags = np.maximum(np.abs(self.east), np.abs(self.north)) > halves[:, None, None] / 3
        self._x, self._y, self._half = (
            np.broadcast_to(each, self.is_used.shape)[self.is_used]
            for each in (self.east, self.north, halves[:, None, None] / cells)
        )
        self.distances = np.hypot(self._x, self._y)

    def prisms(self, tops: Floats) -> Prisms:
        """From the point's own level."""
        x, y, half = self._x, self._y, self._half
        return Prisms(x - half, x + half, y - half, y + half, np.zeros(len(x)), tops)

    def moments(self, power: int) -> Floats:
        """Over each cell, the integrals of 1 / r^power, and of north and east over r^(power + 2)."""
        x, y = self._x + self._half * _NODES[:, None, None], self._y + self._half * _NODES[:, None]
        squared = x**2 + y**2
        weights = np.outer(_WEIGHTS, _WEIGHTS)[..., None] * self._half**2 / squared ** (power / 2)
        return np.sum([weights, weights * y / squared, weights * x / squared], axis=(1, 2))
