"""`egm2008-grid`, the quasigeoid that serves when no other is named. tools/egm2008.py makes its files."""

from __future__ import annotations

from functools import cache

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.grid import Grid, Lattice
from ...base.messages import tr
from ...base.names import name_key
from ...base.resources import data_file
from ...formats.grids.any_format import read_grid
from ..crs.systems import NORMAL
from ..datums.definitions import WGS84
from ..operations import pipelines
from ..operations.grid_windows import note_lattice
from .conversion import Quasigeoid

BUILT_IN_GRID = "egm2008-grid"
GRID_FILE, COARSE_FILE = data_file("egm2008-grid.tif"), data_file("egm2008-coarse.npz")
LATTICE = Lattice(19.0, 82.0, 2.5 / 60, 2.5 / 60, 172 * 24 + 1, 47 * 24 + 1)
ERROR_LATTICE = Lattice(19.0, 82.0, 0.25, 0.25, 172 * 4 + 1, 47 * 4 + 1)  # its file holds centimetres
WORLD_LATTICE = Lattice(0.0, 90.0, 0.5, 0.5, 720, 361)  # decimetres
PLAIN_ERROR = 0.05  # m
_MOSCOW = np.array([37.6]), np.array([55.8]), np.zeros(1)


def is_built_in_grid(name: object) -> bool:
    return isinstance(name, str) and name_key(name) == name_key(BUILT_IN_GRID)


def built_in_quasigeoid() -> Quasigeoid:
    note = tr(
        "Height anomalies of EGM2008 on the ground, 2.5′ apart: tide-free, with the zero level W0 = 62636856.0 m²/s²."
    )
    return Quasigeoid(
        BUILT_IN_GRID,
        WGS84,
        built_in_anomaly,
        _step(),
        NORMAL,
        extent=tr("35-82° N, 19° E-169° W; elsewhere take egm2008-360"),
        notes=(note,),
        error=PLAIN_ERROR,
        error_at=_error_at,
    )


def built_in_anomaly(longitude: Floats, latitude: Floats, _height: object = None) -> Floats:
    """In WGS 84; NaN outside the grid."""
    step = _step()
    if step is None:
        return _grid().interpolate(longitude, latitude)
    found = _through_proj(step, longitude, latitude, np.zeros_like(longitude))
    return np.where(np.isfinite(found), found, np.nan)


def approximate_anomaly(longitude: Floats, latitude: Floats) -> Floats:
    """Anywhere on Earth: beyond the grid it is good to a metre or so, which serves to judge another grid."""
    found = built_in_anomaly(longitude, latitude)
    world = Grid(WORLD_LATTICE, _coarse("world") / 10)
    return np.where(np.isnan(found), world.interpolate(longitude, latitude), found)


def _error_at(longitude: Floats, latitude: Floats) -> Floats:
    return Grid(ERROR_LATTICE, _coarse("error") / 100).interpolate(longitude, latitude)


@cache
def _coarse(name: str) -> Floats:
    with np.load(COARSE_FILE) as arrays:
        return arrays[name]


@cache
def _step() -> str | None:
    """None where PROJ cannot open the file, as in a folder with a comma in its name."""
    location = pipelines.grid_location(GRID_FILE)
    step = f"+proj=vgridshift +grids={location} +multiplier=1"
    note_lattice(step, LATTICE)
    try:
        return step if location is not None and np.isfinite(_through_proj(step, *_MOSCOW)).all() else None
    except DataError:
        return None


def _through_proj(step: str, longitude: Floats, latitude: Floats, height: Floats) -> Floats:
    transformer = pipelines.compiled(pipelines.as_text([pipelines.TO_RADIANS, step, pipelines.TO_DEGREES]))
    return pipelines.run(transformer, longitude, latitude, height)[2]


@cache
def _grid() -> Grid:
    return read_grid(GRID_FILE)
