"""Quantities beside their definitions, and resampled lattices beside a wave whose means are known in closed form."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest

from pz90_core.base.ellipsoids import PZ90, WGS84, local_axes
from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.base.grid import Lattice
from pz90_core.frames.datums import definitions as datums
from pz90_core.frames.datums.editions import official_chain
from pz90_core.frames.operations.shift import shift_points
from pz90_core.gravity.field import gravity_field, resampling
from pz90_core.gravity.field.conversion import Conversion, from_1971
from pz90_core.gravity.field.gravity_field import GravityField, refusals
from pz90_core.gravity.field.quasigeoids import model_quasigeoid, open_quasigeoid
from pz90_core.gravity.field.reference_field import ReferenceField, parse_w0
from pz90_core.gravity.field.strips import in_turn
from pz90_core.gravity.models.loading import load_model
from pz90_core.gravity.normal import NormalField

from ...progress import watched
from ..support import kaula_model

PLACE = np.array([37.6, 131.9, -61.2]), np.array([55.7, 23.1, -64.7]), np.array([150.0, 2500.0, 4e5])
SECOND = np.radians(1 / 3600)


def values(names, frame=datums.PZ90_11, model=None, place=PLACE, **options):
    found = GravityField(model or kaula_model(12), frame, **options).at_points(names.split(), *place)
    return np.array(list(found.values()))


@pytest.mark.parametrize("frame", [datums.PZ90_11, datums.WGS84, datums.SK42], ids=lambda frame: frame.name)
def test_gravity_and_the_plumb_line_are_the_gradient_of_the_potential(frame):
    longitude, latitude, height = PLACE
    geod, slopes = frame.ellipsoid.geod, []
    for azimuth, rise in ((0, 0), (90, 0), (0, 1)):
        ends = [
            (*geod.fwd(longitude, latitude, np.full(3, azimuth), np.full(3, way * (1 - rise)))[:2], height + way * rise)
            for way in (300.0, -300.0)
        ]
        apart = np.linalg.norm(np.subtract(*(frame.ellipsoid.geocentric(*end) for end in ends)), axis=1)
        slopes.append(np.subtract(*(values("potential", frame, place=end)[0] for end in ends)) / apart)
    north, east, up = slopes
    gravity, xi, eta = values("gravity xi eta", frame)
    assert gravity / 1e5 == pytest.approx(np.linalg.norm(slopes, axis=0), rel=3e-7)  # a frame's scale
    assert np.array([xi, eta]) * SECOND == pytest.approx(np.array([north, east]) / up, abs=2e-9)
    vectors = [
        values(" ".join(f"{kind}-{axis}" for axis in "xyz"), frame) for kind in ("normal-gravity", "disturbance")
    ]
    assert np.einsum("pij,jp->ip", local_axes(longitude, latitude), sum(vectors)) / 1e5 == pytest.approx(
        np.array(slopes), abs=3e-6
    )


def test_anomalies_by_their_definitions():
    anomaly, spherical, correction, disturbance, gravity, potential, normal_potential, disturbing = values(
        "gravity-anomaly gravity-anomaly-spherical ellipsoidal-correction gravity-disturbance gravity potential "
        "normal-potential disturbing-potential",
        datums.WGS84,
    )
    normal, telluroid = NormalField(WGS84), PLACE[2]
    for _ in range(8):
        telluroid = telluroid + (normal.potential(PLACE[1], telluroid) - potential) / 9.5
    assert anomaly == pytest.approx(gravity - normal.gravity(PLACE[1], telluroid) * 1e5, abs=2e-4)
    assert disturbance == pytest.approx(gravity - normal.gravity(*PLACE[1:]) * 1e5, abs=1e-8)
    assert normal_potential == pytest.approx(normal.potential(*PLACE[1:]), abs=1e-7)
    assert spherical + correction == pytest.approx(anomaly) and disturbing == pytest.approx(
        potential - normal_potential
    )
    plate = anomaly - values("bouguer-anomaly", datums.WGS84)[0]
    assert plate / (PLACE[2] - values("height-anomaly", datums.WGS84)[0]) == pytest.approx(0.11197, abs=5e-6)


@pytest.mark.parametrize("frame", [datums.GSK2011, datums.SK42], ids=lambda frame: frame.name)
def test_bands_of_degrees_add_up(frame):
    names, model = "height-anomaly disturbing-potential xi eta gravity-anomaly-spherical", kaula_model(12)
    low, band = replace(model, degree_limit=5), replace(model, min_degree=6)
    assert values(names, frame, low) + values(names, frame, band) == pytest.approx(values(names, frame), abs=1e-3)
    whole = GravityField(band, frame).whole
    assert whole.model.min_degree == 0 and whole.whole is whole


def test_converted_values_are_those_computed_in_the_other_frame():
    names, ground = ["height-anomaly", "xi", "eta"], (*PLACE[:2], np.zeros(3))
    ground = (*PLACE[:2], values("height-anomaly", place=ground)[0])
    given = dict(zip(names, values(" ".join(names), place=ground)))
    expected = values(
        " ".join(names), datums.SK42, place=shift_points(official_chain(datums.PZ90_11, datums.SK42), *ground)
    )
    conversion = Conversion(datums.PZ90_11, datums.SK42)
    assert np.array(list(conversion.values(*PLACE[:2], given).values())) == pytest.approx(expected, abs=1e-3)
    lone = conversion.values(*PLACE[:2], {"eta": given["eta"] * [1, np.nan, 1]})["eta"]
    assert lone == pytest.approx(expected[2] * [1, np.nan, 1], abs=1e-3, nan_ok=True)


def test_anomalies_of_1971():
    """Handbook (4.36), worked by hand at 0°, 30° and 60°."""
    latitude, change = np.array([0.0, 30, -60]), np.array([-15.9, -16.8775, -17.0775])
    assert from_1971(latitude) == pytest.approx(change)
    for system, sign in (("PZ-90.11", 1), ("1971", -1)):
        conversion = Conversion(datums.PZ90_11, datums.PZ90_11, system)
        found = conversion.values(PLACE[0], latitude, {"gravity-anomaly": np.full(3, 7.0)})
        assert found["gravity-anomaly"] == pytest.approx(7 + sign * change)
        (note,) = conversion.notes(["gravity-anomaly"])
        assert system in note
    for system, names in ((None, ["gravity-anomaly"]), ("1971", ["xi"]), (None, ["gravity"])):
        with pytest.raises(UsageError):
            Conversion(datums.PZ90_11, datums.SK42, system).notes(names)


def test_the_limits_of_places_and_options():
    good = [(540, 90, -12_000), (-540, -90, 1e8), (np.nan, np.nan, np.nan)]
    bad = [(540.5, 0, 0), (0, -90.5, 0), (0, 0, -12_001), (0, 0, 1.01e8)]
    found = refusals(*np.array(good + bad).T)
    assert {index: "not degrees" in text for index, text in found.items()} == {3: True, 4: True, 5: False, 6: False}
    assert [parse_w0(62_636_856 + step) for step in (-999, 999)] == [62_635_857, 62_637_855]
    assert [ReferenceField(datums.SK42, "ellipsoid", density).is_geocentric for density in (500, 6000)] == [False] * 2
    for options in ({"w0": 62_637_857}, {"density": 499}, {"density": 6001}):
        with pytest.raises(UsageError):
            GravityField(kaula_model(12), **options)


def test_a_models_quasigeoid_ends_where_its_field_does():
    geoid = model_quasigeoid(GravityField(kaula_model(12)))
    assert geoid.extent == "h -12…100000 km"
    assert np.isnan(geoid.anomaly(*PLACE[:2], np.array([-12_001, 0, 1.01e8]))).tolist() == [True, False, True]
    for name in ("egm2008-grid", "tm-60"):
        for options in ({"frame": "SK-42"}, {"baltic": True}):
            with pytest.raises(UsageError, match="Baltic"):
                open_quasigeoid(name, **options)
    with pytest.raises(DataError):
        GravityField(kaula_model(12)).at_points(["xi"], 0, 91)


def test_a_caution_goes_only_with_what_needs_the_model():
    for name, count in (("normal-gravity", 0), ("xi", 1)):
        said = []
        GravityField(load_model()).describe(Feedback(warn=said.append), [name])
        assert len(said) == count


def test_batches_of_points_keep_their_places(monkeypatch):
    expected = values("xi")[0]
    monkeypatch.setattr(gravity_field, "_POINTS_AT_ONCE", 1)
    found, shown = watched(lambda feedback: GravityField(kaula_model(12)).at_points(["xi"], *PLACE, feedback))
    assert found["xi"] == pytest.approx(expected) and shown == pytest.approx([0, 1 / 3, 2 / 3])


def test_strips_share_the_progress():
    _, shown = watched(lambda feedback: list(in_turn([lambda part: part.progress(0.5)] * 4, feedback)))
    assert shown == [step / 8 for step in range(8)]


def test_the_fastest_wave_is_a_little_past_the_degree_and_twice_that_in_a_direction():
    found = [
        GravityField(kaula_model(200)).frequency(name, 0, SILENT) for name in ("normal-gravity", "potential", "xi")
    ]
    assert 0 < found[0] < 20 and 202 < found[1] < 220 and found[2] == 2 * found[1]


def test_a_quasigeoid_on_sk42_is_made_on_the_surface_of_pz90():
    longitude, latitude = np.array([131.9]), np.array([43.1])
    level = 1400 - shift_points(official_chain(datums.SK42, datums.PZ90_11), longitude, latitude, 700)[2]
    found = GravityField(kaula_model(12), datums.SK42).on_rings(
        "height-anomaly", longitude, latitude, 700, None, SILENT
    )
    assert found == pytest.approx(
        values("height-anomaly", datums.SK42, place=(longitude, latitude, level)), abs=1e-5
    )  # of the 0.2 mm at stake


@dataclass
class Wave:
    """cos 300 L cos 300 B, which counts the values that it is asked for."""

    reference: ReferenceField
    asked: list = field(default_factory=list)

    def frequency(self, *_):
        return 300.0

    def ring_table(self, *_):
        return None

    def on_rings(self, _, longitudes, latitudes, *__):
        self.asked.append((len(latitudes), len(longitudes)))
        return np.outer(np.cos(np.radians(300 * latitudes)), np.cos(np.radians(300 * longitudes)))


def resampled(lattice, frame=datums.PZ90_11, quantity="potential", **options):
    wave = Wave(ReferenceField(frame, 62636856.0, 2670))
    strips = resampling.resampled_strips(wave, quantity, lattice, 0, SILENT, **options)
    return np.vstack([strip() for strip in strips]), np.array(wave.asked)


@pytest.mark.parametrize(
    ("step", "frame", "most"), [(0.05, datums.PZ90_11, 0.2), (0.2, datums.PZ90_11, 1), (0.2, datums.SK42, 0.7)]
)
def test_a_dense_lattice_is_made_from_fewer_values(step, frame, most):
    lattice = Lattice(10.3, 71.2, step, step, 1500, 300)
    found, asked = resampled(lattice, frame)
    expected = Wave(None).on_rings("", lattice.longitudes, lattice.latitudes)
    assert np.abs(found - expected).max() < 4e-6 and asked[:, 0].sum() < 300
    assert asked[0, 1] == 1500 if most == 1 else asked[0, 1] < most * 1500


@pytest.mark.parametrize("step", [0.05, 0.7, 9.0])
def test_means_over_cells_are_the_integrals_by_area(step):
    lattice = Lattice(10.3, 71.2, step, step, 40, 12)
    across = np.cos(np.radians(300 * lattice.longitudes)) * np.sinc(300 * step / 360)
    fine = np.radians(lattice.latitudes[:, None] + step * (np.arange(4000) - 1999.5) / 4000)
    area = np.cos(fine) / (1 - PZ90.eccentricity_squared * np.sin(fine) ** 2) ** 2
    down = np.average(np.cos(300 * fine), axis=1, weights=area)
    assert np.abs(resampled(lattice, as_means=True)[0] - np.outer(down, across)).max() < 2e-6


@pytest.mark.parametrize(
    ("quantity", "frame", "most"),
    [("potential", datums.PZ90_11, 1000), ("xi", datums.PZ90_11, 200), ("potential", datums.SK42, 200)],
)
def test_strips_are_bounded_and_not_needlessly_thin(quantity, frame, most, monkeypatch):
    monkeypatch.setattr(resampling, "_STRIP_NODES", 1000)
    found, asked = resampled(Lattice(10.3, 71.2, 1, 1, 20, 140), frame, quantity)
    assert found.shape == (140, 20) and most * 0.6 < asked.prod(axis=1).max() <= most
