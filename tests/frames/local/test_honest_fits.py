"""Mistakes are put into points that a known similarity made; honest noise must raise no alarm."""

import json
from pathlib import Path

import numpy as np
import pytest

import pz90_core
from pz90_core import Pz90Error, Transformer
from pz90_core.frames.crs.saved import saved_systems
from pz90_core.frames.local.faults import judged
from pz90_core.frames.local.fit import fit_points

CASES = Path(__file__).parents[2] / "cases" / "fits"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def survey(seed, count, size=2000.0, noise=0.02):
    random = np.random.default_rng(seed)
    first = random.uniform(0, size, (count, 2))
    turned = first @ [1, 1j] * 1.0001 * np.exp(1j * random.uniform(-3, 3))
    second = np.column_stack([turned.real, turned.imag]) + random.normal(0, noise, first.shape)
    return first + np.array([6_180_000, 7_410_000]), second


def verdict(first, second, kind="similarity"):
    return judged(fit_points(kind, list(map(str, range(len(first)))), first, second), first, second)


@pytest.mark.parametrize(
    ("case", "suspects", "cause"),
    [
        ("two-points-mixed-up", ["B", "C"], "“B” and “C” seem to be mixed up"),
        ("two-blunders", ["B", "C"], "“B” by 10.00 m; “C” by 8.02 m"),
        ("three-points-blunder", ["C"], "“C” by 9.99 m"),
        ("mirrored-road", [], "x and y swapped"),
    ],
)
def test_a_plainly_wrong_fit_names_its_cause_and_is_not_saved(cli, case, suspects, cause):
    call = ["fit", CASES / f"{case}.txt", "--json", "--save", "Site", "--from", "+proj=tmerc +datum=WGS84"]
    call[-1] = "SK-42/gk7" if case == "mirrored-road" else call[-1]
    refused = cli(*call)
    assert refused.code == 1 and cause in refused.err and "--no-check" in refused.err and not saved_systems()
    forced = cli(*call, "--no-check")
    assert sorted(json.loads(forced.out)["blunders"]) == suspects and cause in forced.err and saved_systems()


def test_duplicates_do_not_vouch_for_each_other(cli):
    outcome = cli("fit", CASES / "duplicates.txt", "--json")
    report = json.loads(outcome.out)
    assert (report["points"], report["leave_one_out_rms"]) == (2, None) and "Duplicates: A, B" in outcome.err


def test_one_place_with_two_sets_of_coordinates_is_named(cli):
    rows = "A 0 0 0 0\nB 0 900 0 900\nC 900 0 900 0\nD 900 900 900 900\nE 0 900 400 500"
    outcome = cli("fit", "-", "--json", stdin=rows)
    assert "B = E" in outcome.err and json.loads(outcome.out)["blunders"] == ["E"]


@pytest.mark.parametrize("kind", ["similarity", "affine"])
@pytest.mark.parametrize(("count", "blunders"), [(7, 2), (12, 4), (60, 25)])
def test_many_blunders_do_not_hide_one_another(kind, count, blunders):
    for seed in range(3):
        first, second = survey(seed, count, noise=0.005)
        second[:blunders] += np.random.default_rng(seed).uniform(5, 9, (blunders, 2))  # all one way, the worst case
        found = verdict(first, second, kind)
        assert set(found.suspects[:blunders]) == set(range(blunders)) and found.faults


@pytest.mark.parametrize("count", [3, 4, 5, 30])
def test_two_points_mixed_up(count):
    first, second = survey(count, count)
    second[[0, 2]] = second[[2, 0]]
    assert "“0” and “2” seem to be mixed up" in verdict(first, second).faults[0]


@pytest.mark.parametrize("kind", ["shift", "similarity", "affine"])
def test_a_mirror_is_seen_through_a_blunder(kind):
    first, second = survey(1, 8)
    second[3] += 400
    assert verdict(first, second[:, ::-1], kind).is_mirrored


@pytest.mark.parametrize(("scale", "noise", "cause"), [(1 / 0.3048, 0.01, "scale of 3.28"), (1, 15, "too large")])
def test_feet_and_unrelated_points(scale, noise, cause):
    first, second = survey(2, 9, noise=noise)
    assert cause in verdict(first, second * scale).faults[-1]


def test_honest_surveys_are_never_refused_and_seldom_suspected():
    """The test is made at 5% for a set."""
    found = [
        verdict(*survey(seed, count, size, noise))
        for seed in range(12)
        for count in (3, 4, 5, 8, 25)
        for size, noise in ((300, 0.02), (5000, 0.1), (200_000, 3))
    ]
    assert not any(each.faults for each in found)
    assert np.mean([bool(each.suspects) for each in found]) < 0.1


def test_a_straight_road_is_no_mirror_but_could_hide_one():
    along = np.array([0, 700, 1500, 2600.0])[:, None] * (0.6, 0.8)
    for seed in range(30):
        first, second = along + np.random.default_rng(seed).normal(0, 0.02, (2, 4, 2))
        found = verdict(first, second)
        assert not found.faults and (found.suspects or "one line" in found.doubts[0])


def test_a_fit_warns_far_from_its_points(cli):
    first, second = survey(0, 6)
    result = pz90_core.fit(first, second, source="SK-42/gk7", save="Площадка")
    assert result.error == pytest.approx(0.03, abs=0.02) and "Moscow" in result.summary
    call = ("transform", "-", "--from", "SK-42/gk7", "--to", "Площадка")
    near, far = (cli(*call, stdin=f"A {north} 7411000").err for north in (6_181_500, 6_200_000))
    assert "Warning" not in near and f"Total error: {result.error:.2g} m" in near and "far outside" in far
    back = Transformer.from_crs(pz90_core.crs("Площадка").to_wkt(), "WGS84")
    for point in (([0.0, 0.0], [1.0, 1.0]), (30_000.0, 0.0), ([0.0, 30_000.0], [0.0, 0.0])):
        if np.max(point) > 1:
            with pytest.warns(UserWarning, match="far outside"):
                back.transform(*point)
        else:
            back.transform(*point)


def test_the_python_call_takes_a_path_and_refuses_as_the_command_does():
    result = pz90_core.fit(CASES / "two-blunders.txt", exclude=["B", "C"])
    assert result.names == ["A", "D", "E"] and result.parameters["tx"] == pytest.approx(100, abs=0.01)
    with pytest.raises(Pz90Error, match="plainly wrong"):
        pz90_core.fit(CASES / "two-blunders.txt", source="+proj=tmerc +datum=WGS84", save="Site")


@pytest.mark.parametrize(
    "second", [None, [[1, 2]], [1, 2, 3], "text", [[0, 0], [1, np.nan], [5, 5]], [[0, 0], [1, 1e200], [5, 5]]]
)
def test_wrong_arrays_get_our_error(second):
    with pytest.raises(Pz90Error):
        pz90_core.fit([[0, 0], [0, 100], [100, 0]], second)
