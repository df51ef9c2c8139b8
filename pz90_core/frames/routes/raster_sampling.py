"""A raster's values at points given on any datum."""

from __future__ import annotations

import math

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats, floats
from ...base.ellipsoids import MEAN_RADIUS
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike
from ...base.grid import Lattice, bilinear
from ...base.messages import tr
from ...base.units import DEGREE
from ...formats.grids.any_format import read_grid, text_grid_kind
from ...formats.rasters.reader import Raster, open_raster
from ..crs.names import horizontal_crs
from ..crs.standard import datum_crs
from ..crs.systems import ELLIPSOIDAL, GEOGRAPHIC, KEEP
from ..datums.definitions import Datum
from ..errors import CrsError
from ..heights.raster_records import raster_record
from ..operations.stages import Points
from .options import RouteOptions
from .route import Route

_TILE = 1024  # cells a side read at once, so that memory does not grow with the raster


def sample_raster(
    path: PathLike, datum: Datum, longitude: Floats, latitude: Floats, feedback: Feedback = SILENT
) -> Floats:
    """Bilinear values of a raster in any CRS, or of a grid file; NaN outside it and beside a missing cell."""
    longitude, latitude = np.broadcast_arrays(floats(longitude), floats(latitude))
    if text_grid_kind(path) is None and _states_a_crs(path):
        with open_raster(path) as raster:
            if raster_record(raster).height == ELLIPSOIDAL:
                text = tr(
                    "{path} states that its heights are ellipsoidal, but normal ones are needed. Convert it first."
                )
                feedback.warn(text.format(path=path))
            x, y = _in_crs_of(raster, datum, longitude.ravel(), latitude.ravel())
            return _interpolate(raster, x, y, feedback).reshape(longitude.shape)
    # With no notes: a job samples one file many times.
    return read_grid(path, Feedback(warn=feedback.warn, is_cancelled=feedback.is_cancelled)).interpolate(
        longitude, latitude
    )


def _states_a_crs(path: PathLike) -> bool:
    """A file that does not is a grid in degrees, or `read_grid` says what it is."""
    try:
        with open_raster(path) as raster:
            return raster.crs is not None
    except DataError:
        return False


def _in_crs_of(raster: Raster, datum: Datum, longitude: Floats, latitude: Floats) -> tuple[Floats, Floats]:
    try:
        route = Route(datum_crs(datum), horizontal_crs(raster.crs), RouteOptions(from_height=KEEP))
    except CrsError as error:
        raise DataError(tr("{path}: {reason}", path=raster.path, reason=error)) from error
    moved = route.apply(Points(longitude, latitude, np.zeros(len(longitude))))
    if route.target.kind != GEOGRAPHIC:
        return moved.x, moved.y
    return longitude_near(moved.x, raster.transform[0] + raster.transform[1] * raster.columns / 2), moved.y


def _interpolate(raster: Raster, x: Floats, y: Floats, feedback: Feedback) -> Floats:
    origin, by_cell = np.array(raster.transform[::3]), np.array([raster.transform[1:3], raster.transform[4:]])
    column, row = np.linalg.inv(by_cell) @ (np.stack([x, y]) - origin[:, None])
    inside = np.flatnonzero((column >= 0) & (column <= raster.columns) & (row >= 0) & (row <= raster.rows))
    # The outer half of an edge cell has that cell's value.
    column, row = np.clip(column[inside] - 0.5, 0, raster.columns - 1), np.clip(row[inside] - 0.5, 0, raster.rows - 1)
    tiles = (row // _TILE).astype(int) * raster.columns + (column // _TILE).astype(int)
    order = np.argsort(tiles, kind="stable")
    result = np.full(len(x), np.nan)
    for members in np.split(order, np.flatnonzero(np.diff(tiles[order])) + 1) if len(order) else ():
        feedback.check()
        left, top = int(column[members].min()), int(row[members].min())
        right, bottom = (int(np.ceil(values[members].max())) for values in (column, row))
        window = raster.read((left, top, right - left + 1, bottom - top + 1))
        result[inside[members]] = bilinear(window, column[members] - left, row[members] - top)
    return result


def cell_degrees(path: PathLike) -> tuple[float, Lattice | None]:
    """About how tall a cell is; and the cells' centres, if they run along parallels and meridians."""
    if text_grid_kind(path) is not None or not _states_a_crs(path):
        lattice = read_grid(path).lattice
        return lattice.latitude_step, lattice
    with open_raster(path) as raster:
        left, across, shear, top, lean, down = raster.transform
        height = math.hypot(shear, down)
        if not horizontal_crs(raster.crs).is_geographic:
            return height / (MEAN_RADIUS * DEGREE), None
        if shear or lean or not across > 0 > down:
            return height, None
        return height, Lattice(left + across / 2, top + down / 2, across, height, raster.columns, raster.rows)
