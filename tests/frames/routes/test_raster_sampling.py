import numpy as np
import pytest

from pz90_core import Transformer
from pz90_core.frames.datums.definitions import GSK2011
from pz90_core.frames.routes.raster_sampling import sample_raster

from ...rasters import write_raster


def test_a_plane_in_a_projected_raster_is_met_exactly_at_points_on_another_datum(tmp_path):
    column, row = np.meshgrid(np.arange(1500) + 0.5, np.arange(1100) + 0.5)
    values = 2 * column - 3 * row
    values[0, 0] = -9999
    path = write_raster(tmp_path / "dem.tif", values, (7.4e6, 10, 0, 6.2e6, 0, -10), "EPSG:28407", nodata=-9999)
    columns, rows = np.array([700.3, 1499.2, 1024.5, 0.7, 1600]), np.array([5.9, 1099.1, 1024.2, 0.7, 50])
    to_degrees = Transformer.from_crs("SK-42/gk7", "GSK-2011", always_xy=True)
    found = sample_raster(path, GSK2011, *to_degrees.transform(7.4e6 + 10 * columns, 6.2e6 - 10 * rows))
    # A round trip at height 0 is good to 2 mm, which is 0.001 on this slope.
    assert found[:3] == pytest.approx((2 * columns - 3 * rows)[:3], abs=1e-3)
    assert np.isnan(found[3:]).all()
