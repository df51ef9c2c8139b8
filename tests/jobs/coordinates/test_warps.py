import numpy as np
import pytest

from pz90_core import Transformer
from pz90_core.formats.rasters.reader import open_raster
from pz90_core.frames.datums.definitions import GSK2011
from pz90_core.frames.routes.raster_sampling import sample_raster

from ...rasters import write_raster

CELLS = (7_413_000, 2, 0, 6_182_500, 0, -2)


@pytest.mark.parametrize("target", ["GSK-2011", "GSK-2011/gk7", "EPSG:32637"])
def test_a_cell_lands_where_its_point_does(cli, tmp_path, target):
    """Each cell holds its own easting, so a value read back is a coordinate. QGIS's default is 2 m away."""
    eastings = np.tile(np.arange(200) * 2.0 + 1, (150, 1))
    write_raster(tmp_path / "a.tif", eastings, CELLS, 28407, nodata=-9999)
    outcome = cli("warp", tmp_path / "a.tif", "--to", target, "--resampling", "bilinear", "-o", tmp_path / "b.tif")
    assert outcome.code == 0, outcome.err
    place = Transformer.from_crs(28407, 7683, always_xy=True).transform(7_413_219.4, 6_182_347.5)
    assert sample_raster(tmp_path / "b.tif", GSK2011, *place) == pytest.approx(219.4, abs=0.1)
    with open_raster(tmp_path / "b.tif") as raster:
        assert (raster.nodata, raster.bands) == (-9999, 1) and "GOST 32453-2017" in raster.metadata["PZ90_HISTORY"]


def test_a_scan_keeps_its_type_and_palette(cli, tmp_path):
    colours = np.random.default_rng(0).integers(0, 3, (60, 80), dtype="uint8")
    write_raster(
        tmp_path / "a.tif",
        colours,
        CELLS,
        28407,
        palette={0: (255, 255, 255, 255), 1: (9, 9, 9, 255), 2: (0, 0, 255, 255)},
    )
    assert cli("warp", tmp_path / "a.tif", "--to", "GSK-2011/gk6", "--no-check", "-o", tmp_path / "b.tif").code == 0
    with open_raster(tmp_path / "b.tif") as raster:
        stored = raster.read_stored((0, 0, raster.columns, raster.rows))
        assert raster.has_palette and stored.dtype == "uint8" and set(stored.ravel()) == {0, 1, 2, 255}
        assert (raster.nodata, raster.bands) == (255, 1)
    assert cli("warp", tmp_path / "a.tif", "--to", "WGS84", "--resampling", "cubic", "-o", tmp_path / "c.tif").code == 2
    assert (
        "prefix of zone 7"
        in cli("warp", tmp_path / "a.tif", "--from", "SK-42/gk8", "--to", "WGS84", "-o", tmp_path / "c.tif").err
    )
    assert not (tmp_path / "c.tif").exists()
