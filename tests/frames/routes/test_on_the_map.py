"""Arrows, boxes and distances between answers, against PROJ's geodesics and its own bounds."""

import math

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer
from pz90_core.base.feedback import SILENT
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.arrows import arrows
from pz90_core.frames.routes.bounds import move_bounds
from pz90_core.frames.routes.comparison import compare_routes, flat_route, metres_from_official, official_place
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.frames.routes.route import Route

KRASOVSKY = pyproj.Geod(ellps="krass")


def test_arrows_point_the_right_way_at_a_round_scale():
    starts = Points(np.array([179.99, 180.2]), np.array([66.3, 66.4]), np.zeros(2))
    tips, scale = arrows("SK-42", starts, np.array([[0.03, 0.04], [-0.012, 0.005]]))
    # The points are 14.6 km apart; 15% of that for 5 cm is 43,700, and the round number below is 20,000.
    assert scale == 20_000
    azimuth, _, length = KRASOVSKY.inv(starts.x, starts.y, tips.x, tips.y)
    assert azimuth == pytest.approx(np.degrees([math.atan2(4, 3), math.atan2(5, -12)]), abs=1e-5)
    assert length == pytest.approx([1000, 260], abs=1e-3) and tips.x[0] > 180
    assert arrows("SK-42", starts, np.ones((2, 2)), 7)[1] == 7


def test_many_arrows_are_shorter_and_a_lone_one_is_seen():
    row = Points(np.full(400, 37.0), np.linspace(55, 56, 400), np.zeros(400))
    assert arrows("SK-42", row, np.tile([1.0, 0], (400, 1)))[1] == 2000  # 0.6 / 20 of 111 km
    assert arrows("SK-42", row.take(np.array([0])), np.array([[1.0, 0]]))[1] == 10  # 15% of 100 m


@pytest.mark.parametrize(
    ("source", "target", "box"),
    [
        (4284, 28407, (36.2, 55.1, 41.9, 57.3)),
        (28407, 4284, (7.3e6, 6.1e6, 7.7e6, 6.4e6)),
        (4284, 28431, (178.5, 64, -175, 67)),
        (28431, 4284, (31.2e6, 7.2e6, 31.7e6, 7.4e6)),
    ],
)
def test_bounds_are_projs(source, target, box):
    peer = pyproj.Transformer.from_crs(source, target, always_xy=True).transform_bounds(*box, densify_pts=21)
    assert move_bounds(Route(source, target), box) == pytest.approx(peer, abs=1e-3 if target > 9999 else 1e-8)


@pytest.mark.parametrize("pole", [90, -90])
def test_a_box_round_a_pole_has_every_longitude(pole):
    polar = f"+proj=stere +lat_0={pole} +datum=WGS84"
    corner = pyproj.Proj(polar)(5e5, 5e5, inverse=True)[1]
    expected = (-180, corner, 180, 90) if pole > 0 else (-180, -90, 180, corner)
    assert move_bounds(Route(polar, 4326), (-5e5, -5e5, 5e5, 5e5)) == pytest.approx(expected)


def test_a_box_that_cannot_be_moved():
    with pytest.raises(Pz90Error, match="cannot be negative"):
        move_bounds(Route(4284, 28407), (36, 55, 37, 56), -1)
    with pytest.raises(Pz90Error, match="edge of the extent"):
        move_bounds(Route(4284, 28407), (36, 55, 37, 99))


def test_an_answer_is_measured_north_and_east_of_the_official_one():
    place = (37.62, 55.76)
    official = official_place("WGS84", "SK-42", place)
    assert official == Transformer.from_crs("WGS84", "SK-42", always_xy=True).transform(*place)
    other = KRASOVSKY.fwd(*official, math.degrees(math.atan2(-5, 12)), 13)[:2]
    answers = compare_routes("WGS84", "SK-42", place, {"other": other, "lost": (math.inf, 0)}, SILENT)
    assert [answer.route for answer in answers[3:]] == ["other"]
    assert (answers[3].north, answers[3].east, answers[3].distance) == pytest.approx((12, -5, 13), abs=1e-6)
    route = flat_route("WGS84", "SK-42", RouteOptions())
    assert metres_from_official(route, place, other) == pytest.approx(13, abs=1e-6)
    assert metres_from_official(route, place, (math.inf, 0)) == math.inf
    assert math.isnan(metres_from_official(route, (37, 99), other))
    with pytest.raises(Pz90Error, match="geographic or projected"):
        compare_routes("WGS84", "SK-42/xyz", place, {}, SILENT)
