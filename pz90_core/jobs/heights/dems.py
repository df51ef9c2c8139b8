"""The heights of a DEM, from ellipsoidal to normal or back, cell by cell."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.messages import tr
from ...formats.rasters.reader import Raster, Window, open_raster
from ...formats.rasters.writer import TILE, write_like
from ...frames.heights.conversion import Quasigeoid
from ...frames.operations.stages import Points
from ...frames.routes.description import true_kind
from ...frames.routes.height_routes import height_route
from ...frames.routes.route import Route

HEIGHTS = "PZ90_HEIGHTS"  # the kind that the cells hold
HISTORY = "PZ90_HISTORY"
_WINDOW_COLUMNS = 2 * TILE


def convert_dem(
    source: PathLike, draft: Path, geoid: Quasigeoid, to_height: str, feedback: Feedback, crs: Any = None
) -> None:
    """Write a GeoTIFF on the same cells. `crs` stands in for the DEM's own."""
    with open_raster(source) as dem:
        if not (crs or dem.crs):
            raise DataError(tr("{path} has no CRS. Assign one, or name it (--from).", path=source))
        if dem.bands > 1 or dem.unit.lower() in ("ft", "foot", "feet", "us survey foot"):
            raise DataError(tr("{path} is not a DEM of one band in metres.", path=source))
        route = height_route(crs or dem.crs, geoid, to_height)
        kind = true_kind(route.to_height, geoid)
        if dem.metadata.get(HEIGHTS) == kind:
            raise DataError(tr("{path} states that its heights have already been converted that way.", path=source))
        route.describe(feedback)
        metadata = {HEIGHTS: kind, HISTORY: " ".join([*route.notes, *route.warnings])}
        write_like(dem, draft, route.target.crs.to_wkt(), metadata, _blocks(dem, route, feedback.without_repeats()))  # type: ignore[union-attr]


def _blocks(dem: Raster, route: Route, feedback: Feedback) -> Iterator[tuple[Window, Floats]]:
    for top in range(0, dem.rows, TILE):
        for left in range(0, dem.columns, _WINDOW_COLUMNS):
            feedback.progress((top + min(TILE, dem.rows - top) * left / dem.columns) / dem.rows)
            window = (left, top, min(_WINDOW_COLUMNS, dem.columns - left), min(TILE, dem.rows - top))
            heights = dem.read(window).astype(float)
            known = np.isfinite(heights)
            x, y = (values[known] for values in dem.centres(window))
            moved = route.apply(Points(x, y, heights[known]))
            for index, reason in moved.failures.items():
                place = f"{y[index]:.10g}, {x[index]:.10g}"
                raise DataError(tr("The cell at {place}: {reason}", place=place, reason=reason))
            for warning in moved.warnings:
                feedback.warn(warning)
            heights[known] = moved.z
            yield window, heights
