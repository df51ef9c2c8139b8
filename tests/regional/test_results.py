"""What comes with a result: its error, its report and summary, the verdict of benchmarks, and the Python call."""

import warnings

import numpy as np
import pytest

import pz90_core
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.rasters.reader import open_raster

BOX = (37.4, 55.6, 37.8, 55.9)
FIELD = pz90_core.GravityField("egm2008-360")
MARKS = np.random.default_rng(1).uniform((55.6, 37.4), (55.9, 37.8), (12, 2)).T


def buried(latitude, longitude):
    """The gravity and ζ of three masses, whose long waves cancel."""
    squared = ((latitude - 55.7) * 111.2e3) ** 2 + ((longitude - 37.6) * 62.7e3) ** 2
    tiers = [(share * 6e5, depth, np.sqrt(squared + depth**2)) for share, depth in ((1, 9e3), (-2, 12e3), (1, 15e3))]
    return sum(1e5 * mass * depth / far**3 for mass, depth, far in tiers), sum(
        mass / far for mass, _, far in tiers
    ) / 9.816


def true(quantity, latitude, longitude):
    own = buried(latitude, longitude)[quantity == "height-anomaly"]
    return FIELD.at(quantity, latitude=latitude, longitude=longitude, height=15) + own


@pytest.fixture(scope="module")
def gravity():
    places = np.random.default_rng(0).uniform((55.3, 36.9), (56.2, 38.3), (900, 2)).T
    return (*places, true("gravity-anomaly", *places))


def quietly(*arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the missing DEM, and of the cap
        return pz90_core.regional_quasigeoid(*arguments, **{"cap": 0.5, **options})


def test_arrays_give_a_grid_with_its_error_and_benchmarks_do_not_change_it(gravity, tmp_path):
    marks = (*MARKS, true("height-anomaly", *MARKS) + 0.4, 0 * MARKS[0])
    result = quietly(gravity, tmp_path / "z.tif", bbox=BOX, step="3m", benchmarks=marks, report=tmp_path / "r.html")
    misses = result.height_anomaly - true("height-anomaly", result.latitude, result.longitude)
    assert misses.shape == (7, 9) and misses.std() < 0.01 and np.abs(misses).max() < 3 * result.error
    assert result.scatter < result.model_scatter / 5
    assert result.model_scatter == pytest.approx(buried(*MARKS)[1].std(ddof=1), abs=1e-3)
    assert [line.partition(":")[0] for line in result.summary.splitlines()] == ["From", "To", "Where", "Total error"]
    with open_raster(result.path) as raster:
        assert raster.read_last_band((0, 0, 9, 7)) == pytest.approx(result.errors, abs=1e-6)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert "gravity helped" in page and "Weights of the model" in page and page.count("<svg") == 2
    assert (quietly(gravity, bbox=BOX, step="3m").height_anomaly == result.height_anomaly).all()


def test_the_command_says_when_gravity_made_it_worse(cli, gravity, tmp_path):
    """The benchmarks know nothing of the masses, as if the survey had made them up."""
    np.savetxt(tmp_path / "g.txt", np.transpose(gravity), "%.6f")
    zeta = FIELD.at("height-anomaly", latitude=MARKS[0], longitude=MARKS[1])
    np.savetxt(tmp_path / "b.txt", [*np.transpose([*MARKS, zeta]), (50, 30, 25)], "Rp %.6f %.6f %.4f")
    common = ["quasigeoid", "--gravity", tmp_path / "g.txt", "--model", "egm2008-360", "--cap", 0.5]
    common += ["--benchmarks", tmp_path / "b.txt", "--report", tmp_path / "r.html"]
    done = cli(*common, "--bbox", *BOX, "-o", tmp_path / "z.gtx", "--error", tmp_path / "e.tif")
    assert "made it worse" in done.err and "left out: 1" in done.err and done.err.splitlines()[-1].startswith("Total")
    assert "made it worse" in (tmp_path / "r.html").read_text("utf-8")
    stated = float(read_grid(tmp_path / "z.gtx").metadata["PZ90_ERROR"])
    assert np.sqrt(np.mean(read_grid(tmp_path / "e.tif").values ** 2)) == pytest.approx(stated, abs=1e-4)
    assert "at least three" in cli(*common, "--bbox", 37, 55.3, 37.2, 55.5, "-o", tmp_path / "no.tif").err
    assert "aloft" in cli(*common, "--bbox", *BOX, "--height", 5000, "-o", tmp_path / "no.tif").err


def test_the_error_grows_beyond_the_data(gravity):
    result = quietly(gravity, points=([55.75, 56.5], [37.6, 37.6]))
    assert result.errors[1] > 1.5 * result.errors[0] and result.path is result.scatter is None


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "either bbox or points"),
        ({"points": ([55.7], [37.6, 37.7])}, "one length"),
        ({"points": ([np.nan], [37.6])}, "finite"),
        ({"bbox": BOX, "kind": "bouguer"}, "is none of"),
        ({"bbox": BOX, "terrain": "rtm"}, "is none of"),
    ],
)
def test_a_wrong_call_is_explained(gravity, options, reason):
    with pytest.raises(pz90_core.Pz90Error, match=reason):
        pz90_core.regional_quasigeoid(gravity, **options)


@pytest.mark.parametrize(
    ("model", "cap"), [({"max_degree": 150}, None), ({"max_degree": 150}, 0.01), ({"model": "tm-60"}, None)]
)
@pytest.mark.long
@pytest.mark.filterwarnings("ignore::UserWarning")  # that the model is coarse
def test_a_coarse_model_is_not_made_worse_where_the_field_has_no_short_waves(model, cap):
    """The truth ends at degree 360. Its missing short waves must not be taken for a model that is wildly wrong."""
    places, marks = np.random.default_rng(2).uniform((51, 83.4), (53, 86.6), (300, 2)).T, ([51.8, 52.2], [84.8, 85.3])
    values = FIELD.at("gravity-anomaly", latitude=places[0], longitude=places[1])
    result = quietly((*places, values), points=marks, cap=cap, **model)
    alone, exact = (
        field.at("height-anomaly", latitude=marks[0], longitude=marks[1])
        for field in (pz90_core.GravityField(**{"model": "egm2008-360", **model}), FIELD)
    )
    misses = np.abs(result.height_anomaly - exact)
    assert misses.max() < np.abs(alone - exact).max() and (misses < 3 * result.errors).all()
