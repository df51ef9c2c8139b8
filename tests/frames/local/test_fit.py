"""Fits recover the transformations that their points were made by."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core import Transformer
from pz90_core.frames.local.fit import fit_points

RANDOM = np.random.default_rng(3)
GRID = RANDOM.uniform((6_180_000, 7_410_000), (6_190_000, 7_420_000), (9, 2))
NOISE = RANDOM.normal(0, 0.01, GRID.shape)


def similar(points, scale=1.00002, degrees=12.0):
    turned = ((points - GRID[0]) @ [1, 1j]) * scale * np.exp(1j * np.radians(degrees))
    return np.column_stack([turned.real + 5000, turned.imag + 3000])


def fit(cli, first, second, *options):
    text = "\n".join(
        f"P{at} " + " ".join(f"{value:.9f}" for value in row) for at, row in enumerate(np.hstack([first, second]))
    )
    outcome = cli("fit", "-", "--json", *options, stdin=text)
    return json.loads(outcome.out) if outcome.code == 0 else outcome.err


@given(st.floats(0.5, 2), st.floats(-179, 179), st.sampled_from(["similarity", "affine"]))
def test_scale_and_rotation_are_recovered(scale, degrees, kind):
    found = fit_points(kind, "abcdefghi", GRID, similar(GRID, scale, degrees))
    assert found.parameters["scale"][0] == pytest.approx(scale, abs=1e-10)
    assert found.parameters["rotation"][0] == pytest.approx(degrees, abs=1e-8)
    assert not found.suspects


def test_leaving_out_equals_fitting_again_and_errors_follow_the_textbook(cli):
    target = similar(GRID) + NOISE
    report = fit(cli, GRID, target)
    others = fit_points("similarity", "bcdefghi", GRID[1:], target[1:])
    miss = np.linalg.norm(target[0] - others.offset - others.matrix @ GRID[0])
    assert report["residuals"][0]["left_out"] == pytest.approx(miss, abs=1e-6)
    sigma = report["rms"] * np.sqrt(9 / (18 - 4))
    assert report["errors"]["scale"] == pytest.approx(sigma / np.linalg.norm(GRID - GRID.mean(axis=0)))
    assert report["blunders"] == []


def test_a_blunder_is_named_and_can_be_left_out(cli):
    target = similar(GRID) + NOISE
    target[4, 1] += 0.3
    assert fit(cli, GRID, target)["blunders"] == ["P4"]
    assert fit(cli, GRID, target, "--exclude", "P4")["rms"] < 0.02


@pytest.mark.parametrize(
    ("kind", "first", "reason"),
    [
        ("similarity", GRID[:1], "at least 2"),
        ("affine", GRID[:2], "at least 3"),
        ("affine", GRID[0] + np.arange(5)[:, None] * (30, 40), "collinear"),
        ("similarity", GRID[[0, 0, 0]], "one place"),
    ],
)
def test_weak_geometry_is_refused(cli, kind, first, reason):
    assert reason in fit(cli, first, similar(first), "--kind", kind)


def test_swapped_axes_are_named(cli):
    assert "swapped" in fit(cli, GRID, similar(GRID)[:, ::-1])


@pytest.mark.parametrize(("kind", "target"), [("shift", GRID - GRID[0]), ("affine", similar(GRID) * (1, 1.001))])
def test_a_saved_fit_works_like_any_system(cli, kind, target):
    assert fit(cli, GRID, target, "--kind", kind, "--from", "SK-42/gk7", "--save", "Площадка")["rms"] < 1e-6
    degrees = Transformer.from_crs("SK-42/gk7", "GSK-2011").transform(*GRID.T)
    east, north = Transformer.from_crs("GSK-2011", "Площадка").transform(*degrees)
    assert np.column_stack([north, east]) == pytest.approx(target, abs=2e-3)  # the round trip in 2D


def test_degrees_are_projected_about_their_middle(cli):
    degrees = np.column_stack(Transformer.from_crs("SK-42/gk7", "WGS84").transform(*GRID.T))
    report = fit(cli, degrees, similar(GRID), "--from", "WGS84", "--save", "Site")
    east, north = Transformer.from_crs("WGS84", "Site").transform(*degrees.T)
    residuals = [[row["dx"], row["dy"]] for row in report["residuals"]]
    assert similar(GRID) - np.column_stack([north, east]) == pytest.approx(np.array(residuals), abs=1e-3)


def test_seven_parameters_recover_the_standards(cli):
    degrees = RANDOM.uniform((50, 36, 0), (60, 42, 500), (8, 3))
    first, second = (
        np.column_stack(Transformer.from_crs("SK-42/3d", name).transform(*degrees.T))
        for name in ("SK-42/xyz", "PZ-90.11/xyz")
    )
    report = fit(cli, first, second, "--kind", "seven")
    found = [report[key] for key in ("tx", "ty", "tz", "rx", "ry", "rz", "scale_ppm")]
    assert found == pytest.approx([23.557, -140.844, -79.778, -0.0023, -0.34646, -0.79421, -0.228], abs=1e-5)
    grid = np.column_stack(Transformer.from_crs("SK-42/3d", "SK-42/gk7").transform(*degrees.T))
    fit(cli, second, grid, "--kind", "seven", "--from", "PZ-90.11/xyz", "--to", "SK-42/gk7", "--save", "Own")
    east, north, _ = Transformer.from_crs("PZ-90.11/xyz", "Own").transform(*second.T)
    assert np.column_stack([north, east]) == pytest.approx(grid[:, :2], abs=5e-4)
