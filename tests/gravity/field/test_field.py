import numpy as np
import pytest

from pz90_core.base.ellipsoids import PZ90, local_axes
from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.grid import Lattice
from pz90_core.frames.datums.definitions import GSK2011, ITRF2008, PZ90_11, SK42, SK95, WGS84
from pz90_core.frames.datums.editions import official_chain
from pz90_core.frames.operations.shift import shift_points
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.gravity.field.quantities import QUANTITIES
from pz90_core.gravity.models.loading import load_model

from ..support import kaula_model

TM60 = load_model()


def values(field, names, *place):
    return np.array(list(field.at_points(names, *place).values()))


def test_tm60_gives_the_independently_computed_check_values():
    names = ["disturbing-potential", "height-anomaly", "gravity-anomaly-spherical", "normal-gravity"]
    found = values(GravityField(TM60, w0="ellipsoid"), names, [37.62, 82.92], [55.75, 55.03])
    assert found[:3] == pytest.approx(
        np.array([[123.5732, -342.9415], [12.5893, -34.9402], [-0.9270, -8.4950]]), abs=5e-5
    )
    assert found[3] == pytest.approx([981571.178, 981510.155], abs=5e-4)


def test_the_zero_level_moves_height_anomalies_only():
    names = ["height-anomaly", "gravity-anomaly", "xi", "disturbing-potential"]
    change = values(GravityField(TM60), names, 37.62, 55.75) - values(
        GravityField(TM60, w0="ellipsoid"), names, 37.62, 55.75
    )
    assert change[:, 0] == pytest.approx([(62636861.356 - 62636856.0) / 9.81571, 0, 0, 0], abs=1e-4)


def test_moving_into_sk42_gives_the_independently_computed_changes():
    names, place = ["height-anomaly", "xi", "eta", "gravity-anomaly", "gravity"], (37.62, 55.75, 0.0)
    in_sk42 = shift_points(official_chain(PZ90_11, SK42), *place)
    change = values(GravityField(TM60, SK42), names, *in_sk42) - values(GravityField(TM60), names, *place)
    assert change[:3, 0] == pytest.approx([-5.506, 0.428, -4.062], abs=5e-4)
    assert change[3:, 0] == pytest.approx([0, 0], abs=1e-5)  # SK-42 takes PZ-90.11's normal field


@pytest.mark.parametrize("frame", [WGS84, GSK2011, SK42, SK95], ids=lambda frame: frame.name)
def test_a_mark_has_one_normal_height_gravity_and_potential(frame):
    model, names = kaula_model(60), ["height-anomaly", "gravity", "potential"]
    moved = np.array([37.6, 131.9, 177.5]), np.array([55.7, 43.1, 64.7]), np.array([150.0, 2500.0, -20.0])
    place = shift_points(official_chain(frame, PZ90_11), *moved)
    own, other = values(GravityField(model), names, *place), values(GravityField(model, frame), names, *moved)
    assert moved[2] - other[0] == pytest.approx(place[2] - own[0], abs=1e-6)
    assert other[1:] == pytest.approx(own[1:], abs=1e-5)


def test_gravity_anomalies_refer_to_the_frames_normal_field():
    # ITRF2008 is 3 mm from PZ-90.11, but GRS 80 has a larger GM, which is worth dGM / R² in the anomaly.
    names, place = ["gravity-anomaly", "gravity-anomaly-spherical", "normal-gravity"], (37.6, 55.7, 200.0)
    moved, as_own = (values(GravityField(TM60, ITRF2008, w0), names, *place) for w0 in (62636856.0, "ellipsoid"))
    assert moved == pytest.approx(as_own, abs=0.001)
    assert moved[0] - values(GravityField(TM60), names, *place)[0] == pytest.approx(0.143, abs=0.005)


@pytest.mark.parametrize("model", [TM60, kaula_model(40)], ids=["masses", "harmonics"])
@pytest.mark.parametrize("height", [0.0, 4e5, 2e7])
def test_the_disturbing_vector_is_the_gradient_of_the_potential_even_at_the_poles(model, height):
    field, longitude, latitude = (
        GravityField(model),
        np.array([10.0, 200.0, -70.0, 0.0]),
        np.array([90.0, 33.0, -90.0, 0.0]),
    )
    vector = values(field, [f"disturbance-{axis}" for axis in "xyz"], longitude, latitude, height).T
    local = values(field, [f"disturbance-{axis}" for axis in ("north", "east", "up")], longitude, latitude, height).T
    assert np.einsum("pij,pj->pi", local_axes(longitude, latitude), vector) == pytest.approx(local, abs=1e-9)
    if height < 1e6:  # higher up, PROJ's way back from X, Y, Z is too rough to take differences by
        position = PZ90.geocentric(longitude, latitude, height)
        for axis, step in enumerate(np.eye(3) * 200):
            ahead, behind = (
                values(field, ["disturbing-potential"], *PZ90.geodetic(position + s))[0] for s in (step, -step)
            )
            assert (ahead - behind) / 400 * 1e5 == pytest.approx(vector[:, axis], abs=2e-4)


def test_the_two_deflections_differ_by_the_curve_of_the_normal_plumb_line():
    # 0.17″ sin 2B a kilometre: Heiskanen and Moritz (5-34).
    found = values(GravityField(TM60), ["xi", "xi-gravimetric", "eta", "eta-gravimetric"], 40.0, 45.0, [0.0, 1000.0])
    assert found[0] - found[1] == pytest.approx([0, 0.17], abs=0.002)
    assert found[2] == pytest.approx(found[3], abs=1e-9)


def test_the_bouguer_plate_is_as_thick_as_the_normal_height():
    field = GravityField(TM60, density=2300)
    anomaly, free_air, bouguer = values(
        field, ["height-anomaly", "gravity-anomaly", "bouguer-anomaly"], 43.0, 43.0, 2000.0
    )
    assert (free_air - bouguer) / (2000 - anomaly) == pytest.approx(0.04193 * 2.3, rel=2e-4)  # the textbook factor


@pytest.mark.parametrize("frame", [PZ90_11, SK42], ids=lambda frame: frame.name)
def test_every_quantity_on_a_lattice_equals_that_at_its_nodes(frame):
    field, lattice = GravityField(kaula_model(30), frame), Lattice.from_bounds(170, 60, 195, 90, 0.25)
    rows, columns = np.random.default_rng(1).integers(0, lattice.columns, (2, 12))
    expected = field.at_points(list(QUANTITIES), lattice.longitudes[columns], lattice.latitudes[rows], 700.0)
    for name in QUANTITIES:
        # A quasigeoid on SK-42 is made on PZ-90.11's surface, some tens of metres away.
        tolerance = 3e-3 if (name, frame) == ("height-anomaly", SK42) else 1e-5
        assert field.on_lattice(name, lattice, 700.0)[rows, columns] == pytest.approx(expected[name], abs=tolerance), (
            name
        )


def test_missing_points_stay_missing_and_shapes_are_kept():
    found = GravityField(TM60).at_points(["xi"], [[30, np.nan], [31, 32]], 50, [[0, 0], [np.nan, 0]])["xi"]
    assert np.isnan(found).tolist() == [[False, True], [True, False]]
    assert GravityField(TM60).at_points(["xi"], [], [])["xi"].shape == (0,)


@pytest.mark.parametrize(
    ("place", "words"), [((30, 91, 0), "not degrees"), ((30, 50, -2e4), "-20000"), ((30, 50, np.inf), "inf")]
)
def test_impossible_points_are_refused(place, words):
    with pytest.raises(DataError, match=words):
        GravityField(TM60).at_points(["gravity"], *place)


@pytest.mark.parametrize("options", [{"w0": 856.0}, {"w0": "sea"}, {"w0": np.nan}, {"density": 2.67}])
def test_slips_in_the_options_are_refused(options):
    with pytest.raises(UsageError):
        GravityField(TM60, **options)
