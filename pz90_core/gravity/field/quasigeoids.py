"""Whatever a user names for height conversion: a grid, or a model evaluated at each point's own height."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike
from ...base.messages import tr
from ...base.units import KILOMETRE
from ...frames.crs.systems import NORMAL
from ...frames.heights.built_in import built_in_quasigeoid, is_built_in_grid
from ...frames.heights.conversion import Quasigeoid, model_error
from ...frames.heights.geoid_grids import grid_quasigeoid
from ..models.files import is_model_file
from ..models.loading import load_model
from .gravity_field import MAX_HEIGHT, MIN_HEIGHT, SHARED_BATCH, GravityField
from .quantities import HEIGHT_ANOMALY


def open_quasigeoid(name: PathLike, frame: Any = None, baltic: bool = False, feedback: Feedback = SILENT) -> Quasigeoid:
    """`frame` and `baltic` are the user's word on a grid that does not state its frame or height system."""
    if is_built_in_grid(name):
        if frame is not None or baltic:
            raise UsageError(tr("egm2008-grid is in WGS 84, and is not the Baltic 1977 datum: state nothing of it."))
        return built_in_quasigeoid()
    file = _grid_file(name)
    if file is not None and not is_model_file(file):
        return grid_quasigeoid(file, frame, is_baltic=baltic, feedback=feedback)
    model = load_model(name, feedback=feedback)
    if frame is not None or baltic:
        raise UsageError(
            tr("A frame or Baltic heights can be stated for a grid only, and {name} is a model.", name=model.name)
        )
    return model_quasigeoid(GravityField(model), feedback)


def model_quasigeoid(field: GravityField, feedback: Feedback = SILENT) -> Quasigeoid:
    def anomaly(longitude: Floats, latitude: Floats, height: Floats) -> Floats:
        height = np.where((height < MIN_HEIGHT) | (height > MAX_HEIGHT), np.nan, height)
        # The job that converts heights shows its own progress; a cancel must still get through.
        only_cancel = Feedback(is_cancelled=feedback.is_cancelled)
        return field.at_points([HEIGHT_ANOMALY], longitude, latitude, height, only_cancel)[HEIGHT_ANOMALY]

    return Quasigeoid(
        field.model.name,
        field.frame,
        anomaly,
        kind=NORMAL,
        extent=f"h {MIN_HEIGHT / KILOMETRE:g}…{MAX_HEIGHT / KILOMETRE:g} km",
        notes=tuple(field.notes()),
        warnings=(field.model.caution,) if field.model.caution else (),
        batch=SHARED_BATCH,
        error=model_error(field.model.name, field.model.max_degree),
    )


def _grid_file(name: PathLike) -> Path | None:
    """The file itself, or PROJ's own grid of that name."""
    folders = ["", *pyproj.datadir.get_data_dir().split(os.pathsep), pyproj.datadir.get_user_data_dir()]
    return next((Path(folder, name) for folder in folders if os.path.isfile(Path(folder, name))), None)  # noqa: PTH113
