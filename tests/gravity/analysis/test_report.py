"""Against Marchenko and Yarema's tables, and the handbook's Table A5.1."""

import json

import numpy as np
import pytest

from pz90_core.gravity.analysis.inertia import turned

TABLE_2 = np.array([-484.16940829, -0.00022261, 0.00144761, 2.43934361, -1.40029495]) * 1e-6
TABLE_2_ERRORS = np.array([3.38e-5, 4e-11, 1.1e-10, 2.094e-5, 2.087e-5]) * 1e-6
TABLE_3 = np.array([777851, 769251, 774466, 781269, 781851, 794900, 778289]) * 1e-12 + 0.003273
# Tables 4, 6 and 7: A20 and A22 times 1e6 with their errors, the longitude of axis A, and the pole in 0.001″.
MODELS = {
    "EGM96": (-484.169354, 36e-6, 2.812452, 54e-6, 345.0712, 56.862, 350.217),
    "GGM01S": (-484.168997, 270e-6, 2.812651, 85e-6, 345.0710, 63.343, 348.962),
    "GGM02C": (-484.169360, 61e-6, 2.812658, 31e-6, 345.0713, 49.600, 344.483),
    "GRACE02S": (-484.169332, 53e-6, 2.812739, 24e-6, 345.0712, 71.617, 375.962),
    "CHAMP03S": (-484.169607, 92e-6, 2.812686, 25e-6, 345.0705, 47.744, 375.355),
    "GL04C": (-484.169443, 25e-6, 2.812703, 17e-6, 345.0713, 58.715, 339.508),
}


def model_file(path, terms, errors, radius=6378136.49, tide="zero_tide"):
    rows = [
        (0, 0, 1, 0, 0, 0),
        (2, 0, terms[0], 0, errors[0], 0),
        (2, 1, *terms[1:3], *errors[1:3]),
        (2, 2, *terms[3:], *errors[3:]),
    ]
    head = (
        f"modelname {path.stem}\nearth_gravity_constant 3.986004415e14\nradius {radius}\nmax_degree 2\nerrors formal\n"
    )
    lines = ["gfc {} {} {:.15e} {:.15e} {:.5e} {:.5e}\n".format(*row) for row in rows]
    path.write_text(f"{head}tide_system {tide}\nend_of_head\n" + "".join(lines))
    return path


@pytest.fixture
def facts(cli):
    def run(*words):
        outcome = cli("model", *words, "--json")
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out)

    return run


def test_tables_5_to_7_and_the_secular_rates(facts, tmp_path):
    """Each to a unit or two of its last printed digit."""
    report = facts("info", model_file(tmp_path / "m.gfc", TABLE_2, TABLE_2_ERRORS))
    found, errors = report["inertia"], report["inertia_errors"]
    for keys, printed, unit in (
        (("A", "B", "C", "mean"), (0.329612745, 0.329620007, 0.330699011, 0.329977254), 1e-9),
        (("A20",), (-484.169408292e-6,), 3e-15),
        (("A22",), (2.8126897e-6,), 1e-13),
        (("C-A", "C-B", "B-A"), (1086.266876e-6, 1079.004543e-6, 7.262334e-6), 2e-12),
        (("alpha", "beta", "gamma"), (3273.5523e-6, 3295.5126e-6, 21.9606e-6), 1e-10),
        (("longitude_a", "longitude_b", "inverse_flattening"), (345.071101, 75.071101, 298.256474), 1e-6),
        (("latitude_a", "latitude_b"), (-0.0000400, 0.0000920), 3e-7),
        (("pole_x", "pole_y"), (0.054001, 0.357004), 1e-5),
        (("inverse_equatorial_flattening",), (91798,), 1),  # by the paper's formula; it prints 91435
    ):
        assert [found[key] for key in keys] == pytest.approx(printed, abs=unit, rel=0), keys
    assert (errors["A"], errors["alpha"], errors["longitude_a"]) == pytest.approx((5e-7, 5e-9, 0.0002), rel=0.07)
    rates = [report["rates"][key] for key in ("flattening", "alpha", "beta", "gamma")]
    assert rates == pytest.approx([-3.9001e-11, -7.8969e-11, -7.8968e-11, 1.1510e-15], rel=1e-4, abs=0)
    assert report["rates"]["precession"] == pytest.approx(-0.012, abs=5e-4)


def test_the_rotation_of_the_terms_keeps_the_potential():
    random = np.random.default_rng(0)
    rotation, terms, point = np.linalg.qr(random.normal(size=(3, 3)))[0], random.normal(size=5), random.normal(size=3)

    def harmonics(x, y, z):
        return np.array([(2 * z * z - x * x - y * y) / 12**0.5, x * z, y * z, (x * x - y * y) / 2, x * y])

    assert turned(rotation) @ terms @ harmonics(*rotation @ point) == pytest.approx(terms @ harmonics(*point))


def test_the_adjustment_of_the_papers_six_models(facts, tmp_path):
    """The models are rebuilt from rounded tables, so Table 2 is met within a fifth of its errors."""
    paths = []
    for name, (zonal, zonal_error, sectorial, error, longitude, x, y) in MODELS.items():
        wave, tilt = sectorial * np.exp(2j * np.radians(longitude)), 3**0.5 * zonal * (x - 1j * y) / 206264806
        terms = np.array([zonal, tilt.real, tilt.imag, wave.real, wave.imag]) * 1e-6
        paths.append(model_file(tmp_path / f"{name}.gfc", terms, np.array([zonal_error, *[error] * 4]) * 1e-6))
    report = facts("adjust", *paths, "-o", tmp_path / "joint.gfc")
    misses = np.array(list(report["terms"].values())) - TABLE_2
    assert (np.abs(misses[[0, 3, 4]]) < TABLE_2_ERRORS[[0, 3, 4]] / 5).all() and np.abs(misses[1:3]).max() < 2e-14
    assert report["reduced_flattenings"] == pytest.approx(TABLE_3, abs=1e-12)
    for found in (report["inertia"], facts("info", tmp_path / "joint.gfc")["inertia"]):
        assert (found["pole_x"], found["pole_y"]) == pytest.approx((0.054, 0.357), abs=1e-7)
        assert found["dynamical_flattening"] == pytest.approx(0.003273779697, abs=1e-12)
        assert found["C"] == pytest.approx(0.330699011, abs=5e-9)


def test_models_are_brought_to_one_epoch_scale_and_tide_system(facts, tmp_path):
    terms = (TABLE_2 + np.array([4.1736e-9 - 14 * 1.1628e-11, 0, 0, 0, 0])) * (6378136.49 / 6378137) ** 2
    path = model_file(tmp_path / "old.gfc", terms, TABLE_2_ERRORS, 6378137, "tide_free")
    report = facts("adjust", f"{path}@1986", "--hd", "0.0032737634@50.2877")
    assert report["terms"]["C20"] == pytest.approx(TABLE_2[0], abs=1e-13)
    assert report["inertia"]["dynamical_flattening"] == pytest.approx(TABLE_3[0], abs=1e-12)


def test_egm96_is_reduced_as_in_table_4(facts, data):
    (model,) = facts("adjust", f"{data}/models/egm96.gfc@1986")["models"]
    assert model["C20"] == pytest.approx(MODELS["EGM96"][0] * 1e-6, abs=1e-12)


def test_tm60_has_the_amplitudes_of_table_a5_1(facts, cli):
    degrees = facts("info", "tm-60")["degrees"]
    assert degrees["height_anomaly"][:7] == pytest.approx([17.93, 18.94, 9.65, 7.45, 5.77, 4.80, 3.11], abs=0.02)
    assert degrees["gravity_anomaly"][:7] == pytest.approx([2.75, 5.82, 4.44, 4.58, 4.43, 4.42, 3.34], abs=0.03)
    assert "no errors" in cli("model", "adjust", "tm-60").err


def test_the_page_has_the_difference_and_the_corrections(cli, facts, data, tmp_path):
    first, second = data / "models" / "EGM2008_120.gfc", data / "models" / "egm96.gfc"
    report = facts("info", first, "--against", second, "--at", 50, 30, "--html", tmp_path / "r.html")
    assert report["max_degree"] == 120 and 0.001 < report["difference"]["height_anomaly"][8] < 0.02
    assert (tmp_path / "r.html").read_text().count("<svg") == 5 and "Figure pole" in cli("model", "info", first).out
    (row,) = cli(
        "field", "--model", first, "--min-degree", 2, "--quantities", "gravity-anomaly", "-", stdin="a 50.0 30.0 0.0"
    ).rows
    series = report["ellipsoidal_corrections"]
    assert sum(series["spherical"]) + sum(series["correction"]) == pytest.approx(
        float(row["gravity-anomaly"]), abs=0.02
    )
