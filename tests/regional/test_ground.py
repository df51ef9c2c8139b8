"""The relief of a DEM, and its residual field beside plain sums of prisms and plane waves."""

import numpy as np
import pytest

from pz90_core.base.errors import DataError
from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.frames.datums.definitions import PZ90_11
from pz90_core.regional import residual_terrain
from pz90_core.regional.prisms import Prisms
from pz90_core.regional.relief import Relief, on_land
from pz90_core.regional.residual_terrain import ResidualTerrain

from ..progress import watched
from .world import dem

PLATE, DEGREE = 0.111969, 111_194.93  # mGal for a metre of 2670 kg/m³; metres
MILLIMETRE = 978  # of the quasigeoid, as a potential in mGal × m
LATTICE = Lattice(39.36, 60.32, 0.02, 0.01, 65, 65)  # cells of 1.1 km


def metres(longitude, latitude):
    return (longitude - 40) * DEGREE * np.cos(np.radians(latitude)), (latitude - 60) * DEGREE


def test_heights_are_means_over_the_cells(tmp_path):
    fine, lattice = Lattice(40, 60.3, 0.02, 0.01, 30, 30), Lattice(40.02, 60.29, 0.06, 0.03, 10, 10)
    heights = np.random.default_rng(0).uniform(200, 260, (30, 30))
    relief = Relief.read(dem(tmp_path, lambda *_: heights, fine), PZ90_11, lattice, SILENT)
    assert relief.heights == pytest.approx(heights.reshape(10, 3, 10, 3).mean(axis=(1, 3)), abs=1e-3)
    assert relief.cell == pytest.approx(DEGREE / 100) and not relief.is_level
    assert relief.finer(np.array([40.04]), np.array([60.25]), SILENT) == pytest.approx(heights[5, 2], abs=1e-3)
    assert on_land(np.array([-31.0, -29])).tolist() == [0, -29]
    with pytest.raises(DataError, match="no heights"):
        Relief.read(tmp_path / "dem.tif", PZ90_11, Lattice(50, 60, 0.1, 0.1, 5, 5), SILENT)


@pytest.mark.parametrize(
    ("east", "south", "scale", "shows_more"),
    [
        (3, 2, 1, False),
        (3.04, 2, 1, False),
        (3.06, 2, 1, True),
        (3, 2.06, 1, True),
        (3, 2, 0.68, True),
        (3, 2, 0.66, False),
    ],
)
def test_a_dem_shows_more_unless_it_is_coarse_or_on_the_same_nodes(tmp_path, east, south, scale, shows_more):
    path = dem(tmp_path, lambda x, y: 100 + x, Lattice(40.003, 60.307, 0.02, 0.01, 20, 20))
    lattice = Lattice(40.003 + 0.02 * east, 60.307 - 0.01 * south, 0.02 * scale, 0.01 * scale, 6, 6)
    assert (Relief.read(path, PZ90_11, lattice, SILENT).source is not None) == shows_more


def test_there_is_no_cliff_at_the_edge_of_a_dem(tmp_path):
    path = dem(tmp_path, lambda x, y: np.where(y > 60, 900.0, 300.0), Lattice(39.36, 60.32, 0.02, 0.01, 30, 65))
    heights = Relief.read(path, PZ90_11, LATTICE, SILENT).heights
    assert heights[[5, 60], 30] == pytest.approx([900, 300], abs=3) and np.abs(np.diff(heights[[5, 60]])).max() < 20
    assert 620 < heights[5, -1] < 890 and 310 < heights[60, -1] < 580


def test_roughness_is_the_terrain_correction_of_the_shortest_waves():
    """Ridges of amplitude a give πGρ k a² on average. A Gaussian of one cell leaves 0.709 of a wave of four."""
    heights = np.cos(np.pi / 2 * np.arange(65))[:, None] * np.full(65, 50.0)
    expected = PLATE / 2 * np.pi / 2 / (DEGREE / 100) * (50 * 0.7088) ** 2
    assert Relief(LATTICE, heights).roughness[32, 32] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("ratio", "share"), [(0.85, 0), (0.96, 0.1464), (1, 0.5), (1.04, 0.8536), (1.15, 1)])
def test_the_model_keeps_the_waves_up_to_its_degree(ratio, share):
    lattice = Lattice(0, 2, 0.02, 0.1, 1501, 41)
    heights = np.cos(np.radians(1801 * ratio * (lattice.longitudes - 15))) + np.zeros((41, 1))
    terrain = ResidualTerrain(Relief(lattice, heights), 1800, SILENT)
    assert terrain.on_nodes(False)[20, 750] / PLATE == pytest.approx(share, abs=0.02)
    # In the spherical approximation an anomaly is (n - 1) / (n + 1) of a disturbance.
    assert (terrain.on_nodes(False) - terrain.on_nodes(True))[20, 750] / PLATE * 900 * ratio == pytest.approx(
        share, abs=0.02
    )


def hat(east, north):
    """A hill in a moat, with no volume, and so with a field that ends nearby."""
    squared = (east**2 + north**2) / 4000**2 / 2
    return 700 * (1 - squared) * np.exp(-squared)


HEIGHTS = 1500 + hat(*metres(*LATTICE.nodes())).reshape(LATTICE.shape)
PLACES = np.array([(40.0, 60.0), (40.06, 60.02), (39.92, 59.94), (40.02, 59.97)]).T


def by_prisms(ground, east, north):
    """The potential, two pulls and gravity; in a hollow, with the harmonic correction."""
    edges = 6 * np.sinh(np.linspace(-9.1, 9.1, 110))
    middles = (edges[1:] + edges[:-1]) / 2
    own, tops = ground(east, north), ground(east + middles, north + middles[:, None])
    field = Prisms(edges[:-1], edges[1:], edges[:-1, None], edges[1:, None], -own + 0 * tops, tops - own).field()
    return PLATE * (field.sum(axis=(1, 2)) / (2 * np.pi) - np.array([min(own, 0) ** 2, 0, 0, -2 * min(own, 0)]))


def found_at(terrain, places, heights, feedback):
    return np.vstack([terrain.field(*places, heights, feedback), terrain.gravity(*places, heights, False, feedback)])


def test_a_model_of_all_degrees_leaves_nothing():
    found = found_at(
        ResidualTerrain(Relief(LATTICE, HEIGHTS), 10**6, SILENT), PLACES, 1500 + hat(*metres(*PLACES)), None
    )
    assert np.abs(found).max(axis=1) / [1000, 1, 1, 1] == pytest.approx([0] * 4, abs=2e-3)


def test_the_series_and_the_prisms_give_the_field_of_a_smooth_hill(monkeypatch):
    monkeypatch.setattr(residual_terrain, "_SAMPLES_AT_ONCE", 3 * 18 * 18 * 6)
    monkeypatch.setattr(residual_terrain, "_PRISMS_AT_ONCE", 1)
    terrain, heights = ResidualTerrain(Relief(LATTICE, HEIGHTS), 120, SILENT), 1500 + hat(*metres(*PLACES))
    expected = np.transpose([by_prisms(hat, *place) for place in zip(*metres(*PLACES))])
    for feedback in (None, SILENT):
        misses = found_at(terrain, PLACES, heights, feedback) - expected
        assert np.abs(misses[0]).max() < MILLIMETRE and np.abs(misses[1:]).max() < 0.15
    assert watched(lambda feedback: terrain.field(*PLACES, heights, feedback))[1] == [0, 0.25, 0.5, 0.75]


@pytest.mark.parametrize("offset", [60, -60])
def test_a_point_off_the_dem_stands_on_a_knoll_or_in_a_hollow(offset):
    """The knoll is a cone, with a radius of a third of the DEM's cell."""
    terrain, place = ResidualTerrain(Relief(LATTICE, HEIGHTS, 900), 120, SILENT), PLACES[:, 1:2]
    east, north = np.ravel(metres(*place))

    def with_knoll(x, y):
        return hat(x, y) + offset * np.maximum(1 - np.hypot(x - east, y - north) / 300, 0)

    on, off, bare = (
        found_at(terrain, place, np.array([1500 + hat(east, north) + rise]), feedback)[:, 0]
        for rise, feedback in ((0, SILENT), (offset, SILENT), (offset, None))
    )
    expected = by_prisms(with_knoll, east, north) - by_prisms(hat, east, north)
    assert (off - on)[0] == pytest.approx(expected[0], abs=MILLIMETRE / 5) and (off - on)[1:] == pytest.approx(
        expected[1:], abs=0.2
    )
    assert (bare - on)[[0, 3]] == pytest.approx([-on[3] * offset, PLATE * offset], rel=0.03)


class Crag(Relief):
    """A DEM that shows a crag which the lattice lacks."""

    def finer(self, longitude, latitude, feedback):
        return 1500 + self.ground(*metres(longitude, latitude))

    @staticmethod
    def ground(east, north):
        return hat(east, north) + 150 * np.exp(-((east - 3500) ** 2 + (north - 2500) ** 2) / 500**2)


def test_prisms_add_what_only_the_dem_shows():
    place = PLACES[:, 1:2]
    east, north = np.ravel(metres(*place))
    crag, smooth = (
        found_at(
            ResidualTerrain(kind(LATTICE, HEIGHTS, 90), 120, SILENT),
            place,
            np.array([1500 + ground(east, north)]),
            SILENT,
        )
        for kind, ground in ((Crag, Crag.ground), (Relief, hat))
    )
    found, expected = (crag - smooth)[:, 0], by_prisms(Crag.ground, east, north) - by_prisms(hat, east, north)
    assert found[0] == pytest.approx(expected[0], abs=MILLIMETRE / 5) and found[1:] == pytest.approx(
        expected[1:], abs=0.2
    )
