"""Finding, picking and fitting local systems in QGIS."""

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsVectorLayer

from ...frames.local.test_practical_fits import distorted, site
from ..support import make_layer, vertices

PLACE = (38.003509756, 55.767659697)  # of x 470000, y 2220000 in MSK-50 zone 2


def test_two_numbers_and_a_region_put_the_point_on_the_map(run):
    results = run("identifysystem", COORDINATES="x 470000, y 2220000", REGION="Moscow region")
    assert results["SYSTEM"] == "MSK-50/2" and vertices(results["OUTPUT"])[0][:2] == pytest.approx(PLACE, abs=1e-8)


def test_the_system_is_assigned_to_a_layer_or_to_its_swapped_copy(run, project):
    plain, swapped = (make_layer("Point", "", [shape]) for shape in ("Point(2220000 470000)", "Point(470000 2220000)"))
    run("identifysystem", INPUT=project.addMapLayer(plain), REGION="50", ASSIGN=True)
    copy = run("identifysystem", INPUT=swapped, REGION="50", ASSIGNED="TEMPORARY_OUTPUT")["ASSIGNED"]
    for layer in (plain, copy):
        moved = run("reproject", INPUT=layer, TARGET_CRS="EPSG:4326")["OUTPUT"]
        assert vertices(moved)[0][:2] == pytest.approx(PLACE, abs=1e-8)


def marks_of(crs, first, second):
    shapes = ["PointZ({1} {0} {2})".format(*row, 0) for row in first.tolist()]
    return make_layer("PointZ", crs, shapes, **dict(zip("xyH", second.T.tolist())))


def test_a_site_gives_local_heights_through_a_geopackage_and_back(run, tmp_path):
    gnss, local = site(6)
    marks = marks_of("EPSG:4979", gnss, local)
    crs = run("fitsystem", INPUT=marks, NORTHING="x", EASTING="y", NORMAL_FIELD="H", KIND=4, NAME="Стройка")["CRS"]
    path = run("reproject", INPUT=marks, TARGET_CRS=crs, OUTPUT=str(tmp_path / "site.gpkg"))["OUTPUT"]
    assert np.array(vertices(QgsVectorLayer(path))) == pytest.approx(local[:, [1, 0, 2]], abs=1e-3)
    back = run("reproject", INPUT=path, TARGET_CRS="EPSG:4979")["OUTPUT"]
    assert np.array(vertices(back)) == pytest.approx(gnss[:, [1, 0, 2]], abs=1e-6)
    run("removesystem", NAMES="Стройка")


def test_a_surface_is_not_taken_for_the_similarity_on_the_same_points(run, log, tmp_path):
    first, second = distorted(30)
    marks = marks_of("EPSG:20907", first, second)
    fields = {"INPUT": marks, "NORTHING": "x", "EASTING": "y"}
    plain, surface = (run("fitsystem", **fields, KIND=kind, NAME=name) for kind, name in ((0, "Подобие"), (6, "Сеть")))
    assert surface["ERROR"] < plain["ERROR"] / 2
    crs = QgsCoordinateReferenceSystem(surface["CRS"])
    path = run("reproject", INPUT=marks, TARGET_CRS=crs, OUTPUT=str(tmp_path / "net.gpkg"))["OUTPUT"]
    assert np.array(vertices(QgsVectorLayer(path)))[:, 1::-1] == pytest.approx(second, abs=1e-4)
    back = run("reproject", INPUT=path, TARGET_CRS="EPSG:20907")["OUTPUT"]
    assert np.array(vertices(back))[:, 1::-1] == pytest.approx(first, abs=1e-4)
    run("removesystem", NAMES="Сеть; Подобие")


def test_a_wrong_fit_is_shown_but_not_saved(run, home):
    gnss, local = site(6)
    fields = {"INPUT": marks_of("EPSG:4326", gnss, local[[1, 0, 2, 3, 4, 5]]), "NORTHING": "x", "EASTING": "y"}
    assert [each["suspect"] for each in run("fitsystem", **fields)["OUTPUT"].getFeatures()] == [1, 1, 0, 0, 0, 0]
    with pytest.raises(QgsProcessingException, match="mixed up"):
        run("fitsystem", **fields, NAME="Site")
    assert not (home / "systems.json").exists()
