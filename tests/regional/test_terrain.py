"""Prisms against Harmonica, and the residual terrain against a plain sum of prisms."""

import numpy as np
import pytest

from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.formats.rasters.geotiff import Band, Header, write_geotiff
from pz90_core.frames.crs.systems import system
from pz90_core.regional.prisms import Prisms
from pz90_core.regional.relief import PLATE, Relief
from pz90_core.regional.residual_terrain import ResidualTerrain

from .world import rms

METRES = np.array([[111_195 * np.cos(np.radians(52))], [111_195]])  # in a degree, east and north
PULL, GAMMA, PLATEAU = PLATE / (2 * np.pi), 981_000, 1500.0


def test_prisms_are_harmonicas(monkeypatch):
    """Seen from outside, from inside, from a face and from a corner."""
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")  # compiling takes far longer than these few sums
    harmonica = pytest.importorskip("harmonica")
    sides = np.sort(np.random.default_rng(0).uniform(-900, 900, (30, 3, 2))).reshape(-1, 6)
    sides = np.vstack([sides, [(-40, 70, -20, 90, -300, 0), (0, 70, 0, 90, 0, 300)]])
    expected = [
        [harmonica.prism_gravity((0, 0, 0), each, 2670, field, parallel=False).item() for each in sides]
        for field in ("potential", "g_n", "g_e", "g_z")
    ]
    prisms = Prisms(*sides.T)
    assert PULL * prisms.field() == pytest.approx(np.array(expected) * [[1e5], [1], [1], [1]], rel=1e-4, abs=1e-9)
    assert prisms.gravity() == pytest.approx(prisms.field()[3])


@pytest.mark.parametrize("peak", [450, -450])
def test_a_steep_peak_or_pit_in_a_plateau(tmp_path, peak):
    """The cells of 460 m blur slopes of 24°, which a DEM of 3″ shows. A model to degree 120 holds the plateau alone.

    In the pit, the plateau's field must be continued into it: that is the harmonic correction.
    """

    def ground(east, north):
        return peak * np.exp(-((east / 1200) ** 2) - (north / 850) ** 2)

    fine = Lattice.from_bounds(39.9, 51.94, 40.1, 52.06, 1 / 1200)
    east, north = METRES * (np.array(fine.nodes()) - [[40], [52]])
    heights = PLATEAU + ground(east, north).reshape(fine.shape)
    write_geotiff(tmp_path / "dem.tif", Header(fine, 9475, [Band("height", "metre")]), [heights])
    lattice = Lattice(39.92, 52.05, 1 / 150, 1 / 240, 25, 25)
    relief = Relief.read(tmp_path / "dem.tif", system("PZ-90.11").datum, lattice, SILENT)
    terrain = ResidualTerrain(relief, 120, SILENT)

    stations = np.random.default_rng(1).uniform(-1300, 1300, (2, 6))
    places, expected = (*(stations / METRES + [[40], [52]]), PLATEAU + ground(*stations)), []
    edges = 3 * np.sinh(np.linspace(-8, 8, 130))  # ever finer towards the station
    middles = (edges[1:] + edges[:-1]) / 2
    for x, y in stations.T:
        own, tops = ground(x, y), ground(x + middles, y + middles[:, None])
        field = Prisms(edges[:-1], edges[1:], edges[:-1, None], edges[1:, None], -own + 0 * tops, tops - own).field()
        depth = max(-own, 0)
        expected.append(PULL * field.sum(axis=(1, 2)) - PLATE * np.array([depth**2, 0, 0, 2 * depth]))
    expected = np.transpose(expected)

    def misses(feedback):
        found = np.vstack([terrain.field(*places, feedback), terrain.gravity(*places, False, feedback)]) - expected
        # The ground is mirrored about so small a lattice, which shifts the potential and gravity.
        return np.array([found[0].std() / GAMMA, rms(found[1:3]) / GAMMA * 206265, found[3].std()])

    with_prisms, without = misses(SILENT), misses(None)
    print(with_prisms, without)
    assert (with_prisms < (0.001, 0.1, 0.5)).all() and (with_prisms[1:] < 0.6 * without[1:]).all()
