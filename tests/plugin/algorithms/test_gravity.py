import pytest
from qgis.core import QgsApplication, QgsProcessingException

from pz90_core.formats.grids.any_format import read_grid

from ...gravity.server import icgem
from ..support import make_layer, vertices


def test_the_field_at_points(run):
    layer = make_layer("Point", "EPSG:9475", ["Point(37.62 55.75)", None], h=[0.0, 1.0])
    first, second = run("gravitypoints", INPUT=layer, QUANTITIES=[0, 2], HEIGHT_FIELD="h", W0="ellipsoid")[
        "OUTPUT"
    ].getFeatures()
    assert first.attributes()[1:] == pytest.approx([12.5893, -0.9270], abs=1e-4)  # computed apart, for TM-60
    assert not second["height_anomaly"]


def test_contours_lie_on_their_values(run):
    results = run("gravityraster", SHEET="N-37", CONTOURS="TEMPORARY_OUTPUT", INTERVAL=0.5)
    grid, lines = read_grid(results["OUTPUT"]), list(results["CONTOURS"].getFeatures())
    for line in lines:
        middle = line.geometry().interpolate(line.geometry().length() / 2).asPoint()
        assert grid.widened().interpolate(middle.x(), middle.y()).item() == pytest.approx(line["value"], abs=2e-3)
    assert len(lines) > 5


def test_a_downloaded_model_appears_in_the_list(run, tmp_path, monkeypatch, home):
    def listed():
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("pz90:gravityraster")
        return algorithm.parameterDefinition("GRAVITY_MODEL").metadata()["widget_wrapper"]["value_hints"]

    assert "GAO2012" not in listed()
    with icgem(tmp_path, monkeypatch, 0.5, 1):
        run("downloadmodel", NAME=1)
        with pytest.raises(QgsProcessingException, match="save it as"):
            run("downloadmodel", NAME=0)
    assert [path.name for path in (home / "models").iterdir()] == ["GAO2012.gfc"]
    assert "GAO2012" in listed()
    for choice in ({"GRAVITY_MODEL": "GAO2012"}, {"MODEL_NAME": 2}):
        path = run("gravityraster", EXTENT="37,38,55,56", **choice)["OUTPUT"]
        assert read_grid(path).metadata["PZ90_MODEL"] == "Kaula"


def test_any_grid_becomes_a_quasigeoid_and_changes_frame(run, project, tmp_path):
    (tmp_path / "a.gri").write_text("55 56 37 38 1 1\n0 0\n0 0\n")
    loaded = run("loadquasigeoid", load=True, INPUT=str(tmp_path / "a.gri"), GEOID_FRAME="EPSG:9475", BALTIC=True)[
        "OUTPUT"
    ]
    assert next(iter(project.mapLayers().values())).renderer().type() == "singlebandpseudocolor"
    grid = read_grid(run("convertfieldgrid", INPUT=loaded, FRAME="EPSG:4284")["OUTPUT"])
    layer = make_layer("Point", "EPSG:9475", ["Point(37.62 55.75)"], zeta=[0.0])
    points = run("convertfieldpoints", INPUT=layer, HEIGHT_ANOMALY="zeta", TARGET_CRS="EPSG:4284")["OUTPUT"]
    assert next(points.getFeatures())["zeta_new"] == pytest.approx(-5.506, abs=1e-3)
    assert grid.interpolate(*vertices(points)[0][:2]).item() == pytest.approx(-5.506, abs=5e-3)
    assert grid.metadata["PZ90_HEIGHT_DATUM"] == "EPSG:5705"


def test_masses_are_saved_as_harmonics(run, tmp_path):
    run("exportmodel", MAX_DEGREE=8, OUTPUT=str(tmp_path / "a.gfc"))
    assert (tmp_path / "a.gfc").read_text().count("\ngfc") == 45
