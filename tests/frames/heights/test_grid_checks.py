"""Grids that are not what they are taken for. The true one here is the built-in grid, cut and written by GDAL."""

import numpy as np
import pytest

from pz90_core import GravityField, Pz90Error, Transformer
from pz90_core.base.grid import Lattice
from pz90_core.frames.heights.built_in import built_in_anomaly
from pz90_core.gravity.field.quasigeoids import open_quasigeoid

from ...conftest import ROOT
from ...rasters import write_raster

CASES = ROOT / "tests" / "cases" / "heights"
BOXES = {
    "Moscow": (36, 55, 39, 57),
    "Caucasus": (41, 42, 45, 44),
    "Altai": (85, 49, 89, 52),
    "Anadyr": (177, 64, 182, 66),
}


def opened(tmp_path, box, change, crs="EPSG:4326"):
    lattice = Lattice.from_bounds(*box, 0.1)
    longitude, latitude = lattice.nodes()
    values = change(built_in_anomaly(longitude, latitude), longitude, latitude).reshape(lattice.shape)
    transform = (lattice.west - 0.05, 0.1, 0, lattice.north + 0.05, 0, -0.1)
    return open_quasigeoid(write_raster(tmp_path / "g.tif", values, transform, crs))


@pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)
def test_an_honest_national_grid_passes_without_a_word(tmp_path, box):
    """With a datum's offset of 0.3 m, a tilt, and local detail of 10 cm."""
    noise = np.random.default_rng(0).normal
    assert not opened(
        tmp_path, box, lambda true, x, y: true - 0.3 + 0.02 * (y - y.mean()) + noise(0, 0.1, len(x))
    ).warnings


@pytest.mark.parametrize(("factor", "cause"), [(-1, "signs"), (1 / 0.3048, "feet")])
@pytest.mark.parametrize("place", ["Moscow", "Altai"])
def test_a_wrong_sign_or_unit_is_named(tmp_path, place, factor, cause):
    (warning,) = opened(tmp_path, BOXES[place], lambda true, *_: true * factor).warnings
    assert cause in warning


def test_a_surface_of_corrections_is_doubted_where_the_quasigeoid_is_low(tmp_path):
    """Height anomalies about Kazan are 2-4 m."""
    (warning,) = opened(tmp_path, (48, 55, 50, 56.5), lambda true, *_: 0 * true + 0.15).warnings
    assert "right file" in warning


def test_a_grid_in_etrs89_needs_no_frame_named_but_one_in_ed50_does(tmp_path):
    """EPSG's operation 1149 joins ETRS89 to WGS 84 with no shift; ED50 is 150 m off."""
    path = write_raster(tmp_path / "etrs.tif", np.full((5, 5), 32.5), (22.9, 0.05, 0, 50.1, 0, -0.05), "EPSG:4258")
    for frame in (None, "EPSG:4258"):
        route = Transformer.from_crs(4937, 4258, geoid=path, geoid_frame=frame)
        assert route.transform(50.0, 23.0, 100.0) == pytest.approx((50, 23, 67.5), abs=1e-6)
    with pytest.raises(Pz90Error, match="--geoid-frame"):
        opened(tmp_path, BOXES["Moscow"], lambda true, *_: true, "EPSG:4230")


def test_centimetres_are_refused_by_name(tmp_path):
    with pytest.raises(Pz90Error, match="centimetres"):
        opened(tmp_path, BOXES["Moscow"], lambda true, *_: true * 100)


@pytest.mark.parametrize("crs", ["EPSG:4284", "EPSG:9475"])
def test_a_wrong_frame_is_named(tmp_path, crs):
    (warning,) = opened(tmp_path, BOXES["Moscow"], lambda true, *_: true, crs).warnings
    assert "seems to be in WGS 84" in warning


@pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)
def test_gravity_anomalies_are_refused(tmp_path, box):
    with pytest.raises(Pz90Error, match=r"gravity anomalies|Is it a DEM"):
        opened(
            tmp_path, box, lambda _, x, y: GravityField("egm2008-360").at("gravity-anomaly", latitude=y, longitude=x)
        )


@pytest.mark.parametrize(("mean", "relief"), [(150, 0), (20, 8)])
def test_a_dem_is_refused_however_low(tmp_path, mean, relief):
    with pytest.raises(Pz90Error, match="Is it a DEM"):
        opened(tmp_path, BOXES["Moscow"], lambda _, x, y: np.random.default_rng(0).normal(mean, relief, len(x)))


def test_a_grid_of_horizontal_shifts_is_refused():
    with pytest.raises(Pz90Error, match="horizontal shifts"):
        open_quasigeoid(CASES / "horizontal.gsb")


def test_icgems_zero_level_is_read_from_the_header():
    """The node holds 32.8961 m above W0 = U0 of WGS 84, which is 4.285 m²/s² below IERS's W0."""
    transformer = Transformer.from_crs("WGS84/3d", "WGS84", geoid=CASES / "zero-level.gdf")
    assert transformer.transform(52.0, 20.0, 100.0)[2] == pytest.approx(100 - 32.8961 + 4.2854 / 9.8125, abs=5e-4)


def test_national_quasigeoids_give_normal_heights(data):
    for grid in (data / "official-quasigeoids").iterdir():
        geoid = open_quasigeoid(grid, "ITRF2000")
        assert (geoid.kind, geoid.warnings) == ("normal", ())
