import shutil

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer

from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.rasters.reader import open_raster

from ...formats.grids.support import CASES
from ...rasters import write_raster


@pytest.mark.parametrize("ending", ["ggf", "gsf"])
def test_a_loaded_quasigeoid_goes_into_a_controller(run, tmp_path, ending):
    path = tmp_path / f"Участок.{ending}"
    run("loadquasigeoid", INPUT=str(CASES / "two-variables.nc"), CONTROLLER_FILE=str(path))
    assert 100 - read_grid(path).interpolate(38, 55) == pytest.approx(86.069, abs=5e-4)


def test_one_variable_of_a_netcdf_is_taken_as_a_layer(run, tmp_path):
    path = shutil.copy(CASES / "two-variables.nc", tmp_path)  # QGIS leaves statistics beside it
    layer = QgsRasterLayer(f'NETCDF:"{path}":error', "error")
    assert read_grid(run("convertfieldgrid", INPUT=layer)["OUTPUT"]).values == pytest.approx(0.05)


def test_a_scan_with_control_points_is_reprojected(run):
    layer = QgsRasterLayer(str(CASES.parent / "rasters" / "gcp.tif"), "scan")
    with open_raster(run("reprojectraster", INPUT=layer, TARGET_CRS="EPSG:28407")["OUTPUT"]) as raster:
        assert raster.transform == pytest.approx((7_413_000, 2, 0, 6_182_500, 0, -2), abs=1e-6)
        assert np.isfinite(raster.read()).sum() == 400


def test_a_raster_with_no_crs_takes_the_one_that_is_named(run, tmp_path):
    corner = (7_413_000, 2, 0, 6_182_500, 0, -2)
    scan = str(write_raster(tmp_path / "scan.tif", np.ones((20, 20), "f4"), corner, None))
    with pytest.raises(QgsProcessingException, match=r"has no CRS.*Source CRS"):
        run("reprojectraster", INPUT=scan, TARGET_CRS="EPSG:28407")
    with open_raster(
        run("reprojectraster", INPUT=scan, SOURCE_CRS="SK-42/gk7", TARGET_CRS="EPSG:28407")["OUTPUT"]
    ) as raster:
        assert raster.transform == pytest.approx(corner, abs=1e-6)
