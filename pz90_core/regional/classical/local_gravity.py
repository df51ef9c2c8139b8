"""Measured gravity beyond the model, around some points, for the methods that sum it point by point."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats, floats
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.grid import Lattice
from ...base.units import KILOMETRE
from ...frames.routes.raster_sampling import sample_raster
from ...gravity.field.gravity_field import GravityField
from ...gravity.rasters.lattices import box_around
from ..observations import Observations
from ..planar import bicubic
from ..residuals import MOLODENSKY, Residuals, remove_model

MARGIN = 3.0  # degrees around the points, beyond which the model serves alone
_TRUSTED = 40 * KILOMETRE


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
        self._dem, self._frame = dem, field.frame
        self.residuals: Residuals | None = None
        field.describe(feedback)
        if data is not None:
            found = remove_model(data, field, dem, box_around(longitude, latitude), MARGIN, feedback)
            # These kernels are not modified, and would gather the long waves of whatever is guessed far from the data.
            guessed = found.values * found.sampling.remoteness(_TRUSTED)
            self.residuals = replace(found, smooth_values=found.smooth_values - guessed)

    def ground(self, longitude: float, latitude: float) -> float:
        """The normal height, as far as it is known."""
        if self.residuals is not None:
            return bicubic(
                self.residuals.relief.heights, self.residuals.lattice, floats(longitude), floats(latitude)
            ).item()
        return (
            0.0
            if self._dem is None
            else np.nan_to_num(sample_raster(self._dem, self._frame, floats(longitude), floats(latitude))).item()
        )

    def residual(self, longitude: Floats, latitude: Floats, level: float) -> Floats:
        """In mGal, continued to one normal height by Molodensky's first correction."""
        if self.residuals is None:
            return np.zeros(np.shape(longitude))
        terms = within(self._series, self.residuals.lattice, longitude, latitude)
        return np.polynomial.polynomial.polyval(level - self.residuals.level, terms)

    @cached_property
    def _series(self) -> Floats:
        return np.zeros(0) if self.residuals is None else self.residuals.level_series(MOLODENSKY)


def within(values: Floats, lattice: Lattice, longitude: Floats, latitude: Floats) -> Floats:
    """Zero beyond the lattice."""
    east = longitude_near(longitude, (lattice.west + lattice.east) / 2)
    is_inside = (
        (lattice.west <= east) & (east <= lattice.east) & (lattice.south <= latitude) & (latitude <= lattice.north)
    )
    return bicubic(values, lattice, longitude, latitude) * is_inside
