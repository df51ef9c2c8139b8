"""Every command ends in a result or a clear message, and loses nothing. An exception fails the test by itself."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest

from pz90_core.cli import commands
from pz90_core.formats.grids.any_format import read_grid

from ..conftest import ROOT
from ..trust import AWKWARD, contents, cut_off, full_disk, good_files

ROUTE, BOX = "--from WGS84 --to SK-42", "--bbox 37.5 55.2 38 55.5"
CALLS = [
    f"baselines {ROUTE} xyz.txt -o out.csv",
    "celestial --to celestial --time 2020-01-01T00:00 --ut1-utc 0 --pole 0 0 xyz.txt -o out.csv",
    "cloud cloud.las --to SK-42/gk -o out.laz",
    f"compare {ROUTE} 55 37",
    "convergence points.txt -o out.csv",
    "convert-grid geoid.tif --quantity height-anomaly --to SK-42 -o out.tif",
    f"convert-points {ROUTE} --quantities xi,eta deflections.txt -o out.csv",
    "dem dem.tif --to-height ellipsoidal --geoid geoid.tif -o out.tif",
    "direct sights.txt -o out.csv",
    "extract extract.zip --to GSK-2011/gk7 -o out.geojson",
    "field --model model.gfc points.txt -o out.xlsx",
    "fit common.txt -o out.csv",
    "fit-quasigeoid benchmarks.txt --frame WGS84 --geoid geoid.tif -o out.tif",
    f"grid xi --model model.gfc --dem dem.tif {BOX} -o out.tif",
    "identify points.txt --region 50 -o out.csv",
    "inverse pairs.txt -o out.csv",
    "levelling deflections.txt -o out.csv",
    "masses --gravity gravity.csv --tiers 60 -o out.txt",
    "median pairs.txt -o out.csv",
    "model adjust degree2.gfc -o out.gfc",
    "model convert model.gfc -o out.gfc",
    "model info model.gfc --html out.html",
    f"pipeline {ROUTE}",
    "provider build out.db",
    f"quasigeoid --gravity gravity.csv --dem dem.tif --cap 0.3 {BOX} -o out.tif",
    "rings points.txt --model model.gfc -o out.csv",
    "sheets N-37 N-38 N-39 N-40 -o out.csv",
    "system import systems.prj",
    "transform --from WGS84/3d --to SK-42/gk --to-height normal --geoid geoid.tif points.txt -o out.csv",
    "triangle triangles.txt -o out.csv",
    f"velocities {BOX} -o out.tif",
    "warp sheet-sk42.tif --to GSK-2011/gk7 --cell 40 -o out.tif",
]
WRITERS = [call for call in CALLS if "out." in call]


def _with_nan(path):
    text = path.read_bytes()
    path.write_bytes(text if path.suffix == ".tif" else re.sub(rb"[\d.]+(?=\s*$)", b"NaN", text))


DAMAGE = {"cut off": cut_off, "empty": lambda path: path.write_bytes(b""), "NaN": _with_nan, "absent": os.remove}


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    return good_files(tmp_path_factory.mktemp("trust") / "files")


@pytest.fixture
def folder(originals, tmp_path):
    return shutil.copytree(originals, tmp_path / AWKWARD)


def words(call, folder):
    if call.startswith("cloud"):
        pytest.importorskip("lazrs")
    return [str(folder / word) if re.fullmatch(r"[\w-]+\.[a-z]+", word) else word for word in call.split()]


def output(call, folder):
    return folder / re.search(r"out\.\w+", call)[0]


def with_old_output(cli, call, folder):
    if call.startswith("provider"):  # it replaces only a database of its own
        cli(*words(call, folder))
    else:
        output(call, folder).write_text("old")
    return contents(folder)


def test_every_command_is_called():
    assert {call.split()[0] for call in CALLS} == set(commands.command_modules())


@pytest.mark.parametrize("call", CALLS)
def test_good_and_damaged_inputs_in_an_awkward_folder(cli, folder, originals, call):
    outcome = cli(*words(call, folder))
    assert outcome.code == 0 and (call not in WRITERS or output(call, folder).stat().st_size), outcome.err
    for name in set(call.split()) & set(contents(originals)):
        for mishap, damage in DAMAGE.items():
            damage(folder / name)
            before, outcome = contents(folder), cli(*words(call, folder))
            assert outcome.code or (mishap in ("cut off", "NaN") and not name.endswith(".gfc")), (name, mishap)
            assert not outcome.code or ("pz90: error: " in outcome.err and contents(folder) == before), (name, mishap)
            if not outcome.code and "out.csv" in call:
                assert not re.search(r"\b(nan|inf)\b", output(call, folder).read_text()), (name, mishap)
            shutil.copy(originals / name, folder)


@pytest.mark.parametrize("call", WRITERS)
def test_a_full_or_unwritable_target_keeps_the_old_file(cli, folder, call):
    before = with_old_output(cli, call, folder)
    with full_disk():
        outcome = cli(*words(call, folder))
    assert outcome.code == 1 and "out." in outcome.err and contents(folder) == before, outcome.err
    outcome = cli(
        *words(call.replace(" out.", " dem.tif/out."), folder)[:-1], folder / "dem.tif" / output(call, folder).name
    )
    assert outcome.code == 1 and "Cannot write" in outcome.err


@pytest.mark.parametrize("call", WRITERS)
@pytest.mark.long
def test_an_interrupt_at_the_last_moment_keeps_the_old_file(cli, folder, call, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = with_old_output(cli, call, folder)
    monkeypatch.setattr("pz90_core.base.files._publish", interrupt)
    assert cli(*words(call, folder)).code == 130 and contents(folder) == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_kill_leaves_the_old_file_and_two_runs_at_once_a_whole_one(tmp_path):
    def start(step):
        call = ["grid", "height-anomaly", "--bbox", "20", "40", "80", "70", "--step", step, "-o", tmp_path / "out.tif"]
        return subprocess.Popen([sys.executable, "-m", "pz90_core", *call], cwd=ROOT, stderr=subprocess.DEVNULL)

    assert [each.wait() for each in (start("5m"), start("6m"))] == [0, 0]
    before = contents(tmp_path)
    assert read_grid(tmp_path / "out.tif").lattice.columns in (721, 601) and len(before) == 1
    for kind in (signal.SIGTERM, signal.SIGKILL):
        process = start("10s")
        while not list(tmp_path.glob(".pz90-*/out.tif")) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(kind)
        assert process.wait() and (tmp_path / "out.tif").read_bytes() == before["out.tif"]
        assert kind == signal.SIGKILL or contents(tmp_path) == before
