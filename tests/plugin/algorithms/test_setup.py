"""Local systems and the official routes in QGIS itself."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
)

from pz90_core import Transformer

from ...conftest import ROOT
from ...rasters import write_raster
from ..support import make_layer, native, vertices

Crs = QgsCoordinateReferenceSystem
POINT = (7413219.362, 6182347.54)


def listed():
    return sorted(entry.name for entry in QgsApplication.coordinateReferenceSystemRegistry().userCrsList())


def test_the_project_takes_the_official_route_and_gives_it_back(run, log, project, tmp_path):
    layer = project.addMapLayer(make_layer("Point", "EPSG:28407", ["Point({} {})".format(*POINT)]))
    project.setCrs(Crs("EPSG:20907"))

    def on_map():
        return tuple(QgsCoordinateTransform(Crs("EPSG:28407"), project.crs(), project).transform(QgsPointXY(*POINT)))

    before, official = on_map(), Transformer.from_crs(28407, 20907, always_xy=True).transform(*POINT)
    assert run("projectroutes")["COUNT"] == run("projectroutes")["COUNT"] == 3
    assert f"moves by {np.hypot(*np.subtract(before, official)):.2f}" in log.text
    assert vertices(native("reprojectlayer", INPUT=layer, TARGET_CRS="EPSG:20907"))[0][:2] == pytest.approx(
        official, abs=1e-4
    )
    project.write(str(tmp_path / "a.qgs"))
    project.read(str(tmp_path / "a.qgs"))
    assert on_map() == pytest.approx(official, abs=1e-4)
    run("projectroutes", UNDO=True)
    assert on_map() == before and not project.transformContext().coordinateOperations()


def test_the_profile_gets_and_loses_the_database(run):
    path = run("profileroutes")["DATABASE"]
    assert QgsSettings().value("qgis/customEnvVars") == [f"overwrite|PROJ_AUX_DB={path}"]
    assert b"PZ90:1107" in Path(path).read_bytes(), "its CRSs have codes for names, so that QGIS labels nothing"
    assert "PROJ_AUX_DB" not in os.environ and "PZ-90.11/gk7 [pz90]" in listed()
    script = (
        "from qgis.core import *; app = QgsApplication([], False); Crs = QgsCoordinateReferenceSystem\n"
        "move = QgsCoordinateTransform(Crs('EPSG:28407'), Crs('EPSG:20907'), QgsCoordinateTransformContext())\n"
        f"print(*move.transform(QgsPointXY{POINT}))"
    )
    said = subprocess.run([sys.executable, "-c", script], env={**os.environ, "PROJ_AUX_DB": path}, capture_output=True)
    official = Transformer.from_crs(28407, 20907, always_xy=True).transform(*POINT)
    assert list(map(float, said.stdout.split())) == pytest.approx(official, abs=5e-4)
    run("profileroutes", REMOVE=True)
    assert listed() == []
    assert not QgsSettings().value("qgis/customEnvVars") and not QgsSettings().value("qgis/customEnvVarsUse", type=bool)


def test_a_geopackage_made_with_the_database_opens_without_it(cli, tmp_path):
    path, output = str(tmp_path / "pz90.db"), str(tmp_path / "zone.gpkg")
    assert cli("provider", "build", path).code == 0
    parameters = {"INPUT": str(ROOT / "resources/sample/parcels-sk42.geojson"), "TARGET_CRS": "PZ-90.11/gk7"}
    script = (
        f"import pathlib, tools.headless; tools.headless.start_qgis(pathlib.Path({str(tmp_path)!r}))\n"
        f"import processing; processing.run('pz90:reproject', {parameters | {'OUTPUT': output}!r})"
    )
    subprocess.run([sys.executable, "-c", script], env={**os.environ, "PROJ_AUX_DB": path}, cwd=ROOT, check=True)
    assert "+lon_0=39 +k=1 +x_0=7500000" in QgsVectorLayer(output).crs().toProj()


def test_systems_appear_once_in_the_picker(run, tmp_path):
    (tmp_path / "a.prj").write_text(
        '"Город", 8, 9999, 10, 316, 79, 590, 1.5, -2.7, -2.3, 8.4, 0, 7, 37.5, 55.7, 1, 0, 0'
    )
    layer = make_layer("Point", "EPSG:28407", ["Point({} {})".format(*POINT)])
    for _ in range(2):
        run("importsystems", INPUT=str(tmp_path / "a.prj"))
        crss = {
            name: run("definesystem", NAME=name, MERIDIAN="38°29'", ROTATION=turn)["CRS"]
            for name, turn in (("МСК", "0"), ("А", "1"), ("Б", "2"))
        }
    assert listed() == ["А [pz90]", "Б [pz90]", "Город [pz90]", "МСК [pz90]"]
    for name, crs in {**crss, "Город": "Город"}.items():
        path = run("reproject", INPUT=layer, TARGET_CRS=crs, OUTPUT=str(tmp_path / f"{name}.gpkg"))["OUTPUT"]
        expected = Transformer.from_crs(28407, name, always_xy=True).transform(*POINT)
        assert vertices(QgsVectorLayer(path))[0][:2] == pytest.approx(expected, abs=1e-4)
        back = run("reproject", INPUT=path, TARGET_CRS="EPSG:28407")["OUTPUT"]
        assert vertices(back)[0][:2] == pytest.approx(POINT, abs=0.01)
    run("removesystem", NAMES="А; Б; Гор*; МСК")
    assert listed() == []


def test_a_fit_gives_arrows_and_a_system(run, log):
    grid = POINT + np.random.default_rng(1).uniform(-900, 900, (6, 2))
    local = (grid - POINT) @ [[0.8, 0.6], [-0.6, 0.8]] + np.random.default_rng(2).normal(0, 0.004, (6, 2))
    shapes = [f"Point({x} {y})" for x, y in grid]
    marks = make_layer("Point", "EPSG:28407", shapes, x=local[:, 1].tolist(), y=local[:, 0].tolist())
    results = run("fitsystem", INPUT=marks, NORTHING="x", EASTING="y", NAME="Площадка")
    moved = np.array(vertices(run("reproject", INPUT=marks, TARGET_CRS=results["CRS"])["OUTPUT"]))[:, :2]
    residuals = [(feature["dy"], feature["dx"]) for feature in results["OUTPUT"].getFeatures()]
    assert local - moved == pytest.approx(np.array(residuals), abs=1e-6)
    assert results["RMS"] < 0.01 and "times as long" in log.text


def test_a_raster_is_reprojected(run, tmp_path):
    scan = write_raster(tmp_path / "a.tif", np.ones((40, 40), "uint8"), (POINT[0], 1, 0, POINT[1], 0, -1), 28407, 0)
    layer = QgsRasterLayer(run("reprojectraster", INPUT=str(scan), TARGET_CRS="EPSG:20907")["OUTPUT"])
    official = Transformer.from_crs(28407, 20907, always_xy=True).transform(*POINT)
    assert (layer.extent().xMinimum(), layer.extent().yMaximum()) == pytest.approx(official, abs=0.01)
    assert layer.crs().authid() == "EPSG:20907"
