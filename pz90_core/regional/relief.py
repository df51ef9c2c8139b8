"""The ground on a working lattice."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Flags, Floats
from ..base.ellipsoids import MEAN_RADIUS
from ..base.errors import DataError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.grid import Lattice
from ..base.messages import tr
from ..base.units import DEGREE, MGAL
from ..frames.datums.definitions import Datum
from ..frames.routes.raster_sampling import cell_degrees, sample_raster
from ..gravity.field.quantities import GRAVITATIONAL_CONSTANT
from ..gravity.field.reference_field import CRUST_DENSITY
from ..gravity.rasters.terrain import check_ground
from .planar import cell_sizes, smoothed, vertical_gradient

PLATE = math.tau * GRAVITATIONAL_CONSTANT * CRUST_DENSITY / MGAL  # mGal a metre
_LOWEST_LAND = -30.0  # m, by the Caspian; below it a DEM shows the sea's floor
_MOST_SAMPLES = 4  # along a cell's side
_COARSE = 1.5  # of the lattice's step: such a DEM shows no more than the lattice
_ROUGH_AREA = 5e3  # m
_SPREADS = (3e3, 15e3, 100e3)  # m, over which heights are carried past a DEM's edge


@dataclass(frozen=True, eq=False)
class Relief:
    """Normal heights, as means over the cells. `cell` is the size of the DEM's own, in metres."""

    lattice: Lattice
    heights: Floats
    cell: float = 0.0
    source: tuple[PathLike, Datum] | None = None  # a DEM that shows more than the lattice

    @classmethod
    def flat(cls, lattice: Lattice, height: float) -> Relief:
        return cls(lattice, np.full(lattice.shape, height))

    @classmethod
    def read(cls, dem: PathLike, frame: Datum, lattice: Lattice, feedback: Feedback) -> Relief:
        cell, nodes = cell_degrees(dem)
        heights = _cell_means(dem, cell, frame, lattice, feedback)
        is_known = np.isfinite(heights)
        if not is_known.any():
            raise DataError(tr("The DEM {path} has no heights within the extent.", path=dem))
        check_ground(heights, lattice, dem)
        shows_more = cell < _COARSE * lattice.latitude_step and not (nodes and _coincide(nodes, lattice))
        source = (dem, frame) if shows_more else None
        return cls(lattice, _filled(on_land(heights), is_known, lattice), cell * DEGREE * MEAN_RADIUS, source)

    @cached_property
    def is_level(self) -> bool:
        return not np.ptp(self.heights)

    @cached_property
    def roughness(self) -> Floats:
        """The mean terrain correction, in mGal, of the shortest waves that are known. Those that are not go with it."""
        cell = max(cell_sizes(self.lattice)[1], self.cell)
        ripples = self.heights - smoothed(self.heights, self.lattice, cell)
        return smoothed(-PLATE * ripples * vertical_gradient(ripples, self.lattice), self.lattice, _ROUGH_AREA)

    def finer(self, longitude: Floats, latitude: Floats, feedback: Feedback) -> Floats:
        """The DEM's own heights; NaN where it has none, or shows no more than the lattice."""
        if self.source is None:
            return np.full(longitude.shape, np.nan)
        return on_land(sample_raster(*self.source, longitude, latitude, feedback))


def on_land(heights: Floats) -> Floats:
    return np.where(heights < _LOWEST_LAND, 0, heights)


def _coincide(first: Lattice, second: Lattice) -> bool:
    steps = np.array([first.longitude_step, first.latitude_step])
    offsets = np.array([first.west - second.west, first.north - second.north]) / steps
    is_as_fine = np.allclose(steps, [second.longitude_step, second.latitude_step], rtol=1e-4)
    return is_as_fine and np.allclose(offsets, offsets.round(), atol=0.05)


def _cell_means(dem: PathLike, cell: float, frame: Datum, lattice: Lattice, feedback: Feedback) -> Floats:
    count = int(np.clip(round(lattice.latitude_step / cell), 1, _MOST_SAMPLES))
    offsets = (np.arange(count) + 0.5) / count - 0.5
    longitude = (lattice.longitudes[:, None] + offsets * lattice.longitude_step).ravel()
    total = sum(
        sample_raster(dem, frame, longitude, lattice.latitudes[:, None] + offset * lattice.latitude_step, feedback)
        for offset in offsets
    )
    return np.reshape(total, (*lattice.shape, count)).sum(axis=2) / count**2


def _filled(heights: Floats, is_known: Flags, lattice: Lattice) -> Floats:
    """Gaps take ever wider means of what is known, so that there is no cliff at the edge."""
    if is_known.all():
        return heights
    known, filled = np.where(is_known, heights, 0), np.full(lattice.shape, heights[is_known].mean())
    for spread in reversed(_SPREADS):
        total, weight = (smoothed(values, lattice, spread) for values in (known, is_known.astype(float)))
        filled = (total + 0.02 * filled) / (np.maximum(weight, 0) + 0.02)
    return np.where(is_known, heights, np.clip(filled, known.min(), known.max()))
