"""From measurements to a lattice: collocation beside dense algebra, and the remove step on known residuals."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.base.grid import Lattice
from pz90_core.gravity.field.gravity_field import GravityField
from pz90_core.regional import collocation, residuals
from pz90_core.regional.collocation import Collocation, distances, markov, on_sphere
from pz90_core.regional.observations import Observations
from pz90_core.regional.relief import Relief
from pz90_core.regional.residuals import Residuals, Sampling, observed_less_model, remove_model

from ..gravity.support import kaula_model
from ..progress import watched
from .test_operators import RADIUS, offsets, polar
from .world import dem

FIELD = GravityField(kaula_model(12))
LATTICE = Lattice(40, 60.4, 0.03, 0.01, 30, 40)  # cells of 1.7 by 1.1 km


def scatter(count, seed=0):
    return np.random.default_rng(seed).uniform(-0.5, (39.5, 29.5), (count, 2)).T


def degrees(row, column):
    return 40 + 0.03 * column, 60.4 - 0.01 * row


def swell(row, column):
    return 20 * np.sin(row / 7) * np.cos(column / 5)


def gridded(row, column, values, feedback=SILENT):
    return Collocation(LATTICE, row, column, feedback).grid(values, np.ones(LATTICE.shape, dtype=bool))


def test_distances_are_chords_and_markovs_correlation():
    arcs = abs(polar((37.6, 55.7), np.array([-120.3, 37.61]), np.array([-20.1, 55.7])))
    found = distances(
        on_sphere(np.array([-120.3, 37.61]), np.array([-20.1, 55.7])),
        on_sphere(np.array([0, 37.6]), np.array([0, 55.7])),
    )
    assert found[:, 1] == pytest.approx(2 * RADIUS * np.sin(arcs / RADIUS / 2), abs=1e-4)
    assert markov(np.array([0, 1.67835 * 3]), 3) == pytest.approx([1, 0.5], abs=1e-5)  # its half-width, from tables


def test_one_tile_is_simple_kriging(monkeypatch):
    monkeypatch.setattr(collocation, "_LENGTHS", (2,))
    monkeypatch.setattr(collocation, "_NOISES", (0.01,))
    row, column = scatter(40)
    values, points = swell(row, column) / 4, on_sphere(*degrees(row, column))
    found, apart = gridded(row, column, values), np.linalg.norm(points[:, None] - points, axis=2)
    assert found.spacing == pytest.approx(np.median(np.sort(apart)[:, 3]))

    def kriged(to_points, kept):
        between, wanted = (sum(markov(each, found.spacing * share) for share in (2, 10)) for each in (apart, to_points))
        return wanted[..., kept] @ np.linalg.solve((between + 0.01 * np.eye(40))[kept][:, kept], values[kept])

    to_nodes = np.linalg.norm(on_sphere(*LATTICE.nodes())[:, None] - points, axis=2)
    assert np.abs(found.values.ravel() - kriged(to_nodes, slice(None))).max() < 1e-6
    assert np.abs(found.reach.ravel() - to_nodes.min(axis=1)).max() < 1e-3
    misses = values - [kriged(apart[index], np.arange(40) != index) for index in range(40)]
    assert found.left_out == pytest.approx(misses, abs=1e-6) and found.usual_miss == pytest.approx(
        np.sqrt(np.mean(misses**2))
    )


def test_tiles_are_nearly_square_and_hold_each_point_with_its_nearest_neighbours(monkeypatch):
    monkeypatch.setattr(collocation, "_IN_A_TILE", 12)
    monkeypatch.setattr(collocation, "_NEIGHBOURS", 30)
    row, column = scatter(300)
    row[:10], column[:10] = np.arange(10) * 2.5 + 4.5, 14.5  # on the borders of tiles
    tiles, points = Collocation(LATTICE, row, column, SILENT)._tiles, on_sphere(*degrees(row, column))
    assert {point for tile in tiles for point in tile.points[: tile.inside]} == set(range(300)) and len(tiles) < 50
    for tile in tiles:
        nearest = (
            np.clip(row, tile.rows.start - 0.5, tile.rows.stop - 0.5),
            np.clip(column, tile.columns.start - 0.5, tile.columns.stop - 0.5),
        )
        apart = np.linalg.norm(points - on_sphere(*degrees(*nearest)), axis=1)
        assert tile.inside <= 12 and apart[tile.points].max() <= 1.02 * np.sort(apart)[29]
        assert 0.4 < 1.5 * (tile.columns.stop - tile.columns.start) / (tile.rows.stop - tile.rows.start) < 2.5
    found, shown = watched(lambda feedback: gridded(row, column, swell(row, column), feedback))
    assert (
        np.std(found.values - swell(*np.mgrid[:40, :30])) < 0.4
        and len(shown) == len(tiles)
        and not found.is_blunder.any()
    )
    wide = Lattice(40, 60.4, 0.003, 0.001, 200, 90)
    assert [tile.columns.stop for tile in Collocation(wide, row[:5], column[:5], SILENT)._tiles] == [50, 100, 150, 200]


@pytest.mark.parametrize(
    ("noise", "error", "is_blunder"), [(0.1, 9, False), (0.1, -11.5, True), (3, 14, False), (3, 30, True)]
)
def test_a_blunder_is_over_10_mgal_and_six_sigmas(noise, error, is_blunder):
    row, column = scatter(69)
    row[5], column[5] = 20, 15
    values = swell(row, column) / 10 + np.random.default_rng(1).normal(0, noise, 69)
    values[5] = swell(20, 15) / 10 + error
    found = gridded(row, column, values)
    assert np.flatnonzero(found.is_blunder).tolist() == [5] * is_blunder
    assert found.left_out[5] == pytest.approx(error, abs=0.5 + noise)
    assert not is_blunder or found.values[20, 15] == pytest.approx(values[5] - found.left_out[5], abs=1e-6)


def test_a_peak_among_rough_neighbours_is_no_blunder():
    row, column = np.reshape(np.mgrid[2:40:4, 2:30:4], (2, -1)).astype(float)
    is_rough = (abs(row - 18) < 5) & (abs(column - 14) < 5)
    values = np.random.default_rng(0).normal(0, np.where(is_rough, 15, 0.1))
    values[(row == 18) & (column == 14)] = 45
    assert not gridded(row, column, values).is_blunder[values == 45].any()


def test_the_slope_on_a_regressor_is_found_through_blunders_with_its_error():
    (row, column), random = scatter(69), np.random.default_rng(3)
    points, regressor = Collocation(LATTICE, row, column, SILENT), random.normal(0, 10, 69)
    slopes, errors = np.transpose(
        [points.slope(0.8 * regressor + random.normal(0, 2, 69), regressor) for _ in range(20)]
    )
    assert errors.mean() == pytest.approx(2 / 10 / 69**0.5, rel=0.25) and slopes.mean() == pytest.approx(0.8, abs=0.02)
    values = 0.8 * regressor + random.normal(0, 0.2, 69) + 300 * (np.arange(69) == 9)
    assert points.slope(values, regressor)[0] == pytest.approx(0.8, abs=0.03)


def test_remoteness_rises_past_the_trusted_distance_or_one_and_a_half_spacings():
    sampling = Sampling((), (), np.array([0, 1500, 3000, 6000.0]), 2000)
    assert sampling.remoteness(10) == pytest.approx([0, 0.0606, 0.6321, 1], abs=1e-4)
    assert sampling.remoteness(6000)[3] == pytest.approx(0.6321, abs=1e-4)


def test_a_field_on_a_hill_is_continued_to_one_level_at_first_and_second_order():
    lattice = Lattice(39.2, 60.4, 0.02, 0.01, 81, 81)
    squared = abs(offsets(lattice, (40, 60))) ** 2
    heights = 100 + 400 * np.exp(-(abs(offsets(lattice, (40.03, 60))) ** 2) / 5000**2)

    def mass(height):
        return 1e9 * (5000 + height) / (squared + (5000 + height) ** 2) ** 1.5

    terrain = SimpleNamespace(on_nodes=lambda is_anomaly: is_anomaly * mass(heights))
    found = Residuals(0.6 * mass(heights), Relief(lattice, heights), terrain, 0.4, squared < 3000**2, None, "anomaly")
    assert 300 < found.level < 450 and found.values == pytest.approx(mass(heights))
    plain, first, second = (
        np.abs(np.polynomial.polynomial.polyval(200 - found.level, found.level_series(way)) - mass(200)).max()
        for way in ("none", "molodensky", "yurkina")
    )
    assert first < plain / 5 and second < first / 4
    assert found.level_series("residual") == pytest.approx(0.6 * found.level_series("molodensky"))


PLACES = np.random.default_rng(0).uniform((40, 60), (40.6, 60.3), (60, 2)).T


def measured(kind, places, normal, residual):
    """As each kind of survey would record it."""
    height = normal + FIELD.at_points(["height-anomaly"], *places)["height-anomaly"]
    anomaly, disturbance = FIELD.at_points(["gravity-anomaly", "gravity-disturbance"], *places, height).values()
    air = 0.87 * np.exp(-0.116 * (normal / 1000) ** 1.047)
    values = {"anomaly": anomaly, "disturbance": disturbance}
    values["gravity"] = anomaly + FIELD.reference.normal.gravity(places[1], normal) * 1e5 - air
    return Observations(*places, height if kind == "disturbance" else normal, values[kind] + residual, kind)


@pytest.mark.parametrize("kind", ["anomaly", "gravity", "disturbance"])
def test_each_kind_of_value_less_the_model(kind):
    normal = np.linspace(0, 3000, 60)
    data = measured(kind, PLACES, normal, 7)
    assert observed_less_model(data, FIELD, 0 * normal, SILENT) == pytest.approx(7, abs=1e-6)
    if kind != "gravity":
        assert observed_less_model(replace(data, height=np.nan * normal), FIELD, normal, SILENT) == pytest.approx(
            7, abs=1e-6
        )


@pytest.mark.parametrize(
    ("count", "value", "height", "kind", "cause"),
    [
        (2, 0, 0, "anomaly", "fewer than three"),
        (3, -1001, 0, "anomaly", "cannot be"),
        (3, -999, -499, "disturbance", ""),
        (3, 999, 11_999, "anomaly", ""),
        (3, 0, -501, "anomaly", "height of -501"),
        (3, 0, 12_001, "anomaly", "height of 12001"),
        (3, 969_000, 0, "gravity", "cannot be"),
        (3, 980_000, np.nan, "gravity", "needs the height"),
    ],
)
def test_what_are_no_measurements(count, value, height, kind, cause):
    given = *PLACES[:, :count], np.full(count, height), np.full(count, value), kind
    if cause:
        with pytest.raises(DataError, match=cause):
            Observations(*given)
    else:
        assert Observations(*given).lattice() is None


@pytest.mark.parametrize(("count", "is_lattice"), [(59, False), (61, True)])
def test_points_on_three_fifths_of_the_nodes_make_a_lattice(count, is_lattice):
    longitude, latitude = (
        each[np.argsort(np.arange(100) % 11, kind="stable")[:count]]
        for each in Lattice(40, 60, 0.1, 0.1, 10, 10).nodes()
    )
    assert (Observations(longitude, latitude, 0 * latitude, 0 * latitude).lattice() is not None) == is_lattice


@pytest.mark.parametrize("way", [1, -1])
def test_the_surroundings_reach_past_the_data_but_not_past_the_margin(way):
    """At 60° a degree of arc is two of longitude."""
    data = SimpleNamespace(
        longitude=np.array([177.4, -177.0, 150, 180]), latitude=way * np.array([56.8, 58.1, 57.5, 59.9])
    )
    box = (179, 57, 181, 58) if way > 0 else (179, -58, 181, -57)
    west, south, east, north = residuals._surroundings(box, 2, data, 0.5)
    assert (west, east, *sorted((way * south, way * north))) == pytest.approx((176.4, 184, 56.3, 60))
    assert residuals._surroundings(box, 30, data, 0)[0] < 179
    with pytest.raises(UsageError, match="within 88°"):
        residuals._surroundings(box, 30.1, data, 0)


def own(minutes):
    return Lattice(-179.993, 61.007, minutes / 40, minutes / 60, 9, 9)


@pytest.mark.parametrize(
    ("size", "latitude", "data", "cell", "steps"),
    [
        (1, 20, None, None, (1, 1)),
        (1, 50, None, None, (1, 1)),
        (1, 53, None, 0.05, (0.5, 0.25)),
        (1, 73, None, 5, (6, 2)),
        (30, 60, None, 1, (2 * 1.1619, 1.1619)),  # 1.2 million nodes
        (1, 60, own(2.9), 1, (4.35, 2.9)),
        (1, 60, own(3.1), 1, (2, 1)),
        (1, 60, own(3.1), None, (4.65, 3.1)),
        (1, 60, own(0.37), 0.05, (0.555, 0.37)),
        (1, 60, own(0.38), 0.05, (0.5, 0.25)),
        (1, 60, own(0.26), 1, (0.39, 0.26)),
        (1, 60, own(0.24), 1, (2, 1)),
    ],
)
def test_the_working_lattice_has_nearly_square_cells_or_the_datas_own(size, latitude, data, cell, steps):
    """In minutes."""
    box = 179.31, latitude - size / 2, 179.31 + size, latitude + size / 2
    found = residuals._working_lattice(box, data, cell and cell / 60, None)
    sizes = np.array([found.longitude_step, found.latitude_step])
    assert sizes * 60 == pytest.approx(steps, rel=1e-4)
    spare = np.subtract((box[0], box[1], found.east, found.north), (found.west, found.south, box[2], box[3])) / np.tile(
        sizes, 2
    )
    assert (spare > 2 - 1e-6).all() and (spare < 3 + 1e-6).all()
    if data and data.latitude_step == found.latitude_step:
        shifts = np.array([found.west - data.west - 360, found.north - data.north]) / sizes
        assert shifts == pytest.approx(shifts.round())


def test_too_many_cells_are_refused():
    for box, data in (((0, 0, 30, 30), own(0.42)), ((0, 0, 360, 1), None)):
        with pytest.raises(UsageError, match="over the limit"):
            residuals._working_lattice(box, data, None, None)


@pytest.mark.parametrize(
    ("across", "down", "cells"), [(1.2, 0.8, (1, 1)), (2.3, 4.2, (3, 4)), (1, 0.7, None), (1, 4.3, None)]
)
def test_working_cells_are_made_of_whole_cells_of_a_dem(across, down, cells):
    found = residuals._of_whole_cells(Lattice(10.1, 50.2, 0.03, 0.02, 9, 9), across * 0.03, down * 0.02)
    assert (found.longitude_step / 0.03, found.latitude_step / 0.02) == pytest.approx(cells or (across, down))
    corner = found.west - found.longitude_step / 2, found.north + found.latitude_step / 2
    assert cells is None or corner == pytest.approx((10.085, 50.21))


def removed(data, path=None, box=(40, 60, 40.6, 60.3), margin=0.02):
    notes, warnings, shown = [], [], []
    found = remove_model(data, FIELD, path, box, margin, Feedback(notes.append, warnings.append, shown.append))
    assert np.diff(shown).min() > -1e-9 and 0.5 <= shown[-1] <= 1
    return found, " ".join(notes), " ".join(warnings)


def tilt(longitude, latitude):
    return 10 * (longitude - 40.3) - 15 * (latitude - 60.15)


@pytest.mark.parametrize(("bias", "is_warned"), [(7, False), (-9, True)])
def test_scattered_points_with_repeats_and_one_far_away(bias, is_warned):
    places = np.hstack([[[45], [60.1]], [[40.3], [62]], PLACES, PLACES[:, [3, 3, 4, 4]]])
    errors = np.append(np.zeros(62), [0.1, -21, 0, 19])
    errors[10] = 40
    data = measured("anomaly", places, np.full(66, 250.0), bias + tilt(*places) + errors)
    found, notes, warnings = removed(data)
    assert [index for index, _ in found.blunders] == [10, 63] and np.array(found.blunders)[:, 1] == pytest.approx(
        [40, -21], rel=0.01
    )
    assert (
        ("far from the model" in warnings) == is_warned
        and "Gravity: 64 values" in notes
        and "cells of 1′ × 2′" in notes
    )
    assert (found.level, found.density) == (250, 0)
    east, north = np.reshape(found.lattice.nodes(), (2, *found.values.shape))
    near = (
        (found.sampling.reach < 2000) & (abs(east - PLACES[0].mean()) < 0.15) & (abs(north - PLACES[1].mean()) < 0.08)
    )
    assert np.abs(found.values - bias - tilt(east, north))[near].max() < 0.15
    assert f"missed by {np.sqrt(np.mean(found.sampling.misses**2)):.2f} mGal" in notes
    with pytest.raises(DataError, match="no gravity values"):
        removed(data, box=(45, 60, 45.2, 60.2))


def test_data_reach_10_km_or_two_spacings_from_points():
    for shrink in (1, 0.2):
        places = (PLACES - [[40], [60]]) * shrink + [[40], [60]]
        found = removed(measured("anomaly", places, np.zeros(60), 0), margin=0.2)[0]
        reach = max(10_000, 2 * found.sampling.spacing)
        assert found.sampling.reach[found.has_data].max() < reach <= found.sampling.reach[~found.has_data].min()


def test_values_on_nodes_are_kept_but_for_a_spike_and_gaps_are_filled():
    places = np.array(Lattice(40, 60.3, 0.06, 0.03, 11, 11).nodes())[:, np.arange(121) != 38]
    noise = np.random.default_rng(0).normal(0, 0.1, 120)
    found = removed(
        measured("anomaly", places, np.zeros(120), 30 + tilt(*places) + noise + 25 * (np.arange(120) == 70))
    )[0]
    rows, columns = (
        np.round(each).astype(int)
        for each in residuals._places(SimpleNamespace(longitude=places[0], latitude=places[1]), found.lattice)
    )
    misses = found.values[rows, columns] - 30 - tilt(*places) - noise
    assert (
        np.abs(np.delete(misses, 70)).max() < 1e-6
        and abs(misses[70]) < 0.4
        and [each[0] for each in found.blunders] == [70]
    )
    assert found.has_data[rows, columns].all() and not found.has_data[0].any() and np.isfinite(found.values).all()


@pytest.mark.parametrize(
    ("kind", "density", "expected"),
    [
        ("anomaly", 0.8, (0.79, 0.81)),
        ("disturbance", 0.8, (0.79, 0.81)),
        ("anomaly", 2, (1.29, 1.31)),
        ("anomaly", -1, (-0.51, -0.49)),
    ],
)
def test_the_density_of_the_ground_is_found_within_limits(tmp_path, kind, density, expected):
    def ground(longitude, latitude):
        return 300 + 60 * np.sin(longitude * 30) * np.cos(latitude * 50)

    path = dem(tmp_path, ground, Lattice(39.5, 60.6, 1 / 30, 1 / 60, 50, 50))
    terrain = removed(measured(kind, PLACES, ground(*PLACES), 0), path)[0].terrain
    pull = terrain.gravity(*PLACES, ground(*PLACES), kind == "anomaly", SILENT)
    found, notes, _ = removed(measured(kind, PLACES, ground(*PLACES), density * pull), path)
    assert expected[0] < found.density < expected[1] and f"by {found.density * 0.11197:.3f} mGal/m" in notes
    assert density != 0.8 or np.abs(found.smooth_values).max() < 0.01


def test_a_slope_as_doubtful_as_the_usual_density_counts_half(monkeypatch):
    monkeypatch.setattr(Collocation, "slope", lambda *_: (0.6, 0.15))
    row, column = scatter(20)
    assert residuals._grid(Relief(LATTICE, np.eye(40, 30)), row, column, row, row, False, SILENT)[1] == pytest.approx(
        0.8
    )


def test_medians_of_groups():
    assert residuals._medians(np.array([1, 0, 1, 2, 1, 1, 2, 2]), np.array([9.0, 5, 1, 7, 2, 4, 0, 3])).tolist() == [
        5,
        3,
        3,
    ]


def test_only_points_within_half_a_cell_of_the_lattice_are_used():
    lattice = removed(measured("anomaly", PLACES, np.zeros(60), 0))[0].lattice
    sides = np.array([[-1, 1, 0, 0], [0, 0, -1, 1]])
    middle = np.array([[lattice.west + lattice.east], [lattice.south + lattice.north]]) / 2
    halves = np.array([[lattice.columns * lattice.longitude_step], [lattice.rows * lattice.latitude_step]]) / 2
    for beyond, count in ((-1e-4, 64), (1e-4, 60)):
        places = np.hstack([PLACES, middle + sides * (halves + beyond)])
        assert f"Gravity: {count} values" in removed(measured("anomaly", places, np.zeros(64), 0))[1]
