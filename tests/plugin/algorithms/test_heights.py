import numpy as np
import pytest
from qgis.core import QgsPointXY, QgsProcessingException, QgsRasterLayer

from ...rasters import plane, plane_grid, write_raster
from ..support import make_layer, vertices


@pytest.fixture
def grid(tmp_path):
    return str(plane_grid(tmp_path / "квазигеоид 1.tif"))


def test_z_goes_to_normal_and_back_and_the_crs_no_longer_claims_ellipsoidal_heights(run, grid):
    layer = make_layer("LineStringZ", "EPSG:7682", ["LineStringZ (37 55 150, 38 56 160)"])
    normal = run("convertheights", INPUT=layer, GEOID=grid)["OUTPUT"]
    assert normal.crs().authid() == "EPSG:7683"
    assert np.allclose(vertices(normal), [(37, 55, 136), (38, 56, 160 - plane(38, 56))], rtol=0, atol=1e-5)
    back = run("convertheights", INPUT=normal, GEOID=grid, DIRECTION=1)["OUTPUT"]
    assert np.allclose(vertices(back), vertices(layer), rtol=0, atol=1e-5)


def test_heights_in_a_field_get_a_field_beside_them(run, grid):
    shapes = ["Point (37 55)", "Point (20 40)", "Point (30 60)"]
    layer = make_layer("Point", "EPSG:7683", shapes, name=["A", "none", "far"], h=["150,5", "", "10"])
    results = run("convertheights", INPUT=layer, HEIGHT_FIELD="h", GEOID=grid, FAILURES="TEMPORARY_OUTPUT")
    first, second = results["OUTPUT"].getFeatures()
    assert first["h_normal"] == pytest.approx(136.5, abs=1e-5)
    assert not second["h_normal"]
    assert [feature["name"] for feature in results["FAILURES"].getFeatures()] == ["far"]


def test_reproject_converts_heights_on_the_way(run, grid):
    layer = make_layer("PointZ", "EPSG:7683", ["PointZ (37 55 150)"])
    result = run("reproject", INPUT=layer, TARGET_CRS="EPSG:7680", FROM_HEIGHT=1, TO_HEIGHT=2, GEOID=grid)["OUTPUT"]
    assert vertices(result)[0][2] == pytest.approx(136, abs=1e-4)
    assert result.crs().authid() == "EPSG:9475"


@pytest.mark.parametrize(
    ("kind", "shape", "cause"),
    [("Point", "Point (37 55)", "has no Z"), ("PointZ", "PointZ (30 60 5)", "“Рп 5”.*outside the quasigeoid")],
)
def test_heights_are_never_left_unconverted(run, grid, kind, shape, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        run("convertheights", INPUT=make_layer(kind, "EPSG:7683", [shape], name=["Рп 5"]), GEOID=grid)


def test_a_dem(run, grid, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", np.full((2, 2), 150.0), (36.5, 1, 0, 55.5, 0, -1), "EPSG:7683")
    result = QgsRasterLayer(run("convertdem", INPUT=str(dem), GEOID=grid)["OUTPUT"])
    assert result.dataProvider().sample(QgsPointXY(37, 55), 1)[0] == pytest.approx(136, abs=1e-4)
