import math

import pytest
from qgis.core import QgsProcessingException

from ..support import make_layer, vertices

TEXT = "Каталог\nПункт;X, м;Y, м;H;Тип\nРп 1;6182347,54;7413219,36;150,2;пир.\n007;6182400,1;7413300,2;;\n"


def test_import_and_export_are_each_others_inverse(run, log, tmp_path):
    (tmp_path / "in.txt").write_bytes(TEXT.encode("cp866"))
    layer = run("importcatalogue", INPUT=str(tmp_path / "in.txt"), CRS="SK-42/gk7")["OUTPUT"]
    assert [feature.attributes() for feature in layer.getFeatures()] == [["Рп 1", "пир."], ["007", ""]]
    assert vertices(layer)[0] == (7413219.36, 6182347.54, 150.2) and math.isnan(vertices(layer)[1][2])
    assert "CP866" in log.text
    for name in ("out.csv", "out.xlsx"):
        run("exportcatalogue", INPUT=layer, OUTPUT=str(tmp_path / name))
        again = run("importcatalogue", INPUT=str(tmp_path / name), CRS="EPSG:28407")["OUTPUT"]
        assert str(vertices(again)) == str(vertices(layer))
        assert [feature["name"] for feature in again.getFeatures()] == ["Рп 1", "007"]


def test_a_bad_row_stops_the_import_or_is_set_aside(run, tmp_path):
    (tmp_path / "in.txt").write_text(TEXT + "C;7413300,2;6182400,1;1;\n")
    given = {"INPUT": str(tmp_path / "in.txt"), "CRS": "EPSG:28407", "OUTPUT": str(tmp_path / "out.gpkg")}
    with pytest.raises(QgsProcessingException, match=r"line 5.*swapped"):
        run("importcatalogue", **given)
    assert not (tmp_path / "out.gpkg").exists()
    run("importcatalogue", **given, REJECTS=str(tmp_path / "bad.txt"))
    assert "C;7413300,2" in (tmp_path / "bad.txt").read_text()


def test_the_corners_of_a_polygon_are_numbered(run, tmp_path):
    layer = make_layer("Polygon", "EPSG:4284", ["Polygon((37 55, 37.6178 55.7558, 38 55, 37 55))"], name=["P"])
    run("exportcatalogue", INPUT=layer, TARGET_CRS="EPSG:28407", FORM=1, OUTPUT=str(tmp_path / "out.csv"))
    lines = (tmp_path / "out.csv").read_text().splitlines()
    name, x, y = lines[2].split(",")
    assert (len(lines), name) == (4, "P/2")
    assert (float(x), float(y)) == pytest.approx((6182347.540, 7413219.362), abs=1e-3)  # PHOTOMOD
