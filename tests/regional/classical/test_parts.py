"""The parts of the classical methods, beside closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from pz90_core.base.ellipsoids import PZ90
from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.frames.datums.definitions import PZ90_11
from pz90_core.regional.classical.local_gravity import within
from pz90_core.regional.classical.ring_sums import RingSums
from pz90_core.regional.local_masses import fit_masses
from pz90_core.regional.observations import Observations

from ...progress import watched
from ..world import FIELD


def test_values_end_at_each_side_of_their_lattice():
    longitude = np.array([179.1, -178.1, 178.9, -177.9, 180, 180])
    latitude = np.array([59.1, 60.9, 60, 60, 58.9, 61.1])
    found = within(np.full((5, 7), 3.0), Lattice(179, 61, 0.5, 0.5, 7, 5), longitude, latitude)
    assert found == pytest.approx([3, 3, 0, 0, 0, 0])


def test_the_rings_progress_runs_through_the_points():
    places = np.array([40.0, 41, 42]), np.array([45.0, 46, 47])
    sums = RingSums(None, FIELD, None, places, 1, SILENT)
    _, shown = watched(lambda feedback: list(sums.at_each(*places, np.zeros(3), feedback)))
    assert {0, 1 / 3, 2 / 3} <= set(shown)


def test_masses_lie_under_the_middles_of_square_cells():
    longitude, latitude = np.random.default_rng(0).uniform((40.1, 59.6), (42.9, 60.4), (200, 2)).T
    data = Observations(longitude, latitude, 0 * latitude, 20 + 0 * latitude, "anomaly")
    table, _ = watched(lambda feedback: fit_masses("m", data, PZ90_11, None, [30], replace(feedback, warn=id)))
    east, north, height = PZ90.geodetic(table.positions[60:-1])
    assert sorted(set(north.round(6))) == [59.75, 60.25] and len(east) == 6
    assert np.diff(np.unique(east.round(6))) == pytest.approx(0.5 / np.cos(np.radians(latitude.mean())), abs=1e-4)
    assert height == pytest.approx(-1.6 * 55_597, rel=1e-4)
