"""The canvas takes the official routes unasked, and a project keeps them where there is no plugin and no database."""

import json
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsVectorLayer

from pz90_core import Transformer, fit
from pz90_core.base.feedback import SILENT
from pz90_core.frames.provider.build import current_database
from tools.window import run_in_window

from ..conftest import ROOT
from .canvas_scenarios import MAPS
from .support import make_layer, vertices

PARCEL, CORNER = ROOT / "tests/cases/layers/esri_msk.shp", (2220000, 470000)
MILLIMETRE = {"EPSG:3857": 1e-3, "EPSG:4326": 1e-8}
SHIFT = "+proj=pipeline +step +proj=affine +xoff=1"


def official(source, target, point):
    found = Transformer.from_crs(source, target, always_xy=True).transform(*point)
    return pytest.approx(found, abs=MILLIMETRE[target])


def test_in_the_real_window_and_on_a_colleagues_machine(tmp_path):
    for file in PARCEL.parent.glob("esri_msk.*"):
        shutil.copy(file, tmp_path)
    run_in_window("tests.plugin.canvas_scenarios:as_a_user", tmp_path, "ru_RU")
    run_in_window("tests.plugin.canvas_scenarios:as_a_colleague", tmp_path / "colleague", with_plugin=False)
    seen, reopened = (json.loads((folder / "seen.json").read_text()) for folder in (tmp_path, tmp_path / "colleague"))
    other = QgsVectorLayer(str(tmp_path / "parcels-sk42.geojson"))
    for crs in MAPS:
        assert seen[crs] == official(PARCEL.with_suffix(".prj").read_text(), crs, CORNER)
        assert seen[f"next {crs}"] == official(other.crs().authid(), crs, vertices(other)[0][:2])
        assert seen[f"assigned {crs}"] == official("EPSG:20007", crs, vertices(other)[0][:2])
        assert reopened[crs] == seen[crs]


WITH_THE_DATABASE = """
import pathlib, sys, tools.headless
folder = pathlib.Path(sys.argv[1])
tools.headless.start_qgis(folder)
import processing, pyproj
from qgis.core import *
Crs, project = QgsCoordinateReferenceSystem, QgsProject.instance()
coded = {"by code": "PZ90:100001", "built in": "PZ90:5050002"}
for name, wkt in {"by name": sys.argv[2], **{name: pyproj.CRS(code).to_wkt() for name, code in coded.items()}}.items():
    project.addMapLayer(QgsVectorLayer(sys.argv[3], name)).setCrs(Crs(wkt))
assert project.mapLayersByName("by code")[0].crs().authid() == "PZ90:100001"
assert not project.mapLayersByName("by name")[0].crs().authid().startswith("PZ90")
project.setCrs(Crs("EPSG:4326"))
print(*QgsCoordinateTransform(Crs(sys.argv[2]), project.crs(), project).transform(QgsPointXY(2220000, 470000)))
processing.run("pz90:projectroutes", {})
project.write(str(folder / "a.qgz"))
"""


def test_a_project_made_with_the_database_is_right_without_it(run, project, tmp_path):
    run("definesystem", NAME="Своя", MERIDIAN="38°30'", FALSE_EASTING=2250000, FALSE_NORTHING=-5712900)
    wkt = Transformer.from_crs("Своя", 4326).source_crs.to_wkt()
    environment = {**os.environ, "PROJ_AUX_DB": str(current_database(SILENT, has_names=False))}
    command = [sys.executable, "-c", WITH_THE_DATABASE, tmp_path, wkt, PARCEL]
    said = subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)
    assert said.returncode == 0, said.stderr
    expected = {name: official(name, "EPSG:4326", CORNER) for name in ("Своя", "MSK-50/2")}
    assert list(map(float, said.stdout.split())) == expected["Своя"]
    run("removesystem", NAMES="Своя")
    project.read(str(tmp_path / "a.qgz"))
    assert project.count() == 3
    for layer in project.mapLayers().values():
        found = QgsCoordinateTransform(layer.crs(), project.crs(), project).transform(QgsPointXY(*CORNER))
        assert tuple(found) == expected["MSK-50/2" if layer.name() == "built in" else "Своя"]


def choose(project, source, target, pipeline):
    context = project.transformContext()
    context.addCoordinateOperation(Crs(source), Crs(target), pipeline)
    project.setTransformContext(context)


@pytest.fixture
def missing(project):
    """Sets what the window would, and gives the number of operations."""
    from pz90.pz90_qgis.configuration.project_routes import missing_routes
    from pz90.pz90_qgis.running.worker import Worker

    from .support import Log

    def set_missing(*crss):
        for crs in crss:
            project.addMapLayer(make_layer("Point", crs, []))
        plan = missing_routes(worker, project)
        plan.carry_out(project)
        worker.relay()
        return plan.count

    log = set_missing.log = Log()
    worker = Worker(log)
    yield set_missing
    worker.close()


def test_foreign_crss_are_left_alone_without_a_word(missing):
    assert missing("EPSG:27700", "EPSG:9000", "EPSG:3857", "EPSG:4179") == 0
    assert missing("EPSG:28407") == 3, "to ITRF2014, the Mercator and WGS 84, but to neither foreign datum"
    assert missing.log.text == ""


@pytest.mark.parametrize(
    ("shift", "words"), [("", "SK-42 or SK-95"), ("+towgs84=23.57,-140.95,-79.8,0,-0.35,-0.79,-0.22", "signs")]
)
def test_a_krassovsky_crs_that_cannot_be_drawn_right_is_named(missing, shift, words):
    # Not through WKT 1, where a newer PROJ mends these signs itself.
    assert missing(f"PROJ:+proj=tmerc +lon_0=38 +ellps=krass {shift}") == 0
    assert words in missing.log.text


def test_every_kind_of_built_in_system_is_drawn_officially(missing, project):
    from pz90_core.frames.crs.names import crs_definition

    names = ("MSK-50/2", "SK-63/C1", "MGGT", "MSK-1964", "MSK-26/1 SK-95")
    missing("EPSG:7683", *map(crs_definition, names))
    for name in names:
        move = QgsCoordinateTransform(Crs("EPSG:7683"), Crs(crs_definition(name)), project)
        place = {"MSK-1964": (30.3, 59.9), "MSK-26/1 SK-95": (42, 45), "SK-63/C1": (25, 57)}.get(name, (37.6, 55.7))
        expected = Transformer.from_crs(7683, name, always_xy=True).transform(*place)
        assert tuple(move.transform(QgsPointXY(*place))) == pytest.approx(expected, abs=1e-3)


def test_a_distortion_surface_takes_its_marks_to_their_places_on_one_datum_too(missing, project):
    from pz90_core.frames.crs.names import crs_definition

    random = np.random.default_rng(0)
    state = random.uniform((6_179_000, 7_410_000), (6_185_000, 7_416_000), (12, 2))
    local = random.uniform(-0.2, 0.2, state.shape) + (state - (6_100_000, 7_400_000))
    fit(state, local, kind="surface", source="GSK-2011/gk7", save="Net")
    missing("EPSG:20907", crs_definition("Net"))
    move = QgsCoordinateTransform(Crs("EPSG:20907"), Crs(crs_definition("Net")), project)
    found = [tuple(move.transform(QgsPointXY(east, north)))[::-1] for north, east in state]
    assert np.array(found) == pytest.approx(local, abs=1e-3)


def test_the_users_later_choices_outlive_both_updates_and_undo(missing, project, run):
    assert missing("EPSG:28407", "EPSG:20907") == 3
    context = project.transformContext()
    for ends in (("EPSG:28407", "EPSG:4326"), ("EPSG:4326", "EPSG:28407")):
        context.removeCoordinateOperation(*map(Crs, ends))
    project.setTransformContext(context)
    choose(project, "EPSG:20907", "EPSG:4326", SHIFT)
    assert missing() == 0
    assert run("projectroutes", UNDO=True)["COUNT"] == 1
    assert project.transformContext().coordinateOperations() == {("EPSG:20907", "EPSG:4326"): SHIFT}


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_record_is_undone(version, project, run):
    project.writeEntry("pz90", "routes", (ROOT / f"tests/released/routes-{version}.json").read_text())
    choose(project, "EPSG:28407", "EPSG:20907", "+proj=noop")
    choose(project, "EPSG:28407", "EPSG:4326", "+proj=noop")
    assert run("projectroutes", UNDO=True)["COUNT"] == 2
    assert project.transformContext().coordinateOperations() == {("EPSG:4326", "EPSG:28407"): SHIFT}


JSON = st.recursive(st.none() | st.integers(0, 3) | st.text(max_size=3), lambda inner: st.lists(inner, max_size=3))


@settings(max_examples=30)
@given(
    st.text() | st.fixed_dictionaries(dict.fromkeys(("version", "earlier", "ours", "edition"), JSON)).map(json.dumps)
)
def test_any_record_is_read_or_refused(text):
    from pz90.pz90_core.base.errors import DataError
    from pz90.pz90_qgis.configuration.route_record import Record

    try:
        record = Record.of(SimpleNamespace(readEntry=lambda *_: (text, True)))
    except DataError as error:
        assert "routes" in str(error)
    else:
        assert all(len(pair) == 2 for pair in record.earlier)
