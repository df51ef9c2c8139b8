"""Values of harmonic series at many points, by interpolation in latitude, longitude and height.

Layers are ellipsoids similar to the Earth's. A point's `level` is the logarithm of its radius over the ellipsoid's,
so going up only weights each degree by exp(-(n+1) level), and one recurrence serves every layer.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats, Integers
from ...base.ellipsoids import PZ90
from ...base.feedback import Feedback
from ...base.units import DEGREE
from .chebyshev import Panel, groups
from .harmonics import Series
from .legendre import order_count, order_sums
from .spherical_coordinates import SphericalCoordinates
from .summation import MAX_SUMS, along_rings, synthesize

# Sizes in radians of the shortest wave's phase.
_SHELL_DEPTH = 4.0
_BLOCK_WIDTH = 200.0
_TILE_WIDTH = 24.0
_POINTS_AT_ONCE = 2048


def wave_number(degree: float) -> float:
    """The fastest wave along a meridian of the ellipsoid, in either kind of latitude, in radians a radian."""
    return degree * (1 + PZ90.eccentricity_squared) + 12


def surface_radius(latitude: Floats) -> Floats:
    """The radius of the PZ-90 ellipsoid at a geocentric latitude."""
    return PZ90.semiminor_axis / np.sqrt(1 - PZ90.eccentricity_squared * np.cos(latitude) ** 2)


@dataclass(frozen=True)
class _Band:
    """Points between two parallels and two layers, and the nodes that serve them."""

    members: Integers
    degree: int
    layers: Panel
    rings: Panel

    @property
    def orders(self) -> int:
        return int(order_count(self.degree, np.cos(self.rings.nodes).max()))


def at_many_points(
    series: Series, tables: Sequence[Floats], places: SphericalCoordinates, feedback: Feedback
) -> Floats:
    """As `synthesize`, which it leaves the points that are too sparse to gain by interpolation."""
    level = np.log(places.radius / surface_radius(places.latitude))
    values = np.empty((len(tables), len(level)))
    is_left = np.ones(len(level), dtype=bool)
    done = 0.0
    for band in _bands(series, len(tables), places.latitude, level):
        part = places.take(band.members)
        longitude = _compact(part.longitude)
        # A ring with its layers costs as much as a few points, and more the longer it is.
        if len(longitude) > band.rings.count * (1 + band.layers.count * (0.2 + 0.3 * np.ptp(longitude))):
            progress = feedback.part(done, done + len(longitude) / len(level))
            coordinates = np.stack([longitude, part.latitude, level[band.members]])
            values[:, band.members] = _interpolate_band(series, tables, band, coordinates, progress)
            is_left[band.members] = False
            done += len(longitude) / len(level)
    if is_left.any():
        values[:, is_left] = synthesize(series, tables, places.take(is_left), feedback.part(done, 1))
    return values


def _compact(longitude: Floats) -> Floats:
    """The same meridians, counted from whichever of 0° and 180° keeps them together."""
    return min((longitude_near(longitude / DEGREE, centre) * DEGREE for centre in (0.0, 180.0)), key=np.ptp)


def _bands(series: Series, tables: int, latitude: Floats, level: Floats) -> Iterator[_Band]:
    rest = np.arange(len(level))
    while len(rest):
        lowest = level[rest].min()
        degree = series.degree_at(PZ90.semiminor_axis * math.exp(lowest))
        is_inside = level[rest] <= lowest + _SHELL_DEPTH / (degree + 1)
        shell, rest = rest[is_inside], rest[~is_inside]
        layers = Panel.for_decay(lowest, level[shell].max(), degree + 1)
        rings = min(max(MAX_SUMS / (tables * layers.count * degree), 60), 400)
        for group in groups(latitude[shell], 1.6 * rings / wave_number(degree)):
            members = shell[group]
            span = latitude[members].min(), latitude[members].max()
            yield _Band(members, degree, layers, Panel.for_waves(*span, wave_number(degree)))


def _interpolate_band(
    series: Series, tables: Sequence[Floats], band: _Band, coordinates: Floats, feedback: Feedback
) -> Floats:
    """`coordinates` are rows of longitude, latitude and level."""
    nodes = band.rings.nodes
    weights = band.layers.analysis @ np.exp(-np.outer(band.layers.nodes, np.arange(band.degree + 1) + 1))
    sums = order_sums(tables, weights, nodes, series.radius / surface_radius(nodes), feedback.part(0, 0.5))
    values = np.empty((len(tables), coordinates.shape[1]))
    done = 0
    for block in groups(coordinates[0], _BLOCK_WIDTH / band.orders):
        longitude = coordinates[0, block]
        meridians = Panel.for_waves(longitude.min(), longitude.max(), band.orders)
        samples = along_rings(sums, meridians.nodes, feedback)
        for tile, patch in _patches(band, meridians, samples, coordinates[:, block]):
            for start in range(0, len(tile), _POINTS_AT_ONCE):
                points = block[tile[start : start + _POINTS_AT_ONCE]]
                values[:, points] = patch.at(coordinates[:, points])
                done += len(points)
                feedback.progress(0.5 + done / values.shape[1] / 2)
    return values


@dataclass(frozen=True)
class _Patch:
    """Chebyshev coefficients in three dimensions, indexed [table, layer, ring, meridian]."""

    meridians: Panel
    rings: Panel
    layers: Panel
    terms: Floats

    def at(self, coordinates: Floats) -> Floats:
        longitude, latitude, level = coordinates
        by_ring = self.terms.reshape(-1, self.meridians.count) @ self.meridians.polynomials(longitude)
        by_layer = np.einsum(
            "tlrp,rp->tlp", by_ring.reshape(*self.terms.shape[:3], -1), self.rings.polynomials(latitude)
        )
        return np.einsum("tlp,lp->tp", by_layer, self.layers.polynomials(level))


def _patches(band: _Band, meridians: Panel, samples: Floats, coordinates: Floats) -> Iterator[tuple[Integers, _Patch]]:
    """A block cut into tiles. A point costs as much as its tile has nodes, so more points get smaller tiles."""
    longitude, latitude, _ = coordinates
    frequency = wave_number(band.degree)
    area = np.ptp(longitude) * band.orders * np.ptp(latitude) * frequency
    width = max(_TILE_WIDTH, math.sqrt(area * _POINTS_AT_ONCE / 2 / len(longitude)))
    for row in groups(latitude, width / frequency):
        rings = Panel.for_waves(latitude[row].min(), latitude[row].max(), frequency)
        strip = rings.analysis @ band.rings.matrix(rings.nodes) @ samples
        for group in groups(longitude[row], width / band.orders):
            tile = row[group]
            columns = Panel.for_waves(longitude[tile].min(), longitude[tile].max(), band.orders)
            terms = strip @ (columns.analysis @ meridians.matrix(columns.nodes)).T
            yield tile, _Patch(columns, rings, band.layers, terms)
