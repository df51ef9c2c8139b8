"""Building the database, which takes an older one's place only after it has been tried."""

from __future__ import annotations

import hashlib
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ...base.angles import longitude_near
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike, cannot_read, cannot_write, staged, user_folder
from ...base.messages import tr
from ...base.version import VERSION
from ...formats.grids.any_format import read_grid
from ..crs.saved import AUTHORITY, LocalSystem, saved_systems
from ..crs.systems import NORMAL
from ..datums.definitions import GSK2011, PZ90_02, PZ90_11, SK42, SK95, WGS84
from ..datums.editions import GOST_2017
from ..heights.conversion import Quasigeoid
from ..heights.geoid_grids import grid_quasigeoid
from .check import Probe, check_database, for_variable
from .rows import SIX_DEGREE, Rows, compound_code
from .schema import copy_schema, insert

FORMAT_VERSION = 1
_MOSCOW, _ANADYR = (37.62, 55.75, 0.0), (177.5, 64.73, 0.0)


def build_database(
    target: PathLike, feedback: Feedback, grid: PathLike | None = None, frame: Any = None, baltic: bool = False
) -> None:
    """`grid` is a quasigeoid for compound CRSs; `frame` and `baltic` are the user's word on it."""
    _refuse_foreign(Path(target))
    systems, probes = saved_systems(), _route_probes()
    geoid = None if grid is None else _usable_quasigeoid(Path(grid), frame, baltic, feedback)
    with staged(target) as draft:
        try:
            with closing(sqlite3.connect(draft)) as database, database:
                copy_schema(database)
                database.execute("CREATE TABLE pz90 (format INTEGER, version TEXT)")
                insert(database, "pz90", {"format": FORMAT_VERSION, "version": VERSION})
                rows = Rows(database)
                rows.add_routes()
                rows.add_zones()
                for index, saved in enumerate(systems):
                    feedback.progress(0.5 * index / len(systems))
                    rows.add_system(saved)
                if geoid is not None and grid is not None:
                    rows.add_heights(geoid, _lasting_copy(Path(grid)))
                    probes += _height_probes(geoid, Path(grid))
        except sqlite3.Error as error:
            raise cannot_write(target, OSError(str(error))) from error
        check_database(draft, probes)
        feedback.check()
    text = tr(
        "The database has the routes of GOST 32453-2017 and {count} saved systems. PROJ {version} passed its test."
    )
    feedback.note(text.format(count=len(systems), version=pyproj.proj_version_str))
    _remark_on_systems(systems, feedback)


def current_database(feedback: Feedback, grid: PathLike | None = None, frame: Any = None, baltic: bool = False) -> Path:
    """One in the user's folder. It is named after its contents, since a program may hold an older one open."""
    state = (
        FORMAT_VERSION,
        VERSION,
        pyproj.proj_version_str,
        saved_systems(),
        grid and _digest(Path(grid)),
        frame,
        baltic,
    )
    path = user_folder().absolute() / "provider" / f"pz90-{hashlib.sha256(repr(state).encode()).hexdigest()[:12]}.db"
    if not path.is_file():
        _make_folder(path)
        build_database(path, feedback, grid, frame, baltic)
    return for_variable(path)


def _make_folder(file: Path) -> None:
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(file, error) from error


def _refuse_foreign(path: Path) -> None:
    if path.is_file() and path.stat().st_size:
        try:
            with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as database:
                database.execute("SELECT format FROM pz90")
        except sqlite3.Error as error:
            raise DataError(tr("{path} is not a database of pz90's, so it is not replaced.", path=path)) from error


def _route_probes() -> list[Probe]:
    pairs = ((SK42, GSK2011), (SK42, WGS84), (WGS84, SK95), (PZ90_11, WGS84), (SK42, PZ90_02))
    probes = [
        Probe.of(f"EPSG:{source.geographic_code}", f"EPSG:{target.geographic_code}", place)
        for source, target in pairs
        for place in (_MOSCOW, _ANADYR)
    ]
    zone = Probe.of("EPSG:4284", f"{AUTHORITY}:{SIX_DEGREE + 7}", _MOSCOW, "PZ-90.11/gk7")
    return [*probes, zone, Probe.of("EPSG:4979", "EPSG:7681", _MOSCOW)]


def _usable_quasigeoid(grid: Path, frame: Any, baltic: bool, feedback: Feedback) -> Quasigeoid:
    geoid = grid_quasigeoid(grid, frame, is_baltic=baltic)
    if geoid.datum.geographic_3d_code is None:
        raise UsageError(tr("PROJ has no 3D CRS on {datum}. Give a grid in GSK-2011.", datum=geoid.datum.name))
    for warning in geoid.warnings:
        feedback.warn(warning)
    return geoid


def _digest(grid: Path) -> str:
    try:
        return hashlib.sha256(grid.read_bytes()).hexdigest()[:12]
    except OSError as error:
        raise cannot_read(grid, error) from error


def _lasting_copy(grid: Path) -> Path:
    """If the grid went missing, PROJ would leave heights unconverted without a word."""
    copy = user_folder().absolute() / "provider" / f"grid-{_digest(grid)}{grid.suffix}"
    if not copy.is_file():
        _make_folder(copy)
        with staged(copy) as draft:
            shutil.copyfile(grid, draft)
    return copy


def _height_probes(geoid: Quasigeoid, path: Path) -> list[Probe]:
    grid, datum = read_grid(path), geoid.datum
    known = np.argwhere(np.isfinite(grid.values))
    row, column = known[np.abs(known - known.mean(axis=0)).sum(axis=1).argmin()]
    place = (float(longitude_near(grid.lattice.longitudes[column])), float(grid.lattice.latitudes[row]), 100.0)
    source, target = f"EPSG:{datum.geographic_3d_code}", f"{AUTHORITY}:{compound_code(datum)}"
    return [Probe.of(source, target, place, datum.name, to_height=NORMAL, geoid=geoid)]


def _remark_on_systems(systems: list[LocalSystem], feedback: Feedback) -> None:
    older = [saved.name for saved in systems if saved.edition not in (None, GOST_2017) or saved.datum.anchor]
    if older:
        text = tr(
            "Systems with their own shift or an older edition's: {count}, such as “{name}”. PROJ's answers for these "
            "can differ from pz90's by metres; use pz90's tools, or put the official routes into the project."
        )
        feedback.warn(text.format(count=len(older), name=older[0]))
