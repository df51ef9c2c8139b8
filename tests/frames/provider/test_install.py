"""`install()` changes the process, so each use of it runs in a new one."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pyproj
import pytest

from pz90_core import Pz90Error, Transformer
from pz90_core.base import files
from pz90_core.base.feedback import SILENT
from pz90_core.frames.provider import build, check, merged, schema

from ...conftest import ROOT

MOSCOW = (55.75, 37.62)
START = f"""
import json, subprocess, sys, warnings, pyproj, pz90_core
def ask(make=pyproj.Transformer.from_crs):
    return make(4284, 9474).transform(*{MOSCOW})
def install():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pz90_core.install()
    return [str(each.message) for each in caught]
"""


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PZ90_HOME", str(tmp_path_factory.mktemp("общая папка")))
        return build.current_database(SILENT)


@pytest.fixture
def script(database):
    def run(text):
        environment = {**os.environ, "PZ90_HOME": str(database.parents[1])}
        said = subprocess.run([sys.executable, "-c", START + text], env=environment, cwd=ROOT, capture_output=True)
        assert said.returncode == 0, said.stderr.decode()
        return json.loads(said.stdout)

    return run


def official():
    return pytest.approx(Transformer.from_crs(4284, 9474).transform(*MOSCOW), abs=5e-9)


def test_a_late_install_reaches_pyproj_its_caches_and_child_processes(script):
    warned, *answers = script("""
import functools
cached = functools.lru_cache(pyproj.Transformer.from_crs)
ask(), ask(cached)
harmless = pyproj.Transformer.from_crs(4326, 3857), pz90_core.Transformer.from_crs(4284, 9474)
warned = install()
made_after = pyproj.Transformer.from_crs(4284, 7683)
warned += install()
code = "import pyproj; print(list(pyproj.Transformer.from_crs(4284, 9474).transform(55.75, 37.62)))"
print(json.dumps([warned, ask(), ask(cached), json.loads(subprocess.check_output([sys.executable, "-c", code]))]))
""")
    assert warned == [] and answers == [official()] * 3


def test_what_a_late_install_cannot_reach_is_named(script):
    warned, in_thread = script("""
import concurrent.futures
kept, pool = pyproj.Transformer.from_crs(4284, 7683), concurrent.futures.ThreadPoolExecutor(1)
pool.submit(ask).result()
print(json.dumps([install(), pool.submit(ask).result()]))
""")
    assert "from SK-42 to GSK-2011" in warned[0]
    assert (in_thread == official()) != ("other threads" in warned[-1])


def test_built_in_systems_and_heights_serve_with_nothing_named(script):
    names, heights = {"PZ90:5050002": "MSK-50/2", "PZ90:6016002": "SK-63/P2"}, {"PZ90:27683": 7683, "PZ90:24284": 4284}
    found, label = script(f"""
install()
make = pyproj.Transformer.from_crs
found = [make(7682, code, always_xy=True).transform(37.62, 55.75, 200) for code in {[*names, *heights]}]
nameless = pyproj.CRS("PZ90:5050002").to_json_dict()
del nameless["id"]
print(json.dumps([found, pyproj.CRS({{**nameless, "name": "Mine"}}).to_authority()]))
""")
    for name, point in zip(names.values(), found):
        expected = Transformer.from_crs(7682, name, always_xy=True).transform(37.62, 55.75, 200)
        assert point[:2] == pytest.approx(expected[:2], abs=1e-3)
    for code, point in zip(heights.values(), found[2:]):
        expected = Transformer.from_crs(7682, code, always_xy=True, to_height="normal").transform(37.62, 55.75, 200)
        assert point[:2] == pytest.approx(expected[:2], abs=1e-8) and point[2] == pytest.approx(expected[2], abs=1e-3)
    assert label is None, "our code must not land on other people's CRSs"


def test_a_system_with_its_own_shift_goes_on_by_the_standard(script):
    found = script("""
install()
print(json.dumps([pyproj.Transformer.from_crs(code, "PZ90:4000077").transform(55.75, 37.62) for code in (4284, 4200)]))
""")
    for code, point in zip((4284, 4200), found):
        expected = Transformer.from_crs(code, "MGGT", always_xy=True).transform(*MOSCOW[::-1])
        assert point == pytest.approx(expected, abs=1e-3)


def test_without_the_copy_the_routes_still_hold(script):
    warned, found = script("""
import pz90_core.frames.provider.merged as merged
merged._PREFIX, merged._merge = "other-", lambda _, path: path.read_bytes()
print(json.dumps([install(), ask()]))
""")
    assert "will be slow" in warned[0] and found == official()


def test_the_copy_follows_the_hosts_database(database, tmp_path, monkeypatch):
    host = Path(shutil.copy(schema.host_path(), tmp_path / "proj.db"))
    monkeypatch.setattr(pyproj.datadir, "get_data_dir", lambda: str(tmp_path))
    first = merged.merged_folder(database)
    monkeypatch.setattr(pyproj.datadir, "get_data_dir", lambda: f"{first}{os.pathsep}{tmp_path}")
    assert merged.merged_folder(database) == first
    with closing(sqlite3.connect(host)) as upgraded, upgraded:
        upgraded.execute("INSERT INTO metadata VALUES ('UPGRADED', 'yes')")
    with closing(sqlite3.connect(merged.merged_folder(database) / "proj.db")) as copy:
        assert copy.execute("SELECT value FROM metadata WHERE key = 'UPGRADED'").fetchall() == [("yes",)]


def test_the_check_takes_no_python_from_the_path(database, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "qgis"))
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path))
    with pytest.raises(Pz90Error, match="own Python was not found"):
        check.check_database(database, [])


def test_the_check_refuses_a_python_with_another_proj(database, monkeypatch):
    monkeypatch.setattr(pyproj, "proj_version_str", "99.0.0")
    monkeypatch.setattr(check, "_own_pythons", lambda: [sys.executable])
    with pytest.raises(Pz90Error, match="own Python was not found"):
        check.check_database(database, [])


@pytest.mark.parametrize(
    ("path", "uri"),
    [(r"\\server\share\a b#.db", "file:////server/share/a%20b%23.db"), (r"C:\Я\a.db", "file:///C:/%D0%AF/a.db")],
)
def test_windows_paths_as_sqlite_takes_them(path, uri, monkeypatch):
    """By sqlite.org/uri.html: an empty authority, forward slashes, a slash before the drive."""
    monkeypatch.setattr(files, "sqlite3", SimpleNamespace(connect=lambda name, uri: name))
    found = files.unlocked_database(SimpleNamespace(absolute=lambda: PureWindowsPath(path)))
    assert found == f"{uri}?mode=ro&nolock=1"


@pytest.mark.parametrize("refusals", [2, 9])
def test_on_windows_a_file_that_is_open_for_a_moment_is_waited_for(refusals, tmp_path, monkeypatch):
    target, replace, left = tmp_path / "a.txt", Path.replace, list(range(refusals))
    target.write_text("old")

    def reluctant(new, old):
        if left and left.pop() >= 0:
            raise PermissionError(13, "Access is denied")
        return replace(new, old)

    monkeypatch.setattr(Path, "replace", reluctant)
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(files, "time", SimpleNamespace(sleep=lambda _: None))
    try:
        with files.staged(target) as draft:
            draft.write_text("new")
    except Pz90Error as error:
        assert "close the file" in str(error)
    assert target.read_text() == ("new" if refusals == 2 else "old")
