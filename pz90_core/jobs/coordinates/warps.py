"""Reprojecting a raster by the official route. Its values stay as they are."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from pyproj.exceptions import CRSError

from ...base.angles import longitude_near
from ...base.arrays import Floats
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.grid import HISTORY, MAX_NODES, QUANTITY
from ...base.messages import tr
from ...formats.rasters.control_points import ControlFit
from ...formats.rasters.reader import Raster, open_raster
from ...formats.rasters.warping import NEAREST, Warp, warp
from ...formats.records import KEYS
from ...frames.crs.names import crs, horizontal_crs, portable_wkt
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.systems import GEOGRAPHIC, KEEP
from ...frames.heights.raster_records import raster_record
from ...frames.operations import pipelines
from ...frames.operations.stages import Points
from ...frames.routes.bounds import move_bounds
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally, Summary
from .layer_files import mapinfo_crs

_BLUNDER = 3.0  # cells
_SLIVER = 0.01  # of a cell, which is not worth another row


def warp_raster(
    source: PathLike,
    draft: Path,
    crss: tuple[Any, Any],
    options: RouteOptions,
    feedback: Feedback,
    resampling: str = NEAREST,
    cell: float | None = None,
) -> Summary:
    """The first CRS may be None, for the raster's own. `cell` is in the target's units."""
    if draft.suffix.lower() not in (".tif", ".tiff"):
        raise UsageError(tr("{name}: a raster is written as GeoTIFF, so its name must end in .tif.", name=draft.name))
    with open_raster(source, feedback, takes_scans=True) as raster:
        raster, crss = _by_its_table(raster, crss)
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
        options = replace(options, from_height=KEEP, record=raster_record(raster, crss[0]))
        route = Route(before, after, options)
        middle, place = _moved_middle(raster, route, feedback), in_own_degrees(route.source, _middle(raster))
        route = route.for_export(at=(place.x[0], place.y[0]))
        route.describe(feedback)
        if raster.control is not None:
            _describe_control(raster.control, feedback)
        tally = RouteTally(route)
        spread = _on_ground(raster, (np.indices((4, 4)).reshape(2, -1).T + 0.5) / 4 * (raster.columns, raster.rows))
        for moved in (middle, route.apply(Points(spread[:, 0], spread[:, 1], np.zeros(len(spread))))):
            tally.add(replace(moved, z=np.full(len(moved.x), np.nan)))
        kept = {key: value for key, value in raster.metadata.items() if key not in KEYS}
        swap = [pipelines.SWAP_AXES]
        steps = [*swap * route.source.is_north_first, *route.steps, *swap * route.target.is_north_first]
        history = [raster.metadata.get(HISTORY, ""), *route.notes, *route.warnings]
        job = Warp(
            before.to_wkt(),
            portable_wkt(after.to_wkt()),
            portable_wkt(_with_heights(after, crss[0], raster.crs).to_wkt()),
            pipelines.as_text(steps),
            *_cells(raster, route, middle, cell),
            resampling,
            {**kept, **(route.record.items() if route.record else {}), HISTORY: " ".join(history).strip()},
        )
        warp(raster, draft, job, feedback)
    return tally.conclude(feedback)


def _by_its_table(raster: Raster, crss: tuple[Any, Any]) -> tuple[Raster, tuple[Any, Any]]:
    """A scan that a MapInfo .tab places is in that file's own CoordSys. QGIS passes on GDAL's reading as the user's."""
    table = next((Path(name) for name in raster.files if name.lower().endswith(".tab")), None)
    if table is None:
        return raster, crss
    is_named = crss[0] is not None and not (raster.crs and _is_alike(crss[0], raster.crs))
    return replace(raster, crs=mapinfo_crs(table, raster.crs)), (crss[0] if is_named else None, crss[1])


def _is_alike(first: Any, second: str) -> bool:
    try:
        return bool(pyproj.CRS(first).equals(second, ignore_axis_order=True))
    except CRSError:  # one of our own names
        return False


def _with_heights(horizontal: pyproj.CRS, *sources: Any) -> pyproj.CRS:
    """The values stay as they are, so what the source's CRS says of them still holds."""
    for vertical in (part for source in filter(None, sources) for part in crs(source).sub_crs_list[1:]):
        return pyproj.crs.CompoundCRS(f"{horizontal.name} + {vertical.name}", [horizontal, vertical])
    return horizontal


def _describe_control(control: ControlFit, feedback: Feedback) -> None:
    worst = int(control.misses.argmax())
    facts = {"count": len(control.misses), "miss": control.misses[worst], "number": worst + 1}
    if not control.is_bent:
        feedback.note(tr("The scan is placed by {count} control points, which agree within {miss:.1f} cells.", **facts))
        return
    text = tr(
        "The scan is bent through its {count} control points by a spline: an affine fit misses point {number} by "
        "{miss:.1f} cells. Unless the sheet is that distorted, check the points.",
        **facts,
    )
    (feedback.warn if control.misses[worst] > _BLUNDER else feedback.note)(text)


def _on_ground(raster: Raster, cells: Floats) -> Floats:
    """Rows of column and row, as rows of east and north."""
    return np.array(raster.transform[::3]) + cells @ np.array([raster.transform[1:3], raster.transform[4:]]).T


def _middle(raster: Raster) -> Points:
    """Three corners of the middle cell, which also stand for the raster in the route's checks."""
    middle = _on_ground(raster, np.array([raster.columns, raster.rows]) / 2 + [(0, 0), (1, 0), (0, 1)])
    return Points(middle[:, 0], middle[:, 1], np.zeros(3))


def _moved_middle(raster: Raster, route: Route, feedback: Feedback) -> Points:
    moved = route.apply(_middle(raster))
    for reason in list(moved.failures.values())[:1]:
        raise DataError(tr("{path}: {reason}", path=raster.path, reason=reason))
    for warning in moved.warnings:
        feedback.warn(warning)
    return moved


def _cells(raster: Raster, route: Route, moved: Points, cell: float | None) -> tuple[tuple[float, ...], int, int]:
    """Square cells of the same area as the source's middle one, over all of it."""
    is_geographic = route.target.kind == GEOGRAPHIC
    if is_geographic and route.source.kind == GEOGRAPHIC and not cell and _goes_round(raster):
        return raster.transform, raster.columns, raster.rows
    x = longitude_near(moved.x, moved.x[0]) if is_geographic else moved.x
    cell = cell or math.sqrt(abs(np.linalg.det([x[1:] - x[0], moved.y[1:] - moved.y[0]])))
    # A spline strays from the affine fit, the more so outside its points.
    margin = 3 * raster.control.misses.max() if raster.control and raster.control.is_bent else 0
    size = np.array([raster.columns, raster.rows]) + 2 * margin
    corners = _on_ground(raster, size * [(0, 0), (1, 0), (0, 1), (1, 1)] - margin)
    west, south, east, north = move_bounds(route, (*corners.min(axis=0), *corners.max(axis=0)))
    east += 360 if is_geographic and east < west else 0
    if not cell > 0 or (east - west) * (north - south) > 5 * MAX_NODES * cell**2:
        raise UsageError(tr("The cell size must be above zero, and give at most {limit} cells.", limit=5 * MAX_NODES))
    columns, rows = (max(math.ceil(span / cell - _SLIVER), 1) for span in (east - west, north - south))
    return (west, cell, 0.0, north, 0.0, -cell), columns, rows


def _goes_round(raster: Raster) -> bool:
    """Whether a raster in degrees spans all longitudes, north up, so that its own cells suit the result."""
    _, across, skew_x, _, skew_y, down = raster.transform
    return not (skew_x or skew_y) and down < 0 and across * (raster.columns + 0.01) >= 360
