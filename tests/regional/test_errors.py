"""The blocks and the errors' spectra, far from the equator, beside dense algebra and geometry."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import legendre

from pz90_core.base.errors import UsageError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.base.grid import Lattice
from pz90_core.regional import blocks as blocks_module
from pz90_core.regional import error_spectra as spectra
from pz90_core.regional.blocks import Blocks, Covariances
from pz90_core.regional.collocation import distances, on_sphere
from pz90_core.regional.error_model import METRES_A_MGAL
from pz90_core.regional.kernels import STOKES
from pz90_core.regional.observations import Observations
from pz90_core.regional.quasigeoid import ERROR, QUANTITIES, Method, RegionalField
from pz90_core.regional.relief import Relief
from pz90_core.regional.residual_terrain import ResidualTerrain
from pz90_core.regional.residuals import Residuals, Sampling

from ..gravity.support import kaula_model
from ..progress import watched
from .regions import errors, stated_field
from .test_gridding import FIELD, measured
from .test_operators import RADIUS, SPHERE

FINE = Lattice(40, 61, 0.04, 0.02, 60, 50)  # five rows of six blocks, each of ten cells a side
BOX = (40.4, 60.2, 41.2, 60.6)


def blocks_of(values=0.0, has_data=True, reach=0.0, miss=2.0):
    """With a point on every node that has data."""
    values, has_data, reach = (np.broadcast_to(each, FINE.shape) for each in (values, has_data, reach))
    relief, nodes = Relief.flat(FINE, 100.0), np.nonzero(has_data)
    sampling = Sampling(nodes, np.full(len(nodes[0]), miss), reach, 2200.0)
    return Blocks.of(
        Residuals(values, relief, ResidualTerrain(relief, 360, SILENT), 0.0, has_data, sampling, "anomaly")
    )


def test_blocks_are_squares_of_22_km_that_tile_the_lattice():
    blocks = blocks_of()
    coarse = blocks.lattice
    assert coarse.shape == (7, 8) and len(blocks.values) == 30
    # The first row and column lie outside, and end where the first cell begins.
    assert coarse.north - coarse.latitude_step / 2 == pytest.approx(FINE.north + FINE.latitude_step / 2)
    assert coarse.west + coarse.longitude_step / 2 == pytest.approx(FINE.west - FINE.longitude_step / 2)
    west, east, south, north = 41, 41 + coarse.longitude_step, 60.41, 60.41 + coarse.latitude_step
    area = SPHERE.polygon_area_perimeter([west, east, east, west], [south, south, north, north])[0]
    assert (blocks.side * RADIUS) ** 2 == pytest.approx(area, rel=1e-4) and area == pytest.approx(22e3**2, rel=0.02)


def test_a_block_has_the_mean_of_its_nodes_with_data_at_their_centre():
    longitude, latitude = np.meshgrid(FINE.longitudes, FINE.latitudes)
    has_data = np.ones(FINE.shape, dtype=bool)
    has_data[:3, :10] = has_data[10:20, 10:20] = False
    blocks = blocks_of(3 * longitude - 7 * latitude, has_data)
    assert blocks.gaps == pytest.approx([0.3] + [0] * 28) and blocks.values[0] == pytest.approx(3 * 40.18 - 7 * 60.88)
    assert blocks.positions[0] == pytest.approx(on_sphere(np.array(40.18), np.array(60.88)))
    assert blocks.noise[:2] == pytest.approx([2**2 / 70, 2**2 / 100])


def test_bunched_points_count_as_the_random_ones_that_lie_as_far():
    """Among n random points in an area A, the mean square of the way to the nearest is A / πn."""
    area = (blocks_of().side * RADIUS) ** 2
    assert blocks_of(reach=np.sqrt(area / (np.pi * 5))).noise == pytest.approx(2**2 / 5, rel=1e-3)
    assert blocks_of(reach=1e5).noise == pytest.approx(2**2)


def test_smoothing_is_that_of_a_square_and_the_nearest_blocks_are_kept(monkeypatch):
    blocks = blocks_of(np.arange(3000.0).reshape(FINE.shape))
    assert blocks.smoothing(np.array(200.0)) == pytest.approx(np.sinc(200 * blocks.side / (2 * np.pi)), abs=1e-4)
    monkeypatch.setattr(blocks_module, "_MOST_AT_ONCE", 5)
    near = blocks.around(blocks.positions[8])
    assert near.values.tolist() == blocks.values[[2, 7, 8, 9, 14]].tolist() and blocks.are_many and not near.are_many


def test_covariances_are_legendres_series_of_the_distance():
    blocks, variances = blocks_of(), 1 / (50 + np.arange(900.0))
    (found,) = Covariances(blocks.lattice, 700).between(blocks.positions, blocks.positions[:4], variances[None])
    cosines = blocks.positions @ blocks.positions[:4].T / RADIUS**2
    assert found == pytest.approx(legendre.legval(cosines, variances[:700]), abs=1e-4)


def test_the_shapes_are_the_published_curves():
    blocks = blocks_of()
    shapes, is_stated = spectra._shapes(stated_field("even").model, blocks)
    # Tscherning and Rapp's field omits 25.2 mGal past degree 360, and 11.1 past 2190.
    assert shapes[spectra.MODEL + 1 : spectra.SEAM, :2191].sum() == pytest.approx(25.2**2 - 11.1**2, rel=0.01)
    assert is_stated and not shapes[spectra.MODEL, 361:].any() and not spectra._shapes(kaula_model(90), blocks)[1]
    assert shapes[spectra.MODEL, 60] == pytest.approx(errors("even", 60) * (1 + 2 * 60 / 298.26 / 3), rel=0.03)
    for part, length in ((spectra.PATCHES, 15e3), (spectra.SURVEYS, 80e3)):
        found = legendre.legval(np.cos(np.array([1, 2]) * length / RADIUS), shapes[part])
        assert found == pytest.approx(np.exp([-1, -2]), abs=0.012)
    # Errors that no two blocks share fill the waves that the blocks resolve.
    resolved = round(2 * np.sqrt(np.pi) / blocks.side)
    assert shapes[spectra.SAMPLING, :resolved].sum() == pytest.approx(blocks.noise.mean(), rel=0.01)


def test_the_likelihood_is_the_gaussian_density():
    random = np.random.default_rng(0)
    sizes, variances = random.uniform(0.2, 3, (4, 12)), random.uniform(0.1, 1, (10, 7))
    patterns, values = random.normal(size=(2, 7)), random.normal(size=7)
    matrices = [np.diag(each[:10] @ variances) + patterns.T * each[10:] @ patterns for each in sizes]
    dense = [-(values @ np.linalg.solve(each, values) + np.linalg.slogdet(each)[1]) / 2 for each in matrices]
    assert spectra._likelihood(sizes, variances, patterns, values) == pytest.approx(dense, abs=1e-3)


def test_sizes_are_found_where_many_modes_show_them():
    random, true = np.random.default_rng(0), {spectra.MODEL: 9.0, spectra.PATCHES: 0.04}
    variances = np.zeros((10, 1000))
    variances[spectra.MODEL, :500] = variances[spectra.PATCHES, 500:] = 1
    values = random.normal(size=1000) * np.repeat(np.sqrt(list(true.values())), 500)
    drawn = spectra._likely_sizes(variances, np.zeros((2, 1000)), values, spectra._DOUBTS, SILENT)
    for part, shown in zip(true, values.reshape(2, 500)):
        assert np.median(drawn[:, part]) == pytest.approx(np.mean(shown**2), rel=0.03)
        low, high = np.percentile(np.log(drawn[:, part]), [16, 84])  # a walker in the 48 may lag far behind
        assert (high - low) / 2 == pytest.approx(np.sqrt(2 / 500), rel=0.15)


def test_a_milligal_of_one_degree_lifts_the_quasigeoid_as_bruns_and_stokes_say():
    assert METRES_A_MGAL * STOKES.spectrum(101)[101] == pytest.approx(RADIUS * 1e-5 / (9.81 * 100), rel=1e-4)


def survey(shift=0.0, bias=0.0):
    longitude, latitude = np.random.default_rng(1).uniform((39.6, 59.8), (42, 61), (500, 2)).T
    value = 9 * np.sin(9 * longitude) * np.cos(17 * latitude) + bias
    return Observations((longitude + shift + 180) % 360 - 180, latitude, 0 * latitude, value, "anomaly")


def results(shift=0.0, bias=0.0, method=None):
    """On the normal field, at two points among the data and one past their edge."""
    box = (BOX[0] + shift, BOX[1], 42.8 + shift, BOX[3])
    field, notes = stated_field("good"), []
    regional = RegionalField(survey(shift, bias), field, None, box, method or Method(), Feedback(notes.append, id))
    longitude = (np.array([40.5, 41.1, 42.75]) + shift + 180) % 360 - 180
    found = regional.at(QUANTITIES, longitude, np.array([60.3, 60.5, 60.4]), np.zeros(3), SILENT)
    return regional, found, " ".join(notes)


@pytest.fixture(scope="module")
def plain():
    return results()


def test_a_region_gives_the_same_when_it_is_moved_across_180_degrees(plain):
    moved = results(139)[1]
    assert all(moved[name] == pytest.approx(values, abs=1e-4) for name, values in plain[1].items())


def test_a_bias_is_taken_out_by_default_and_is_in_the_error_of_a_fixed_kernel(plain):
    biased, found, notes = results(bias=4)
    assert biased.errors.bias - plain[0].errors.bias == pytest.approx(4, abs=0.2) and "a bias of +" in notes
    assert found["height-anomaly"] == pytest.approx(plain[1]["height-anomaly"], abs=0.01)
    fixed, found, _ = results(bias=4, method=Method("none", cap=0.5))
    lift = 4e-5 * np.radians(0.5) * RADIUS / 9.81  # of a flat cap
    assert (
        np.sqrt(fixed.errors._shift(fixed.kernel)) == pytest.approx(lift, rel=0.1) and found[ERROR].min() > 0.9 * lift
    )


def test_the_error_is_laid_to_the_lack_of_data_only_past_them(plain):
    regional, found, _ = plain
    parts = [regional.errors.largest_part(regional.kernel, error) for error in found[ERROR]]
    assert ["lack of" in part for part in parts] == [False, False, True]
    centre = on_sphere(np.array([41.6]), np.array([60.4]))
    farthest = np.degrees(distances(on_sphere(survey().longitude, survey().latitude), centre).max() / RADIUS)
    assert regional.errors.data_radius == pytest.approx(farthest, abs=0.1)


def test_results_aloft_start_just_above_the_ground_and_progress_goes_forward():
    places = np.random.default_rng(2).uniform(BOX[:2], BOX[2:], (40, 2)).T
    data = measured("anomaly", places, np.full(40, 300.0), 0)
    ground = 300 + FIELD.at_points(["height-anomaly"], 40.8, 60.4)["height-anomaly"].item()

    def aloft(height, feedback):
        feedback.progress(0)  # with no DEM, the first step is skipped
        return RegionalField(data, FIELD, None, BOX, Method("none", cap=0.3, height=height), replace(feedback, warn=id))

    assert watched(lambda feedback: aloft(ground + 0.01, feedback))[1][-1] > 0.85
    assert aloft(ground + 6371, SILENT).kernel.ratio == pytest.approx(1 / 1.001, abs=1e-7)
    with pytest.raises(UsageError, match="above all the ground"):
        aloft(ground - 0.01, SILENT)
