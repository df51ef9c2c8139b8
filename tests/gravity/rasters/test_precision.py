import numpy as np

from pz90_core.base.grid import Lattice
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.gravity.models.loading import load_model
from pz90_core.jobs.gravity.field_rasters import RasterRequest, raster_values


def test_a_grid_summed_in_single_precision_loses_only_its_last_digit():
    """Beside the same sums in double precision. Near 60 m, float32 has steps of 0.004 mm."""
    field, lattice = GravityField(load_model("egm2008-360")), Lattice.from_bounds(70, 40, 76, 44, 1 / 60)
    single = np.vstack(list(raster_values(field, RasterRequest("height-anomaly", lattice))))
    assert single.dtype == np.float32
    assert np.abs(single - field.on_lattice("height-anomaly", lattice)).max() < 1e-5
