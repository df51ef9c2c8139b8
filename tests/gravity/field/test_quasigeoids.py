"""Normal heights straight from a model, and through our own grids."""

import numpy as np
import pytest

from pz90_core import Transformer

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_height_anomaly_of_tm60_is_taken_off():
    """12.5893 m is the check value with W0 = U0; the default W0 adds (U0 - W0) / gamma."""
    transformer = Transformer.from_crs("PZ-90.11/3d", "PZ-90.11", geoid="TM-60")
    anomaly = 12.5893 + (62636861.356 - 62636856.0) / 9.81571178
    assert transformer.transform(55.75, 37.62, 0.0)[2] == pytest.approx(-anomaly, abs=2e-4)
    assert "coarse" in transformer.remarks


def test_a_model_serves_at_each_points_own_height_both_ways(cli, data):
    model, mark = data / "models" / "egm96.gfc", (43.35, 42.44, 5660.0)
    (row,) = cli(
        "field",
        "--model",
        model,
        "--frame",
        "SK-42",
        "--quantities",
        "height-anomaly",
        "-",
        stdin="Эльбрус 43.35 42.44 5660.0",
    ).rows
    transformer = Transformer.from_crs("SK-42/3d", "GSK-2011/gk", geoid=model)
    moved = transformer.transform(*mark)
    assert moved[2] == pytest.approx(mark[2] - float(row["height-anomaly"]), abs=2e-4)
    assert transformer.transform(*moved, direction="INVERSE")[2] == pytest.approx(mark[2], abs=1e-4)


def test_one_mark_gets_one_normal_height_from_grids_in_any_frame(cli, data, tmp_path):
    marks, heights = ([43.31, 43.62], [42.44, 42.71], [900.0, 2100.0]), []
    for frame in ("WGS84", "GSK-2011", "SK-42"):
        grid, words = tmp_path / f"{frame}.tif", ["--bbox", 42, 43, 43, 44, "--step", "30s", "--frame", frame]
        assert cli("grid", "height-anomaly", "--model", data / "models" / "egm96.gfc", *words, "-o", grid).code == 0
        with pytest.warns(UserWarning, match="was computed at a height of 0 m"):
            heights.append(Transformer.from_crs("SK-95/3d", "SK-95", geoid=grid).transform(*marks)[2])
    assert np.ptp(heights, axis=0).max() < 0.002
