"""The ground on a working lattice, and the gravity of what a global model cannot hold of it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Flags, Floats
from ..base.errors import DataError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.grid import Lattice
from ..base.messages import tr
from ..base.units import MGAL
from ..frames.datums.definitions import Datum
from ..frames.routes.raster_sampling import cell_degrees, sample_raster
from ..gravity.field.quantities import GRAVITATIONAL_CONSTANT
from ..gravity.field.reference_field import CRUST_DENSITY
from ..gravity.rasters.terrain import check_ground
from .planar import filtered, up_to_degree, vertical_gradient

PLATE = math.tau * GRAVITATIONAL_CONSTANT * CRUST_DENSITY / MGAL  # mGal a metre
_LOWEST_LAND = -30.0  # m, by the Caspian; below it a DEM shows the sea's floor
_MOST_SAMPLES = 4  # along a cell's side
_SPREADS = (3e3, 15e3, 100e3)  # m, over which heights are carried past a DEM's edge


@dataclass(frozen=True, eq=False)
class Relief:
    """Normal heights. The terrain's gravity at a height H is PLATE × H + `background`."""

    heights: Floats
    is_known: Flags
    background: Floats

    @classmethod
    def flat(cls, lattice: Lattice, height: float) -> Relief:
        heights = np.full(lattice.shape, height)
        return cls(heights, np.ones(lattice.shape, dtype=bool), -PLATE * heights)

    @classmethod
    def read(cls, dem: PathLike, frame: Datum, lattice: Lattice, degree: float, feedback: Feedback) -> Relief:
        """`degree` is the model's last."""
        heights = _cell_means(dem, frame, lattice, feedback)
        is_known = np.isfinite(heights)
        if not is_known.any():
            raise DataError(tr("The DEM {path} has no heights within the extent.", path=dem))
        check_ground(heights, lattice, dem)
        heights = _filled(on_land(heights), is_known, lattice)
        excess = heights - heights.mean()
        # The terrain correction in its linear form, (Gρ / 2) ∫ (H − H₀)² / l³ dS.
        correction = vertical_gradient(excess**2, lattice) - 2 * excess * vertical_gradient(excess, lattice)
        correction = np.maximum(PLATE / 2 * correction, 0)
        return cls(heights, is_known, -correction - up_to_degree(PLATE * heights - correction, lattice, degree))


def on_land(heights: Floats) -> Floats:
    return np.where(heights < _LOWEST_LAND, 0, heights)


def _cell_means(dem: PathLike, frame: Datum, lattice: Lattice, feedback: Feedback) -> Floats:
    count = int(np.clip(round(lattice.latitude_step / cell_degrees(dem)), 1, _MOST_SAMPLES))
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
        total, weight = (
            filtered(values, lattice, lambda waves, spread=spread: np.exp(-((waves * spread) ** 2) / 2))  # type: ignore[misc]
            for values in (known, is_known.astype(float))
        )
        filled = (total + 0.02 * filled) / (np.maximum(weight, 0) + 0.02)
    return np.where(is_known, heights, np.clip(filled, known.min(), known.max()))
