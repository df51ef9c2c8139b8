"""A patch is a pipeline over one box, as polynomials that were fitted to PROJ's answers and proven on others."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
import pyproj

from ...base.arrays import Floats
from . import pipelines
from .grid_windows import GridReader, quick_reader
from .polynomials import Box, Polynomials
from .smoothness import METRES_PER_DEGREE, SmoothSteps

Coordinates = tuple[Floats, Floats, Floats]
Mover = Callable[[Floats, Floats, Floats], Coordinates]

# The promise is 0.01 mm. A route may pass through several patches, and two batchings may err in opposite ways.
TOLERANCE = 1e-6  # m
_PLACE_TOLERANCE = 3e-5 / METRES_PER_DEGREE  # of where a grid is read; a quasigeoid slopes by under 1 in 1000
_UNCHANGED = 0.01  # of the tolerance
_NODES, _FLAT_NODES = 11, 4
_FLAT_REACH = 8000.0  # m of Z; a taller box is likely to be geocentric
_TRIAL_OFFSET = 100.0  # m; the result is linear in an offset of about this size
_CHUNK = 8192


@dataclass(frozen=True)
class _Smooth:
    """Rows of values, of which the first three are coordinates; `kept` are those that come out as they went in."""

    polynomials: Polynomials
    kept: tuple[int, ...]

    def at(self, *given: Floats) -> list[Floats]:
        rows = list(self.polynomials.at(*given))
        for axis in self.kept:
            rows.insert(axis, given[axis].copy())
        return rows


class Patcher:
    """Makes the patches of one pipeline, which `exact` runs through PROJ."""

    def __init__(self, smooth: SmoothSteps, exact: Mover) -> None:
        self._smooth, self._exact = smooth, exact
        self._tolerances = TOLERANCE / np.array([smooth.unit_out, smooth.unit_out, 1.0])

    def patch(self, box: Box) -> Mover | None:
        """None if the pipeline is not smooth enough there."""
        counts = (_NODES, _NODES, _FLAT_NODES if box.reach[2] <= _FLAT_REACH else _NODES)
        if self._smooth.grid is None:
            plain = _proven(box, counts, lambda points: np.array(self._exact(*points)), self._tolerances)
            return None if plain is None else lambda *given: tuple(plain.at(*given))  # type: ignore[return-value]
        tolerances = np.concatenate([self._tolerances, self._tolerances, [_PLACE_TOLERANCE] * 2])
        around = _proven(box, counts, self._around_grid, tolerances)
        if around is None:
            return None
        probes = box.probes(counts)
        read_grid = quick_reader(self._grid_step, self._read_grid, *around.at(*probes)[-2:])
        patch = _GridPatch(around, read_grid, self._exact)
        expected = np.array(self._exact(*probes))
        covered = np.isfinite(expected).all(axis=0)
        found = np.array(patch(*probes[:, covered]))
        return patch if _agree(found, expected[:, covered], 2 * self._tolerances) else None

    def _around_grid(self, points: Floats) -> Floats:
        """The result with no grid, what the trial offset adds to it, and where the grid is read."""
        smooth = self._smooth
        level, raised, place = (
            np.array(pipelines.compiled(pipelines.as_text(steps)).transform(*points))
            for steps in (smooth.with_offset(0), smooth.with_offset(_TRIAL_OFFSET), smooth.up_to_grid())
        )
        with np.errstate(invalid="ignore"):  # infinite where PROJ gives up
            return np.vstack([level, raised - level, place[:2]])

    def _read_grid(self, longitude: Floats, latitude: Floats) -> Floats:
        return pipelines.run(self._grid, longitude, latitude, np.zeros(len(longitude)))[2]

    @property
    def _grid_step(self) -> str:
        return self._smooth.steps[self._smooth.grid or 0]

    @cached_property
    def _grid(self) -> pyproj.Transformer:
        """It takes degrees, which pyproj turns into radians sooner than a step would."""
        return pipelines.compiled(self._grid_step)


@dataclass(frozen=True)
class _GridPatch:
    """A grid has a kink at the edge of every cell, so it is read at each point; only the rest is fitted."""

    around: _Smooth
    read_grid: GridReader
    exact: Mover

    def __call__(self, x: Floats, y: Floats, z: Floats) -> Coordinates:
        moved = np.empty((3, len(x)))
        for start in range(0, len(x), _CHUNK):
            part = slice(start, start + _CHUNK)
            self._move(x[part], y[part], z[part], moved[:, part])
        return moved[0], moved[1], moved[2]

    def _move(self, x: Floats, y: Floats, z: Floats, moved: Floats) -> None:
        *rows, longitude, latitude = self.around.at(x, y, z)
        offset = self.read_grid(longitude, latitude) / _TRIAL_OFFSET
        doubtful = ~(np.abs(offset) < 2)  # off the grid, or in a gap of it
        offset[doubtful] = 0
        for axis in range(3):
            np.add(rows[axis], rows[axis + 3] * offset, out=moved[axis])
        if doubtful.any():
            moved[:, doubtful] = self.exact(x[doubtful], y[doubtful], z[doubtful])


def _proven(
    box: Box, counts: tuple[int, ...], function: Callable[[Floats], Floats], tolerances: Floats
) -> _Smooth | None:
    nodes = box.nodes(counts)
    values = function(nodes)
    if not np.isfinite(values).all():
        return None
    kept = np.flatnonzero(np.abs(values[:3] - nodes).max(axis=1) <= _UNCHANGED * tolerances[:3])
    if len(kept) == len(values):
        return None
    polynomials = Polynomials.fitted(box, counts, np.delete(values, kept, axis=0), np.delete(tolerances, kept))
    if polynomials is None:
        return None
    smooth, probes = _Smooth(polynomials, tuple(kept.tolist())), box.probes(counts)
    return smooth if _agree(np.array(smooth.at(*probes)), function(probes), tolerances) else None


def _agree(found: Floats, expected: Floats, tolerances: Floats) -> bool:
    return bool((np.abs(found - expected) <= tolerances[:, None]).all())
