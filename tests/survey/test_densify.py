"""Against PROJ's geodesics."""

import numpy as np
import pyproj
import pytest

from pz90_core.base.feedback import SILENT
from pz90_core.survey.densify import densify
from pz90_core.survey.problems import Problems

GEOD = pyproj.Geod(ellps="krass")


def off_the_geodesic(start, end, longitude, latitude):
    forward, _, distance = GEOD.inv(*(np.full(len(longitude), each) for each in start), longitude, latitude)
    return distance * np.sin(np.radians(forward - GEOD.inv(*start, *end)[0])), distance


@pytest.mark.parametrize(
    ("code", "start", "end"),
    [
        (4284, (37.6, 55.8), (41.3, 57.1)),
        (4284, (178.2, 64.7), (-177.5, 66.1)),
        (4284, (178.2, 64.7), (182.5, 66.1)),
        (28407, (36.4, 52.2), (37.1, 58.3)),
    ],
)
def test_the_drawn_line_stays_on_the_geodesic_and_carries_its_values(code, start, end):
    drawn = pyproj.Transformer.from_crs(4284, code, always_xy=True)
    ends = np.array(
        [[*(drawn.transform(*place) if code != 4284 else place), value] for place, value in ((start, 100), (end, 300))]
    )
    found = densify(Problems(code, SILENT), np.array([0, 0]), ends, 0.5, SILENT)
    rows, length = found.vertices, GEOD.inv(*start, *end)[2]
    assert (rows[[0, -1]] == ends).all() and 4 < len(rows) < 300 and not found.owner.any()
    assert found.lengths == pytest.approx([length], abs=0.5)
    assert rows[:, 0].max() > 180 if end[0] > 180 else code != 4284 or np.abs(rows[:, 0]).max() <= 180
    stray, distance = off_the_geodesic(start, end, *drawn.transform(*rows[:, :2].T, direction="INVERSE"))
    assert np.abs(stray).max() < 0.25 and rows[:, 2] == pytest.approx(100 + 200 * distance / length, abs=0.05)
    x = np.unwrap(np.radians(rows[:, 0])) * 180 / np.pi if code == 4284 else rows[:, 0]
    middles = drawn.transform((x[1:] + x[:-1]) / 2, (rows[1:, 1] + rows[:-1, 1]) / 2, direction="INVERSE")
    assert np.abs(off_the_geodesic(start, end, *middles)[0]).max() < 0.5


def test_lines_are_kept_apart_and_a_bad_one_is_named():
    vertices = np.array([(37, 55), (38, 56), (39, 55), (40, 99), (41, 55), (50, 50), (50.0001, 50)], float)
    found = densify(Problems("SK-42", SILENT), np.array([0, 0, 0, 1, 1, 2, 2]), vertices, 1.0, SILENT)
    assert list(found.failures) == [1] and np.bincount(found.owner)[1:].tolist() == [2, 2]
    assert found.lengths == pytest.approx(
        [GEOD.line_length(*vertices[:3].T), 0, GEOD.line_length(*vertices[5:].T)], abs=1
    )
