import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsProcessingException, QgsRasterLayer


def value_at(layer, longitude, latitude):
    return layer.dataProvider().sample(QgsPointXY(longitude, latitude), 1)[0]


def test_an_extent_alone_gives_styled_height_anomalies_from_tm60(run, log, project):
    run("gravityraster", load=True, EXTENT="36.003,39,55,56.5 [EPSG:4326]")
    (layer,) = project.mapLayers().values()
    assert (layer.crs().authid(), layer.width(), layer.height()) == ("EPSG:9475", 721, 361)
    # TM-60's check value, and (U0 - W0) / γ; the nearest node is 6″ away.
    assert value_at(layer, 37.62, 55.75) == pytest.approx(12.5893 + 0.5457, abs=2e-3)
    ramp = layer.renderer().shader().rasterShaderFunction()
    assert ramp.legendSettings().suffix() == " m"
    assert ramp.minimumValue() < 13.1 < ramp.maximumValue() < ramp.minimumValue() + 5
    assert "coarse" in log.warnings[0]


@pytest.mark.parametrize("extent", ["175,190,62,68 [EPSG:4326]", "30300000,30990000,7000000,7400000 [EPSG:28430]"])
def test_an_extent_crosses_180_degrees(run, extent):
    layer = QgsRasterLayer(run("gravityraster", EXTENT=extent, STEP="10m")["OUTPUT"])
    assert 170 < layer.extent().xMinimum() < 180 < layer.extent().xMaximum() < 191
    assert 0 < value_at(layer, 183, 65) < 10


def test_the_options_reach_the_core(run, cli, data, tmp_path):
    model = str(data / "models" / "EGM2008_120.gfc")
    frame = QgsCoordinateReferenceSystem("EPSG:28407")
    options = {"MODEL": model, "FRAME": frame, "MAX_DEGREE": 50, "TIDE": 2, "HEIGHT": 900, "W0": "ellipsoid"}
    path = run("gravityraster", QUANTITY=5, EXTENT="37,38,55,56", STEP="0,5", OUTPUT=str(tmp_path / "ξ.tif"), **options)
    words = "--frame SK-42 --max-degree 50 --tide zero-tide --w0 ellipsoid --quantities xi -"
    expected = float(cli("field", "--model", model, *words.split(), stdin="a 55.5 37.5 900\n").rows[0]["xi"])
    layer = QgsRasterLayer(path["OUTPUT"])
    assert (layer.crs().authid(), value_at(layer, 37.5, 55.5)) == ("EPSG:4284", pytest.approx(expected, abs=1e-4))


def test_a_canvas_wider_than_the_globe_gives_the_globe(run):
    layer = QgsRasterLayer(run("gravityraster", EXTENT="-250,250,-120,120 [EPSG:4326]", STEP="5")["OUTPUT"])
    assert (layer.width(), layer.height()) == (73, 37)


def test_a_cancelled_run_leaves_nothing(run, log, tmp_path):
    log.progressChanged.connect(lambda _: log.cancel())
    with pytest.raises(QgsProcessingException):
        run("gravityraster", EXTENT="19,191,41,82", STEP="30s", OUTPUT=str(tmp_path / "a.tif"))
    assert not list(tmp_path.iterdir())
