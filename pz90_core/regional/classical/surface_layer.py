"""The surface layer of Molodensky's solution, formulas (1) to (4) of Yeremeyev's first paper in TsNIIGAiK 121.

The template takes the ground's anomalies as if they lay on a sphere below it. Their field then misses the ground's own
anomalies by δg (4), and a simple layer on the ground, of density δφ (3), makes that good.
"""

from __future__ import annotations

import math

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats, floats
from ...base.ellipsoids import MEAN_RADIUS
from ...base.feedback import Feedback
from ...base.units import ARCSECOND, DEGREE
from ...gravity.synthesis.chebyshev import Panel
from ..kernels import Kernel
from ..planar import bicubic, cell_sizes, filtered, transformed, vertical_gradient
from ..relief import Relief

_LEVELS, _ITERATIONS = 9, 4
_WINDOW = 4.0  # cells; within it the layer is summed over rings, and beyond it over the nodes
_RINGS, _SECTORS, _FIRST_RING = 96, 64, 0.02  # the last in metres
ON_GROUND = 1.0  # m; a point no higher than this above the DEM stands on the layer


class SurfaceLayer:
    """For gravity in mGal on the ground. The sphere lies at the `floor`, the normal height of the lowest ground."""

    def __init__(self, values: Floats, relief: Relief, kernel: Kernel, feedback: Feedback) -> None:
        self.lattice, self._heights, self.floor = relief.lattice, relief.heights, float(relief.heights.min())
        lattice, rise = relief.lattice, relief.heights - self.floor
        self._widths, self._cell = cell_sizes(lattice)
        self._slopes = np.stack(
            [-np.gradient(rise, axis=0) / self._cell, np.gradient(rise, axis=1) / self._widths[:, None]]
        )
        steepness = 1 + np.sum(self._slopes**2, axis=0)  # sec² of the slope
        missed = (values - self._continued(values, rise, feedback)) / math.tau
        # δφ dS / dσ. The printed (3) drops the cosine of the slope, which Yurkina's (2) has.
        self._density = missed * steepness
        for _ in range(_ITERATIONS):
            feedback.check()
            pull = vertical_gradient(rise * self._density, lattice) - rise * vertical_gradient(self._density, lattice)
            self._density = (missed + pull) * steepness
        self._tilts = -math.tau * self._density * self._slopes / steepness  # 2π δφ cos(n, x), and the same for y
        longest = 1 / (self._cell * lattice.rows)
        potential = filtered(self._density, lattice, lambda waves: math.tau / np.hypot(waves, longest))
        # The brackets of (1) and (2): 3 / 2ρ of the layer's potential for anomalies, and −1 / 2ρ for disturbances.
        self.summed = values + (0.5 - kernel.shift) * potential / MEAN_RADIUS

    def at(self, longitude: float, latitude: float, above: float, gravity: float) -> tuple[Floats, Floats]:
        """The height anomaly, ξ and η from the layer's integrals, and from the slope under the point.

        The point is so many metres `above` the ground, where normal `gravity` is in mGal.
        """
        lattice, place = self.lattice, (floats(longitude), floats(latitude))
        is_aloft = above > ON_GROUND
        height = bicubic(self._heights, lattice, *place).item() + above * is_aloft
        metres, window = MEAN_RADIUS * DEGREE, _WINDOW * max(self._cell, self._widths.max())

        def integrals(north: Floats, east: Floats, ground: Floats, masses: Floats) -> Floats:
            squared = north**2 + east**2 + (ground - height) ** 2 + _FIRST_RING**4
            potentials = masses / np.sqrt(squared)
            return np.array(
                [potentials.sum(), *(-np.sum(potentials * way / squared) / ARCSECOND for way in (north, east))]
            )

        north = (lattice.latitudes[:, None] - latitude) * metres
        turn = (longitude_near(lattice.longitudes, longitude) - longitude) * DEGREE
        east = MEAN_RADIUS * np.cos(lattice.latitudes[:, None] * DEGREE) * np.sin(turn)
        north = north + east * np.tan(turn / 2) * math.sin(latitude * DEGREE)  # a parallel bends towards the pole
        areas = self._cell * self._widths[:, None] * -np.expm1(-(((north**2 + east**2) / window**2) ** 2))
        total = integrals(north, east, self._heights, self._density * areas)

        step = math.log(2 * window / _FIRST_RING) / _RINGS
        radii, azimuths = _FIRST_RING * np.exp(step * np.arange(_RINGS + 1))[:, None], np.arange(_SECTORS) / _SECTORS
        north, east = radii * np.cos(math.tau * azimuths), radii * np.sin(math.tau * azimuths)
        around = longitude + east / (metres * math.cos(latitude * DEGREE)), latitude + north / metres
        ground, density = (bicubic(each, lattice, *around) for each in (self._heights, self._density))
        areas = radii**2 * step * math.tau / _SECTORS * np.exp(-((radii / window) ** 4))
        total += integrals(north, east, ground, density * areas)
        tilts = bicubic(self._tilts, lattice, *place).ravel() / ARCSECOND * (not is_aloft)
        return total / gravity, np.append(0, tilts) / gravity

    def _continued(self, values: Floats, rise: Floats, feedback: Feedback) -> Floats:
        """From the sphere up to the ground, by Poisson's integral."""
        panel = Panel(0, float(rise.max()), _LEVELS)

        def upwards(spectra: Floats, north: Floats, east: Floats) -> list[Floats]:
            return [spectra[0] * np.exp(-(np.hypot(north, east) + 1.5 / MEAN_RADIUS) * level) for level in panel.nodes]

        levels = transformed(values, self.lattice, upwards, feedback)
        return np.einsum("nl,ln->n", panel.matrix(rise.ravel()), levels.reshape(_LEVELS, -1)).reshape(rise.shape)
