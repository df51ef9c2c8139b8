"""The writer against two readers that are not ours: GDAL (or rasterio) and PROJ."""

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pz90_core.base.grid import Lattice
from pz90_core.formats.rasters import geotiff
from pz90_core.formats.rasters.geotiff import Band, Header, write_geotiff
from pz90_core.formats.rasters.reader import open_raster

UNDULATION = [Band("geoid_undulation", "metre")]


def by_proj(path, step, *point):
    return pyproj.Transformer.from_pipeline(f'+proj={step} +grids="{path}"').transform(*point)


@settings(max_examples=15)
@given(st.integers(1, 300), st.integers(1, 700), st.integers(1, 9))
def test_gdal_reads_every_value_whatever_the_blocks(tmp_path_factory, rows, columns, blocks):
    path = tmp_path_factory.mktemp("grid") / "a.tif"
    values = np.random.default_rng(rows).normal(size=(rows, columns)) * 100
    values[rows // 2, columns // 2] = np.nan
    header = Header(Lattice(170, 70, 0.125, 0.05, columns, rows), 9475, UNDULATION)
    write_geotiff(path, header, np.array_split(values, blocks))
    with open_raster(path) as raster:
        np.testing.assert_array_equal(raster.read((0, 0, columns, rows)), values.astype(np.float32))
        assert raster.transform == pytest.approx((170 - 0.0625, 0.125, 0, 70.025, 0, -0.05))
        assert pyproj.CRS(raster.crs).to_epsg() == 9475


@pytest.mark.parametrize("is_big", [False, True])
def test_proj_interpolates_between_the_nodes_and_stops_at_a_gap(tmp_path, monkeypatch, is_big):
    if is_big:
        monkeypatch.setattr(geotiff, "_CLASSIC_LIMIT", 0)
    lattice = Lattice(178, 66, 1, 0.5, 5, 4)
    values = lattice.longitudes + 10 * lattice.latitudes[:, None] - 800
    values[2:, :2] = np.nan
    write_geotiff(tmp_path / "a.tif", Header(lattice, 7683, UNDULATION), [values])
    assert (tmp_path / "a.tif").read_bytes()[2] == (43 if is_big else 42)
    found = by_proj(
        tmp_path / "a.tif", "vgridshift +multiplier=1", [179.25, -178.5, 178.5], [65.9, 64.6, 64.7], [0] * 3
    )[2]
    assert found == pytest.approx([38.25, 27.5, np.inf])


def test_proj_tells_two_bands_apart(tmp_path):
    bands = [Band("latitude_offset", "arc-second"), Band("longitude_offset", "arc-second")]
    header = Header(Lattice(30, 51, 1, 1, 3, 2), 4284, bands, {"TYPE": "HORIZONTAL_OFFSET"})
    write_geotiff(tmp_path / "a.tif", header, [np.broadcast_to([3.6, -7.2], (2, 3, 2))])
    assert by_proj(tmp_path / "a.tif", "hgridshift", 30.5, 50.5) == pytest.approx((30.498, 50.501), abs=1e-9)


def test_metadata_stays_text(tmp_path):
    text = 'Модель <b> & "ξ" &amp; </Item>'
    write_geotiff(
        tmp_path / "a.tif", Header(Lattice(0, 1, 1, 1, 2, 2), 4326, UNDULATION, {"A": text}), [np.ones((2, 2))]
    )
    with open_raster(tmp_path / "a.tif") as raster:
        assert raster.metadata["A"] == text
