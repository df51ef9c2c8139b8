"""What a raster has, it keeps: scale, masks, extent, heights and control points."""

import numpy as np
import pyproj
import pytest

from pz90_core import Transformer
from pz90_core.formats.rasters.reader import gdal_or_none, open_raster
from pz90_core.frames.datums.definitions import GSK2011, PZ90_11
from pz90_core.frames.routes.raster_sampling import sample_raster

from ...conftest import ROOT
from ...rasters import plane_grid, write_raster

CASES = ROOT / "tests" / "cases" / "rasters"
CELLS = (7_413_000, 2, 0, 6_182_500, 0, -2)
TO_DEGREES = Transformer.from_crs(28407, 7683, always_xy=True).transform


@pytest.fixture
def warped(cli, tmp_path):
    def run(source, target, *options):
        run.outcome = cli("warp", source, "--to", target, *options, "-o", tmp_path / "out.tif")
        assert run.outcome.code == 0, run.outcome.err
        with open_raster(tmp_path / "out.tif") as raster:
            return raster, raster.read()

    return run


def virtual(path, source, kind, place, band=""):
    """A VRT over a raster, which can say what the tests' writer cannot."""
    with open_raster(source) as raster:
        size = f'rasterXSize="{raster.columns}" rasterYSize="{raster.rows}"'
    data = f"<SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource>"
    path.write_text(
        f'<VRTDataset {size}>{place}<VRTRasterBand dataType="{kind}">{data}{band}</VRTRasterBand></VRTDataset>'
    )
    return path


def as_geotiff(source):
    path = source.with_name("copy.tif")
    if gdal_or_none():
        gdal_or_none().Translate(str(path), str(source))
    else:
        from rasterio.shutil import copy

        copy(source, path, driver="GTiff")
    return path


def scan(folder, points, crs="EPSG:28407"):
    """100 by 100 cells, each of which holds its own column."""
    cells = write_raster(folder / "cells.tif", np.tile(np.arange(100.0) + 0.5, (100, 1)), CELLS, None)
    items = "".join('<GCP Pixel="{}" Line="{}" X="{}" Y="{}"/>'.format(*point) for point in points)
    return virtual(folder / "scan.vrt", cells, "Float64", f'<GCPList Projection="{crs}">{items}</GCPList>')


def test_scale_offset_and_unit_are_kept(warped):
    raster, values = warped(CASES / "scaled.tif", "GSK-2011/gk7")
    assert np.nanmedian(values) == pytest.approx(151.2) and (raster.scale, raster.offset, raster.unit) == (
        0.1,
        100,
        "m",
    )


@pytest.mark.parametrize("resampling", ["nearest", "cubic"])
def test_an_integer_dem_stays_one_band(warped, resampling):
    raster, values = warped(CASES / "int16.tif", "GSK-2011/gk6", "--no-check", "--resampling", resampling)
    assert (raster.bands, raster.nodata) == (1, -32768) and np.isnan(values[0, 0]) and np.nanmin(values) > 100


def test_no_data_is_a_value_that_no_cell_has(warped, tmp_path):
    write_raster(tmp_path / "a.tif", np.full((30, 30), 65535, "uint16"), CELLS, 28407)
    raster, values = warped(tmp_path / "a.tif", "GSK-2011/gk6", "--no-check")
    assert raster.nodata == 65534 and np.isfinite(values).sum() == pytest.approx(900, rel=0.03)


def test_a_picture_of_every_grey_gets_transparent_corners(warped, tmp_path):
    write_raster(tmp_path / "a.tif", np.arange(1024).astype("uint8").reshape(32, 32), CELLS, 28407)
    raster, values = warped(tmp_path / "a.tif", "GSK-2011/gk6", "--no-check")
    assert raster.has_alpha and np.isnan(values[0, 0]) and np.isfinite(values).sum() == pytest.approx(1024, rel=0.03)


def test_masked_cells_get_no_heights(cli, warped, tmp_path):
    with open_raster(CASES / "demmask.tif") as raster:
        hidden = raster.read_mask((0, 0, 40, 40)) == 0
    words = ["--to-height", "normal", "--geoid", plane_grid(tmp_path / "geoid.tif"), "-o", tmp_path / "dem.tif"]
    assert cli("dem", CASES / "demmask.tif", *words).code == 0 and 0 < hidden.sum() < hidden.size
    with open_raster(tmp_path / "dem.tif") as raster:
        assert np.array_equal(np.isnan(raster.read()), hidden)
    assert np.isfinite(warped(CASES / "demmask.tif", "GSK-2011/gk7")[1]).sum() == pytest.approx((~hidden).sum(), abs=5)


@pytest.mark.parametrize("nodata", ["", "<NoDataValue>7</NoDataValue>"])
def test_a_mask_holds_beside_a_no_data_value(warped, tmp_path, nodata):
    values, mask = np.full((20, 20), 150, "int16"), np.full((20, 20), 255, "uint8")
    values[:5], mask[10:] = 7, 0
    write_raster(tmp_path / "mask.tif", mask, CELLS, None)
    source = f"<SimpleSource><SourceFilename>{tmp_path / 'mask.tif'}</SourceFilename></SimpleSource>"
    place = f"<SRS>EPSG:28407</SRS><GeoTransform>{str(CELLS)[1:-1]}</GeoTransform>"
    place += f'<MaskBand><VRTRasterBand dataType="Byte">{source}</VRTRasterBand></MaskBand>'
    both = virtual(tmp_path / "a.vrt", write_raster(tmp_path / "a.tif", values, CELLS, None), "Int16", place, nodata)
    assert np.isfinite(warped(as_geotiff(both), "GSK-2011/gk7")[1]).sum() == (100 if nodata else 200)


@pytest.mark.parametrize("stated", [None, 32637, 4326])
def test_a_named_crs_stands_in_for_the_files(warped, tmp_path, stated):
    write_raster(tmp_path / "a.tif", np.tile(np.arange(50) * 2.0 + 1, (50, 1)), CELLS, stated)
    warped(tmp_path / "a.tif", "GSK-2011", "--from", "SK-42/gk7", "--resampling", "bilinear")
    place = TO_DEGREES(7_413_040.5, 6_182_450)
    assert sample_raster(tmp_path / "out.tif", GSK2011, *place) == pytest.approx(40.5, abs=0.05)


@pytest.mark.parametrize(
    ("source", "west", "north"), [(4258, 21.0, 52.2), (5561, 30.5, 50.4), (4230, 32.85, 39.9), (4230, -3.7, 40.4)]
)
def test_a_foreign_datum_lands_where_its_points_do(warped, tmp_path, source, west, north):
    write_raster(tmp_path / "a.tif", np.tile(np.arange(50) + 0.5, (50, 1)), (west, 1e-4, 0, north, 0, -1e-4), source)
    warped(tmp_path / "a.tif", "GSK-2011", "--resampling", "bilinear")
    place = Transformer.from_crs(source, 7683, always_xy=True).transform(west + 20.3e-4, north - 25e-4)
    assert sample_raster(tmp_path / "out.tif", GSK2011, *place) == pytest.approx(20.3, abs=0.01)
    assert "holds one operation" not in warped.outcome.err


def test_a_world_stays_whole(warped):
    with open_raster(CASES / "world.tif") as world:
        raster, values = warped(CASES / "world.tif", "PZ-90.11")
        assert raster.transform == world.transform and np.array_equal(values, world.read())
    raster, values = warped(CASES / "world.tif", "PZ-90.11", "--cell", 10)
    assert raster.transform == (-180, 10, 0, 90, 0, -10) and values.shape == (18, 36) and np.isfinite(values).all()


@pytest.mark.parametrize("options", [[], ["--cell", 5]])
@pytest.mark.parametrize(
    ("west", "north", "shape"), [(0, 90, (36, 72)), (-182.5, 92.5, (37, 73)), (-2.5, 92.5, (37, 72)), (160, 70, (4, 8))]
)
def test_longitudes_past_180_and_nodes_on_the_poles(warped, tmp_path, west, north, shape, options):
    waves = np.tile(np.sin(np.radians(west + 2.5 + 5 * np.arange(shape[1]))), (shape[0], 1))
    write_raster(tmp_path / "a.tif", waves, (west, 5, 0, north, 0, -5), 4326)
    _, values = warped(tmp_path / "a.tif", "PZ-90.11", "--resampling", "bilinear", *options)
    assert np.isfinite(values).sum() >= min(waves.size, 36 * 72) * (1 if shape[1] > 8 else 0.9)
    assert sample_raster(tmp_path / "out.tif", PZ90_11, [170, -170], 60) == pytest.approx([0.1736, -0.1736], abs=0.002)


def test_a_world_fills_an_equal_area_map(warped):
    raster, values = warped(CASES / "world.tif", "+proj=moll +datum=WGS84")
    assert raster.transform[0] == pytest.approx(-2 * 2**0.5 * 6378137, rel=1e-4)
    assert np.isfinite(values).mean() == pytest.approx(np.pi / 4, abs=0.05)


@pytest.mark.parametrize("target", ["PZ-90.11", "SK-42"])
@pytest.mark.parametrize("box", [(-180, -90, 180, 90), (-180, 60, 180, 90), (20, 40, -170, 90), (-100, -90, 100, 90)])
@pytest.mark.parametrize("between", [2, 21])
def test_bounds_that_reach_a_pole_stay_as_wide(target, box, between):
    found = Transformer.from_crs("WGS84", target, always_xy=True).transform_bounds(*box, densify_pts=between)
    assert found == pytest.approx(box, abs=0.06)


def test_the_heights_of_a_compound_crs_are_carried_on(cli, warped, tmp_path):
    raster, values = warped(CASES / "dem_baltic.tif", "GSK-2011/gk7")
    with open_raster(CASES / "dem_baltic.tif") as source:
        assert np.array_equal(values, source.read())
    assert [part.to_epsg() for part in pyproj.CRS(raster.crs).sub_crs_list] == [20907, 5705]
    words = ["--to-height", "normal", "--geoid", plane_grid(tmp_path / "geoid.tif"), "-o", tmp_path / "dem.tif"]
    assert cli("dem", tmp_path / "out.tif", *words).code and not (tmp_path / "dem.tif").exists()


def test_our_metadata_are_carried_on(warped, tmp_path):
    write_raster(tmp_path / "a.tif", np.ones((9, 9)), CELLS, 28407, PZ90_MODEL="Мой", PZ90_HISTORY="First.")
    metadata = warped(tmp_path / "a.tif", "GSK-2011")[0].metadata
    assert metadata["PZ90_MODEL"] == "Мой" and metadata["PZ90_HISTORY"].startswith("First. From")


def test_a_scan_is_warped_by_its_control_points(cli, warped, tmp_path):
    raster, values = warped(CASES / "gcp.tif", "GSK-2011/gk7")
    corner = Transformer.from_crs(28407, 20907, always_xy=True).transform(7_413_000, 6_182_500)
    assert raster.transform[::3] == pytest.approx(corner, abs=0.01) and np.isfinite(values).sum() == 400
    assert (
        "Warp it first"
        in cli("dem", CASES / "gcp.tif", "--to-height", "normal", "--geoid", "tm-60", "-o", tmp_path / "d.tif").err
    )


@pytest.mark.parametrize(("crs", "options"), [("EPSG:28407", []), ("", ["--from", "SK-42/gk7"])])
def test_a_turned_scan_lands_on_its_points(warped, tmp_path, crs, options):
    def ground(column, row):
        return 7_413_000 + 1.6 * column + 1.2 * row, 6_182_500 + 1.2 * column - 1.6 * row

    # Six points in two rows, to which GDAL alone would fail to fit a quadratic.
    points = [(column, row, *ground(column, row)) for column in (5, 50, 95) for row in (10, 90)]
    warped(scan(tmp_path, points, crs), "GSK-2011", "--resampling", "bilinear", *options)
    assert sample_raster(tmp_path / "out.tif", GSK2011, *TO_DEGREES(*ground(31.3, 60))) == pytest.approx(31.3, abs=0.03)


def test_a_trapezoid_is_bent_through_its_corners(warped, tmp_path):
    points = [(20, 10, 37, 56), (80, 10, 37.1, 56), (10, 90, 37, 55.9), (90, 90, 37.1, 55.9)]
    warped(scan(tmp_path, points, "EPSG:4284"), "GSK-2011", "--resampling", "bilinear")
    assert "misses point" in warped.outcome.err
    columns, _, *places = np.array(points).T
    moved = Transformer.from_crs(4284, 7683, always_xy=True).transform(*places)
    assert sample_raster(tmp_path / "out.tif", GSK2011, *moved) == pytest.approx(columns, abs=0.1)


def test_control_points_on_a_line_are_refused(cli, tmp_path):
    source = scan(tmp_path, [(at, at, 7_413_000 + at, 6_182_500 - at) for at in (0, 50, 100)])
    assert "not all on one line" in cli("warp", source, "--to", "WGS84", "-o", tmp_path / "b.tif").err


@pytest.mark.parametrize(
    ("datum", "affine", "corner"),
    [(1013, "", (2_220_000, 470_000)), (1001, ' Affine Units "m", 1, 0, 100, 0, 1, 200', (2_219_900, 469_800))],
)
def test_a_scan_is_in_the_coordsys_of_its_mapinfo_table(warped, tmp_path, datum, affine, corner):
    """Datum 1013 is SK-42, and Affine gives the table's coordinates from the projection's."""
    picture = as_geotiff(virtual(tmp_path / "bare.vrt", CASES / "int16.tif", "Int16", ""))
    lines = ["!table", "!version 300", "Definition Table", 'File "copy.tif"', 'Type "RASTER"']
    lines += [f'({2220000 + x},{470000 - y}) ({x},{y}) Label "a",' for x, y in ((0, 0), (10, 0), (0, 10))]
    lines += [f'CoordSys Earth Projection 8, {datum}, "m", 38.48333333333, 0, 1, 2250000, -5712900.566{affine}']
    picture.with_suffix(".tab").write_text("\n".join([*lines, 'Units "m"', ""]))
    assert warped(picture, "MSK-50/2")[0].transform[::3] == pytest.approx(corner, abs=0.001)
