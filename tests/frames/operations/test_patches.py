"""Patches beside PROJ itself, which defines the result."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pz90_core import Pz90Error, Transformer
from pz90_core.base.grid import Lattice
from pz90_core.frames.areas.plausibility import Domain
from pz90_core.frames.heights.built_in import built_in_quasigeoid
from pz90_core.frames.heights.geoid_grids import grid_quasigeoid
from pz90_core.frames.operations import grid_windows, pipelines, tiling
from pz90_core.frames.operations.smoothness import SmoothSteps
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.frames.routes.route import Route

from ...rasters import write_raster

PROMISE = 1e-5 / 2  # m; half of 0.01 mm, so that any two batchings agree within the whole
PER_DEGREE = 111_700
MANY = 12_000


@cache
def route_of(source, target, heights=(None, None)):
    return Route(source, target, RouteOptions(from_height=heights[0], to_height=heights[1], checks_coordinates=False))


def scatter(source, longitude, latitude, span, count=MANY, heights=(0, 500), seed=0):
    random = np.random.default_rng(seed)
    east, north = random.uniform(-span / 2, span / 2, (2, count))
    degrees = longitude + east, np.clip(latitude + north, -90, 90), random.uniform(*heights, count)
    moved = route_of("WGS84", source).apply(Points(*degrees))
    return np.array([moved.x, moved.y, moved.z])


def by_proj(steps, points):
    return np.array(pyproj.Transformer.from_pipeline(pipelines.as_text(steps)).transform(*points))


def assert_as_proj(route, points):
    found, expected = np.array(tiling.mover(route.steps)(*points)), by_proj(route.steps, points)
    across = PROMISE / PER_DEGREE if route.target.kind == "geographic" else PROMISE
    np.testing.assert_allclose(found[:2], expected[:2], rtol=0, atol=across)
    np.testing.assert_allclose(found[2], expected[2], rtol=0, atol=PROMISE)


@pytest.fixture
def asked_of_proj(monkeypatch):
    """How many points each call of a whole pipeline has been given."""
    sizes, run = [], pipelines.run
    monkeypatch.setattr(pipelines, "run", lambda transformer, *xyz: sizes.append(len(xyz[0])) or run(transformer, *xyz))
    tiling.forget_patches()
    yield sizes
    tiling.forget_patches()


def systems_at(longitude):
    zone = int(longitude % 360 // 6) + 1
    named = [f"SK-42/gk{zone}", f"GSK-2011/gk{zone % 60 + 1}", f"EPSG:{32601 + (zone + 29) % 60}", "SK-95", "PZ-90.11"]
    feet = f"+proj=lcc +lat_1=50 +lat_2=60 +lon_0={zone * 6 - 180 * (zone > 30) * 2} +datum=WGS84 +units=us-ft"
    return [*named, "EPSG:3857", "EPSG:3413", "EPSG:4978", feet]


@pytest.mark.long
@settings(max_examples=40)
@given(
    st.sampled_from([0, 21, 37.6, 42, 105, 179.9, 180]) | st.floats(20, 190),
    st.sampled_from([0, 35, 55.7, 82, 89.9]) | st.floats(40, 80),
    st.sampled_from([0, 0.001, 0.1, 0.6, 3]),
    st.sampled_from([(0, 0), (-30, 300), (0, 5600), (0, 400_000)]),
    st.sampled_from(
        [(None, None), ("ellipsoidal", "ellipsoidal"), ("ellipsoidal", "normal"), ("normal", "ellipsoidal")]
    ),
    st.lists(st.tuples(st.integers(0, 2), st.sampled_from([np.nan, np.inf, 0, -9999, 1e7, 1e300])), max_size=3),
    st.data(),
)
def test_any_route_extent_and_outliers_give_what_proj_does(longitude, latitude, span, levels, heights, outliers, data):
    source, target = data.draw(st.permutations(systems_at(longitude)))[:2]
    route = route_of(source, target, (None, None) if "EPSG:4978" in (source, target) else heights)
    points = scatter(source, longitude, latitude, span, heights=levels)
    for index, (axis, value) in enumerate(outliers):
        points[axis, 1000 * index] = value
    assert_as_proj(route, points)


@pytest.mark.parametrize("heights", [(None, None), ("ellipsoidal", "normal"), ("normal", "ellipsoidal")])
@pytest.mark.parametrize(
    "source, target", [("SK-42/gk7", "GSK-2011/gk8"), ("WGS84", "MSK-50/2"), ("SK-42/gk7", "WGS84")]
)
def test_a_crowd_is_patched_and_its_outliers_are_left_to_proj(source, target, heights, asked_of_proj):
    route, points = route_of(source, target, heights), scatter(source, 39, 55.5, 0.5, 20_000)
    points[0, 7], points[2, 8] = np.nan, 1e30
    asked_of_proj.clear()
    assert_as_proj(route, points)
    assert sum(asked_of_proj) < 5000


def test_later_batches_from_the_same_place_reuse_the_patch(asked_of_proj):
    first, second = (scatter("SK-42/gk7", 39, 55.5, 0.01, seed=seed) for seed in (1, 2))
    route = route_of("SK-42/gk7", "GSK-2011/gk8")
    tiling.mover(route.steps)(*first)
    asked_of_proj.clear()
    assert_as_proj(route, second)
    assert asked_of_proj == []


@pytest.mark.parametrize("span, count", [(0.1, tiling.CROWD - 1), (60, 20_000)])
def test_few_or_thinly_spread_points_go_straight_to_proj(span, count, asked_of_proj):
    steps, points = route_of("WGS84", "SK-42").steps, scatter("WGS84", 80, 55, span, count)
    asked_of_proj.clear()
    np.testing.assert_array_equal(tiling.mover(steps)(*points), by_proj(steps, points))
    assert asked_of_proj == [count]


def test_a_crowd_across_the_180th_meridian_is_patched_on_both_sides(asked_of_proj):
    route, points = route_of("SK-42/gk30", "WGS84"), scatter("SK-42/gk30", 180, 66, 2, 100_000)
    points[1] = 7_330_000 + points[1] % 1000  # a road from west to east
    asked_of_proj.clear()
    assert_as_proj(route, points)
    assert sum(asked_of_proj) < 40_000


def test_points_past_the_edge_of_the_quasigeoid_fail_as_in_proj():
    route, points = route_of("EPSG:32637", "SK-42/gk7", ("ellipsoidal", "normal")), scatter("EPSG:32637", 39, 35, 0.2)
    assert_as_proj(route, points)
    assert 0.4 < len(route.apply(Points(*points)).failures) / MANY < 0.6


@pytest.mark.parametrize("has_gap", [False, True])
def test_a_rough_grid_is_read_cell_by_cell_as_proj_reads_it(tmp_path, has_gap):
    values = np.random.default_rng(0).normal(14, 0.5, (60, 60)).astype("float32")
    values[30, 30] = -9999 if has_gap else 14
    write_raster(tmp_path / "rough.tif", values, (38.4, 0.02, 0, 56.1, 0, -0.02), "EPSG:7683", nodata=-9999)
    options = RouteOptions(to_height="normal", geoid=grid_quasigeoid(tmp_path / "rough.tif"))
    assert_as_proj(Route("SK-42/gk7", "GSK-2011/gk8", options), scatter("SK-42/gk7", 39, 55.5, 0.2))


def test_a_wrong_hint_of_a_grids_nodes_changes_nothing(monkeypatch):
    route = route_of("WGS84", "SK-42/gk7", ("ellipsoidal", "normal"))
    monkeypatch.setitem(grid_windows._lattices, route.options.geoid.step, Lattice(19, 82, 0.05, 0.05, 9, 9))
    assert_as_proj(route, scatter("WGS84", 43, 43, 0.2))


def test_kept_heights_are_the_very_numbers_and_a_new_array():
    points = scatter("SK-42/gk7", 39, 55, 0.5)
    heights = Transformer.from_crs("SK-42/gk7", "GSK-2011/gk7", always_xy=True).transform(*points)[2]
    np.testing.assert_array_equal(heights, points[2])
    assert not np.shares_memory(heights, points)


@pytest.mark.parametrize(
    "step",
    [
        "+proj=tinshift +file=a.json",
        "+proj=hgridshift +grids=a.tif",
        "+proj=deformation +dt=1 +grids=a.tif",
        "+proj=igh",
        "+proj=merc +nadgrids=a.tif",
        "+proj=merc +units=km",
        "+proj=unitconvert +xy_in=m +xy_out=km",
    ],
)
def test_only_steps_known_to_be_smooth_are_fitted(step):
    smooth = route_of("SK-42/gk7", "GSK-2011/gk7").steps
    assert SmoothSteps.of(smooth) is not None
    assert SmoothSteps.of([*smooth, step]) is None


def test_a_pipeline_with_two_height_grids_is_not_fitted():
    steps = route_of("WGS84", "SK-42/gk7", ("ellipsoidal", "normal")).steps
    assert SmoothSteps.of([*steps, built_in_quasigeoid().step]) is None


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "target, options",
    [
        ("SK-42/gk", {}),
        ("GSK-2011/gk7", {"from_epoch": 2025.5}),
        ("GSK-2011/gk7", {"from_epoch": 2025.5, "plate": "EURA", "from_height": "ellipsoidal", "to_height": "normal"}),
    ],
)
def test_batching_changes_no_result_across_zone_edges_and_epochs(target, options):
    transformer = Transformer.from_crs("ITRF2014", target, always_xy=True, **options)
    points = scatter("WGS84", 42, 55, 0.5, 20_000)
    in_pieces = np.hstack([transformer.transform(*piece) for piece in np.split(points, 5, axis=1)])
    np.testing.assert_allclose(transformer.transform(*points), in_pieces, rtol=0, atol=PROMISE)


def test_a_crowd_in_its_own_zones_is_patched_in_each(asked_of_proj):
    points = scatter("WGS84", 42, 55, 0.5, 40_000)
    route = route_of("WGS84", "SK-42/gk")
    asked_of_proj.clear()
    assert set(route.apply(Points(*points)).x // 1e6) == {7, 8} and sum(asked_of_proj) < 5000


def test_a_crowd_of_wrong_points_is_refused_with_one_reason_worded(monkeypatch):
    worded, points = [], scatter("SK-42/gk7", 39, 55, 0.5)
    points[0, 5:] += 1e6
    monkeypatch.setattr(Domain, "explain", lambda *_: worded.append(1) or "why")
    with pytest.raises(Pz90Error, match=r"Point 5 .*why"):
        Transformer.from_crs("SK-42/gk7", "GSK-2011", always_xy=True).transform(*points)
    assert len(worded) == 1


@pytest.mark.parametrize("axis, value", [(0, np.inf), (2, np.inf), (0, 37.6), (1, 1.5e7), (1, -400_000)])
def test_one_bad_point_in_a_crowd_is_judged_as_among_a_few(axis, value):
    points = scatter("MSK-50/2", 38.5, 55.5, 0.2)
    points[axis, 7] = value
    crowd, few = (Route("MSK-50/2", "GSK-2011").apply(Points(*points[:, :count])) for count in (MANY, 100))
    assert crowd.failures == few.failures and list(few.failures) == [7]


def test_threads_share_one_transformer_and_get_the_same_digits():
    options = {"always_xy": True, "from_height": "ellipsoidal", "to_height": "normal"}
    shared, own = (Transformer.from_crs("WGS84", "SK-42/gk7", **options) for _ in range(2))
    batches = [scatter("WGS84", 38 + seed % 3, 55, 0.2, seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda batch: shared.transform(*batch), batches))
    np.testing.assert_array_equal(together, [own.transform(*batch) for batch in batches])
