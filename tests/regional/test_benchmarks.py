import json

import numpy as np
import pytest

from pz90_core import Transformer
from pz90_core.formats.rasters.reader import open_raster

from ..rasters import plane, plane_grid

RANDOM = np.random.default_rng(3)
PLACES = RANDOM.uniform((37, 55), (38, 55.6), (40, 2)).T
NOISE = RANDOM.normal(0, 0.005, 40)
CORRECTIONS = {
    "bias": lambda east, north: 0.3 + 0 * east,
    "plane": lambda east, north: 0.3 + 0.2 * (east - 37) - 0.3 * (north - 55),
    "collocation": lambda east, north: 0.1 * np.sin(4 * east) * np.cos(5 * north),
}


@pytest.fixture
def fit(cli, tmp_path):
    base = plane_grid(tmp_path / "base.tif")

    def run(errors, *options, places=PLACES):
        east, north = places[:, : len(errors)]
        rows = zip(north, east, 150 + plane(east, north) + errors)
        text = "\n".join(f"Rp{at} {b:.9f} {l:.9f} {h:.4f} 150.0" for at, (b, l, h) in enumerate(rows))  # noqa: E741
        outcome = cli(
            "fit-quasigeoid",
            "-",
            "--frame",
            "GSK-2011",
            "--geoid",
            base,
            "--json",
            "-o",
            tmp_path / "fit.tif",
            *options,
            stdin=text,
        )
        return json.loads(outcome.out) if outcome.code == 0 else outcome.err

    return run


@pytest.mark.parametrize(("kind", "count"), [("bias", 5), ("plane", 5), ("collocation", 40)])
def test_the_right_surface_is_chosen_and_gives_baltic_heights(fit, tmp_path, kind, count):
    report = fit(CORRECTIONS[kind](*PLACES)[:count] + NOISE[:count])
    assert report["surface"] == kind and report["blunders"] == []
    to_baltic = Transformer.from_crs(
        "GSK-2011/3d", "GSK-2011", always_xy=True, to_height="normal", geoid=tmp_path / "fit.tif"
    )
    east, north = PLACES[:, :count].mean(axis=1)
    assert to_baltic.transform(east, north, 200 + plane(east, north) + CORRECTIONS[kind](east, north))[
        2
    ] == pytest.approx(200, abs=0.01)
    assert "are in the Baltic 1977 system" in to_baltic.remarks
    with open_raster(tmp_path / "fit.tif") as raster:
        assert raster.bands == 2


def test_leaving_out_follows_the_textbook(fit):
    rows = fit(NOISE[:6], "--surface", "bias")["residuals"]
    assert [row["left_out"] for row in rows] == pytest.approx((NOISE[:6] - NOISE[:6].mean()) * 6 / 5, abs=1e-4)


def test_one_blunder_among_five_is_found(fit):
    errors = NOISE[:5] + 0.25 * (np.arange(5) == 2)
    assert fit(errors)["blunders"] == ["Rp2"] and fit(errors, "--exclude", "Rp2")["rms"] < 0.01


def test_refusals(fit):
    assert "at least 3" in fit(NOISE[:2], "--surface", "plane")
    assert "collinear" in fit(
        NOISE[:5], "--surface", "plane", places=np.array([np.full(5, 37.0), np.linspace(55, 55.2, 5)])
    )
    assert "swapped" in fit(NOISE[:5] - 40) and "Rp0" in fit(NOISE[:5], places=PLACES + 10)
