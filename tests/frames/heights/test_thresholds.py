"""Each limit on a grid from both sides. A made-up tilted plane stands in for EGM2008."""

import numpy as np
import pytest

from pz90_core.base import grid as keys
from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.grid import Grid, Lattice
from pz90_core.formats.records import Record
from pz90_core.frames.datums.definitions import GSK2011, SK42, WGS84
from pz90_core.frames.heights import geoid_grids, grid_checks
from pz90_core.frames.heights.built_in import approximate_anomaly
from pz90_core.frames.heights.conversion import Quasigeoid, height_conversion, redoing_shift
from pz90_core.frames.operations import pipelines
from pz90_core.frames.operations.stages import Points, Runner

from ...rasters import write_raster

LATTICE = Lattice(36.0, 61.0, 0.1, 0.1, 20, 20)  # cells of 5.6 by 11.1 km
OWN = {keys.FRAME: "WGS 84"}
COLUMN, ROW = np.meshgrid(np.arange(20), np.arange(20))


@pytest.fixture
def verdict(monkeypatch):
    def judge(change, level=20.0, tilt=0.0, metadata=None, lattice=LATTICE):
        def truth(longitude, latitude):
            return level + tilt * (latitude - 60.05)

        monkeypatch.setattr(grid_checks, "approximate_anomaly", truth)
        grid = Grid(lattice, change(truth(*lattice.nodes()).reshape(lattice.shape)), metadata=metadata or {})
        try:
            return " ".join(grid_checks.compare_with_egm2008(grid, WGS84, "g"))
        except DataError as error:
            return f"refused: {error}"

    return judge


@pytest.mark.parametrize(
    ("level", "factor", "offset", "words"),
    [
        (20, 1, -1.9, ""),
        (20, 1, -2.1, "g is 2.1 m from EGM2008, which no"),
        (20, 1, 25, "g is 25.0 m from EGM2008, which no"),
        (20, 1, 99, "99.0 m from EGM2008, which no"),
        (20, 1, 101, "refused: g is not a quasigeoid: its values reach 121"),
        (-290, 1, -9, "9.0 m from"),
        (-290, 1, -11, "refused: g is not a quasigeoid: its values reach 301"),
        (20, -1, 4.9, "signs"),
        (20, -1, -5.1, "which no"),
        (9, -1, -2.9, "signs"),
        (9, -1, -3.1, "which no"),
        (0.19, -1, 0, ""),
        (20, 1 / 0.3048, 0, "g is 45.6 m from EGM2008: its values seem to be feet"),
        (2, 100, 0, "g is 198.0 m from EGM2008: its values seem to be centimetres"),
        (20, 1000, 0, "refused: g is 19980.0 m from EGM2008: its values seem to be millimetres"),
    ],
)
def test_offsets_signs_and_units(verdict, level, factor, offset, words):
    found = verdict(lambda true: true * factor + offset, level)
    assert words in found and bool(found) == bool(words) and ("refused" in found) == ("refused" in words)


def test_a_grid_of_our_own_is_not_second_guessed(verdict):
    assert "which no" in verdict(lambda true: -true, metadata=OWN)
    assert verdict(lambda true: true - 4.9, metadata=OWN) == ""
    assert verdict(lambda true: -true, metadata={**OWN, keys.CAUTION: "coarse"}) == ""


@pytest.mark.parametrize(
    ("ripple", "tilt", "is_rough"),
    [
        (0.95 * (-1) ** COLUMN, 0, False),  # steep, but within a metre
        (1.05 * (-1) ** COLUMN, 0, True),
        (0.50 * (COLUMN - 9.5), 0, False),  # 18″, and 22″
        (0.62 * (COLUMN - 9.5), 0, True),
        (1.05 * abs(ROW - 9.5) - 5, 0, False),
        (1.25 * abs(ROW - 9.5) - 6, 0, True),
        (1.5 * (-1) ** ROW, 11, False),  # under three times the true slope, and over
        (1.5 * (-1) ** ROW, 10, True),
        (0.85 * (ROW - 9.5), 0, False),  # gentle, but spread over 4.9 m, and over 5.2 m
        (0.90 * (ROW - 9.5), 0, True),
    ],
)
def test_roughness(verdict, ripple, tilt, is_rough):
    assert ("too rough" in verdict(lambda true: true + ripple, tilt=tilt, metadata=OWN)) == is_rough


def test_a_large_grid_with_one_value_is_still_judged(verdict):
    def lone(true):
        values = np.full(true.shape, np.nan)
        values[399, 399] = -true[399, 399]
        return values

    assert "signs" in verdict(lone, lattice=Lattice(36.0, 61.0, 0.01, 0.01, 400, 400))


def test_beyond_the_built_in_grid_the_geoid_is_known_to_metres():
    """EGM2008 is lowest, -106 m, south of India, and highest, 85 m, on New Guinea."""
    assert approximate_anomaly(np.array([78.8, 147.4]), np.array([4.7, -8.4])) == pytest.approx([-106, 85], abs=3)


@pytest.mark.parametrize(
    ("name", "metadata", "expected"),
    [
        ("g.tif", {}, (None, False, None)),
        ("us_nga_EGM96.tif", {}, ("orthometric", False, None)),
        ("g.tif", {"target_crs_epsg_code": "5705"}, ("normal", True, None)),
        ("g.tif", {keys.HEIGHT_DATUM: keys.BALTIC, keys.ERROR: "0.04"}, ("normal", True, 0.04)),
        ("egm.tif", {keys.HEIGHT_KIND: "other", "PZ90_MAX_DEGREE": "32"}, (None, False, None)),
        ("g.tif", {keys.MODEL: "TM-60", "PZ90_MIN_DEGREE": "0", keys.QUANTITY: "height-anomaly"}, ("normal", False, 3)),
    ],
)
@pytest.mark.parametrize("shape", [(2, 2), (3, 7), (9, 4)])
def test_what_a_grid_says_of_itself_and_that_proj_reads_it(tmp_path, name, metadata, expected, shape):
    values = np.random.default_rng(0).normal(15, 0.1, shape).astype("float32")
    path = write_raster(tmp_path / name, values, (37, 0.1, 0, 56, 0, -0.1), "EPSG:7683", **metadata)
    geoid = geoid_grids.grid_quasigeoid(path, is_site=True)
    assert (geoid.kind, geoid.is_baltic, geoid.error) == expected and geoid.step and not geoid.warnings


@pytest.mark.parametrize("shape", [(2, 2), (4, 5)])
def test_proj_is_not_trusted_with_a_grid_that_it_reads_otherwise(tmp_path, shape, monkeypatch):
    path = write_raster(tmp_path / "g.tif", np.full(shape, 15, "float32"), (37, 0.1, 0, 56, 0, -0.1), "EPSG:7683")
    grid = geoid_grids.read_grid(path)
    monkeypatch.setattr(geoid_grids, "read_grid", lambda *_: grid)
    grid.values[-2, -2] += 0.001
    assert geoid_grids.grid_quasigeoid(path, is_site=True).step is None
    assert geoid_grids.grid_datum(grid, path, "GSK-2011") == GSK2011
    with pytest.raises(UsageError, match="name no other"):
        geoid_grids.grid_datum(grid, path, "SK-42")


def run(stages, *point):
    points = Points.of(np.array([point], dtype=float).T)
    Runner([pipelines.TO_RADIANS, *stages, pipelines.TO_DEGREES]).run(points)
    return points


def test_an_anomaly_that_changes_with_height_is_solved_for():
    geoid = Quasigeoid("g", WGS84, lambda longitude, latitude, height: 30 + 2e-4 * height)
    assert run(height_conversion(geoid, (), to_ellipsoidal=True), 37, 55, 4969).z == pytest.approx(5000, abs=2e-6)
    assert run(height_conversion(geoid, (), to_ellipsoidal=False), 37, 55, 5000).z == pytest.approx(4969, abs=1e-9)


def test_a_shift_is_made_again_only_where_it_was_flat_or_the_heights_are_ellipsoidal():
    assert not redoing_shift(Record(datum="SK-42"), SK42, "normal") and not redoing_shift(Record(), SK42, "normal")
    assert not redoing_shift(Record(datum="WGS 84", is_flat=False), SK42, "normal")
    assert not redoing_shift(Record(datum="Atlantis"), SK42, "normal")
    with pytest.raises(DataError, match="Atlantis"):
        redoing_shift(Record(datum="Atlantis"), SK42, "ellipsoidal")
    for is_flat in (True, False):
        assert run(redoing_shift(Record(datum="WGS 84", is_flat=is_flat), SK42, "ellipsoidal"), 37.6, 55.7, 900).z < 899
    assert run(redoing_shift(Record(datum="WGS 84"), SK42, "normal"), 37.6, 55.7, 900).z == 900
