"""Strips of a lattice whose nodes lie on the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike
from ...base.grid import Lattice
from ...base.messages import tr
from ...frames.routes.raster_sampling import sample_raster
from ..field.gravity_field import MIN_HEIGHT, GravityField
from ..field.quantities import HEIGHT_ANOMALY

_STRIP_NODES = 1_000_000
_HIGHEST_GROUND = 9000.0


@dataclass(frozen=True)
class TerrainStrip:
    """Calling it computes the rows; NaN where the DEM has no height. The DEM's heights are taken as normal ones."""

    field: GravityField
    quantity: str
    dem: Path
    lattice: Lattice

    def __call__(self, feedback: Feedback = SILENT) -> Floats:
        field, lattice = self.field, self.lattice
        ground = sample_raster(self.dem, field.frame, lattice.longitudes, lattice.latitudes[:, None], feedback)
        check_ground(ground, lattice, self.dem)
        if np.isnan(ground).all():
            return ground
        # A band of degrees cannot say how far the ground is from the ellipsoid; the whole model can.
        whole = field.whole
        # The anomaly on the ellipsoid places the ground to a metre: enough for the anomaly there, but not for gravity.
        anomaly = whole.on_lattice(HEIGHT_ANOMALY, lattice, 0.0, feedback.part(0, 0.1))
        if self.quantity == HEIGHT_ANOMALY:
            return field.on_lattice(HEIGHT_ANOMALY, lattice, ground + anomaly, feedback.part(0.1, 1))
        anomaly = whole.on_lattice(HEIGHT_ANOMALY, lattice, ground + anomaly, feedback.part(0.1, 0.3))
        return field.on_lattice(self.quantity, lattice, ground + anomaly, feedback.part(0.3, 1))


def check_ground(ground: Floats, lattice: Lattice, dem: PathLike) -> None:
    for row, column in np.argwhere((ground < MIN_HEIGHT + 500) | (ground > _HIGHEST_GROUND))[:1]:
        raise DataError(
            tr(
                "{path} has the height {height:g} at B {latitude:g}, L {longitude:g}. "
                "Is it a DEM in metres, and is its no-data value set?",
                path=dem,
                height=ground[row, column],
                latitude=lattice.latitudes[row],
                longitude=lattice.longitudes[column],
            )
        )


def terrain_strips(field: GravityField, quantity: str, lattice: Lattice, dem: Path) -> list[TerrainStrip]:
    rows, latitudes = max(_STRIP_NODES // lattice.columns, 1), lattice.latitudes
    return [
        TerrainStrip(
            field, quantity, dem, replace(lattice, north=latitudes[start], rows=min(rows, lattice.rows - start))
        )
        for start in range(0, lattice.rows, rows)
    ]
