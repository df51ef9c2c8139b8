import numpy as np
import pyproj
import pytest
from qgis.core import QgsProcessingException

from ...gravity.analysis.test_report import TABLE_2, TABLE_2_ERRORS, model_file
from ..support import make_layer, vertices


def test_inverse_and_direct_are_the_papers_first_example(run):
    lines = make_layer(
        "LineString", "EPSG:4284", ["LineString(70 50.66666666667, 72 52, 74 53.16666666667)", None], n=[1, 2]
    )
    with pytest.raises(QgsProcessingException, match="Feature 2"):
        run("inverseproblem", INPUT=lines)
    (line,) = run("inverseproblem", INPUT=lines, FAILURES="TEMPORARY_OUTPUT")["OUTPUT"].getFeatures()
    assert line["chord"] == pytest.approx(391139.121, abs=1e-3)
    start = make_layer("Point", "EPSG:4284", ["Point(70 50.66666666667)"], A=["43°08'03,736\""], S=[391139.121])
    assert vertices(run("directproblem", INPUT=start, AZIMUTH="A", DISTANCE="S")["OUTPUT"]) == [
        pytest.approx((74, 53 + 1 / 6, 0), abs=3e-8)
    ]


def test_a_triangle_and_the_convergence(run):
    angles = {"a": ["36 35 40.332"], "b": ["108 51 28.110"], "A12": ["225 35 42.281"]}
    start = make_layer("Point", "EPSG:4284", ["Point(48 57)"], S=[39404.808], **angles)
    found = run("triangles", INPUT=start, AZIMUTH="A12", DISTANCE="S", ANGLE1="a", ANGLE2="b")["OUTPUT"]
    assert vertices(found)[2][:2] == pytest.approx((47 + 5 / 6, 56 + 25 / 60), abs=1e-7)
    (point,) = run("convergence", INPUT=start)["OUTPUT"].getFeatures()
    assert point["zone"] == 9 and point["convergence"] == pytest.approx(-3 * np.sin(np.radians(57)), abs=1e-3)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_densified_lines_follow_the_geodesic_as_drawn(run, crs):
    geod, drawn = pyproj.Geod(ellps="WGS84"), pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    ends = "{} {} 0 5, {} {} 100 6".format(*drawn.transform(10, -20), *drawn.transform(50, 20))
    layer = make_layer(
        "MultiLineStringZM", crs, [f"MultiLineStringZM(({ends}),(1 1 1 1, 1.001 1 1 1))", None], n=[1, 2]
    )
    line, empty = run("densify", INPUT=layer, TOLERANCE=10)["OUTPUT"].getFeatures()
    long, short = ([(v.x(), v.y(), v.z(), v.m()) for v in part.vertices()] for part in line.geometry().constParts())
    middles = drawn.transform(*((np.array(long[1:]) + long[:-1]) / 2).T[:2], direction="INVERSE")
    azimuth, _, length = geod.inv(10, -20, 50, 20)
    towards, _, distance = geod.inv(10 + 0 * middles[0], -20 + 0 * middles[0], *middles)
    assert np.abs(distance * np.sin(np.radians(towards - azimuth))).max() < 10 and len(short) == 2 < len(long) < 1000
    assert line["length"] == pytest.approx(length + (111.3 if crs == "EPSG:4326" else 0), abs=0.1)
    assert (np.diff(np.array(long)[:, 2:], axis=0) > 0).all() and not empty.hasGeometry()


def test_sheets_by_name_and_by_extent(run):
    (sheet,) = run("mapsheets", SHEET="N-37-4")["OUTPUT"].getFeatures()
    assert sheet.geometry().boundingBox().toString(4) == "37.5000,55.6667 : 38.0000,56.0000"
    found = run("mapsheets", EXTENT="37.6,38.1,55.7,55.8 [EPSG:4284]", CRS="SK-42/gk7")["OUTPUT"]
    assert [feature["name"] for feature in found.getFeatures()] == ["N-37-4", "N-37-5"] and vertices(found)[0][0] > 7e6


def test_reports(run, tmp_path):
    model = str(model_file(tmp_path / "m.gfc", TABLE_2, TABLE_2_ERRORS))
    run("modelreport", MODEL=model, OUTPUT=str(tmp_path / "a.html"))
    run(
        "adjustmodels",
        MODELS=f"{model}@2000\n{model}",
        OUTPUT=str(tmp_path / "b.html"),
        MODEL=str(tmp_path / "o.gfc"),
    )
    assert (
        all("0.33069901" in (tmp_path / name).read_text() for name in ("a.html", "b.html"))
        and (tmp_path / "o.gfc").exists()
    )
