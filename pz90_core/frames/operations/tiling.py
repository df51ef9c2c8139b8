"""Running a pipeline on many points: crowded tiles go through patches, and all other points through PROJ."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from ...base.arrays import Floats, Integers
from . import pipelines
from .patches import Coordinates, Mover, Patcher
from .polynomials import Box
from .smoothness import SmoothSteps

CROWD = 8000  # points, which PROJ moves in about twice the time that a patch takes to make
_LEAST_TILE, _LARGEST_TILE, _Z_STEP = 2.0**12, 2.0**19, 2.0**9  # m
_LARGEST_PATCH = 1.25 * _LARGEST_TILE
# A patch is proven beyond the box that it serves, so that no cut, such as 180°, can graze that box between the probes.
_MARGIN = 1.04
_TILES = (64, 64, 16)  # along each axis, around the middle of the points; the outermost take all that lies beyond
_SAMPLE = 512
_KEPT_PATCHES = 512


def mover(steps: Sequence[str]) -> Mover:
    """What runs these steps on arrays. Threads may share it, and the same arrays always give the same result."""
    # As in `pipelines.compiled`, a grid may since have been replaced.
    return _Tiled(tuple(steps)) if any("grids=" in step or "file=" in step for step in steps) else _shared(tuple(steps))


class _Tiled:
    def __init__(self, steps: tuple[str, ...]) -> None:
        self._exact = partial(pipelines.run, pipelines.compiled(pipelines.as_text(steps)))
        smooth = self._smooth = SmoothSteps.of(pipelines.simplified(steps))
        if smooth is not None:
            self._units = np.array([smooth.unit_in, smooth.unit_in, 1.0])
            self._patch = lru_cache(_KEPT_PATCHES)(Patcher(smooth, self._exact).patch)

    def __call__(self, x: Floats, y: Floats, z: Floats) -> Coordinates:
        if self._smooth is None or np.size(x) < CROWD or not _are_columns(x, y, z):
            return self._exact(x, y, z)
        with np.errstate(invalid="ignore", over="ignore"):
            ends = np.array([(values.min(), values.max()) for values in (x, y, z)]).T * self._units
            extent = float(np.max(ends[1] - ends[0]))  # not finite, if some point is not
        patch = self._patch(self._box_around(*ends)) if extent <= _LARGEST_PATCH else None
        if patch is not None:
            return patch(x, y, z)
        if extent <= 2 * _LEAST_TILE:
            return self._exact(x, y, z)
        return self._by_tiles((x, y, z), _step(extent) if extent <= _LARGEST_PATCH else _LARGEST_TILE)

    def _box_around(self, low: Floats, high: Floats) -> Box:
        """Its faces are at round numbers, so that the next batch from the same place finds the same patch."""
        across = _step(max(high[:2] - low[:2]))
        steps = np.array([across, across, _step(high[2] - low[2], _Z_STEP)])
        low, high = np.floor(low / steps) * steps / self._units, (np.floor(high / steps) + 1) * steps / self._units
        return Box(tuple(((low + high) / 2).tolist()), tuple(((high - low) / 2 * _MARGIN).tolist()))

    def _by_tiles(self, given: Coordinates, side: float) -> Coordinates:
        crowds = list(_crowds(given, side / self._units))
        if not crowds:
            return self._exact(*given)
        moved, is_left = [np.empty(len(values)) for values in given], np.ones(len(given[0]), dtype=bool)
        for crowd in crowds:
            is_left[crowd] = False
        groups: list[tuple[Mover, Integers]] = [(self, crowd) for crowd in crowds]
        groups.append((self._exact, np.flatnonzero(is_left)))
        for move, chosen in groups:
            for column, values in zip(moved, move(*(values.take(chosen) for values in given))):
                column[chosen] = values
        return moved[0], moved[1], moved[2]


_shared = lru_cache(maxsize=256)(_Tiled)
forget_patches = _shared.cache_clear


def _are_columns(*arrays: Floats) -> bool:
    shape = (np.size(arrays[0]),)
    return all(type(each) is np.ndarray and each.shape == shape and each.dtype == np.float64 for each in arrays)


def _step(extent: float, least: float = _LEAST_TILE) -> float:
    """The power of two that goes into the extent four to eight times."""
    return 2.0 ** math.floor(math.log2(max(extent / 4, least)))


def _crowds(points: Coordinates, sides: Floats) -> Iterator[Integers]:
    """The indices of the points in each crowded tile. A sample tells first whether there is any."""
    stride = min(len(points[0]) // _SAMPLE, CROWD // 32) | 1
    sample = np.array([values[::stride] for values in points])
    sample = sample[:, np.isfinite(sample).all(axis=0)]
    if sample.shape[1] * stride < CROWD:
        return
    first = np.floor(np.sort(sample)[:, sample.shape[1] // 2] / sides) - np.array(_TILES) // 2
    if np.unique(_tile_numbers(sample, sides, first), return_counts=True)[1].max() * stride < CROWD:
        return
    numbers = _tile_numbers(points, sides, first)
    counts, order = np.bincount(numbers), np.argsort(numbers, kind="stable")
    ends = counts.cumsum()
    for number in np.flatnonzero(counts >= CROWD).tolist():
        if all(0 < place < count - 1 for place, count in zip(np.unravel_index(number, _TILES), _TILES)):
            yield order[ends[number] - counts[number] : ends[number]]


def _tile_numbers(points: Coordinates | Floats, sides: Floats, first: Floats) -> Integers:
    """In 16 bits, which NumPy sorts in linear time. NaN falls in an outermost tile."""
    numbers, place = np.zeros(len(points[0]), dtype=np.uint16), np.empty(len(points[0]))
    for values, side, start, count in zip(points, sides, first, _TILES):
        np.multiply(values, 1 / side, out=place)
        place -= start
        np.fmin(np.fmax(place, 0, out=place), count - 1, out=place)
        numbers *= count
        numbers += place.astype(np.uint16)
    return numbers
