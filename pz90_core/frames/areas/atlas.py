"""A map of the world in cells of 2 km, each labelled with its region, country or sea; tools/atlas.py makes it.

It is stored as runs of cells along parallels, so a look-up is one binary search. Label 0 is the open sea.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.ellipsoids import MEAN_RADIUS
from ...base.resources import data_file
from ...base.units import DEGREE

STEP, COLUMNS, ROWS = 0.02, 18_000, 9_000
METRES_PER_DEGREE = MEAN_RADIUS * DEGREE
_PAIRS_AT_ONCE = 250_000


def labels_at(longitude: Floats, latitude: Floats) -> Integers:
    starts, _, labels = _runs()
    return labels[np.searchsorted(starts, _cells(longitude, latitude), side="right") - 1]


def distances(labels: tuple[int, ...], longitude: Floats, latitude: Floats) -> Floats:
    """Metres from finite points to the nearest cell with one of the labels, and 0 inside."""
    result = np.zeros(len(longitude))
    outside = ~np.isin(labels_at(longitude, latitude), labels)
    if outside.any():
        cells, cell_of_point = np.unique(_cells(longitude[outside], latitude[outside]), return_inverse=True)
        runs = extents(labels)
        parts = np.array_split(cells, 1 + len(cells) * len(runs[0]) // _PAIRS_AT_ONCE)
        result[outside] = np.concatenate([_to_runs(part, *runs) for part in parts])[cell_of_point]
    return result


@lru_cache(maxsize=256)
def extents(labels: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
    """The middle longitude, the latitude and the half-length, in degrees, of each run that has one of the labels."""
    starts, lengths, all_labels = _runs()
    chosen = np.isin(all_labels, labels)
    longitude, latitude = _centres(starts[chosen])
    half = (lengths[chosen] - 1) * (STEP / 2)
    return longitude + half, latitude, half


def _to_runs(cells: Integers, middle: Floats, parallel: Floats, half: Floats) -> Floats:
    longitude, latitude = (values[:, None] for values in _centres(cells))
    along = np.maximum(abs((longitude - middle + 180) % 360 - 180) - half, 0)
    squares = (latitude - parallel) ** 2 + along**2 * np.cos(latitude * DEGREE) * np.cos(parallel * DEGREE)
    return np.sqrt(squares.min(axis=1)) * METRES_PER_DEGREE


def _cells(longitude: Floats, latitude: Floats) -> Integers:
    row = np.clip((np.nan_to_num(latitude) + 90) // STEP, 0, ROWS - 1)
    column = np.minimum((np.nan_to_num(longitude) + 180) % 360 // STEP, COLUMNS - 1)
    return (row * COLUMNS + column).astype(np.int32)


def _centres(cells: Integers) -> tuple[Floats, Floats]:
    return (cells % COLUMNS + 0.5) * STEP - 180, (cells // COLUMNS + 0.5) * STEP - 90


@lru_cache(maxsize=1)
def _runs() -> tuple[Integers, Integers, Integers]:
    with np.load(data_file("atlas.npz")) as stored:
        lengths, labels = stored["lengths"].astype(np.int32), stored["labels"]
    return np.cumsum(lengths, dtype=np.int32) - lengths, lengths, labels
