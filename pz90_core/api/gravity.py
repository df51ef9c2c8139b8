"""The gravity field of a model, at points and on grids."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from ..base.angles import parse_step
from ..base.feedback import Feedback
from ..base.files import PathLike, refuse_overwriting, staged
from ..base.grid import Lattice
from ..frames.crs.systems import system
from ..gravity.field import gravity_field
from ..gravity.field.reference_field import CRUST_DENSITY, IERS_W0
from ..gravity.models.files import Reading
from ..gravity.models.loading import DEFAULT_MODEL, ModelOptions, load_model
from ..jobs.gravity.field_rasters import RasterRequest, write_raster
from .direction import warn

_WARNINGS = Feedback(warn=lambda text: warn([text]))


class GravityField:
    """The keywords are the options of `pz90 field`; see docs/gravity.md."""

    def __init__(
        self,
        model: PathLike = DEFAULT_MODEL,
        *,
        frame: Any = "PZ-90.11",
        w0: float | str = IERS_W0,
        min_degree: int = 0,
        max_degree: int | None = None,
        tide: str | None = None,
        model_epoch: float | None = None,
        gm: float | None = None,
        radius: float | None = None,
        density: float = CRUST_DENSITY,
    ) -> None:
        options = ModelOptions(min_degree, max_degree, tide, Reading(model_epoch, gm, radius))
        self._name, self._field = (
            model,
            gravity_field.GravityField(load_model(model, options, _WARNINGS), system(frame).datum, w0, density),
        )
        self._field.describe(_WARNINGS)

    @property
    def remarks(self) -> str:
        """How results are made, a sentence a line."""
        return "\n".join(self._field.notes())

    def at(self, quantity: str, *, latitude: Any, longitude: Any, height: Any = 0.0) -> Any:
        """In metres, mGal, arc-seconds or m²/s², at geodetic degrees and ellipsoidal heights: a number or an array."""
        values = self._field.at_points([quantity], longitude, latitude, height)[quantity]
        return values if np.broadcast(latitude, longitude, height).ndim else values.item()

    def write_grid(
        self,
        path: PathLike,
        quantity: str,
        bbox: Sequence[float],
        step: float | str,
        *,
        height: float = 0.0,
        dem: PathLike | None = None,
        executor: Executor | None = None,
    ) -> None:
        """`bbox` is west, south, east, north. Strips of rows run on the `executor`, if there is one."""
        refuse_overwriting(path, self._name, dem)
        west, south, east, north = bbox
        lattice = Lattice.from_bounds(west, south, east, north, parse_step(step) if isinstance(step, str) else step)
        request = RasterRequest(quantity, lattice, height, None if dem is None else Path(dem).absolute())
        with staged(path) as draft:
            write_raster(draft, self._field, request, _WARNINGS, executor)
