import numpy as np
import pytest
from qgis.core import QgsRasterLayer

from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.rasters.reader import open_raster

from ...formats.grids.support import CASES


@pytest.mark.parametrize("ending", ["ggf", "gsf"])
def test_a_loaded_quasigeoid_goes_into_a_controller(run, tmp_path, ending):
    path = tmp_path / f"Участок.{ending}"
    run("loadquasigeoid", INPUT=str(CASES / "two-variables.nc"), CONTROLLER_FILE=str(path))
    assert 100 - read_grid(path).interpolate(38, 55) == pytest.approx(86.069, abs=5e-4)


def test_one_variable_of_a_netcdf_is_taken_as_a_layer(run):
    layer = QgsRasterLayer(f'NETCDF:"{CASES / "two-variables.nc"}":error', "error")
    assert read_grid(run("convertfieldgrid", INPUT=layer)["OUTPUT"]).values == pytest.approx(0.05)


def test_a_scan_with_control_points_is_reprojected(run):
    layer = QgsRasterLayer(str(CASES.parent / "rasters" / "gcp.tif"), "scan")
    with open_raster(run("reprojectraster", INPUT=layer, TARGET_CRS="EPSG:28407")["OUTPUT"]) as raster:
        assert raster.transform == pytest.approx((7_413_000, 2, 0, 6_182_500, 0, -2), abs=1e-6)
        assert np.isfinite(raster.read()).sum() == 400
