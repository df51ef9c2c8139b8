"""Bilinear interpolation and odd reflection are exact for a + bx + cy + dxy, which gives the expected values."""

import numpy as np
import pytest

from pz90_core.base.errors import Pz90Error
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.base.grid import Grid, Lattice

LATTICE = Lattice(177.0, 66.0, 0.7, 0.3, 9, 6)


def saddle(longitude, latitude):
    return 3 + 0.2 * longitude - 0.7 * latitude + 0.01 * longitude * latitude


def grid_on(lattice):
    return Grid(lattice, saddle(*lattice.nodes()).reshape(lattice.shape))


def test_a_lattice_knows_its_edges_and_strips():
    assert (LATTICE.east, LATTICE.south) == pytest.approx((182.6, 64.5))
    assert LATTICE.longitudes[3] == pytest.approx(179.1) and LATTICE.latitudes[2] == pytest.approx(65.4)
    shown = []
    assert list(LATTICE.strips(20, Feedback(show_progress=shown.append))) == [slice(0, 2), slice(2, 4), slice(4, 6)]
    assert shown == pytest.approx([0, 1 / 3, 2 / 3])
    assert len(list(LATTICE.strips(1, SILENT))) == 6


@pytest.mark.parametrize(
    ("box", "step", "shape"),
    [
        ((36, 55, 39, 57), 0.5, (5, 7)),
        ((36, 55, 39.1, 57.1), 0.5, (6, 8)),
        ((36, 55, 39.0001, 57), 0.5, (5, 7)),
        ((170, 60, -170, 70), 5, (3, 5)),
        ((-180, -90, 180, 90), 7, (26, 53)),
        ((-360, -90, 0, -80), 5, (3, 73)),
        ((180, 0, 540, 10), 5, (3, 73)),
    ],
)
def test_nodes_cover_a_box_and_stop_at_the_pole(box, step, shape):
    lattice = Lattice.from_bounds(*box, step)
    assert (lattice.west, lattice.north, lattice.shape) == (box[0], box[3], shape)


@pytest.mark.parametrize(
    "box",
    [
        (39, 55, 36, 57),
        (-36, 55, -39, 57),
        (36, 57, 39, 55),
        (36, -91, 39, 0),
        (36, 0, 39, 91),
        (0, 0, 361, 1),
        (-361, 0, -350, 1),
        (500, 0, 541, 1),
    ],
)
def test_what_is_no_box(box):
    with pytest.raises(Pz90Error, match="not an extent"):
        Lattice.from_bounds(*box, 1)


def test_the_limit_of_nodes():
    assert Lattice.from_bounds(0, 0, 49.999, 39.999, 1e-3).shape == (40_000, 50_000)
    with pytest.raises(Pz90Error, match=r"50001 × 40000 nodes \(8 GB\)"):
        Lattice.from_bounds(0, 0, 50, 39.999, 1e-3)
    for step in (0, -1, np.nan):
        with pytest.raises(Pz90Error, match="above zero"):
            Lattice.from_bounds(0, 0, 1, 1, step)


def test_interpolation_inside_on_the_edges_and_outside():
    random = np.random.default_rng(1)
    longitude, latitude = (
        np.append(random.uniform(177, 182.6, 50), [177, 182.6]),
        np.append(random.uniform(64.5, 66, 50), [66, 64.5]),
    )
    grid = grid_on(LATTICE)
    assert grid.interpolate((longitude + 180) % 360 - 180, latitude) == pytest.approx(
        saddle(longitude, latitude), abs=1e-9
    )
    assert np.isnan(grid.interpolate([176.999, 182.601, 180, 180], [65, 65, 66.001, 64.499])).all()
    assert np.isfinite(grid.interpolate([177 - 1e-8, 182.6 + 1e-8, 180, 180], [65, 65, 66 + 1e-8, 64.5 - 1e-8])).all()


def test_a_missing_node_spoils_only_the_cells_that_touch_it():
    grid = grid_on(LATTICE)
    grid.values[2, 3] = np.nan
    assert np.isnan(grid.interpolate([179.0, 179.7], [65.5, 65.2])).all()
    assert grid.interpolate([178.4, 179.1], [65.4, 65.7]) == pytest.approx(
        saddle(np.array([178.4, 179.1]), np.array([65.4, 65.7]))
    )


def test_a_world_closes_on_its_first_column_and_a_wide_grid_does_not():
    world = Grid(Lattice(0, 10, 30, 10, 12, 2), np.tile(np.arange(12.0), (2, 1)))
    assert world.interpolate([-7.5, 345, 15], [5, 5, 5]) == pytest.approx([2.75, 5.5, 0.5])
    assert world.widened().lattice == Lattice(0, 20, 30, 10, 12, 4)
    wide = Grid(Lattice(0, 10, 30, 10, 11, 2), world.values[:, :11])
    assert wide.interpolate([315, 285, 15], [5, 5, 5]) == pytest.approx([np.nan, 9.5, 0.5], nan_ok=True)


def test_widening_extrapolates_a_node_on_each_side():
    wider = grid_on(LATTICE).widened()
    assert (wider.lattice.west, wider.lattice.north, *wider.lattice.shape) == pytest.approx((176.3, 66.3, 8, 11))
    assert wider.values == pytest.approx(grid_on(wider.lattice).values)
    assert grid_on(Lattice(0, 10, 30, 10, 10, 2)).widened().lattice.columns == 10
    assert grid_on(Lattice(0, 10, 30, 10, 9, 2)).widened().lattice.columns == 11
