"""Delaunay's triangles inside a ring of points. QGIS comes with neither SciPy nor, everywhere, Shapely."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, Integers

RING = 12
_ROUNDING = 1e-12


def ring_around(centre: Floats, radius: float) -> Floats:
    angles = np.arange(RING) * (2 * np.pi / RING)
    return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def triangulate(vertices: Floats) -> Integers:
    """By Bowyer and Watson. The first vertices are a `ring_around` the others, which are distinct.

    The corners of each triangle run from the first axis towards the second.
    """
    points = (vertices - vertices[:RING].mean(axis=0)) @ [1, 1j]
    around = np.arange(RING)
    if len(points) == RING:
        return np.column_stack([0 * around[2:], around[1:-1], around[2:]])
    triangles = np.column_stack([around, np.roll(around, -1), np.full(RING, RING)])
    centres, radii = _circles(points[triangles])
    for index in range(RING + 1, len(points)):
        # A point on a circle, as in a regular network, counts as outside it whichever way it is rounded.
        is_gone = abs(points[index] - centres) < radii * (1 - _ROUNDING)
        edges = {edge for a, b, c in triangles[is_gone].tolist() for edge in ((a, b), (b, c), (c, a))}
        new = np.array([(a, b, index) for a, b in sorted(edges) if (b, a) not in edges])
        triangles, centres, radii = (
            np.concatenate([old[~is_gone], added])
            for old, added in zip((triangles, centres, radii), (new, *_circles(points[new])))
        )
    return triangles


def areas(corners: Floats) -> Floats:
    """Of [triangle, corner, axis]; negative where the corners run the other way."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2


def locate(point: Floats, vertices: Floats, triangles: Integers) -> tuple[Integers, Floats]:
    """The corners of the triangle that holds the point, and their weights there."""
    corners = vertices[triangles] - point
    following, last = np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1)
    weights = following[..., 0] * last[..., 1] - following[..., 1] * last[..., 0]
    weights = weights / weights.sum(axis=1, keepdims=True)
    holder = weights.min(axis=1).argmax()
    return triangles[holder], weights[holder]


def _circles(corners: np.ndarray) -> tuple[np.ndarray, Floats]:
    """Through complex corners."""
    b, c = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    centre = (abs(b) ** 2 * c - abs(c) ** 2 * b) / (2j * (b.conjugate() * c).imag)
    return corners[:, 0] + centre, abs(centre)
