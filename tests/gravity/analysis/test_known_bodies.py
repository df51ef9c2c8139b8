"""A body of known inertia gives its second degree by MacCullagh's formula; small adjustments are worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from pz90_core.base.ellipsoids import PZ90
from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.formats.models.coefficients import Coefficients
from pz90_core.gravity.analysis.combination import combine, mean_flattening, reduced_flattenings
from pz90_core.gravity.analysis.inertia import SecondDegree, mechanics, secular_rates
from pz90_core.gravity.analysis.spectra import rescaled, spectrum
from pz90_core.gravity.normal import NormalField

from .test_report import TABLE_2, model_file

MOMENTS = np.array([0.32951, 0.32971, 0.33069])
ERRORS = np.array([3, 5, 7, 11, 13]) * 1e-11
SECOND = np.radians(1 / 3600)


def direction(longitude, latitude):
    longitude, latitude = np.radians([longitude, latitude])
    return np.array([np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)])


AXIS_A = direction(337, 11)
AXIS_C = np.cross(AXIS_A, direction(70, -6)) / np.linalg.norm(np.cross(AXIS_A, direction(70, -6)))
AXES = np.array([AXIS_A, np.cross(AXIS_C, AXIS_A), AXIS_C])


def body(moments=MOMENTS, axes=AXES, flattening_error=0.0):
    (xx, xy, xz), (_, yy, yz), (*_, zz) = axes.T @ np.diag(moments) @ axes
    terms = np.array([(xx + yy) / 2 - zz, -xz, -yz, (yy - xx) / 4, -xy / 2]) / np.sqrt(
        [5, 5 / 3, 5 / 3, 5 / 12, 5 / 12]
    )
    degree = SecondDegree(PZ90.gm, PZ90.semimajor_axis, terms, np.diag(ERRORS**2))
    return mechanics(degree, 1 - moments[:2].mean() / moments[2], flattening_error)


def near(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


def test_the_moments_and_axes_of_a_tilted_body():
    found, (a, b, c) = body()[0], MOMENTS
    assert [found[key] for key in ("A", "B", "C", "mean", "C-A", "C-B", "B-A")] == near(
        [a, b, c, MOMENTS.mean(), c - a, c - b, b - a]
    )
    assert [found[key] for key in ("alpha", "beta", "gamma")] == near([(c - b) / a, (c - a) / b, (b - a) / c])
    for name, axis in zip("abc", AXES):
        assert direction(found[f"longitude_{name}"], found[f"latitude_{name}"]) == pytest.approx(axis, abs=1e-9)
    assert np.cross([found["pole_x"] * SECOND, -found["pole_y"] * SECOND, 1], AXIS_C) == pytest.approx(
        [0] * 3, abs=1e-9
    )


def test_errors_of_an_upright_body():
    found, errors = body(axes=np.eye(3), flattening_error=2e-8)
    assert (errors["A20"], errors["A22"], errors["dynamical_flattening"]) == near([3e-11, 11e-11, 2e-8], 1e-4)
    assert errors["C"] / found["C"] == near(np.hypot(3e-11 / found["A20"], 2e-8 / found["dynamical_flattening"]), 1e-4)
    # A product of inertia turns the axes by itself over the difference of their moments.
    assert errors["pole_x"] * SECOND == near(5e-11 * (5 / 3) ** 0.5 / found["C-A"], 1e-4)


def test_secular_rates_are_the_differences_of_two_bodies_of_one_trace():
    before, after = (body(MOMENTS + way * np.array([1, 1, -2]) * 1e-7)[0] for way in (-1, 1))
    rates = secular_rates(body()[0], after["A20"] - before["A20"])
    for key in ("A", "B", "C", "alpha", "beta", "gamma", "dynamical_flattening"):
        assert rates[key] == near(after[key] - before[key], 1e-5), key
    # By (16), a precession that is 1″ a century quicker goes with 6.4947e-7 more of H_D.
    assert rates["precession"] * 6.4947e-7 == near(
        (after["dynamical_flattening"] - before["dynamical_flattening"]) * 100, 1e-5
    )


def coefficients(zonal=-4.84e-4, size=3, **more):
    cosine, sine = np.zeros((2, size, size))
    cosine[-1, 0] = zonal
    return Coefficients("m", PZ90.gm, PZ90.semimajor_axis, None, cosine, sine, **more)


@pytest.mark.parametrize("model", [coefficients(-5.1e-4), coefficients(-4.6e-4), coefficients(size=2)])
def test_what_is_not_the_earths_second_degree(model):
    with pytest.raises(DataError, match="lacks"):
        SecondDegree.of(model)


def test_errors_and_rates_of_zero_are_unknown():
    names, some = ("cosine_errors", "sine_errors", "cosine_rates", "sine_rates"), np.arange(9.0).reshape(3, 3)
    given, lacking = (SecondDegree.of(coefficients(**dict.fromkeys(names, each))) for each in (some, 0 * some))
    assert given.rates.tolist() == [6, 7, 7, 8, 8] and np.diag(given.covariance).tolist() == [36, 49, 49, 64, 64]
    assert lacking.rates is None and np.isnan(lacking.covariance).all()
    assert SecondDegree.of(coefficients(cosine_rates=some)).rates is None
    for flattening in (0.0029, 0.0036):
        with pytest.raises(UsageError, match="dynamical flattening"):
            mechanics(given, flattening, 0)


def test_the_mean_flattening_and_its_limits():
    assert mean_flattening(np.array([1.0, 2, 6])) == near((3, (14 / 2 / 3) ** 0.5))
    assert mean_flattening(np.array([0.003])) == (0.003, 5e-9)
    assert reduced_flattenings("0.003; 0.003@50.2779225") == near([0.003, 0.003 + 6.4947e-7])
    with pytest.raises(UsageError, match="precession constant"):
        reduced_flattenings("0.003@50.39")


@pytest.mark.parametrize("apart", [1.0, 10.0])
def test_two_models_of_weights_4_and_1(tmp_path, apart):
    """The mean lies a fifth of the way; three residual pairs each give apart² / 5, over three degrees of freedom."""
    paths = [
        model_file(tmp_path / f"{name}.gfc", TABLE_2 + step * ERRORS, size * ERRORS)
        for name, step, size in (("a", 0, 1), ("b", apart, 2))
    ]
    shown, said = [], []
    found = combine(list(map(str, paths)), 2000, (0, 0), Feedback(warn=said.append, show_progress=shown.append))
    free = np.array([1, 0, 0, 1, 1])
    assert found.adjusted.terms == pytest.approx((TABLE_2 + apart / 5 * ERRORS) * free, abs=1e-18)
    assert found.unit_error == near(apart / 5**0.5, 1e-6) and len(said) == 2
    errors = ERRORS * free * 0.8**0.5 * max(apart / 5**0.5, 1)
    assert SecondDegree.of(found.as_model("joint")).covariance == pytest.approx(np.diag(errors**2), rel=1e-5, abs=1e-30)
    assert shown == sorted(shown) and 0 <= min(shown, default=0) <= max(shown, default=0) <= 1


def test_a_dated_model_drifts_with_the_mean_pole(tmp_path):
    """IERS 2003: the pole is at 0.054″ + 0.00083″ t and 0.357″ + 0.00395″ t; Table 2 is aligned with it at t = 0."""
    path = model_file(tmp_path / "a.gfc", TABLE_2, ERRORS)
    found = combine([f"{path}@2000"], 2020, None, SILENT)
    assert found.pole == near([0.0706, 0.436])
    assert np.abs(found.tilts).max() < 2e-12  # of a drift of 3e-10: the paper's (9) leaves A22 out
    assert found.reduced[0].terms[0] - TABLE_2[0] == near(20 * 1.1628e-11, 1e-6)
    assert found.unit_error < 1e-6
    for names, pole in (([], None), ([str(path)], (0.1,)), ([str(path)], (0.1, -5.1))):
        with pytest.raises(UsageError):
            combine(names, 2000, pole, SILENT)


def test_a_rescaled_series_has_the_same_potential():
    model = replace(coefficients(), cosine=np.full((3, 3), 0.3))
    potentials = [
        each.gm / 9e6 * (each.radius / 9e6) ** np.arange(3) * each.cosine[:, 0]
        for each in (model, rescaled(model, 3e14, 7e6))
    ]
    assert potentials[1] == near(potentials[0])


def test_spectra_of_pythagorean_coefficients():
    cosine, sine, errors = np.zeros((3, 5, 5))
    cosine[3, 1], sine[3, 2], cosine[4, 0], errors[3, 1] = 3e-6, 4e-6, 1e-6, 1e-9
    normal = np.outer(NormalField(PZ90).coefficients(PZ90.gm, PZ90.semimajor_axis)[:5], np.eye(5)[0])
    model = replace(coefficients(), cosine=cosine + normal, sine=sine, cosine_errors=3 * errors, sine_errors=4 * errors)
    found = spectrum(model)
    assert found["degree"].tolist() == [2, 3, 4] and found["amplitude"] == pytest.approx([0, 5e-6, 1e-6], abs=1e-15)
    assert found["height_anomaly"][1] == near(31.8907, 1e-5) and found["height_anomaly_error"][1] == near(
        0.0318907, 1e-5
    )
    assert found["gravity_anomaly"][1:] == near([9.7983, 2.9395], 1e-4)  # GM / a² is 9.7983 m/s²
    other = replace(model, cosine=normal - cosine, sine=-sine, cosine_errors=12 * errors, sine_errors=0 * errors)
    found = spectrum(model, other.truncated(3))
    assert (found["amplitude"][-1], found["amplitude_error"][-1]) == near([1e-5, 13e-9])
    unknown = spectrum(model, replace(other, cosine_errors=None, sine_errors=None))["amplitude_error"]
    assert np.isnan(unknown).tolist() == [True] * 3
