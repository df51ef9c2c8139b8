"""The ring template, the levelling and the point masses, against TsNIIGAiK 121 and in closed loops."""

import json
from dataclasses import replace

import numpy as np
import pytest

from pz90_core.base.feedback import SILENT
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.gravity.models.loading import load_model
from pz90_core.regional.classical.levelling import AstroPoints, elliptical_kernel, level
from pz90_core.regional.classical.ring_sums import RingSums
from pz90_core.regional.classical.ring_template import template

from ..world import FIELD, INSIDE, NAMES, dem, mountain, plain, rms, survey, truth

# Yeremeyev's Table 1, km, and his (61), 1e-5 m.
RADII = [7.3, 10.7, 15.7, 22.8, 33.3, 48.5, 70.6, 102.6, 128.0, 159.6, 198.6, 246.7, 305.4, 357.8, 418.1, 487.4, 566.6]
RADII += [656.6, 758.0, 872.0, 1000.0, 1163.7, 1345.3, 1545.6, 1763.9, 2000.0]
LIFTS = [15, 22, 32, 47, 69, 101, 149, 219, 118, 148, 186, 232, 288, 262, 304, 353, 408, 467, 529, 596, 668]
# His central grids: radii in km, and weights.
CENTRAL = {
    1: [(5.0, 0.02628)],
    2: [(1.051, 0.03), (2.838, 0.03), (4.516, 0.003)],
    3: [(0.425, 0.03167), (1.308, 0.01539), (2.600, 0.00920), (3.892, 0.00517), (4.775, 0.00209)],
}


def test_radii_and_weights_are_the_printed_ones():
    """The paper works with a three-term form of the kernel, which itself gives 15.62 for 15.7, and 998.4 for 1000."""
    zones, radii = template()[5:], [{15.7: 15.62, 1000.0: 998.4}.get(radius, radius) for radius in RADII]
    assert [zone.outer / 1e3 for zone in zones] == pytest.approx(radii, rel=3e-3, abs=0.06)
    lifts = [zone.lift * 1e5 for zone in zones[:21]]
    lifts[20] *= (1000 - 872) * 1e3 / (zones[20].outer - zones[20].inner)  # printed for the zone as widened to 1000
    assert [*lifts, zones[-1].tilt * 1e6] == pytest.approx([*LIFTS, -871], rel=0.01, abs=1)
    for grid, rows in CENTRAL.items():
        found = [(ring.radius / 1e3, -ring.tilt) for ring in template(grid)[: len(rows)]]
        # The printed 2.838 does not solve the paper's own (19), whose third weight it makes 0.00345.
        expected = [(2.878 if radius == 2.838 else radius, weight) for radius, weight in rows]
        assert np.array(found) == pytest.approx(np.array(expected), rel=2e-3, abs=1e-5)


@pytest.mark.parametrize(("grid", "expected"), [(1, -2.19), (2, -6.88), (3, -6.717)])
def test_the_central_grids_on_the_buried_mass(grid, expected):
    """100 mGal over a mass 3 km down and 3 km north. The exact value is −6.717″.

    The others were computed apart, on the printed radii.
    """
    total = 0
    for ring, (radius, _) in zip(template(grid), CENTRAL[grid]):
        squared = 2 + (radius / 3) ** 2 - 2 * radius / 3 * np.cos(ring.azimuths)
        total += ring.tilt * np.cos(ring.azimuths) @ (100 / squared**1.5)
    assert total == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("height", [np.nan, 3000.0])
@pytest.mark.long
def test_the_template_closes_the_loop_on_the_ground_and_aloft(tmp_path, height):
    places = INSIDE[:, :6]
    sums = RingSums(survey(), FIELD, dem(tmp_path, plain), places, 3, SILENT)
    found = list(sums.at_each(*places, np.full(6, height), SILENT))
    misses = [
        rms([shares[-1].values[at] for shares in found] - truth(name, *places, np.nan_to_num(height)))
        for at, name in enumerate(NAMES)
    ]
    print(misses, [shares[-2].values.round(2) for shares in found])
    assert misses[0] < 0.01 and max(misses[1:]) < 0.1 and len(found[0]) == 5 + 26 + 3
    # The zones and the far zone alone give the model, but for its zero level, the sphere's error, and the bend of
    # the normal plumb line, 0.171″ sin 2B a kilometre.
    rest = 0.546, 0.171e-3 * np.nan_to_num(height), 0
    assert (np.abs([shares[-2].values - rest for shares in found]) < (0.3, 0.15, 0.15)).all()


@pytest.mark.parametrize("kind", ["anomaly", "disturbance"])
@pytest.mark.long
def test_the_surface_layer_closes_the_loop_on_the_mountain(tmp_path, kind):
    """On the summit, on three flanks, and 30 m above the last, where the layer's integral takes over from the slope."""
    places = np.array([(40, 45), (39.9, 44.95), (40.02, 45.09), (40.08, 45.03), (40.08, 45.03)]).T
    height = mountain(*places) + np.array([0, 0, 0, 0, 30])
    sums = RingSums(survey(mountain, kind), FIELD, dem(tmp_path, mountain), places, 3, SILENT)
    found = [{share.title: share.values for share in shares} for shares in sums.at_each(*places, height, SILENT)]
    total, layer, slope = (np.array([each[title] for each in found]) for title in ("total", "layer", "slope"))
    misses = total - np.array([truth(name, *places, height) for name in NAMES]).T
    with_layer, without = (np.sqrt(np.mean(each**2, axis=0)) for each in (misses, misses - layer - slope))
    print(kind, with_layer, without)
    assert (with_layer < (0.01, 0.1, 0.1)).all() and (without > (0.1, 1, 1)).all()
    assert slope[3, 2] > 0.2 and not slope[4].any() and misses[3] == pytest.approx(misses[4], abs=0.02)


@pytest.mark.parametrize(("c", "d", "printed"), [(0.5774, 0.4274, -0.01381), (0.3569, 0.3104, -0.006335)])
def test_the_elliptical_grids_coefficient_of_the_gradient(c, d, printed):
    """Yurkina's L″: the correction from a unit gradient over the section about a focus."""
    steps = (np.arange(600) + 0.5) / 600
    u, v = np.meshgrid(steps * np.arcsinh(c), steps * np.arcsin(d))
    a, b = np.cosh(u), np.cos(v)
    integral = 2 * np.mean((a * b - 1) * elliptical_kernel(a, b)) * np.arcsinh(c) * np.arcsin(d)
    assert integral / (2 * np.pi * 980_000) * 206265 == pytest.approx(printed, abs=2e-5)


@pytest.mark.parametrize("ground", [plain, mountain])
@pytest.mark.long
def test_levelling_closes_the_loop(tmp_path, ground):
    longitude, latitude = np.array([(39.5, 44.8), (40.15, 45.05), (40.6, 44.7), (40.4, 45.4), (39.7, 45.3)]).T
    height, lines = ground(longitude, latitude), [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (1, 3)]
    zeta, xi, eta = (truth(name, longitude, latitude, height) for name in NAMES)
    found = level(
        AstroPoints("ABCDE", longitude, latitude, height, xi, eta),
        lines,
        zeta[0],
        survey(ground),
        FIELD,
        dem(tmp_path, ground),
        SILENT,
    )
    exact = np.array([zeta[end] - zeta[start] for start, end in lines])
    print(rms(found.astronomical - exact), rms(found.astronomical + found.correction - exact), found.loops)
    assert rms(found.astronomical - exact) > 0.1 and rms(found.astronomical + found.correction - exact) < 0.01
    assert rms(found.anomalies - zeta) < 0.01 and len(found.loops) == 2


def test_a_wrong_deflection_shows_in_its_loop(cli, tmp_path):
    places = {"A": (55.0, 37.0), "B": (55.5, 37.0), "C": (55.0, 38.0)}
    values = GravityField(load_model()).at_points(["xi", "eta"], *np.array(list(places.values())).T[::-1])
    rows = zip(places.items(), values["xi"] + (1, 0, 0), values["eta"])
    (tmp_path / "lines.txt").write_text("A B C A")
    text = "\n".join(f"{name} {place[0]} {place[1]} {xi:.4f} {eta:.4f}" for (name, place), xi, eta in rows)
    (loop,) = json.loads(cli("levelling", "-", "--lines", tmp_path / "lines.txt", "--json", stdin=text).out)["loops"]
    assert abs(loop["misclosure"]) == pytest.approx(55_660 / 2 / 206265, abs=2e-3)  # 1″ over half of the northward line
    assert len(cli("rings", "-", stdin="A 55.0 37.0").rows) == 34


def test_a_local_model_of_masses_is_usable_as_any_other(cli, tmp_path):
    longitude, latitude = np.random.default_rng(0).uniform((36, 42), (44, 48), (4000, 2)).T
    data = replace(
        survey(count=10),
        longitude=longitude,
        latitude=latitude,
        height=0 * latitude,
        value=FIELD.at_points(["gravity-anomaly"], longitude, latitude)["gravity-anomaly"],
    )
    np.savetxt(tmp_path / "g.txt", np.column_stack([latitude, longitude, data.value]), "%.6f")
    assert "The tier of 30′" in cli("masses", "--gravity", tmp_path / "g.txt", "-o", tmp_path / "m.txt").err
    local = GravityField(load_model(tmp_path / "m.txt"))
    found, expected = (field.at_points(["gravity-anomaly"], *INSIDE)["gravity-anomaly"] for field in (local, FIELD))
    assert rms(found - expected) < 0.2 and abs(local.model.source.masses.sum()) < 1e-14
    far = [
        field.at_points(["gravity-anomaly"], -100, -30)["gravity-anomaly"]
        for field in (local, GravityField(load_model()))
    ]
    assert far[0] == pytest.approx(far[1], abs=1)
