"""Reprojecting a raster by the official route. Its values stay as they are."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...base.angles import longitude_near
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.grid import MAX_NODES, QUANTITY
from ...base.messages import tr
from ...formats.rasters.reader import Raster, open_raster
from ...formats.rasters.warping import NEAREST, Warp, warp
from ...frames.crs.names import horizontal_crs, portable_wkt
from ...frames.crs.systems import GEOGRAPHIC, KEEP
from ...frames.operations import pipelines
from ...frames.operations.stages import Points
from ...frames.routes.bounds import move_bounds
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ..heights.dems import HISTORY


def warp_raster(
    source: PathLike,
    draft: Path,
    crss: tuple[Any, Any],
    options: RouteOptions,
    feedback: Feedback,
    resampling: str = NEAREST,
    cell: float | None = None,
) -> None:
    """The first CRS may be None, for the raster's own. `cell` is in the target's units."""
    if draft.suffix.lower() not in (".tif", ".tiff"):
        raise UsageError(tr("{name}: a raster is written as GeoTIFF, so its name must end in .tif.", name=draft.name))
    with open_raster(source) as raster:
        if not (crss[0] or raster.crs):
            raise DataError(tr("{path} has no CRS. Assign one, or name it (--from).", path=source))
        if QUANTITY in raster.metadata:
            feedback.warn(
                tr("The values are not converted to the new frame. For that, see “Convert a field to another frame”.")
            )
        if raster.has_palette and resampling != NEAREST:
            raise UsageError(tr("A raster with a palette can only be resampled by the nearest cell."))
        before, after = horizontal_crs(crss[0] or raster.crs), horizontal_crs(crss[1])
        if before.is_geocentric or after.is_geocentric:
            raise UsageError(tr("A raster cannot be in geocentric coordinates."))
        route = Route(before, after, replace(options, from_height=KEEP))
        route.describe(feedback)
        transform, columns, rows = _cells(raster, route, cell, feedback)
    swap = [pipelines.SWAP_AXES]
    steps = [*swap * route.source.is_north_first, *route.steps, *swap * route.target.is_north_first]
    metadata = {HISTORY: " ".join([*route.notes, *route.warnings])}
    job = Warp(
        before.to_wkt(),
        portable_wkt(after.to_wkt()),
        pipelines.as_text(steps),
        transform,
        columns,
        rows,
        resampling,
        metadata,
    )
    warp(Path(source), draft, job, feedback)


def _cells(raster: Raster, route: Route, cell: float | None, feedback: Feedback) -> tuple[tuple[float, ...], int, int]:
    """Square cells of the same area as the source's middle one, over all of it."""
    origin, by_cell = np.array(raster.transform[::3]), np.array([raster.transform[1:3], raster.transform[4:]])
    size = np.array([raster.columns, raster.rows])
    middle = origin + (size / 2 + [(0, 0), (1, 0), (0, 1)]) @ by_cell.T
    moved = route.apply(Points(middle[:, 0], middle[:, 1], np.zeros(3)))
    for reason in list(moved.failures.values())[:1]:
        raise DataError(tr("{path}: {reason}", path=raster.path, reason=reason))
    for warning in moved.warnings:
        feedback.warn(warning)
    is_geographic = route.target.kind == GEOGRAPHIC
    x = longitude_near(moved.x, moved.x[0]) if is_geographic else moved.x
    cell = cell or math.sqrt(abs(np.linalg.det([x[1:] - x[0], moved.y[1:] - moved.y[0]])))
    corners = origin + (size * [(0, 0), (1, 0), (0, 1), (1, 1)]) @ by_cell.T
    west, south, east, north = move_bounds(route, (*corners.min(axis=0), *corners.max(axis=0)))
    east += 360 if is_geographic and east < west else 0
    if not cell > 0 or (east - west) * (north - south) > 5 * MAX_NODES * cell**2:
        raise UsageError(tr("The cell size must be above zero, and give at most {limit} cells.", limit=5 * MAX_NODES))
    columns, rows = (max(math.ceil(span / cell - 1e-6), 1) for span in (east - west, north - south))
    return (west, cell, 0.0, north, 0.0, -cell), columns, rows
