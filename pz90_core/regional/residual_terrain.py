"""The residual terrain model: the field of the ground, less the waves of it that a global model already holds.

With u the ground's height above the point, K the wave number as an operator, and L the filter that keeps the model's
degrees, its potential is 2πGρ times

    (1 − L) u / K  −  L u² / 2  +  (1 − L) K u³ / 6  −  L K² u⁴ / 24.

The terms with L are Parker's series for the smooth reference terrain. They are harmonic at any height, also in a valley
that lies d below that terrain, and so hold the harmonic correction: 4πGρ d of gravity, and 2πGρ d² of potential. The
series is summed by FFT. Near a point, where it fails on steep or fine relief, prisms take its place.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.ellipsoids import MEAN_RADIUS
from ..base.feedback import Feedback
from ..base.units import DEGREE, KILOMETRE
from .planar import bicubic, cell_sizes, transformed
from .prisms import Template
from .relief import PLATE, Relief

LEAST_DEGREE = 120  # longer waves of the ground float on their roots, and feel the Earth's curvature
EDGE = 0.08  # of the last degree, each way: the filter's slope
_FADE = 60 * KILOMETRE  # over which the mirrored ground dies away beyond the lattice
_TERMS = 4
_PULL = PLATE / math.tau  # Gρ, mGal a metre
_NEAR_CELLS = 2.5  # of the lattice, each way
_STATION_CELLS, _MARK_CELLS = 6, 18  # along a square's side; deflections need the more
_SMALLEST_HOLE = 10.0  # m
_PRISMS_AT_ONCE = 200_000
_SAMPLES_AT_ONCE = 2_000_000
_GENTLE_CORRECTION, _GENTLE_MISS = 0.02, 2.0  # mGal and m: a station with less needs no prisms
_NARROWEST_KNOLL, _STEEPEST_KNOLL = 150.0, 0.75  # m; and its slope


class ResidualTerrain:
    """For the usual density, on the ground. Gravity and pulls are in mGal, and the potential in mGal × m."""

    def __init__(self, relief: Relief, degree: int, feedback: Feedback) -> None:
        """`degree` is the model's last."""
        self._relief, self._lattice, self.degree = relief, relief.lattice, max(degree, LEAST_DEGREE)
        self._fields = np.zeros((6, *relief.heights.shape))
        if relief.is_level:
            return
        rise = relief.heights - relief.heights.mean()
        terms = transformed(rise, relief.lattice, self._series, feedback, powers=_TERMS, fade=_FADE)
        upright, north, east = terms[:_TERMS], terms[_TERMS : 2 * _TERMS], terms[2 * _TERMS : 3 * _TERMS]
        upright[2] -= 1  # the plate: the mean of u² holds the point's own height

        def on_ground(series: Floats) -> Floats:
            return sum((each * (-rise) ** n / math.factorial(n) for n, each in enumerate(series)), np.zeros(()))

        # The potential, two pulls, gravity and its gradient downwards; and how rough the ground is, as a correction.
        fields = [*map(on_ground, (upright, north, east, upright[1:], upright[2:])), rise * terms[-2] - terms[-1] / 2]
        self._fields = PLATE * np.stack(fields)

    def on_nodes(self, is_anomaly: bool) -> Floats:
        """Gravity anomalies, or disturbances."""
        return self._fields[3] - is_anomaly * 2 * self._fields[0] / MEAN_RADIUS

    def gravity(
        self, longitude: Floats, latitude: Floats, height: Floats, is_anomaly: bool, feedback: Feedback | None
    ) -> Floats:
        """At stations with these normal heights. Without `feedback` they are means over cells, and get no prisms."""
        fields = np.stack([self.on_nodes(is_anomaly), *self._fields[4:], self._relief.heights])
        gravity, gradient, correction, smooth = bicubic(fields, self._lattice, longitude, latitude)
        miss = np.nan_to_num(height - smooth)
        gravity = gravity + PLATE * miss
        if feedback is None or self._relief.is_level:
            return gravity
        is_rough = (np.abs(miss) > _GENTLE_MISS) | (correction > _GENTLE_CORRECTION)
        template = self._template(_STATION_CELLS)
        cubic = template.moments(3)[0]
        beyond = 4 * math.sqrt(2) / template.reach  # ∫ dS / r³ outside the square
        for at, real, assumed, depth in self._surroundings(template, longitude, latitude, height, is_rough, feedback):
            exact = template.prisms(real).gravity().sum(axis=1)
            series = -(assumed**2 - depth[:, None] ** 2) @ cubic / 2 + depth**2 * beyond / 2
            gravity[at] += (gradient[at] + PLATE) * depth + _PULL * (exact - series)
        return gravity

    def field(self, longitude: Floats, latitude: Floats, height: Floats, feedback: Feedback | None) -> Floats:
        """The potential, and the pulls northwards and eastwards. Without `feedback` there are no prisms."""
        *found, gravity, smooth = bicubic(
            np.stack([*self._fields[:4], self._relief.heights]), self._lattice, longitude, latitude
        )
        result = np.stack(found)
        result[0] -= gravity * (height - smooth)
        if feedback is None or self._relief.is_level:
            return result
        template, everywhere = self._template(_MARK_CELLS), np.ones(len(height), dtype=bool)
        flat, cubic = template.moments(1), template.moments(3)
        for at, real, assumed, depth in self._surroundings(template, longitude, latitude, height, everywhere, feedback):
            relative = assumed - depth[:, None]
            series = flat @ assumed.T - cubic * [[1 / 6], [1 / 2], [1 / 2]] @ relative.T**3
            result[:, at] += _PULL * (template.prisms(real).field()[:3].sum(axis=2) - series)
            result[0, at] -= PLATE * depth**2 / 2
        return result

    def _series(self, powers: Floats, north: Floats, east: Floats) -> Iterator[Floats]:
        """Spectra of the potential's derivatives by depth, of their pulls, and of K times the first two powers."""
        waves = np.hypot(north, east)
        beyond = (waves * MEAN_RADIUS / (self.degree + 1) - 1) / EDGE
        kept = (1 - np.sin(math.pi / 2 * np.clip(beyond, -1, 1))) / 2
        responses = (1 - kept) / np.maximum(waves, 1e-12), -kept, (1 - kept) * waves, -kept * waves**2
        terms = [
            sum(responses[n + m] * powers[m] / math.factorial(m + 1) for m in range(_TERMS - n)) for n in range(_TERMS)
        ]
        for factor in (1, 1j * north, 1j * east):
            yield from (np.multiply(factor, term) for term in terms)
        yield from waves * powers[:2]

    def _template(self, cells: int) -> Template:
        widths, height = cell_sizes(self._lattice)
        reach = _NEAR_CELLS * max(widths.mean(), height, self._relief.cell / 2)
        return Template(reach, max(min(self._relief.cell, height) / 20, _SMALLEST_HOLE), cells)

    def _surroundings(
        self, template: Template, longitude: Floats, latitude: Floats, height: Floats, wanted: Flags, feedback: Feedback
    ) -> Iterator[tuple[Integers, Floats, Floats, Floats]]:
        """Batches of points: their indices, and above each the DEM's cells, the lattice's cells and the lattice itself.

        A point off the DEM stands on a knoll, or in a hollow, too small for the DEM to show.
        """
        relief, indices = self._relief, np.flatnonzero(wanted & ~np.isnan(height))
        radius = max(relief.cell / 3, _NARROWEST_KNOLL)
        knoll, highest = np.maximum(1 - template.distances / radius, 0), _STEEPEST_KNOLL * radius
        step, small_step = (max(size // template.is_used.size, 1) for size in (_SAMPLES_AT_ONCE, _PRISMS_AT_ONCE))
        for start in range(0, len(indices), step):
            batch = indices[start : start + step]
            here = longitude[batch], latitude[batch]
            east, north = (each[:, None, None, None] for each in here)
            east = east + template.east / (MEAN_RADIUS * DEGREE * np.cos(north * DEGREE))
            north = north + template.north / (MEAN_RADIUS * DEGREE)
            smooth_here = bicubic(relief.heights, self._lattice, *here)
            real_here = relief.finer(*here, feedback)
            real_here = np.where(np.isnan(real_here), smooth_here, real_here)
            cells_east, cells_north = (each[:, template.is_used] for each in np.broadcast_arrays(east, north))
            real = relief.finer(cells_east, cells_north, feedback)
            offset = np.clip(height[batch] - real_here, -highest, highest)
            level = real_here + offset
            for first in range(0, len(batch), small_step):
                feedback.progress((start + first) / len(indices))
                part = slice(first, first + small_step)
                smooth = bicubic(relief.heights, self._lattice, east[part], north[part])[:, template.is_used]
                ground = np.where(np.isnan(real[part]), smooth, real[part]) + offset[part, None] * knoll
                yield batch[part], ground - level[part, None], smooth - level[part, None], (smooth_here - level)[part]
