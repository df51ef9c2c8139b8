"""Degree 2190 against pyharm, and the ways of sharing out the work."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import pz90_core
from pz90_core.base.ellipsoids import PZ90
from pz90_core.base.grid import Lattice
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.gravity.models.loading import load_model
from pz90_core.gravity.normal import NormalField, spherical_position
from pz90_core.gravity.rasters.lattices import trapezoid_lattice
from pz90_core.jobs.gravity.field_rasters import RasterRequest, raster_values

from ..support import kaula_model

TENTH_OF_A_MILLIMETRE = 1e-4 * 9.8  # m²/s²


def by_pyharm(longitude, latitude, height):
    pyharm = pytest.importorskip("pyharm")
    model = kaula_model(2190).source
    cosine = model.cosine.copy()
    cosine[:13, 0] -= NormalField(PZ90).coefficients(model.gm, model.radius)
    packed = (np.ascontiguousarray(array.T[np.triu_indices(2191)]) for array in (cosine, model.sine))
    spherical, radius = spherical_position(PZ90, latitude, height)
    points = pyharm.crd.PointSctr.from_arrays(spherical, np.radians(longitude), radius)
    return pyharm.shs.point(points, pyharm.shc.Shc.from_arrays(2190, *packed, model.gm, model.radius), 2190)


def test_degree_2190_at_every_latitude_singly_and_on_a_lattice(home):
    lattice = Lattice(37.5, 90, 5, 0.05, 3, 3601)
    rows = np.r_[0:3601:60, 1, 3, 3597, 3599]
    expected = by_pyharm(np.full(len(rows), 42.5), lattice.latitudes[rows], 0.0)
    field = GravityField(kaula_model(2190))
    single = field.at_points(["disturbing-potential"], 42.5, lattice.latitudes[rows])["disturbing-potential"]
    for found in (
        single,
        *(field.on_lattice("disturbing-potential", lattice)[rows, 1] for _ in ("computed", "cached")),
    ):
        assert found == pytest.approx(expected, abs=TENTH_OF_A_MILLIMETRE)
    assert list(home.glob("cache/rings-*"))


def test_degree_2190_at_many_points_with_heights():
    places = np.random.default_rng(0).uniform((42, 42, 0), (44, 44, 5000), (5000, 3)).T
    expected = by_pyharm(*places[:, :24])
    found = GravityField(kaula_model(2190)).at_points(["disturbing-potential"], *places)["disturbing-potential"]
    assert found[:24] == pytest.approx(expected, abs=TENTH_OF_A_MILLIMETRE)


def test_a_mean_is_that_of_many_points_over_the_trapezoid():
    field, lattice = GravityField(kaula_model(200)), trapezoid_lattice((37, 55, 38, 56), "60x60")
    (mean,) = raster_values(field, RasterRequest("gravity-anomaly", lattice, as_means=True))
    longitude, latitude = np.meshgrid(37.0025 + np.arange(200) / 200, 55.0025 + np.arange(200) / 200)
    values = field.at_points(["gravity-anomaly"], longitude, latitude)["gravity-anomaly"]
    assert mean.item() == pytest.approx(np.average(values, weights=np.cos(np.radians(latitude))), abs=2e-3)


def test_moritzs_series_closes_on_the_exact_correction():
    """Computed apart, for TM-60: from 0.055 to 0.001 mGal RMS."""
    random = np.random.default_rng(0)
    places = random.uniform(-180, 180, 2000), np.degrees(np.arcsin(random.uniform(-1, 1, 2000)))
    field = GravityField(load_model())
    found = field.at_points(["gravity-anomaly", "ellipsoidal-correction-moritz", "disturbing-potential"], *places)
    series = field.moritz_series()
    spherical = np.array([series.by_degree(place)[0].sum() for place in list(zip(*places))[:60]]) * 1e5
    miss = found["gravity-anomaly"][:60] - spherical
    assert np.std(miss) > 0.03 and np.sqrt(np.mean((miss - found["ellipsoidal-correction-moritz"][:60]) ** 2)) < 0.002


@pytest.mark.filterwarnings("ignore:TM-60 is coarse")
@pytest.mark.parametrize("kind", ["threads", "dask"])
def test_any_executor_gives_the_same_raster(tmp_path, monkeypatch, kind):
    monkeypatch.setattr("pz90_core.gravity.field.resampling._STRIP_NODES", 20_000)
    field, job = pz90_core.GravityField(frame="GSK-2011"), ("height-anomaly", (30, 50, 40, 60), "2m")
    field.write_grid(tmp_path / "here.tif", *job)
    if kind == "dask":
        local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with pytest.importorskip("distributed").Client(**local) as client:
            field.write_grid(tmp_path / "there.tif", *job, executor=client.get_executor())
    else:
        with ThreadPoolExecutor(2) as executor:
            field.write_grid(tmp_path / "there.tif", *job, executor=executor)
    assert (tmp_path / "here.tif").read_bytes() == (tmp_path / "there.tif").read_bytes()
    assert read_grid(tmp_path / "here.tif").values[0, 0] == pytest.approx(
        field.at("height-anomaly", latitude=60, longitude=30), abs=1e-5
    )
