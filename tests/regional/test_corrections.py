"""The quick ways of a surface through many marks, against the textbook's dense algebra."""

import numpy as np
import pytest

from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.regional.collocation import on_sphere
from pz90_core.regional.corrections import Surface, fit_surface, suspects


def marks(count, seed):
    random = np.random.default_rng(seed)
    east, north = random.uniform((36, 54.5), (40, 57), (count, 2)).T
    return on_sphere(east, north), 0.3 + 0.1 * np.sin(4 * east) * np.cos(5 * north) + random.normal(0, 0.015, count)


@pytest.mark.parametrize(("length", "noise"), [(2e3, 0.05), (15e3, 1e-3), (120e3, 1e-3), (40e3, 4)])
def test_tiles_give_what_ordinary_kriging_gives(length, noise):
    positions, values = marks(400, 1)
    lattice = Lattice(35.5, 57.2, 1 / 30, 1 / 40, 147, 97)
    strips = list(Surface(positions, values, False, length, noise).strips(lattice, SILENT))
    found, errors = (np.concatenate([strip[at] for strip in strips])[::13] for at in (1, 2))

    def bordered(places):
        ratio = np.linalg.norm(places[:, None] - positions, axis=2) / length
        return np.column_stack([(1 + ratio) * np.exp(-ratio), np.ones(len(places))])

    system = np.vstack([bordered(positions) + noise * np.eye(400, 401), np.append(np.ones(400), 0)])
    wanted = bordered(on_sphere(*lattice.nodes())[::13])
    shares = np.linalg.solve(system, wanted.T).T
    unit = values @ np.linalg.solve(system, np.append(values, 0))[:-1] / 399
    assert found == pytest.approx(shares[:, :-1] @ values, abs=1e-5)
    assert errors == pytest.approx(np.sqrt(unit * (1 + noise - np.sum(shares * wanted, axis=1))), abs=1e-5)


@pytest.mark.parametrize("count", [120, 600])
def test_planted_blunders_are_found_among_few_marks_and_among_many(count):
    positions, values = marks(count, 2)
    planted = [5, 70, count - 9, count - 1]
    values[planted] += 0.9, -0.5, 0.3, -0.25
    surface = fit_surface("collocation", positions, values, SILENT)
    assert sorted(suspects("collocation", surface, positions, values, SILENT)) == planted
