"""Against NumPy's solver run once for each point left out, and the tables of Student and Fisher."""

import numpy as np
import pytest

from pz90_core.base.errors import Pz90Error
from pz90_core.base.least_squares import adjust, is_outlier, kept_points, point_rms, suspects


def problem(count=9, size=2, noise=0.01):
    random = np.random.default_rng(3)
    design = random.normal(size=(count, size, 4))
    return design, design @ [1.5, -2, 0.3, 7] + random.normal(0, noise, (count, size))


def solved(design, observed):
    return np.linalg.lstsq(design.reshape(-1, 4), observed.ravel(), rcond=None)[0]


def test_parameters_errors_and_left_out_misfits():
    design, observed = problem()
    fit, matrix = adjust(design, observed), design.reshape(-1, 4)
    residuals = observed - design @ solved(design, observed)
    assert fit.parameters == pytest.approx(solved(design, observed)) and fit.freedom == 14
    assert fit.errors == pytest.approx(np.sqrt(np.diag(np.linalg.inv(matrix.T @ matrix)) * np.sum(residuals**2) / 14))
    for at in range(9):
        others = solved(np.delete(design, at, 0), np.delete(observed, at, 0))
        assert fit.left_out[at] == pytest.approx(observed[at] - design[at] @ others)
    assert point_rms(np.array([[3.0, 4.0], [0, 0], [5, 12]])) == pytest.approx(np.sqrt(194 / 3))


def test_points_that_nothing_checks():
    fit = adjust(*problem(count=2))
    assert np.isnan(fit.left_out).all() and np.isnan(fit.errors).all() and suspects(*problem(count=2)) == []


@pytest.mark.parametrize(
    ("size", "freedom", "count", "fisher"),
    [(1, 7, 1, 2.365**2), (1, 7, 5, 3.499**2), (2, 10, 5, 7.559), (3, 12, 1, 3.490), (3, 5, 50, 33.20)],
)
def test_the_threshold_is_fishers_at_five_percent_for_the_whole_set(size, freedom, count, fisher):
    def share(ratio):
        return size * ratio / (size * ratio + freedom)

    assert is_outlier(share(fisher * 1.002), size, freedom, count)
    assert not is_outlier(share(fisher * 0.998), size, freedom, count)
    assert not is_outlier(1.0, size, 0, count)


def test_blunders_are_found_worst_first_and_small_ones_are_let_be():
    design, observed = problem(count=14, noise=1e-4)
    assert suspects(design, observed) == []
    observed[5] += 0.01
    assert suspects(design, observed) == []
    observed[11] += 3
    observed[2] -= 0.2
    assert suspects(design, observed) == [11, 2]


def test_leaving_points_out_by_name():
    assert kept_points(["a", "b", "c"], {"b"}) == [0, 2]
    with pytest.raises(Pz90Error, match="no point “d”"):
        kept_points(["a"], {"d"})
