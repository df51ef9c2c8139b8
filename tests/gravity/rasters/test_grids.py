"""Grids in and out, and between frames."""

import numpy as np
import pyproj
import pytest

from pz90_core.base.errors import DataError
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.rasters.reader import gdal_or_none, open_raster
from pz90_core.gravity.field.quasigeoids import open_quasigeoid

BOX = ["--bbox", 36, 55, 38, 56.5, "--step", "10m"]


def made(cli, path, quantity="height-anomaly", *options):
    assert cli("grid", quantity, *BOX, *options, "-o", path).code == 0
    return path


@pytest.mark.parametrize("suffix", ["gtx", "isg"])
def test_gtx_and_isg_hold_what_the_geotiff_does(cli, tmp_path, suffix):
    tiff, other = (
        read_grid(made(cli, tmp_path / f"a.{each}", "height-anomaly", "--frame", "SK-42")) for each in ("tif", suffix)
    )
    assert other.values == pytest.approx(tiff.values, abs=5.1e-5) and other.lattice.west == pytest.approx(36, abs=1e-9)
    assert open_quasigeoid(tmp_path / f"a.{suffix}").datum.name == "SK-42"
    if suffix == "gtx" or gdal_or_none() is None:  # Debian's GDAL reads ISG 2.0 by the rules of 1.0
        with open_raster(tmp_path / f"a.{suffix}") as by_gdal:
            assert by_gdal.read() == pytest.approx(tiff.values, abs=5.1e-5)
            assert by_gdal.transform[3] == pytest.approx(56.5 + 1 / 12, abs=1e-6)
    if suffix == "gtx":
        proj = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={tmp_path / 'a.gtx'} +multiplier=1")
        assert proj.transform(37.1, 55.4, 0)[2] == pytest.approx(tiff.interpolate(37.1, 55.4).item(), abs=1e-5)


@pytest.mark.parametrize(
    ("name", "place", "value"),
    [
        ("grid-forms/example.1.isg", (120, 41), 30.1234),
        ("grid-forms/example.2.isg", (120, 41), 30.1234),
        ("grid-forms/example.3.isg", (121, 41), 64.6666),
        ("grid-forms/surfer-6-ascii-tiny.grd", (0, 0), 91.03),
        (
            "icgem/EGM96PolandHeightAnomaly.gdf",
            (14.1, 56),
            35.138590646210 - (62636856.0 - 62636851.71457) / 9.81,
        ),  # to IERS's W0
    ],
)
def test_shared_forms_have_their_values_in_place(data, name, place, value):
    assert read_grid(data / name).interpolate(*place).item() == pytest.approx(value, abs=1e-5)


def test_binary_forms_agree_with_their_twins(data):
    folder = data / "grid-forms"
    six, seven = (read_grid(folder / f"sample1.{kind}.grd") for kind in ("binary", "surfer7"))
    assert six.lattice == seven.lattice and np.allclose(six.values, seven.values, equal_nan=True)
    part, whole = read_grid(folder / "egm96_15_subset.gtx"), read_grid(folder / "us_nga_egm96_15.tif")
    assert whole.interpolate(part.lattice.longitudes, part.lattice.latitudes[:, None]) == pytest.approx(
        part.values, abs=1e-4
    )


def test_gravsoft(tmp_path):
    (tmp_path / "a.grd").write_text(" 55 56 37 39 1 1\n\n 1 2 3\n 4 9999\n 6\n")
    assert np.array_equal(read_grid(tmp_path / "a.grd").values, [[1, 2, 3], [4, np.nan, 6]], equal_nan=True)
    (tmp_path / "a.grd").write_text(" 55 56 37 39 1 1\n\n 1 2 3\n 4")
    with pytest.raises(DataError, match="cut off"):
        read_grid(tmp_path / "a.grd")


@pytest.mark.parametrize("quantity", ["height-anomaly", "xi", "eta"])
def test_a_converted_grid_equals_one_made_in_that_frame(cli, tmp_path, quantity):
    level = 0 if quantity == "height-anomaly" else -5.5  # where PZ-90.11's ellipsoid lies; a plumb line curves
    direct = read_grid(made(cli, tmp_path / "direct.tif", quantity, "--frame", "SK-42", "--height", level))
    assert (
        cli("convert-grid", made(cli, tmp_path / "a.tif", quantity), "--to", "SK-42", "-o", tmp_path / "b.tif").code
        == 0
    )
    assert read_grid(tmp_path / "b.tif").values == pytest.approx(direct.values, abs=1e-3)


def test_points_change_by_the_independently_computed_amounts(cli):
    words = ["convert-points", "--from", "PZ-90.11", "--to", "SK-42", "-", "--quantities"]
    row = cli(*words, "height-anomaly,xi,eta", stdin="A 55.75 37.62 0.0 0.0 0.0").rows[0]
    assert [float(row[key]) for key in ("height-anomaly", "xi", "eta")] == pytest.approx(
        [-5.506, 0.428, -4.062], abs=1e-3
    )
    row = cli(*words, "gravity-anomaly", "--to-gravity", "PZ-90.11", stdin="A 45.0 37.62 20.0").rows[0]
    assert float(row["gravity-anomaly"]) == pytest.approx(20 - 15.9 - 0.2 - 1.17)  # (4.36)


def test_a_sheet_gives_the_extent(cli, tmp_path):
    assert cli("grid", "xi", "--sheet", "M-41-III", "--step", "5m", "-o", tmp_path / "a.tif").code == 0
    lattice = read_grid(tmp_path / "a.tif").lattice
    assert (lattice.west, lattice.south, lattice.east, lattice.north) == pytest.approx((62, 51 + 1 / 3, 63, 52))
