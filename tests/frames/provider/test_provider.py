"""With the database, other programs give `Transformer`'s answers, which test_routes.py holds to the standard."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer, install
from pz90_core.base.feedback import SILENT
from pz90_core.frames.crs.built_in import built_in_systems
from pz90_core.frames.crs.saved import save_systems
from pz90_core.frames.local.keys import Key, from_crs, from_key
from pz90_core.frames.provider import build, check, probe, rows
from pz90_core.frames.provider.codes import built_in_code

from ...rasters import plane, plane_grid

MOSCOW = (37.62, 55.75, 0.0)
DEGREE = 5e-9  # half a millimetre


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("база данных")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PZ90_HOME", str(folder))
        own = from_crs("Own", "+proj=tmerc +lon_0=37.5 +ellps=bessel +towgs84=316,79,590,-1.5,2.7,2.3,8.4")
        systems = [from_key("Зона", Key(38.5, 2e6, -5e6), "SK-42"), from_key("Site", Key(38, rotation=3), "SK-95"), own]
        save_systems(systems)
        with closing(sqlite3.connect(folder / "pz90.db")) as released:  # one of format 1 is replaced
            released.execute("CREATE TABLE pz90 AS SELECT 1 AS format")
        build.build_database(folder / "pz90.db", SILENT, plane_grid(folder / "grid.tif"), baltic=True)
        local = [Transformer.from_crs(4326, saved.name, always_xy=True).transform(*MOSCOW) for saved in systems]
    return folder / "pz90.db", local


def run(path, *command, stdin=""):
    environment = {**os.environ, "PROJ_AUX_DB": str(path)} if path else None
    return subprocess.run(command, input=stdin, env=environment, capture_output=True, text=True, check=True).stdout


def ask(path, *questions):
    return np.array(json.loads(run(path, sys.executable, probe.__file__, stdin=json.dumps(questions))))


def test_plain_pyproj_takes_every_route(database):
    pairs = [
        pair for pair in permutations((4284, 4200, 7683, 4740, 9474, 9475, 4326, 8999), 2) if set(pair) != {4326, 8999}
    ]
    questions = [(*pair, *place) for pair in pairs for place in (MOSCOW, (-175.0, 66.0, 0.0))]
    expected = [Transformer.from_crs(*question[:2], always_xy=True).transform(*question[2:]) for question in questions]
    assert ask(database[0], *questions)[:, :2] == pytest.approx(np.array(expected)[:, :2], abs=DEGREE)


def test_abroad_nothing_changes(database):
    abroad = [(4284, 4326, *place, 0) for place in ((49.87, 40.41), (69.2, 41.0), (51.0, 46.0))]
    assert ask(database[0], *abroad) == pytest.approx(ask(None, *abroad), abs=1e-12)


def test_the_first_operation_is_official_too(database):
    """QGIS takes that one, wherever the point is. Zone 9 reaches south of Russia, and a saved system has no area."""
    questions = [(4326, 28409, 50.1, 53.2, 0.0), (4200, 4326, *MOSCOW), (4200, 9057, *MOSCOW), (9057, 4284, *MOSCOW)]
    expected = [Transformer.from_crs(*each[:2], always_xy=True).transform(*each[2:]) for each in questions]
    found = ask(database[0], *((*each, "first") for each in [*questions, (4326, "PZ90:100001", *MOSCOW)]))[:, :2]
    assert found[[0, 4]] == pytest.approx(np.array([expected[0], database[1][0]])[:, :2], abs=5e-4)
    assert found[1:4] == pytest.approx(np.array(expected[1:])[:, :2], abs=DEGREE)


def test_built_in_codes_are_distinct_and_stay():
    codes = {each.name: built_in_code(each) for each in built_in_systems()}
    assert len(set(codes.values())) == len(codes)
    names = ("MSK-50/2", "MSK-26/1 SK-95", "MSK-166", "SK-63/X4", "MGGT", "MSK-1964")
    assert [codes[name] for name in names] == [5050002, 5026501, 5166000, 6024004, 4000077, 4000078]


def test_local_systems_and_heights(database):
    path, local = database
    assert ask(path, *((4326, f"PZ90:{100001 + at}", *MOSCOW) for at in range(3))) == pytest.approx(
        np.array(local), abs=5e-4
    )
    found = ask(
        path, *((7682, target, 37.62, 55.75, 200) for target in ("PZ90:27683", "EPSG:20907+5705", "PZ90:24284"))
    )
    assert found[:, 2] == pytest.approx(200 - plane(37.62, 55.75), abs=1e-3)


@pytest.mark.skipif(not shutil.which("ogr2ogr"), reason="needs PROJ's and GDAL's programs")
def test_the_systems_own_programs(database):
    path, point = database[0], '{"type": "Point", "coordinates": [37.62, 55.75]}'
    expected = Transformer.from_crs(4284, "PZ-90.11/gk7").transform(55.75, 37.62)
    words = run(path, "cs2cs", "-d", "4", "EPSG:4284", "PZ90:1107", stdin="55.75 37.62").split()
    assert list(map(float, words[:2])) == pytest.approx(expected, abs=5e-4)
    ranked = run(path, "projinfo", "-s", "EPSG:4284", "-t", "EPSG:7683", "--summary", "--bbox", "37,55,38,56")
    assert "GOST 32453-2017" in ranked.splitlines()[1]
    layer = run(path, "ogr2ogr", "-f", "GeoJSON", "-s_srs", "EPSG:4284", "-t_srs", "PZ90:1107", "/vsistdout/", point)
    assert json.loads(layer)["features"][0]["geometry"]["coordinates"][::-1] == pytest.approx(expected, abs=5e-4)


def test_a_database_that_fails_its_test_replaces_nothing(cli, tmp_path, monkeypatch):
    with closing(sqlite3.connect(tmp_path / "a.db")) as released:
        released.execute("CREATE TABLE pz90 AS SELECT 1 AS format")
    before = (tmp_path / "a.db").read_bytes()
    monkeypatch.setattr(rows.Rows, "_add_shift", lambda *_: None)
    monkeypatch.setattr(rows.Rows, "add_built_in_systems", lambda *_: None)
    monkeypatch.setattr(build, "_route_probes", lambda: [check.Probe.of("EPSG:4284", "EPSG:7683", MOSCOW)])
    assert "EPSG:4284 → EPSG:7683: 0." in cli("provider", "build", tmp_path / "a.db").err
    assert (tmp_path / "a.db").read_bytes() == before
    (tmp_path / "notes.txt").write_text("mine")
    assert cli("provider", "build", tmp_path / "notes.txt").code == 1


def test_install_is_refused_inside_qgis(monkeypatch):
    monkeypatch.setitem(sys.modules, "qgis.core", pyproj)
    with pytest.raises(Pz90Error, match="inside QGIS"):
        install()


def test_on_windows_a_cyrillic_folder_goes_by_its_short_name(monkeypatch):
    def shorten(_, buffer, size):
        buffer.value = "/Users/IVAN~1"
        return len(buffer.value)

    kernel = SimpleNamespace(kernel32=SimpleNamespace(GetShortPathNameW=shorten))
    monkeypatch.setattr(check.ctypes, "windll", kernel, raising=False)
    monkeypatch.setattr(check, "sys", SimpleNamespace(platform="win32"))
    assert check.for_variable(Path("/Users/Иван/pz90-1.db")) == Path("/Users/IVAN~1/pz90-1.db")
    assert check.for_variable(Path("/Users/Ivan/pz90-1.db")) == Path("/Users/Ivan/pz90-1.db")
