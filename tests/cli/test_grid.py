import numpy as np
import pyproj
import pytest

from pz90_core.formats.grids.any_format import read_grid
from pz90_core.frames.datums.definitions import GSK2011, PZ90_11, SK42, WGS84
from pz90_core.frames.datums.editions import official_chain
from pz90_core.frames.operations.shift import shift_points

from ..gravity.support import icgem_table


@pytest.fixture
def grid(cli, tmp_path):
    def make(words, *more, name="квази геоид.tif"):
        outcome = cli("grid", *words.split(), *more, "-o", tmp_path / name)
        assert outcome.code == 0, outcome.err
        return tmp_path / name

    return make


def by_proj(path, longitude, latitude):
    shift = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{path}" +multiplier=1')
    return shift.transform(longitude, latitude, np.zeros(np.shape(longitude)))[2]


def test_stock_proj_finds_icgems_values_in_the_file(grid, data):
    longitude, latitude, expected = icgem_table(data, "GGM05C_height_anomaly_ell.gdf")
    model = data / "models" / "GGM05C.gfc.zip"
    path = grid("height-anomaly --frame WGS84 --w0 ellipsoid --bbox -106.1 32.4 -104.9 33.6 --step 30s --model", model)
    assert np.abs(by_proj(path, longitude - 360, latitude) - expected).max() < 1e-3


@pytest.mark.parametrize("east", ["191", "-169"])
def test_a_grid_crosses_180_degrees(grid, cli, east):
    path = grid(f"height-anomaly --bbox 175 62 {east} 68 --step 5m")
    rows = cli("field", "-", stdin="a 65 179.5 0\nb 65 180 0\nc 66 -170.25 0\n").rows
    expected = [float(row["height-anomaly"]) for row in rows]
    assert by_proj(path, [179.5, 180, -170.25], [65, 65, 66]) == pytest.approx(expected, abs=1e-4)
    assert read_grid(path).lattice.shape == (73, 193)


def test_a_mark_has_one_normal_height_from_grids_in_every_frame(grid, data):
    # Kamchatka: 200 mGal, and tens of metres between the ellipsoids, would part SK-42's own surface by millimetres.
    mark, heights = (np.array([160.5]), np.array([55.9]), np.array([30.0])), []
    for frame in (PZ90_11, WGS84, GSK2011, SK42):
        words = "height-anomaly --bbox 160.4 55.8 160.6 56 --step 15s"
        path = grid(words, "--frame", frame.name, "--model", data / "models" / "egm96.gfc", name=f"{frame.name}.tif")
        longitude, latitude, height = shift_points(official_chain(PZ90_11, frame), *mark)
        heights.append(height - by_proj(path, longitude, latitude))
    assert np.ptp(heights) < 3e-4  # the other ellipsoids lie up to a metre from PZ-90.11's
    assert read_grid(path).metadata["PZ90_SURFACE_FRAME"] == "PZ-90.11"


def test_the_file_and_the_log_say_how_the_grid_was_made(cli, tmp_path):
    words = "grid gravity-anomaly --bbox 30 50 31 51 --step 0.5 --height 250 --frame СК-42/gk7"
    outcome = cli(*words.split(), "--max-degree", 20, "--tide", "zero-tide", "-o", tmp_path / "a.tif")
    made = read_grid(tmp_path / "a.tif")
    expected = {
        "PZ90_FORMAT": "1",
        "PZ90_FRAME": "SK-42",
        "PZ90_QUANTITY": "gravity-anomaly",
        "PZ90_SURFACE": "250",
        "PZ90_SURFACE_FRAME": "SK-42",
        "PZ90_MODEL": "TM-60",
        "PZ90_MAX_DEGREE": "20",
        "PZ90_TIDE_SYSTEM": "zero-tide",
        "PZ90_W0": "62636856.000",
    }
    assert expected.items() <= made.metadata.items()
    assert (made.unit, pyproj.CRS(made.crs).to_epsg(), "TYPE" in made.metadata) == ("mGal", 4284, False)
    assert "coarse" in made.metadata["PZ90_CAUTION"]
    assert all(word in outcome.err for word in ("degrees 0 to 20", "zero-tide", "62636856.000", "coarse"))


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("geoid --bbox 30 50 31 51", 2, "height-anomaly"),
        ("xi --bbox 30 51 31 50", 2, "not an extent"),
        ("xi --bbox 0 -90 360 90 --step 1s", 2, "GB"),
        ("xi --bbox 0 50 360 50 --step 1s", 2, "1296001"),
        ("xi --bbox 30 50 31 51 --height -50000", 2, "out of range"),
        ("xi --bbox 30 50 31 51 --w0 5", 2, "zero level"),
        ("xi --bbox 30 50 31 51 --min-degree 9 --max-degree 5", 2, "degree"),
        ("xi --bbox 30 50 31 51 --means 5x7.5 --step 1m", 2, "step"),
        ("bouguer-anomaly --bbox 30 50 31 51", 2, "DEM"),
        ("xi --bbox 30 50 31 51 --model nowhere.gfc", 1, "nowhere.gfc"),
        ("xi --bbox 30 50 31 51 --dem nowhere.tif", 1, "nowhere.tif"),
    ],
)
def test_a_refused_call_leaves_the_old_file(cli, tmp_path, words, code, message):
    (tmp_path / "a.tif").write_text("old")
    outcome = cli("grid", *words.split(), "-o", tmp_path / "a.tif")
    assert (outcome.code, message in outcome.err) == (code, True), outcome.err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
