"""The cells of a height grid under one patch. NumPy interpolates in them as PROJ does, several times sooner."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...base.arrays import Floats
from ...base.grid import Lattice

GridReader = Callable[[Floats, Floats], Floats]  # of longitudes and latitudes in degrees
_MOST_NODES = 4096
_TOLERANCE = 1e-8  # m
_PROBES = ((0.3, 0.6), (0.8, 0.1))  # within each cell
_lattices: dict[str, Lattice] = {}


def note_lattice(step: str, lattice: Lattice) -> None:
    """Say where the nodes of the grid that a step adds are, which PROJ does not tell. It is only a hint."""
    _lattices[step] = lattice


def quick_reader(step: str, through_proj: GridReader, longitude: Floats, latitude: Floats) -> GridReader:
    """For the box around these places. It is PROJ's own, unless every cell there is proven to be bilinear."""
    lattice = _lattices.get(step.removeprefix("+inv "))
    if lattice is None:
        return through_proj
    east = _nodes_around(longitude, lattice.west, lattice.longitude_step)
    north = _nodes_around(latitude, lattice.north, lattice.latitude_step)
    if len(east) * len(north) > _MOST_NODES:
        return through_proj
    x, y = np.meshgrid(east, north)
    nodes = through_proj(x.ravel(), y.ravel()).reshape(x.shape)
    if not np.isfinite(nodes).all():
        return through_proj
    across, up = np.diff(nodes, axis=1), np.diff(nodes, axis=0)
    terms = np.reshape([nodes[:-1, :-1], across[:-1], up[:, :-1], np.diff(across, axis=0)], (4, -1))
    window = _Window(east[0], north[0], lattice.longitude_step, lattice.latitude_step, len(east) - 1, terms)
    for right, above in _PROBES:
        probes = (x[:-1, :-1] + right * window.width).ravel(), (y[:-1, :-1] + above * window.height).ravel()
        if not np.abs(window.at(*probes) - through_proj(*probes)).max() <= _TOLERANCE:
            return through_proj
    return window.at


def _nodes_around(values: Floats, origin: float, step: float) -> Floats:
    """Rising, with a cell to spare at each end."""
    first, last = np.floor((np.array([values.min(), values.max()]) - origin) / step)
    return origin + step * np.arange(first - 1, min(last + 3, first + _MOST_NODES))


@dataclass(frozen=True)
class _Window:
    """`terms` are each cell's factors of 1, u, v and uv, where u and v run from 0 to 1 across it."""

    west: float
    south: float
    width: float
    height: float
    columns: int
    terms: Floats

    def at(self, longitude: Floats, latitude: Floats) -> Floats:
        u, v = (longitude - self.west) / self.width, (latitude - self.south) / self.height
        column, row = np.floor(u), np.floor(v)
        u -= column
        v -= row
        cell = (row * self.columns + column).astype(np.intp)
        level, by_u, by_v, by_both = (terms.take(cell) for terms in self.terms)
        return level + by_u * u + (by_v + by_both * u) * v
