"""The parts of a patch, each on a function that it must meet exactly. A spoilt part would only fall back to PROJ."""

import numpy as np
import pytest
from numpy.polynomial import chebyshev

from pz90_core.base.grid import Lattice
from pz90_core.frames.operations import grid_windows, pipelines, polynomials, tiling
from pz90_core.frames.operations.polynomials import Box, Polynomials
from pz90_core.frames.operations.smoothness import SmoothSteps
from pz90_core.frames.operations.stages import Points

BOX, COUNTS = Box((5.0, -3.0, 40.0), (2.0, 0.5, 30.0)), (7, 6, 4)
ZONE = "+proj=tmerc +lon_0=39 +ellps=krass"


def fitted(function, counts=COUNTS, tolerance=1e-7):
    values = np.array(function(*BOX.nodes(counts)))
    return Polynomials.fitted(BOX, counts, values, np.full(len(values), tolerance))


def test_nodes_and_probes_are_chebyshevs_of_the_two_kinds():
    for axis, (centre, reach, count) in enumerate(zip(BOX.centre, BOX.reach, COUNTS)):
        assert np.unique(BOX.nodes(COUNTS)[axis]) == pytest.approx(centre + reach * chebyshev.chebpts1(count))
        assert np.unique(BOX.probes(COUNTS)[axis]) == pytest.approx(centre + reach * chebyshev.chebpts2(count + 1))


@pytest.mark.parametrize(
    ("function", "degrees"),
    [
        (lambda x, y, z: [3 * x - y, 2 + y], (1,)),
        (lambda x, y, z: [x**3 * y**2 - y**4, x * y * z + z**3 / 100], (5, 2, 0, 0)),
        (lambda x, y, z: [x * x * z * z / 100, y], (2, 2, 2)),
    ],
)
def test_a_polynomial_is_recovered_with_no_spare_terms(function, degrees, monkeypatch):
    monkeypatch.setattr(polynomials, "_BLOCK", 40)
    monkeypatch.setattr(polynomials, "_ONE_THREAD", 500)
    found, points = fitted(function), np.random.default_rng(0).uniform((3, -3.5, 10), (7, -2.5, 70), (97, 3)).T
    assert found.degrees == degrees and found.at(*points) == pytest.approx(np.array(function(*points)), abs=1e-8)


def test_terms_are_dropped_under_a_fifth_of_the_tolerance():
    for size, degree in ((0.19, 1), (0.21, 3)):
        found = fitted(
            lambda x, y, z, size=size: [y + size * 1e-3 * chebyshev.chebval((x - 5) / 2, [0, 0, 0, 1])], tolerance=1e-3
        )
        assert found.degrees == (degree,)


def test_what_no_short_polynomial_fits():
    for function in (lambda x, y, z: [0 * x], lambda x, y, z: [0 * x + 1], lambda x, y, z: [abs(x - 5)]):
        assert fitted(function) is None
    assert fitted(lambda x, y, z: [((x - 5) / 2) ** 7 * (z / 70) ** 3], (11, 11, 4)).degrees == (7,) * 4  # 144 terms
    assert fitted(lambda x, y, z: [((x - 5) / 2) ** 8 * (z / 70) ** 3], (11, 11, 4)) is None


LATTICE = Lattice(30.1, 60.3, 0.25, 0.125, 99, 99)


def kinked(longitude, latitude):
    """Bilinear in each cell of the lattice, and not across them."""
    across, up = abs((longitude - 30.1) % 0.5 - 0.25), abs((latitude - 60.3) % 0.25 - 0.125)
    return 3 * across * up + across - 2 * up + longitude * latitude / 9


@pytest.mark.parametrize(
    ("grid", "span", "is_quick"),
    [
        (kinked, 1.0, True),
        (kinked, 10.0, True),
        (kinked, 12.0, False),
        (lambda x, y: kinked(x + 0.01, y), 1.0, False),
        (lambda x, y: kinked(x, y) + 1e-5 * y**2, 1.0, False),
        (lambda x, y: np.where(x > 34.5, np.inf, kinked(x, y)), 1.0, False),
    ],
)
def test_cells_are_read_in_numpy_where_they_are_few_and_bilinear(grid, span, is_quick, monkeypatch):
    monkeypatch.setattr(grid_windows, "_lattices", {"step": LATTICE})
    x, y = np.random.default_rng(0).uniform(0, span, (2, 200)) + np.array([[33.3], [48.4]])
    reader = grid_windows.quick_reader("+inv step", grid, x, y)
    assert (reader is not grid) == is_quick
    for spare in (-1, 0, 1):
        place = x + spare * 0.249, y + spare * 0.124
        assert reader(*place) == pytest.approx(grid(*place), abs=1e-10)


@pytest.mark.parametrize(
    ("steps", "units"),
    [
        ([pipelines.TO_RADIANS, ZONE], (2**17, 1)),
        ([f"+inv {ZONE}", pipelines.TO_DEGREES], (1, 2**17)),
        ([f"+inv {ZONE}", "+inv +proj=unitconvert +xy_in=deg +xy_out=rad"], (1, 2**17)),
        ([f"+inv {ZONE}", "+proj=push +v_3", ZONE, "+proj=pop +v_3"], (1, 1)),
        ([f"+inv {ZONE}", "+proj=push +v_1", ZONE, "+proj=pop +v_1"], None),
        ([f"+inv {ZONE}", "+proj=push +v_2", ZONE, "+proj=pop +v_2"], None),
        ([ZONE], None),
        ([f"+inv {ZONE}"], None),
        ([pipelines.TO_RADIANS, pipelines.TO_DEGREES], None),
        ([pipelines.TO_RADIANS, "+proj=vgridshift +grids=a +t_epoch=2000", ZONE], None),
        ([pipelines.TO_RADIANS, "+proj=unitconvert +z_in=m +z_out=km", ZONE], None),
    ],
)
def test_the_units_at_the_ends_of_a_pipeline(steps, units):
    smooth = SmoothSteps.of(steps)
    assert (smooth and (smooth.unit_in, smooth.unit_out)) == units


def test_the_way_to_a_grid_leaves_nothing_pushed():
    closed = ["+proj=push +v_3", "+proj=set +v_3=0", "+proj=pop +v_3"]
    steps = [pipelines.TO_RADIANS, "+proj=push +v_1", *closed, "+proj=vgridshift +grids=a", "+proj=pop +v_1", ZONE]
    assert SmoothSteps.of(steps).up_to_grid() == [pipelines.TO_RADIANS, *closed, pipelines.TO_DEGREES]


@pytest.fixture
def boxes(monkeypatch):
    """Those that patches are asked for. A patch marks its points with Z = -1."""
    asked = []
    monkeypatch.setattr(
        tiling.Patcher, "patch", lambda _, box: asked.append(box) or (lambda x, y, z: (x, y, 0 * z - 1))
    )
    monkeypatch.setattr(tiling, "CROWD", 640)
    tiling.forget_patches()
    yield asked
    tiling.forget_patches()


def cloud(count, low, high):
    return np.random.default_rng(count).uniform(low, high, (count, 3)).T.copy()


def test_a_box_has_round_faces_and_a_margin(boxes):
    """The 70 km take steps of 16,384 m, and the 3 km of height steps of 512 m."""
    tiling.mover([f"+inv {ZONE}", pipelines.TO_DEGREES])(*cloud(900, (-20e3, 6e6, 100), (50e3, 6.01e6, 3000)))
    tiling.mover([pipelines.TO_RADIANS, ZONE])(*cloud(900, (38.01, 55.01, 100), (38.02, 55.02, 200)))
    for box, low, high in zip(
        boxes, ((-32768, 366 * 16384, 0), (38, 55, 0)), ((65536, 367 * 16384, 3072), (38 + 1 / 32, 55 + 1 / 32, 512))
    ):
        assert np.subtract(box.centre, np.divide(box.reach, 1.04)) == pytest.approx(low, abs=1e-8)
        assert np.add(box.centre, np.divide(box.reach, 1.04)) == pytest.approx(high, abs=1e-8)
    assert len(boxes) == 2


@pytest.mark.parametrize(
    ("count", "east", "is_patched"),
    [(700, 2, True), (600, 2, False), (700, 122, True), (700, 130, False), (700, -122, True), (700, -126, False)],
)
def test_only_crowded_tiles_near_the_middle_are_patched(count, east, is_patched, boxes):
    """Tiles are 4° wide, 64 of them lie around the middle, and the outermost take all beyond."""
    parts = (
        cloud(2000, (0.1, 40.1, 0), (3.9, 43.9, 9)),
        cloud(count, (east - 1, 53, 0), (east + 1, 55, 9)),
        cloud(9, (9, 0, 0), (50, 30, 9)),
    )
    points = np.hstack(parts)
    points[2, -1] = np.nan
    heights = tiling.mover([pipelines.TO_RADIANS, ZONE])(*points)[2]
    assert (heights == -1).tolist() == [True] * 2000 + [is_patched] * count + [False] * 9


def test_only_columns_of_doubles_are_patched(boxes):
    move, (x, y, z) = tiling.mover([pipelines.TO_RADIANS, ZONE]), cloud(900, (38, 55, 0), (39, 56, 9))
    move(x.astype("float32"), y, z)
    move(*(each.reshape(2, -1) for each in (x, y, z)))
    assert not boxes


def test_representatives_are_spread_evenly_and_end_with_the_outermost():
    x = np.arange(100.0)
    assert Points(x, -x, x).representatives(4).tolist() == [0, 26, 52, 78, 0, 99, 99, 0]
    assert Points(np.where(x < 90, np.nan, x), x, x).representatives(2).tolist() == [90, 96, 90, 99, 90, 99]
