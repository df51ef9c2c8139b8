import math

import openpyxl
import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProcessingException

from pz90_qgis.parameters.catalogue_dialogs import PreviewDialog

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


def test_numeric_fields_stay_numbers_in_a_spreadsheet(run, tmp_path):
    layer = make_layer("Point", "EPSG:4284", ["Point(37 55)"], name=["P"], area=[1200.0], error=[0.1], code=["0.1"])
    for name in ("out.csv", "out.xlsx"):
        run("exportcatalogue", INPUT=layer, OUTPUT=str(tmp_path / name))
    assert (tmp_path / "out.csv").read_text().splitlines()[1].endswith(';1200;0,1;"=""0.1"""')
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[1][3:] == (1200, 0.1, "0.1")


PARCELS = (
    "Участок 1\n1 470000 2220000\n2 470040 2220000\n3 470040 2220050\n4 470000 2220050\n1 470000 2220000\n"
    "5 470010 2220010\n6 470020 2220010\n7 470020 2220020\n5 470010 2220010\n"
    "Участок 2\n1 470100 2220000\n2 470130 2220000\n3 470130 2220040\n"
)


def test_points_are_joined_by_group_with_holes(run, tmp_path):
    (tmp_path / "in.txt").write_text(PARCELS)
    shapes = dict.fromkeys(("LINES", "POLYGONS"), "TEMPORARY_OUTPUT")
    made = run("importcatalogue", INPUT=str(tmp_path / "in.txt"), CRS="MSK-50/2", **shapes)
    areas = {feature["group"]: feature.geometry().area() for feature in made["POLYGONS"].getFeatures()}
    assert areas == {"Участок 1": 40 * 50 - 50, "Участок 2": 600}
    lengths = [feature.geometry().length() for feature in made["LINES"].getFeatures()]
    assert lengths == pytest.approx([180 + 20 + math.hypot(10, 10), 70])


def test_the_preview_asks_and_its_answer_is_imported(run, tmp_path):
    (tmp_path / "in.txt").write_text("A 6182347.54 7413219.36 701 165.231\nB 6182447.54 7413259.36 702 168.100\n")
    dialog = PreviewDialog(str(tmp_path / "in.txt"), QgsCoordinateReferenceSystem("EPSG:28407"))
    accept = dialog.buttons.button(dialog.buttons.StandardButton.Ok)
    assert (dialog.preview.readings.count(), accept.isEnabled()) == (3, False)
    box = dialog.preview.role_box(4)
    box.setCurrentIndex(box.findData("H"))
    box.activated.emit(box.currentIndex())
    QgsApplication.processEvents()
    assert accept.isEnabled() and "Moscow" in dialog.preview.message.text()
    layer = run("importcatalogue", INPUT=str(tmp_path / "in.txt"), **dialog.parameters())["OUTPUT"]
    assert vertices(layer)[0] == (7413219.36, 6182347.54, 165.231)


def test_points_go_back_into_an_instrument(run, tmp_path):
    layer = make_layer("PointZ", "EPSG:28407", ["PointZ(7413219.362 6182347.54 150.2)"], name=["P1"])
    for name in ("out.sdr", "out.gsi"):
        run("exportcatalogue", INPUT=layer, OUTPUT=str(tmp_path / name))
        assert vertices(run("importcatalogue", INPUT=str(tmp_path / name), CRS="EPSG:28407")["OUTPUT"]) == vertices(
            layer
        )
