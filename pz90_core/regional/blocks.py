"""Residual gravity as means over blocks of about 20 km: few enough for one covariance matrix to hold a region."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.ellipsoids import MEAN_RADIUS
from ..base.grid import Lattice
from ..base.units import DEGREE
from .collocation import distances, on_sphere
from .kernels import legendre_polynomials
from .residuals import Residuals

_SIDE = 0.2  # degrees; it resolves twice the degree at which the usual models end
_MOST_AT_ONCE = 800
_BORROWED_MISSES = 3  # of the region's, to steady a block's own
_TABLE = 1200


@dataclass(frozen=True)
class Blocks:
    """Those with data. `noise` is a mean's variance from its points' misses; `gaps`, the share of it with no data.

    `patterns` are what a survey's systematic errors may follow, a row each: a constant, and the ground's roughness.
    `relief` is the variance of the residual terrain's gravity over the region.
    """

    lattice: Lattice  # of the centres of all, with data or without
    positions: Floats
    values: Floats
    noise: Floats
    gaps: Floats
    patterns: Floats
    relief: float

    @classmethod
    def of(cls, residuals: Residuals) -> Blocks:
        fine, sampling = residuals.lattice, residuals.sampling
        side = max(_SIDE, sampling.spacing / MEAN_RADIUS / DEGREE)
        narrowing = math.cos((fine.north + fine.south) / 2 * DEGREE)
        down, across = (max(round(side / step), 1) for step in (fine.latitude_step, fine.longitude_step * narrowing))
        # One more on each side, so that every node lies among the centres.
        lattice = Lattice(
            fine.west - (across + 1) / 2 * fine.longitude_step,
            fine.north + (down + 1) / 2 * fine.latitude_step,
            across * fine.longitude_step,
            down * fine.latitude_step,
            max(math.ceil(fine.columns / across) + 2, 4),
            max(math.ceil(fine.rows / down) + 2, 4),
        )

        def sums(row: Integers, column: Integers, values: Floats | None = None) -> Floats:
            index = (row // down + 1) * lattice.columns + column // across + 1
            return np.bincount(index, values, lattice.rows * lattice.columns)

        nodes, points = np.nonzero(residuals.has_data), sampling.nodes
        kept = np.flatnonzero((sums(*points) > 0) & (sums(*nodes) > 0))
        covered, count = sums(*nodes)[kept], sums(*points)[kept]
        longitude, latitude, values, reach, roughness, pull = (
            sums(nodes[0], nodes[1], each)[kept] / covered
            for each in (
                fine.longitudes[nodes[1]],
                fine.latitudes[nodes[0]],
                residuals.smooth_values[nodes],
                sampling.reach[nodes] ** 2,
                residuals.relief.roughness[nodes],
                residuals.density * residuals.terrain.on_nodes(False)[nodes],
            )
        )
        squares = sampling.misses**2
        miss = (sums(*points, squares)[kept] + _BORROWED_MISSES * squares.mean()) / (count + _BORROWED_MISSES)
        # Points in a bunch count as the fewer random ones that would leave the nodes as far from them.
        area = covered * fine.latitude_step * fine.longitude_step * narrowing * (MEAN_RADIUS * DEGREE) ** 2
        worth = np.clip(area / (math.pi * reach + 1), 1, count)
        gaps, patterns = 1 - covered / (down * across), np.stack([np.ones(len(kept)), roughness])
        return cls(lattice, on_sphere(longitude, latitude), values, miss / worth, gaps, patterns, float(pull.var()))

    @property
    def side(self) -> float:
        """In radians."""
        narrowing = math.cos((self.lattice.north + self.lattice.south) / 2 * DEGREE)
        return math.sqrt(self.lattice.latitude_step * self.lattice.longitude_step * narrowing) * DEGREE

    @property
    def are_many(self) -> bool:
        return len(self.values) > _MOST_AT_ONCE

    def around(self, position: Floats) -> Blocks:
        """As many of the nearest as one matrix takes."""
        kept = np.sort(np.argsort(distances(self.positions, position[None])[:, 0], kind="stable")[:_MOST_AT_ONCE])
        by_block = {key: getattr(self, key)[kept] for key in ("positions", "values", "noise", "gaps")}
        return replace(self, patterns=self.patterns[:, kept], **by_block)

    def smoothing(self, degree: Floats) -> Floats:
        """What a block's mean keeps of each degree."""
        return np.exp(-((degree * self.side) ** 2) / 24)


class Covariances:
    """From degree variances, between places within a lattice."""

    def __init__(self, lattice: Lattice, degrees: int) -> None:
        outline = on_sphere(lattice.longitudes, lattice.latitudes[[0, lattice.rows // 2, -1], None]).reshape(-1, 3)
        self._longest = 1.05 * distances(outline, outline).max()
        chords = self._longest * np.linspace(0, 1, _TABLE) ** 2
        angles = 2 * np.arcsin(np.minimum(chords / (2 * MEAN_RADIUS), 1))
        self._polynomials = np.array(list(legendre_polynomials(angles, degrees - 1)))

    def between(self, first: Floats, second: Floats, spectra: Floats) -> list[Floats]:
        """A matrix for each row of `spectra`, which may run to higher degrees than count here."""
        place = np.minimum(np.sqrt(distances(first, second) / self._longest) * (_TABLE - 1), _TABLE - 1.001)
        index = place.astype(int)
        tables, share = spectra[:, : len(self._polynomials)] @ self._polynomials, place - index
        return [table.take(index) + share * np.diff(table).take(index) for table in tables]
