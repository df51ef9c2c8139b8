"""Yeremeyev's template: three central grids within 5 km, and 26 zones of sectors out to 2000 km, derived anew.

Radii are chords, in metres. Weights turn mGal into metres of height anomaly, and arc-seconds of deflection.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import MEAN_RADIUS
from ...base.units import ARCSECOND, KILOMETRE
from ..kernels import STOKES, Kernel

GAMMA = 981_000.0  # mGal, as the paper takes it
CENTRE, RIM = 5 * KILOMETRE, 2000 * KILOMETRE
# Zones, their sectors, and the deflection that a sector of 1 mGal gives; the last zones share what is left.
_GROUPS = ((8, 16, 0.005), (5, 24, 0.002), (8, 24, 0.0015))
_LAST_ZONES, _LAST_SECTORS = 5, 48
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
CENTRAL_GRIDS = (1, 2, 3)


@dataclass(frozen=True)
class Ring:
    """A zone, whose sectors are averaged; or, with a `radius`, points of a central grid that stand for it.

    The deflection is `tilt` times the sum of the values times the cosine or sine of their azimuths.
    """

    inner: float
    outer: float
    sectors: int
    tilt: float
    lift: float = 0.0
    radius: float | None = None

    @property
    def azimuths(self) -> Floats:
        return math.tau * np.arange(1, self.sectors + 1) / self.sectors


def angle(chord: Floats | float) -> Floats:
    return 2 * np.arcsin(np.asarray(chord) / (2 * MEAN_RADIUS))


def _integrals(inner: float, outer: float, kernel: Kernel, ratio: float, power: int = 0) -> tuple[float, float]:
    """What a whole ring of 1 mGal times ψ^power gives: the height anomaly, and the sum for its deflection."""
    half = float(angle(outer) - angle(inner)) / 2
    psi = angle(inner) + half * (1 + _NODES)
    area = half * _WEIGHTS * np.sin(psi) / (2 * GAMMA)
    return MEAN_RADIUS * area @ kernel.value(psi, ratio), ratio * area @ (
        kernel.slope(psi, ratio) * psi**power
    ) / ARCSECOND


def _next_radius(inner: float, effect: float) -> float:
    low, high = inner, 3 * inner
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if -_integrals(inner, middle, STOKES, 1)[1] < effect else (low, middle)
    return low


@cache
def _zone_radii() -> list[tuple[float, float, int]]:
    zones, inner = [], CENTRE
    for count, sectors, tilt in (*_GROUPS, (_LAST_ZONES, _LAST_SECTORS, None)):
        effect = sectors * tilt if tilt else -_integrals(inner, RIM, STOKES, 1)[1] / count
        for _ in range(count):
            zones.append((inner, _next_radius(inner, effect), sectors))
            inner = zones[-1][1]
    return zones


def _central_points(grid: int) -> tuple[int, Floats, Floats]:
    """The sectors, the radii, and the lengths that weigh f(r) / r in its integral from the centre: (II) to (IV)."""
    if grid == 1:
        return 8, np.array([CENTRE]), np.array([CENTRE])
    if grid == 3:
        disc = 0.2 * KILOMETRE
        nodes, weights = np.polynomial.legendre.leggauss(5)
        return 12, disc + (CENTRE - disc) * (1 + nodes) / 2, (CENTRE - disc) * weights / 2 + disc * (np.arange(5) == 0)
    # The radii at which Lagrange's weights come out as the round 0.03″, 0.03″ and 0.003″ of (19).
    disc, ratios = 1.2 * KILOMETRE, np.array([0.03, 0.03, 0.003]) * ARCSECOND * 8 * GAMMA
    width, (second, third) = CENTRE - disc, ratios[1:]
    # With lengths ratio × r, they must add up to the width, and have their centroid in its middle.
    roots = np.roots(
        [second + second**2 / third, -2 * width * second / third, width**2 / third - width * (CENTRE + disc) / 2]
    )
    radii = np.array([disc / ratios[0], roots.min(), (width - second * roots.min()) / third])
    return 8, radii, ratios * radii


def template(central_grid: int = 3, height: float = 0.0, kernel: Kernel = STOKES) -> list[Ring]:
    """For a point this high above the sphere that the anomalies are on."""
    ratio, rings = MEAN_RADIUS / (MEAN_RADIUS + height), []
    sectors, radii, lengths = _central_points(central_grid)
    edges = np.append(0, np.cumsum(lengths))
    for inner, outer, radius, length in zip(edges, edges[1:], radii, lengths):
        (lift, aloft), on_sphere = _integrals(inner, outer, kernel, ratio, 1), _integrals(inner, outer, kernel, 1, 1)[1]
        tilt = -length / (radius * sectors * GAMMA * ARCSECOND) * aloft / on_sphere
        rings.append(Ring(inner, outer, sectors, tilt, lift / sectors, radius))
    for inner, outer, sectors in _zone_radii():
        lift, tilt = _integrals(inner, outer, kernel, ratio)
        rings.append(Ring(inner, outer, sectors, tilt / sectors, lift / sectors))
    return rings
