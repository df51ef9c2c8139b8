"""Carrying points and vectors between datums, for code that works in one and is asked about another."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats, floats
from ..datums.editions import Leg
from . import pipelines


def shift_points(
    legs: Sequence[Leg], longitude: Floats, latitude: Floats, height: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """The same physical points on the last leg's datum: degrees and ellipsoidal heights."""
    steps = [pipelines.TO_RADIANS, *pipelines.datum_shift(legs), pipelines.TO_DEGREES]
    coordinates = np.broadcast_arrays(floats(longitude), floats(latitude), floats(height))
    return pipelines.run(pipelines.compiled(pipelines.as_text(steps)), *coordinates)


def shift_vectors(legs: Sequence[Leg], vectors: Floats) -> Floats:
    """Geocentric vectors (along the last axis) in the last leg's axes, by handbook (3.11)."""
    for leg in legs:
        matrix = leg.helmert.matrix
        vectors = vectors @ (np.linalg.inv(matrix) if leg.is_inverse else matrix).T
    return vectors


def shift_positions(legs: Sequence[Leg], positions: Floats) -> Floats:
    """Geocentric positions, along the last axis, on the last leg's datum."""
    transformer = pipelines.compiled(pipelines.as_text([leg.step for leg in legs]))
    moved = pipelines.run(transformer, *np.ascontiguousarray(floats(positions).reshape(-1, 3).T))
    return np.stack(moved, axis=-1).reshape(np.shape(positions))
