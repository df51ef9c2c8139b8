import sys

import numpy as np
import pyproj
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from ...frames import handbook
from ..support import make_layer, vertices


def zones(results):
    return {layer.crs().authid(): layer for layer in map(QgsVectorLayer, results["LAYERS"])}


def test_points_go_to_their_own_zones_and_need_no_shapely(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely.wkb", None)
    layer = make_layer("Point", "EPSG:4284", ["Point (37 55)", "Point (42 55)", "Point (-175 65)"], name=list("ABC"))
    found = zones(run("splitbyzone", INPUT=layer, FRAME="SK-42", OUTPUT=str(tmp_path / "зоны")))
    assert list(found) == ["EPSG:28407", "EPSG:28408", "EPSG:28431"]
    expected = np.column_stack(handbook.gauss_kruger(np.array([37.0, 42, -175]), np.array([55.0, 55, 65]))[::-1])
    assert np.allclose([vertices(zone)[0][:2] for zone in found.values()], expected, rtol=0, atol=1e-3)
    line = make_layer("LineString", "EPSG:4284", ["LineString (41 55, 43 55)"])
    with pytest.raises(QgsProcessingException, match="python3-shapely"):
        run("splitbyzone", INPUT=line)


def test_a_polygon_is_cut_on_the_meridian_and_keeps_its_area(run):
    shape = "Polygon ((7680000 6100000, 7700000 6100000, 7700000 6110000, 7680000 6110000, 7680000 6100000))"
    found = zones(run("splitbyzone", INPUT=make_layer("Polygon", "EPSG:28407", [shape], name=["поле"]), FRAME="SK-42"))
    assert [[feature["name"] for feature in layer.getFeatures()] for layer in found.values()] == [["поле"], ["поле"]]
    parts = [run("reproject", INPUT=layer, TARGET_CRS="EPSG:28407")["OUTPUT"] for layer in found.values()]
    assert sum(f.geometry().area() for part in parts for f in part.getFeatures()) == pytest.approx(2e8, abs=0.01)
    west, east = (
        pyproj.Transformer.from_crs(28407, 4284, always_xy=True).transform(*np.array(vertices(part)).T[:2])[0]
        for part in parts
    )
    assert (west.max(), east.min()) == pytest.approx((42, 42), abs=1e-8)


def test_a_line_is_cut_at_180_degrees_with_its_heights(run):
    layer = make_layer("LineStringZ", "EPSG:7683", ["LineStringZ (179 65 0, 181 65 20)"])
    found = zones(run("splitbyzone", INPUT=layer))
    assert list(found) == ["EPSG:20930", "EPSG:20931"]
    assert [[point[2] for point in vertices(zone)] for zone in found.values()] == [[0, 10], [10, 20]]


def test_compare_shows_how_far_qgis_is_from_the_standard(run, log):
    result = run("compare", POINT="37.62,55.75 [EPSG:4284]", SOURCE_CRS="SK-42", TARGET_CRS="PZ-90.02")["OUTPUT"]
    distances = {feature["route"]: feature["distance"] for feature in result.getFeatures()}
    assert distances["GOST R 51794-2008"] < 0.005  # the editions' sets add up, within their rounding
    official, qgis = np.array(vertices(result))[[0, 2], :2]
    assert distances["QGIS's default"] == pytest.approx(pyproj.Geod(ellps="PZ90").inv(*official, *qgis)[2], abs=1e-3)
    assert "GOST R 51794-2001 has no parameters for PZ-90.02" in log.text


def test_baselines(run):
    table = make_layer("None", "", [None], dx=[1e5], dy=[-2e5], dz=[3e4])
    result = run("baselines", INPUT=table, DX="dx", DY="dy", DZ="dz", SOURCE_CRS="SK-42", TARGET_CRS="PZ-90.11")
    expected = handbook.rotation_and_scale(handbook.TO_PZ90_11["SK-42"]) @ [1e5, -2e5, 3e4]
    assert next(result["OUTPUT"].getFeatures()).attributes()[3:] == pytest.approx(expected, abs=1e-6)
