import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.base.feedback import SILENT
from pz90_core.formats.cadastre.contours import assemble
from pz90_core.formats.cadastre.records import Contour, Record
from pz90_core.formats.cadastre.rings import crossings
from tools.sample_extract import box

FAR = (4_400_000.01, 4_900_000.07)


def shape(kind, *contours, circles=()):
    drawn = [Contour("", [np.add(path, FAR) for path in paths], list(circles)) for paths in contours]
    return assemble([(Record(kind, "1", drawn), drawn)], SILENT)[0]


@pytest.mark.parametrize("seed", range(12))
def test_order_direction_and_division_into_contours_mean_nothing(seed):
    rings = [box(0, 0, 100, 100), box(10, 10, 60, 60), box(20, 20, 30, 30), box(25, 25, 5, 5), box(200, 0, 10, 10)]
    chance = random.Random(seed)
    rings = [ring[:: chance.choice([1, -1])] for ring in chance.sample(rings, 5)]
    made = shape("parcel", rings[: seed % 5], rings[seed % 5 :])
    assert made.area == pytest.approx(100**2 - 60**2 + 30**2 - 5**2 + 10**2, abs=1e-6)
    assert sorted(map(len, made.polygons)) == [1, 2, 2]
    assert made.faults == []
    kept = {ring.tobytes() for polygon in made.polygons for ring in polygon}
    assert kept == {np.add(ring, FAR).tobytes() for ring in rings}


def test_a_ring_in_a_bay_is_no_hole_and_one_that_touches_from_within_is():
    bay = [(0, 0), (30, 0), (30, 30), (20, 30), (20, 10), (10, 10), (10, 30), (0, 30), (0, 0)]
    assert shape("parcel", [bay, box(12, 15, 5, 5)]).area == pytest.approx(700 + 25)
    touching = shape("parcel", [[(0, 15), (5, 12), (5, 18), (0, 15)], bay])
    assert (touching.area, touching.faults) == (pytest.approx(700 - 15), [])


def test_a_storey_within_another_is_no_hole_but_a_courtyard_is():
    assert shape("building", [box(0, 0, 10, 10)], [box(2, 2, 2, 2)]).area == pytest.approx(104)
    assert shape("building", [box(0, 0, 10, 10), box(2, 2, 2, 2)]).area == pytest.approx(96)


def test_a_structure_has_polygons_lines_and_circles():
    made = shape("structure", [box(0, 0, 2, 3), [(0, 0), (5, 5), (9, 0)]], circles=[(7, 8, 2)])
    assert (len(made.polygons), len(made.lines), made.faults) == (2, 1, [])
    assert made.area == pytest.approx(6 + 4 * math.pi)
    assert np.hypot(*(made.polygons[1][0] - (7, 8)).T) == pytest.approx(2)


@pytest.mark.parametrize(
    ("rings", "fault"),
    [
        ([[(0, 0), (10, 12), (10, 0), (0, 10), (0, 0)]], "crosses or touches itself"),
        ([[(0, 0), (10, 0), (15, 0), (10, 0), (10, 10), (0, 0)]], "crosses or touches itself"),
        ([box(0, 0, 10, 10), box(5, 5, 10, 10)], "two rings cross"),
        ([box(0, 0, 10, 10), box(0, 0, 10, 10)], "share a side"),
        ([box(0, 0, 10, 10)[:-1]], "is open"),
        ([[(1, 1)]], "no area"),
    ],
)
def test_a_faulty_ring_is_reported_and_keeps_its_points(rings, fault):
    made = shape("parcel", rings)
    assert fault in " ".join(made.faults)
    for ring, polygon in zip(rings, made.polygons):
        assert polygon[0][: len(ring)].tolist() == np.add(ring, FAR).tolist()


def test_repeated_and_collinear_points_are_no_fault():
    assert shape("parcel", [[(0, 0), (0, 0), (5, 0), (10, 0), (10, 10), (10, 10), (0, 0), (0, 0)]]).faults == []


corners = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=4, max_size=8)


@given(st.lists(corners.filter(lambda points: len(set(points)) > 3), min_size=1, max_size=8))
def test_self_crossing_agrees_with_geos(many):
    geometry = pytest.importorskip("shapely.geometry")
    found = crossings([[np.add([*points, points[0]], FAR)] for points in many], SILENT)
    assert set(found) == {index for index, points in enumerate(many) if not geometry.LinearRing(points).is_simple}
