"""Building the database, which takes an older one's place only after it has been tried."""

from __future__ import annotations

import hashlib
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from ...base.angles import longitude_near
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike, cannot_read, staged, unlocked_database
from ...base.messages import tr
from ...base.names import name_key
from ...base.version import VERSION
from ...formats.grids.any_format import read_grid
from ..crs.built_in import built_in_systems, named
from ..crs.saved import AUTHORITY, LocalSystem, saved_systems
from ..crs.systems import NORMAL
from ..datums.definitions import GSK2011, PZ90_02, PZ90_11, SK42, SK95, WGS84
from ..datums.editions import GOST_2017
from ..heights.built_in import GRID_FILE, built_in_quasigeoid, is_built_in_grid
from ..heights.conversion import Quasigeoid
from ..heights.geoid_grids import grid_quasigeoid
from .check import MOSCOW, Probe, check_database, for_variable
from .codes import SIX_DEGREE, built_in_code, compound_code
from .rows import Rows
from .schema import compact, copy_schema, insert, lasting_file, new_database, provider_folder

FORMAT_VERSION = 2
_ANADYR = (177.5, 64.73, 0.0)


def build_database(
    target: PathLike, feedback: Feedback, grid: PathLike | None = None, frame: Any = None, baltic: bool = False
) -> None:
    """`grid` is the quasigeoid of compound CRSs, or the built-in one; `frame` and `baltic` are the user's word."""
    _refuse_foreign(Path(target))
    with staged(target) as draft:
        _build(draft, feedback, grid, frame, baltic, has_names=True)


def current_database(
    feedback: Feedback, grid: PathLike | None = None, frame: Any = None, baltic: bool = False, *, has_names: bool = True
) -> Path:
    """One in the user's folder. It is named after its contents, since a program may hold an older one open."""
    state = (FORMAT_VERSION, VERSION, pyproj.proj_version_str, saved_systems(), built_in_systems(), has_names)
    heights = (_digest(_grid_file(grid)), frame, baltic)
    path = provider_folder() / f"pz90-{hashlib.sha256(ascii((state, heights)).encode()).hexdigest()[:12]}.db"
    return for_variable(lasting_file(path, lambda draft: _build(draft, feedback, grid, frame, baltic, has_names)))


def _build(path: Path, feedback: Feedback, grid: PathLike | None, frame: Any, baltic: bool, has_names: bool) -> None:
    systems, probes = saved_systems(), _route_probes()
    file = _grid_file(grid)
    geoid = _usable_quasigeoid(file, frame, baltic, feedback)
    with new_database(path) as database:
        copy_schema(database)
        database.execute("CREATE TABLE pz90 (format INTEGER, version TEXT)")
        insert(database, "pz90", {"format": FORMAT_VERSION, "version": VERSION})
        rows = Rows(database, has_names)
        rows.add_routes()
        rows.add_zones()
        rows.add_built_in_systems({name_key(saved.name) for saved in systems})
        for index, saved in enumerate(systems):
            feedback.progress(0.5 * index / len(systems))
            rows.add_system(saved)
        rows.add_heights(geoid, _lasting_copy(file))
        compact(database)
    check_database(path, [*probes, *_height_probes(geoid, file)])
    feedback.check()
    text = tr(
        "The database has the routes of GOST 32453-2017 and {count} saved systems. PROJ {version} passed its test."
    )
    feedback.note(text.format(count=len(systems), version=pyproj.proj_version_str))
    _remark_on_systems(systems, feedback)


def _refuse_foreign(path: Path) -> None:
    if path.is_file() and path.stat().st_size:
        try:
            with closing(unlocked_database(path)) as database:
                database.execute("SELECT format FROM pz90")
        except sqlite3.Error as error:
            raise DataError(tr("{path} is not a database of pz90's, so it is not replaced.", path=path)) from error


def _route_probes() -> list[Probe]:
    pairs = ((SK42, GSK2011), (SK42, WGS84), (WGS84, SK95), (PZ90_11, WGS84), (SK42, PZ90_02))
    probes = [
        Probe.of(f"EPSG:{source.geographic_code}", f"EPSG:{target.geographic_code}", place)
        for source, target in pairs
        for place in (MOSCOW, _ANADYR)
    ]
    zone = Probe.of("EPSG:4284", f"{AUTHORITY}:{SIX_DEGREE + 7}", MOSCOW, "PZ-90.11/gk7")
    (moscow,) = named("MSK-50/2")
    local = Probe.of("EPSG:4326", f"{AUTHORITY}:{built_in_code(moscow)}", MOSCOW, moscow)
    as_in_qgis = [replace(each, choice=("first",)) for each in (local, Probe.of("EPSG:4284", "EPSG:4326", MOSCOW))]
    return [*probes, zone, *as_in_qgis, Probe.of("EPSG:4979", "EPSG:7681", MOSCOW)]


def _grid_file(grid: PathLike | None) -> Path:
    return GRID_FILE if grid is None or is_built_in_grid(grid) else Path(grid)


def _usable_quasigeoid(grid: Path, frame: Any, baltic: bool, feedback: Feedback) -> Quasigeoid:
    if grid == GRID_FILE:
        if baltic or frame is not None:
            feedback.warn(tr("The built-in quasigeoid is in WGS 84, and its heights are normal but not Baltic."))
        return built_in_quasigeoid()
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
    copy = provider_folder() / f"grid-{_digest(grid)}{grid.suffix}"
    return lasting_file(copy, lambda draft: shutil.copyfile(grid, draft))


def _height_probes(geoid: Quasigeoid, path: Path) -> list[Probe]:
    datum, place = geoid.datum, MOSCOW if path == GRID_FILE else _middle(path)
    source, target = f"EPSG:{datum.geographic_3d_code}", f"{AUTHORITY}:{compound_code(datum)}"
    return [Probe.of(source, target, place, datum.name, to_height=NORMAL, geoid=geoid)]


def _middle(path: Path) -> tuple[float, float, float]:
    grid = read_grid(path)
    known = np.argwhere(np.isfinite(grid.values))
    row, column = known[np.abs(known - known.mean(axis=0)).sum(axis=1).argmin()]
    return float(longitude_near(grid.lattice.longitudes[column])), float(grid.lattice.latitudes[row]), 100.0


def _remark_on_systems(systems: list[LocalSystem], feedback: Feedback) -> None:
    older = [saved.name for saved in systems if saved.edition not in (None, GOST_2017) or saved.datum.anchor]
    if older:
        text = tr(
            "Systems with their own shift or an older edition's: {count}, such as “{name}”. PROJ's answers for these "
            "can differ from pz90's by metres; use pz90's tools, or put the official routes into the project."
        )
        feedback.warn(text.format(count=len(older), name=older[0]))
