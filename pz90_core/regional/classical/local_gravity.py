"""Measured gravity beyond the model, around some points, for the methods that sum it point by point."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Floats, floats
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.grid import Grid
from ...frames.routes.raster_sampling import sample_raster
from ...gravity.field.gravity_field import GravityField
from ...gravity.rasters.lattices import box_around
from ..observations import Observations
from ..planar import bicubic
from ..residuals import MOLODENSKY, remove_model

MARGIN = 3.0  # degrees around the points, beyond which the model serves alone


class LocalGravity:
    def __init__(
        self,
        data: Observations | None,
        field: GravityField,
        dem: PathLike | None,
        longitude: Floats,
        latitude: Floats,
        feedback: Feedback,
    ) -> None:
        self._dem, self._frame, self._residuals = dem, field.frame, None
        field.describe(feedback)
        if data is not None:
            self._residuals = remove_model(data, field, dem, box_around(longitude, latitude), MARGIN, feedback)
            self._series = self._residuals.level_series(MOLODENSKY)

    def ground(self, longitude: float, latitude: float) -> float:
        """The normal height, as far as it is known."""
        if self._residuals is not None:
            return bicubic(
                self._residuals.relief.heights, self._residuals.lattice, floats(longitude), floats(latitude)
            ).item()
        return (
            0.0
            if self._dem is None
            else np.nan_to_num(sample_raster(self._dem, self._frame, floats(longitude), floats(latitude))).item()
        )

    def residual(self, longitude: Floats, latitude: Floats, level: float) -> Floats:
        """In mGal, continued to one normal height by Molodensky's first correction."""
        if self._residuals is None:
            return np.zeros(np.shape(longitude))
        lattice = self._residuals.lattice
        terms = bicubic(self._series, lattice, longitude, latitude)
        is_inside = np.isfinite(Grid(lattice, self._series[0]).interpolate(longitude, latitude))
        return np.polynomial.polynomial.polyval(level - self._residuals.level, terms) * is_inside
