"""The ellipsoidal correction to the gravity anomaly, degree by degree: Moritz's series, Sohor and Sohor (2019) (1)-(5).

The disturbing potential on the ellipsoid is expanded over geodetic latitude, as if it lay on a sphere of the same
volume. Then Δg = Δg⁰ + e² Δg¹.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import Ellipsoid
from ...base.feedback import Feedback
from ...base.units import DEGREE
from ...formats.models.coefficients import Coefficients
from ..normal import spherical_position
from .disturbance import Disturbance
from .harmonics import Series
from .interpolation import wave_number
from .legendre import degree_sums, order_sums
from .spherical_coordinates import SphericalCoordinates

_RINGS_AT_ONCE = 600


@dataclass(frozen=True, eq=False)
class MoritzSeries:
    """`surface` holds A + iB, fully normalised, in m²/s², indexed [degree, order]."""

    ellipsoid: Ellipsoid
    surface: Floats

    @classmethod
    def of(cls, series: Series, ellipsoid: Ellipsoid, feedback: Feedback) -> MoritzSeries:
        """By Gauss's quadrature, which is exact for a band-limited function."""
        degree = math.ceil(wave_number(series.max_degree) + 0.012 * series.max_degree)
        sines, weights = np.polynomial.legendre.leggauss(degree + 1)
        latitude = np.arcsin(sines)
        spherical, radius = spherical_position(ellipsoid, latitude / DEGREE, 0.0)
        surface = np.zeros((degree + 1, degree + 1), dtype=complex)
        for start in range(0, len(sines), _RINGS_AT_ONCE):
            rings = slice(start, start + _RINGS_AT_ONCE)
            step = feedback.part(start / len(sines), min(rings.stop / len(sines), 1))
            ones, ratio = np.ones((1, len(series.table))), series.radius / radius[rings]
            sums = order_sums([series.table], ones, spherical[rings], ratio, step.part(0, 0.5))[0, 0]
            values = np.pad(sums.conj() * weights[rings, None], ((0, 0), (0, degree + 1 - sums.shape[1])))
            surface += degree_sums(degree, values, latitude[rings], np.ones(len(values)), step.part(0.5, 1))
        surface[:, 0] = 2 * surface[:, 0].real
        return cls(ellipsoid, surface / 4)

    @property
    def radius(self) -> float:
        return (self.ellipsoid.semimajor_axis**2 * self.ellipsoid.semiminor_axis) ** (1 / 3)

    @property
    def spherical(self) -> Floats:
        """The coefficients of Δg⁰ (2), in m/s²."""
        return self.surface * (np.arange(len(self.surface))[:, None] - 1) / self.radius

    @property
    def correction(self) -> Floats:
        """The coefficients of e² Δg¹ (3), in m/s². The paper's (4) is shifted by two degrees."""
        n, m = np.ogrid[: len(self.surface), : len(self.surface)]
        n, m = n.astype(float), np.minimum(m, n)
        chi = -3 * (n - 3) * (n - m - 1) * (n - m) / (2 * (2 * n - 3) * (2 * n - 1))
        middle = (n**3 - 3 * m**2 * n - 9 * n**2 - 6 * m**2 - 10 * n + 9) / (3 * (2 * n + 3) * (2 * n - 1))
        mu = -(3 * n + 5) * (n + m + 2) * (n + m + 1) / (2 * (2 * n + 5) * (2 * n + 3))
        # (5) is for unnormalised coefficients; this is the norm of degree n + 2 over that of n.
        rise = np.sqrt((2 * n + 5) * (n - m + 2) * (n - m + 1) / ((2 * n + 1) * (n + m + 2) * (n + m + 1)))
        terms = middle * self.surface
        terms[2:] += chi[2:] / rise[:-2] * self.surface[:-2]
        terms[:-2] += mu[:-2] * rise[:-2] * self.surface[2:]
        return np.tril(terms) * (self.ellipsoid.eccentricity_squared / self.radius)

    def correction_at(self, longitude: Floats, latitude: Floats, feedback: Feedback) -> Floats:
        """The whole of e² Δg¹ at points, or on rings, given in degrees."""
        places = SphericalCoordinates(longitude * DEGREE, latitude * DEGREE, np.full(latitude.shape, self.radius))
        return self._correction_on_sphere.evaluate(places, False, feedback)[0]

    def by_degree(self, point: tuple[float, float] | None = None) -> tuple[Floats, Floats]:
        """Δg⁰ and e² Δg¹ of each degree at a longitude and latitude, or, with no point, their RMS over the globe."""
        parts = self.spherical, self.correction
        if point is None:
            return np.linalg.norm(parts[0], axis=1), np.linalg.norm(parts[1], axis=1)
        waves = np.exp(-1j * point[0] * DEGREE * np.arange(len(self.surface)))[None]
        harmonics = degree_sums(len(self.surface) - 1, waves, np.array([point[1] * DEGREE]), np.ones(1))
        return (parts[0] * harmonics).real.sum(axis=1), (parts[1] * harmonics).real.sum(axis=1)

    @cached_property
    def _correction_on_sphere(self) -> Disturbance:
        terms = self.correction
        # With GM equal to the radius, a series is its coefficients' own sum.
        return Disturbance(Series.of(Coefficients("", self.radius, self.radius, None, terms.real, terms.imag)))
