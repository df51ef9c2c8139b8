"""Height conversion through grids. The made-up quasigeoid is a plane, which bilinear interpolation meets exactly."""

import shutil

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer
from pz90_core.formats.rasters.reader import open_raster

from ...rasters import plane, plane_grid, write_raster
from .. import handbook

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MARKS = np.array([[36.3, 37.62, 38.9], [54.2, 55.75, 56.8], [120.0, 165.0, 2000.0]])


@pytest.mark.parametrize("name", ["grid.tif", "папка с пробелом/сетка +step.tif", "a, b/grid.tif"])
@pytest.mark.parametrize("datum", ["GSK-2011", "SK-42", "WGS84"])
def test_a_mark_has_one_normal_height_whichever_datum_it_is_given_in(tmp_path, name, datum):
    grid = plane_grid(tmp_path / name)
    given = handbook.geodetic(datum, handbook.between("GSK-2011", datum, handbook.geocentric("GSK-2011", *MARKS)))
    for target in (datum, "GSK-2011/gk7", "SK-95/gk"):
        transformer = Transformer.from_crs(f"{datum}/3d", target, always_xy=True, geoid=grid)
        moved = transformer.transform(*given)
        assert moved[2] == pytest.approx(MARKS[2] - plane(*MARKS[:2]), abs=1e-4)
        assert handbook.apart(transformer.transform(*moved, direction="INVERSE"), given) < 3e-4


def test_stock_proj_runs_the_pipeline_with_a_grid(cli, tmp_path):
    grid = plane_grid(tmp_path / "сетка 1.tif")
    pipeline = cli("pipeline", "--from", "GSK-2011/3d", "--to", "SK-42", "--to-height", "normal", "--geoid", grid).out
    found = pyproj.Transformer.from_pipeline(pipeline).transform(*MARKS)[2]
    assert found == pytest.approx(MARKS[2] - plane(*MARKS[:2]), abs=1e-4)


@pytest.mark.parametrize("name", ["grid.tif", "a,b.tif"])
def test_outside_the_grid_is_an_error_that_names_the_point(cli, tmp_path, name):
    words = ["--from", "GSK-2011/3d", "--to", "GSK-2011", "--geoid", plane_grid(tmp_path / name)]
    outcome = cli("transform", *words, "-", stdin="Внутри 55.5 37.5 100.5\nСнаружи 59.5 30.5 100.5\n")
    assert (outcome.code, outcome.out) == (1, "")
    assert "Снаружи" in outcome.err
    assert "outside the quasigeoid" in outcome.err


def test_a_geoid_gives_heights_labelled_orthometric(cli, data):
    grid = data / "grid-forms" / "us_nga_egm96_15.tif"
    words = ["--from", "WGS84/3d", "--to", "WGS84", "--to-height", "normal", "--geoid", grid]
    outcome = cli("transform", *words, "-", stdin="A 55.75 37.62 100.5\n")
    peer = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{grid}"').transform(37.62, 55.75, 100.5)
    assert float(outcome.rows[0]["H_orthometric"]) == pytest.approx(peer[2], abs=1e-4)
    assert "Warning: us_nga_egm96_15.tif gives heights that are orthometric" in outcome.err


def test_a_gtx_is_taken_as_wgs84_with_a_warning_unless_its_frame_is_named(cli, data, tmp_path):
    grid = shutil.copy(data / "grid-forms" / "egm96_15_subset.gtx", tmp_path / "local.gtx")
    words = ["pipeline", "--from", "WGS84/3d", "--to", "WGS84", "--geoid", grid]
    assert "does not state its frame" in cli(*words).err
    assert "helmert" not in cli(*words).out
    assert "helmert" in cli(*words, "--geoid-frame", "SK-42").out


def test_baltic_heights_are_claimed_only_for_a_grid_said_to_give_them(cli, tmp_path):
    moscow = write_raster(tmp_path / "g.tif", np.full((3, 3), 14.5, "f4"), (37.2, 0.2, 0, 56, 0, -0.2), "EPSG:7683")
    words = ["pipeline", "--from", "EPSG:7682", "--to", "EPSG:20907+5705", "--geoid", moscow]
    assert "Warning: g.tif is not known to be fitted to Baltic" in cli(*words).err
    assert "Warning" not in cli(*words, "--baltic").err


@pytest.mark.parametrize(
    ("values", "metadata", "cause"),
    [(900.0, {}, "Is it a DEM"), (5.0, {"PZ90_QUANTITY": "gravity-anomaly"}, "holds gravity-anomaly")],
)
def test_a_grid_of_something_else_is_refused(tmp_path, values, metadata, cause):
    grid = write_raster(tmp_path / "g.tif", np.full((3, 3), values), (36, 1, 0, 57, 0, -1), "EPSG:7683", **metadata)
    with pytest.raises(Pz90Error, match=cause):
        Transformer.from_crs("GSK-2011/3d", "GSK-2011", geoid=grid)


def test_a_dem_goes_to_normal_heights_and_back(cli, tmp_path):
    heights = np.random.default_rng(0).integers(100, 300, (300, 600)).astype("int16")
    heights[5, 7] = -9999
    dem = write_raster(tmp_path / "dem.tif", heights, (7.4e6, 30, 0, 6.2e6, 0, -30), "EPSG:20907", nodata=-9999)
    geoid, normal, back = ["--geoid", plane_grid(tmp_path / "g.tif")], tmp_path / "normal.tif", tmp_path / "back.tif"
    assert cli("dem", dem, "--to-height", "normal", *geoid, "-o", normal).code == 0
    assert cli("dem", normal, "--to-height", "ellipsoidal", *geoid, "-o", back).code == 0
    assert "already been converted" in cli("dem", normal, "--to-height", "normal", *geoid, "-o", back).err
    given = np.where(heights < 0, np.nan, heights)
    with open_raster(normal) as result, open_raster(back) as returned:
        places = pyproj.Transformer.from_crs(20907, 7683, always_xy=True).transform(*result.centres((0, 0, 600, 300)))
        assert np.allclose(result.read(), given - plane(*places), rtol=0, atol=1e-4, equal_nan=True)
        assert np.allclose(returned.read(), given, rtol=0, atol=1e-4, equal_nan=True)
        assert pyproj.CRS(result.crs).to_epsg() == 20907


def test_a_dem_beyond_the_grid_leaves_no_file(cli, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", np.ones((4, 4)), (38, 1, 0, 57, 0, -1), "EPSG:7683")
    outcome = cli(
        "dem", dem, "--to-height", "normal", "--geoid", plane_grid(tmp_path / "g.tif"), "-o", tmp_path / "o.tif"
    )
    assert outcome.code == 1
    assert "The cell at 56.5, 40.5: it is outside" in outcome.err
    assert sorted(file.name for file in tmp_path.iterdir()) == ["dem.tif", "g.tif"]


@pytest.mark.parametrize(("title", "code"), [("Hэлл", 1), ("h-H", 0)])
def test_ellipsoidal_heights_of_benchmarks_are_not_taken_for_differences(cli, tmp_path, title, code):
    """By the sea they are as small as height anomalies, some 15 m in St Petersburg."""
    rows = f"Пункт;B;L;{title};Прочее\nA;59,93;30,30;16,1;0,9\nB;59,95;30,33;16,2;1,0\n"
    outcome = cli("fit-quasigeoid", "-", "--frame", "WGS84", "-o", tmp_path / "g.tif", stdin=rows)
    assert outcome.code == code and ("--columns" in outcome.err) == bool(code), outcome.err
