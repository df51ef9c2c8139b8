"""The heights of a DEM, from ellipsoidal to normal or back, cell by cell."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.grid import HISTORY
from ...base.messages import tr
from ...formats.rasters.reader import Raster, Window, open_raster
from ...formats.rasters.writer import TILE, write_like
from ...frames.heights.kinds import HEIGHT_KINDS, contradicts
from ...frames.heights.raster_records import raster_record
from ...frames.operations.stages import Points
from ...frames.routes.height_routes import height_route
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally, Summary

_WINDOW_COLUMNS = 2 * TILE


def convert_dem(source: PathLike, draft: Path, options: RouteOptions, feedback: Feedback, crs: Any = None) -> Summary:
    """Write a GeoTIFF on the same cells, in the heights `options.to_height`. `crs` stands in for the DEM's own."""
    with open_raster(source, feedback) as dem:
        if not (crs or dem.crs):
            raise DataError(tr("{path} has no CRS. Assign one, or name it (--from).", path=source))
        if dem.bands - dem.has_alpha > 1 or dem.unit.lower() in ("ft", "foot", "feet", "us survey foot"):
            raise DataError(tr("{path} is not a DEM of one band in metres.", path=source))
        record = raster_record(dem, crs)
        if options.checks_coordinates and record.height and not contradicts(record, str(options.to_height)):
            text = tr(
                "{path} states that its heights are {kind}, so they have already been converted that way. If it is "
                "mislabelled, turn the checks off (--no-check)."
            )
            raise DataError(text.format(path=source, kind=tr(HEIGHT_KINDS[record.height])))
        route = height_route(crs or dem.crs, replace(options, record=record))
        route.describe(feedback)
        metadata = {**replace(route.record, is_flat=True).items(), HISTORY: " ".join([*route.notes, *route.warnings])}
        tally = RouteTally(route)
        blocks = _blocks(dem, route, tally, feedback.without_repeats())
        write_like(dem, draft, route.target.crs.to_wkt(), metadata, blocks)  # type: ignore[union-attr]
    return tally.conclude(feedback)


def _blocks(dem: Raster, route: Route, tally: RouteTally, feedback: Feedback) -> Iterator[tuple[Window, Floats]]:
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
            tally.add(moved)
            heights[known] = moved.z
            yield window, heights
