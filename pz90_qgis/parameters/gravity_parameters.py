"""The parameters that give measured gravity."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessingParameterRasterLayer

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import tr
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.frames.crs.systems import NORMAL
from pz90_core.frames.datums.definitions import Datum
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.route import in_degrees_on
from pz90_core.regional.observations import KINDS, Observations

from .. import compat
from ..layers import features
from ..layers.heights import points_with_heights
from ..running import definitions
from ..running.run import Run


def gravity_parameters() -> list[Any]:
    return [
        definitions.layer("GRAVITY", tr("Gravity points"), compat.POINTS, optional=True),
        definitions.field("VALUE_FIELD", tr("Field of values, mGal"), "GRAVITY", optional=True),
        definitions.field("GRAVITY_HEIGHT", tr("Field of heights, if they are not in Z"), "GRAVITY", optional=True),
        QgsProcessingParameterRasterLayer("GRAVITY_GRID", tr("…or a grid of the values, in degrees"), optional=True),
        definitions.choice("KIND", tr("The values are"), KINDS),
        QgsProcessingParameterRasterLayer("DEM", tr("DEM"), optional=True),
    ]


def has_gravity(run: Run) -> bool:
    return run.is_given("GRAVITY") or run.is_given("GRAVITY_GRID")


def chosen_gravity(run: Run, frame: Datum) -> Observations:
    kind, grid = run.choice("KIND", KINDS), run.raster_file("GRAVITY_GRID")
    if run.is_given("GRAVITY") == bool(grid) or not (grid or run.is_given("VALUE_FIELD")):
        raise UsageError(tr("Give either gravity points with their field of values, or a grid."))
    if grid:
        return Observations.of_grid(run.core(read_grid, grid), kind)
    source = run.source("GRAVITY")
    marks, index = features.everything(run, source), features.name_index(source)
    parts, names = [], []
    for part in features.slices(run, len(marks)):
        points = points_with_heights(run, source, marks[part], NORMAL, "GRAVITY_HEIGHT", "GRAVITY")
        parts.append([points.x, points.y, points.z, features.column(run, source, marks[part], "VALUE_FIELD")])
        names += features.names(marks[part], index)
    x, y, height, value = np.hstack(parts)
    kept = np.flatnonzero(np.isfinite(x + y + value))
    if len(kept) < len(x):
        run.feedback.warn(tr("Features with no place or no value, left out: {count}.", count=len(x) - len(kept)))
    names = [names[index] for index in kept]
    place = run.core(in_degrees_on, frame, run.source_crs(source), Points(x, y, 0 * x).take(kept), names)
    return Observations(place.x, place.y, height[kept], value[kept], kind, names)
