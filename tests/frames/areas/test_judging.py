"""Verdicts on points at known distances from their area, and the systems that bare coordinates can be in."""

import numpy as np
import pyproj
import pytest

from pz90_core.frames.areas import checks
from pz90_core.frames.areas.candidates import candidates
from pz90_core.frames.areas.checks import PointCheck
from pz90_core.frames.areas.coverage import Area
from pz90_core.frames.areas.regions import distance_to_regions, region_numbered
from pz90_core.frames.areas.strays import Strays
from pz90_core.frames.crs.systems import system
from pz90_core.frames.datums.editions import official_chain
from pz90_core.frames.operations.stages import Points

from .test_measures import arrays, projected

PLAIN, WARNED, REFUSED = "plain", "warned", "refused"


def points(x, y, z=0.0):
    return Points(*(each.copy() for each in np.broadcast_arrays(*arrays(x, y, z))))


def verdict(judged):
    return REFUSED if judged.failures else WARNED if judged.warnings else PLAIN


def check(source, target="GSK-2011", refuses=True):
    source, target = system(source), system(target)
    return PointCheck(source, target, official_chain(source.datum, target.datum), refuses=refuses)


def east_of_moscow_oblast(kilometres):
    """In zone 2. The oblast ends at 40.2° E, 55.3° N."""
    longitude = 40.2 + np.array(kilometres) / 63.4
    longitude[np.array(kilometres) == 0] = 38.5
    return points(*projected("MSK-50/2", longitude, np.full(len(longitude), 55.3)))


@pytest.mark.parametrize(
    ("batches", "expected", "refused"),
    [
        ([[0, 50]], PLAIN, []),
        ([[0, 280]], PLAIN, []),
        ([[0, 320]], REFUSED, [1]),
        ([[0, 190, 320]], PLAIN, []),
        ([[0, 150, 320, 330]], REFUSED, [2, 3]),
        ([[0, 190], [320]], WARNED, []),
        ([[0, 50], [320, 0]], REFUSED, [0]),
        ([[75, 80]], WARNED, []),
    ],
)
def test_work_may_run_on_out_of_a_region_but_not_leap_150_km_to_beyond_300(batches, expected, refused):
    strays = Strays(system("MSK-50/2"), Area.of(system("MSK-50/2")))
    for batch in map(east_of_moscow_oblast, batches):
        strays.judge_given(batch)
    assert (verdict(batch), list(batch.failures)) == (expected, refused)


def test_results_are_refused_only_if_none_has_been_near():
    def judged(*batches):
        route = check("GSK-2011", "MSK-50/2")
        for batch in map(east_of_moscow_oblast, batches):
            route.after(batch)
        return batch

    assert [verdict(judged(*each)) for each in ([[50]], [[280]], [[0], [320]], [[320]])] == [
        PLAIN,
        WARNED,
        WARNED,
        REFUSED,
    ]
    distance = distance_to_regions([50], 40.2 + 280 / 63.4, 55.3)[0] / 1000
    assert f"{distance:.0f} km outside" in judged([280]).warnings[0]
    assert "The local system there is" in judged([320]).failures[0] and "swapped" not in judged([320]).failures[0]
    swapped = points(*projected("MSK-50/2", 55.3, 38.5))
    check("GSK-2011", "MSK-50/2").after(swapped)
    assert "seem to be swapped" in swapped.failures[0]


@pytest.mark.parametrize(
    ("pasts", "expected"),
    [([0.9] * 3, PLAIN), ([1.1] * 3, WARNED), ([1.9] * 3, WARNED), ([2.1] * 3, REFUSED)],
)
def test_a_mistake_that_explains_all_is_a_doubt_a_degree_out_and_a_refusal_two_out(pasts, expected):
    """The points would be inside with a false easting of 500 km, not 250."""
    batch = points(*projected("GSK-2011/3gk13", 40.5 + np.array(pasts), [55.3] * 3))
    route = check("GSK-2011/3gk13")
    assert route.is_plain(batch.x, batch.y) == (expected == PLAIN)
    route.before(batch)
    assert verdict(batch) == expected
    assert (
        expected == PLAIN
        or f"{63.5 * (1.5 + pasts[0]):.0f} km from the meridian" in [*batch.warnings, *batch.failures.values()][0]
    )


def test_a_line_that_has_run_out_of_its_zone_may_go_on():
    route = check("GSK-2011/3gk13")
    for longitudes in ([39, 39.5, 42], [42.6, 42.7, 42.8]):
        batch = points(*projected("GSK-2011/3gk13", longitudes, [55.3] * 3))
        route.before(batch)
        assert verdict(batch) == PLAIN


@pytest.mark.parametrize(
    ("name", "point", "expected"),
    [
        ("SK-42", (37, 55, 0), PLAIN),
        ("SK-42", (37, 95, 0), REFUSED),
        ("SK-42/gk7", (7.4e6, 6.1e6, np.nan), PLAIN),
        ("SK-42/gk7", (8.4e6, 6.1e6, 0), REFUSED),
        ("SK-42/gk7", (7.4e6, np.inf, 0), REFUSED),
        ("SK-42/xyz", (2.8e6, 2.2e6, 5.3e6), PLAIN),
        ("SK-42/xyz", (2.8e6, 2.2e6, 100), REFUSED),
        ("MSK-50/2", (2_250_000, 470_000, 0), PLAIN),
        ("MSK-50/2", (2_250_000, -470_000, 0), REFUSED),
    ],
)
@pytest.mark.parametrize("count", [1, 20])
def test_quick_answers_agree_with_the_verdict(name, point, expected, count, monkeypatch):
    monkeypatch.setattr(checks, "CROWD", 10)
    batch = points(*np.tile(point, (count, 1)).T)
    assert check(name).is_plain_point(*point) == check(name).is_plain(batch.x, batch.y, batch.z) == (expected == PLAIN)
    check(name).before(batch)
    assert verdict(batch) == expected


@pytest.mark.parametrize("count", [1, 20])
def test_quick_answers_on_results(count, monkeypatch):
    monkeypatch.setattr(checks, "CROWD", 10)
    for kilometres, is_plain in ((0, True), (70, False)):
        batch, route = east_of_moscow_oblast([kilometres] * count), check("GSK-2011", "MSK-50/2")
        assert (
            route.is_plain_result(batch.x, batch.y) == route.is_plain_result_point(batch.x[0], batch.y[0]) == is_plain
        )
        assert check("GSK-2011", "SK-42").is_plain_result(batch.x, batch.y)
    for easting, expected in ((7.99e6, PLAIN), (8.01e6, WARNED)):
        batch = points([easting] * count, 6.1e6)
        check("GSK-2011", "SK-42/gk7").after(batch)
        assert verdict(batch) == expected


@pytest.mark.parametrize("count", [5, 20])
@pytest.mark.parametrize("refuses", [True, False])
def test_infinities_are_always_refused_and_swapped_rows_with_the_checks(count, refuses, monkeypatch):
    monkeypatch.setattr(checks, "CROWD", 10)
    for row, is_refused in (
        ((55, 37, 0), refuses),
        ((np.inf, 55, 0), True),
        ((37, np.inf, 0), True),
        ((37, 55, np.inf), True),
    ):
        batch = points(*np.array([(37, 55, 0)] * count + [row]).T)
        if np.isfinite(row).all():
            assert check("SK-42", refuses=refuses).is_plain(batch.x, batch.y) != is_refused
        check("SK-42", refuses=refuses).before(batch)
        assert list(batch.failures) == [count] * is_refused
    batch = points([2.8e6, np.nan], 2.2e6, np.nan)
    check("SK-42/xyz", refuses=refuses).before(batch)
    assert batch.failures == {0: "geocentric coordinates need Z too."}


@pytest.mark.parametrize(("width", "is_sampled"), [(1.0, True), (1.5, True), (4.4, False)])
def test_a_few_stand_for_a_crowd_whose_box_is_near(width, is_sampled, monkeypatch):
    monkeypatch.setattr(checks, "CROWD", 1000)
    judged, judge = [], Strays.judge_given
    monkeypatch.setattr(Strays, "judge_given", lambda self, few: judged.append(len(few.x)) or judge(self, few))
    check("SK-42/gk7").before(
        points(*projected("SK-42/gk7", np.linspace(39, 39 + width, 1000), np.linspace(54, 55, 1000)))
    )
    assert 200 < judged[0] < 300 if is_sampled else judged == [1000]


@pytest.mark.parametrize("axis", range(4))
@pytest.mark.parametrize(("past", "expected"), [(0.9, PLAIN), (1.1, WARNED)])
def test_a_degree_past_the_area_of_the_datum_is_warned_of(axis, past, expected):
    place = [100.0, 60.0]
    place[axis % 2] = system("SK-42").datum.area[axis] + (past if axis > 1 else -past)
    batch = points((place[0] + 180) % 360 - 180, place[1])
    check("SK-42", "PZ-90.11").before(batch)
    assert verdict(batch) == expected


def listed(x, y, region=None, z=None):
    return candidates(x, y, region and region_numbered(region), z)


@pytest.mark.parametrize(
    ("name", "place", "region"),
    [
        ("SK-42/gk15", (84.3, 55.1), 54),
        ("GSK-2011/3gk28", (84.3, 55.1), 54),
        ("EPSG:32645", (84.3, 55.1), 54),
        ("EPSG:32601", (-177.3, 67.1), 87),
        ("EPSG:2505", (84.3, 55.1), 54),
        ("MSK-50/2", (37.6, 55.7), 77),
        ("MSK-50/2", (38.6, 55.7), None),
    ],
)
@pytest.mark.parametrize("is_swapped", [False, True])
def test_the_true_system_is_among_the_candidates(name, place, region, is_swapped):
    x, y = projected(name, *place)
    (found,) = [each for each in listed(*((y, x) if is_swapped else (x, y)), region) if each.system == name]
    assert (found.longitude, found.latitude) == pytest.approx(place, abs=0.01)
    assert (found.is_swapped, found.doubt) == (is_swapped, 0)


def test_web_mercator_needs_a_region():
    x, y = pyproj.Proj("EPSG:3857")(104.3, 52.4)
    (found,) = listed(x, y, 38)
    assert (found.system, found.doubt) == ("EPSG:3857", 1) and (found.longitude, found.latitude) == pytest.approx(
        (104.3, 52.4)
    )
    assert "EPSG:3857" not in [each.system for each in listed(x, y) + listed(x, y, 54) + listed(x + 40_075_017, y, 38)]


@pytest.mark.parametrize(
    ("place", "region", "doubt"),
    [
        ((131.9, 43.2), None, 0),
        ((95.0, 40.0), None, 1),
        ((-175.0, 58.0), None, 1),
        ((95.0, 25.0), None, 2),
        ((-120.0, 45.0), None, 2),
        ((120.0, 86.0), None, 2),
        ((40.55, 55.3), 50, 1),
        ((40.85, 55.3), 50, None),
        ((160.3, 52.3), 41, 1),
        ((162.5, 51.3), 41, None),
    ],
)
def test_degrees_are_doubted_by_their_distance_from_the_region_or_from_russia(place, region, doubt):
    found = listed(*place, region)
    assert [(each.system, each.doubt) for each in found] == [
        (name, doubt) for name in ("WGS 84", "GSK-2011", "SK-42")
    ] * (doubt is not None)


def test_a_point_past_its_zone_is_doubted_and_then_ruled_out():
    found = [
        [each.doubt for each in listed(*projected("SK-42/gk14", longitude, 55.1), 54) if each.system == "SK-42/gk14"]
        for longitude in (84.2, 84.4, 85.05)
    ]
    assert found == [[0], [1], []]


@pytest.mark.parametrize(("height", "is_geocentric"), [(150, True), (19_000, True), (-21_000, False)])
def test_three_large_numbers_are_geocentric_if_they_lie_on_the_ground(height, is_geocentric):
    x, y, z = system("WGS84").datum.ellipsoid.geocentric(84.3, 55.1, height)[0]
    found = [each for each in listed(y, x, 54, z) if each.system.endswith("xyz")]
    assert [(each.longitude, each.latitude) for each in found] == [pytest.approx((84.3, 55.1))] * 4 * is_geocentric
    assert not [each for each in listed(y, x, 50, z) + listed(0, 6_378_137, None, 150) if each.system.endswith("xyz")]


def test_only_the_points_about_the_first_usable_one_are_tried():
    x, y = projected("SK-42/gk15", 84.3, 55.1)
    others = [(np.nan, y[0]), (x[0], 1e12), (1e12, y[0]), (x[0], y[0]), *[(x[0] + 6e5, y[0]), (x[0], y[0] + 6e5)] * 2]
    assert listed(*np.array(others).T, 54) == listed(x, y, 54) and listed([np.nan], [0]) == []
