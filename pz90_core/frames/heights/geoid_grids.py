"""A grid as the surface that heights are counted from: its frame, its kind, and whether PROJ can apply it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from ...base import grid as keys
from ...base.errors import DataError, UsageError
from ...base.feedback import SILENT, Feedback
from ...base.grid import Grid
from ...base.messages import tr
from ...formats.grids.any_format import read_grid
from ..crs import names
from ..crs.systems import NORMAL, ORTHOMETRIC, system, vertical_kind
from ..datums.definitions import WGS84, Datum
from ..errors import CrsError
from ..operations import pipelines
from ..operations.grid_windows import note_lattice
from .built_in import approximate_anomaly
from .conversion import Quasigeoid, model_error
from .grid_checks import check_contents, compare_with_egm2008

_PROBES = 9
_PROBE_TOLERANCE = 1e-4  # m
_SAME_FRAME = 1.0  # m, the accuracy that EPSG gives the null shifts of modern frames


def grid_quasigeoid(
    path: Path, frame: Any = None, *, is_baltic: bool = False, is_site: bool = False, feedback: Feedback = SILENT
) -> Quasigeoid:
    """`frame` is for a grid that does not state its own; `is_baltic` is the user's word for its height system.

    A site's grid may count heights from any zero, so EGM2008 does not judge it.
    """
    warnings: list[str] = []
    grid = read_grid(path, replace(feedback, warn=warnings.append), approximate_anomaly)
    check_contents(grid, path.name)
    warnings += [grid.metadata[keys.CAUTION]] if grid.metadata.get(keys.CAUTION) else []
    datum = grid_datum(grid, path, frame)
    if datum is None:
        datum = WGS84
        text = tr(
            "{name} does not state its frame, so it is taken to be in WGS 84. If it is in another, name that "
            "(--geoid-frame): the heights differ by a metre for PZ-90.11, and by tens of metres for SK-42.",
            name=path.name,
        )
        warnings.append(text)
    warnings += [] if is_site else compare_with_egm2008(grid, datum, path.name)
    is_baltic = is_baltic or keys.BALTIC in (grid.metadata.get(keys.HEIGHT_DATUM), _vertical_code(grid))
    lattice, model = grid.lattice, grid.metadata.get(keys.MODEL)
    return Quasigeoid(
        path.name,
        datum,
        lambda longitude, latitude, _: grid.interpolate(longitude, latitude),
        _proj_step(grid, path),
        NORMAL if is_baltic else _kind(grid, path),
        _number(grid, keys.SURFACE),
        is_baltic,
        f"B {lattice.south:g}…{lattice.north:g}°, L {lattice.west:g}…{lattice.east:g}°",
        (tr("The grid was made from {model}.", model=model),) if model else (),
        tuple(warnings),
        error=_error(grid),
    )


def grid_datum(grid: Grid, path: Path, frame: Any = None) -> Datum | None:
    """The datum that a grid states, or else that of `frame`."""
    given, stated = None if frame is None else _datum(frame), grid.metadata.get(keys.FRAME) or grid.crs
    try:
        own = system(stated).datum if stated else None
    except CrsError as error:
        if given is None and _is_taken_as_wgs84(stated):
            return WGS84
        if given is None:
            text = tr(
                "{name} is in a frame that pz90 does not know. Name the one to take it as (--geoid-frame).",
                name=path.name,
            )
            raise DataError(text) from error
        return given
    if own is not None and given not in (None, own):
        raise UsageError(
            tr("{name} states that it is in {datum}: name no other frame.", name=path.name, datum=own.name)
        )
    return own or given


def _datum(frame: Any) -> Datum:
    try:
        return system(frame).datum
    except CrsError:
        if _is_taken_as_wgs84(frame):
            return WGS84
        raise


def _is_taken_as_wgs84(frame: Any) -> bool:
    """Whether PROJ joins a foreign frame to WGS 84 with no shift, as it does ETRS89. Points in it come the same way."""
    try:
        own = names.horizontal_crs(frame).geodetic_crs
        link = pyproj.Transformer.from_crs(own, names.crs(WGS84.name), always_xy=True)
    except (CrsError, ProjError):
        return False
    return link.name == "noop" and 0 <= link.accuracy <= _SAME_FRAME


def _vertical_code(grid: Grid) -> str | None:
    code = grid.metadata.get("target_crs_epsg_code", "")
    return f"EPSG:{code}" if code.isdecimal() else None


def _kind(grid: Grid, path: Path) -> str | None:
    stated = grid.metadata.get(keys.HEIGHT_KIND)
    if stated:
        return stated if stated in (NORMAL, ORTHOMETRIC) else None
    if keys.QUANTITY in grid.metadata:
        return NORMAL
    try:
        return vertical_kind(names.crs(_vertical_code(grid) or grid.metadata.get("target_crs_wkt")).name)
    except CrsError:
        # NGA's geoids travel as GTX files, which say nothing but their names.
        return ORTHOMETRIC if path.name.casefold().removeprefix("us_nga_").startswith("egm") else None


def _number(grid: Grid, key: str) -> float | None:
    try:
        return float(grid.metadata.get(key, ""))
    except ValueError:
        return None


def _error(grid: Grid) -> float | None:
    """The one that it states, or that of the global model which it was computed from."""
    is_global = "PZ90_MIN_DEGREE" in grid.metadata
    degree = _number(grid, "PZ90_MAX_DEGREE")
    return _number(grid, keys.ERROR) or (model_error(grid.metadata.get(keys.MODEL, ""), degree) if is_global else None)


def _proj_step(grid: Grid, path: Path) -> str | None:
    """The step that adds the grid, if PROJ finds the file and reads from it what we do."""
    location = pipelines.grid_location(path)
    if location is None:
        return None
    step = f"+proj=vgridshift +grids={location} +multiplier=1"
    note_lattice(step, grid.lattice)
    lattice, known = grid.lattice, np.flatnonzero(np.isfinite(grid.values[1:-1, 1:-1]))
    row, column = np.divmod(known[:: 1 + len(known) // _PROBES], max(lattice.columns - 2, 1))
    longitude = np.append(lattice.longitudes[column + 1], (lattice.west + lattice.east) / 2)
    latitude = np.append(lattice.latitudes[row + 1], (lattice.south + lattice.north) / 2)
    expected = grid.interpolate(longitude, latitude)
    try:
        transformer = pipelines.compiled(pipelines.as_text([pipelines.TO_RADIANS, step, pipelines.TO_DEGREES]))
    except DataError:
        return None
    found = pipelines.run(transformer, longitude, latitude, np.zeros(len(longitude)))[2]
    agrees = np.abs(found - expected)[np.isfinite(expected)] < _PROBE_TOLERANCE
    return step if len(agrees) and agrees.all() else None
