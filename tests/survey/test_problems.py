"""TsNIIGAiK 121's worked examples, on Krasovsky's ellipsoid. Their eight-figure tables hold to 0.1 m and 0.004″."""

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.base.angles import parse_angle
from pz90_core.base.ellipsoids import KRASOVSKY
from pz90_core.base.feedback import SILENT
from pz90_core.frames.operations.stages import Points
from pz90_core.survey.chords import Sight
from pz90_core.survey.problems import Problems

SECOND = 1 / 3600
EXAMPLES = [
    ("50°40' 70°00'", "53°10' 74°00'", 391139.11, "43°08'03.737\"", "226°17'02.634\""),
    ("68°58' 33°05'", "37°45' -122°26'", 7487446.9, "339°49'54.955\"", "9°01'37.011\""),
]
LONG_LINE = "long {} {}".format(*EXAMPLES[1])
PLACES = st.tuples(st.floats(-180, 180), st.floats(-90, 90), st.floats(-400, 9000))


@pytest.fixture
def solve(cli):
    def rows(command, text, *options, frame="SK-42"):
        found = cli(command, "--frame", frame, *options, "-", stdin=text).rows
        return [
            {key: float(value or "nan") for key, value in row.items() if key not in ("name", "far_height")}
            for row in found
        ]

    return rows


def angles(*texts, seconds=0.004):
    return pytest.approx([parse_angle(text) for text in texts], abs=seconds * SECOND)


@pytest.mark.parametrize(("first", "second", "chord", "forth", "back"), EXAMPLES)
def test_examples_1_to_4(solve, first, second, chord, forth, back):
    (line,) = solve("inverse", f"a {first} {second}")
    assert line["chord"] == pytest.approx(chord, abs=0.1) and [line["azimuth12"], line["azimuth21"]] == angles(
        forth, back
    )
    (end,) = solve("direct", f"a {first} {forth} {chord}")
    assert [end["B2"], end["L2"]] == angles(*second.split(), seconds=0.006) and [end["azimuth21"]] == angles(back)


def test_the_long_lines_geodesic_and_zenith_distance(solve):
    """Computed apart; the paper's 144°09′33.66″ is the complement to 270°."""
    (line,) = solve("inverse", LONG_LINE)
    assert line["geodesic"] == pytest.approx(7999605.672, abs=1e-3) and [line["zenith12"]] == angles(
        "125 50 26.34", seconds=0.005
    )
    (end,) = solve("direct", f"a 68°58' 33°05' {line['geodesic_azimuth12']} {line['geodesic']}", "--line", "geodesic")
    assert (end["B2"], end["L2"]) == pytest.approx((37.75, -122 - 26 / 60), abs=2e-9)


def test_poles_meridians_the_date_line_and_coincident_points(solve):
    text = "p 90.0 0.0 80.0 30.0\nm 50.0 37.0 60.0 37.0\nd 0.0 179.5 0.0 -179.5\nc 55.0 37.0 55.0 37.0"
    pole, meridian, across, same = solve("inverse", text)
    assert (pole["azimuth12"], pole["azimuth21"], meridian["azimuth12"], meridian["azimuth21"]) == (150, 0, 0, 180)
    assert across["chord"] == pytest.approx(2 * 6378245 * np.sin(np.radians(0.5)), abs=1e-4)
    assert (across["azimuth12"], across["zenith12"]) == (90, 90.5)
    assert same["chord"] == same["geodesic"] == 0 and np.isnan([same["azimuth12"], same["geodesic_azimuth12"]]).all()


@given(PLACES, PLACES)
def test_the_direct_problem_undoes_the_inverse(first, second):
    problems = Problems("SK-42", SILENT)
    start, end = (Points.of(np.array([each]).T) for each in (first, second))
    line = {column.key: values for column, values in problems.inverse(start, end).columns}
    if not 1 < line["chord"] < 1.2e7 or not 1 < line["zenith12"] < 179:
        return
    for zenith, height in ((line["zenith12"], np.nan * end.z), (np.nan * end.z, end.z)):
        (found,) = problems.direct(start, Sight(line["chord"], line["azimuth12"], zenith), height).points
        assert KRASOVSKY.geocentric(found.x, found.y, found.z) == pytest.approx(KRASOVSKY.geocentric(*second), abs=1e-4)


def test_heights_and_titles_are_read(solve):
    (line,) = solve("inverse", "name,B1,L1,h1,B2,L2,h2\na,55,37,100,55,37,350")
    assert (line["chord"], line["zenith12"], line["geodesic"]) == (250, 0, 0)
    (end,) = solve("direct", "Пункт;B;L;h;Азимут;Расстояние;far_height\na;55,0;37,0;100,0;30,0;5000,0;400,0")
    (again,) = solve("direct", f"a {end['B2']} {end['L2']} 400.0 {end['azimuth21']} 5000.0 {end['zenith21']}")
    assert (again["B2"], again["L2"]) == pytest.approx((55, 37), abs=2e-9) and again["h2"] == pytest.approx(
        100, abs=1e-3
    )


@pytest.mark.parametrize(
    ("command", "text", "cause"),
    [
        ("direct", "a 55.0 37.0 30.0 20000000.0", "no chord"),
        ("direct", "a 55.0 37.0 30.0 -5.0", "distance"),
        ("inverse", "name,B1,L1,h1,B2,L2,h2\na,55,37,100,56,37,", "only one end"),
        ("triangle", "a 55.0 37.0 30.0 5000.0 60.0 60.0 61.0", "3600″"),
        ("triangle", "a 55.0 37.0 30.0 5000.0 100.0 100.0", "not the angles"),
    ],
)
def test_refusals(cli, command, text, cause):
    outcome = cli(command, "-", stdin=text)
    assert outcome.code == 1 and cause in outcome.err


def test_example_5(solve):
    row = "t 57°00' 48°00' 225°35'42.281\" 39404.808 36°35'40.332\" 108°51'28.110\" 34°32'55.463\""
    (found,) = solve("triangle", row)
    assert found["excess"] == pytest.approx(3.9054, abs=3e-4) and abs(found["misclosure"]) < 1e-3
    assert [found[f"plane_angle{at}"] for at in "123"] == angles(
        "36 35 39.840", "108 51 25.224", "34 32 54.936", seconds=0.001
    )
    for way in ("", "_quick"):
        assert (found[f"side13{way}"], found[f"side23{way}"]) == pytest.approx((65754.808, 41422.727), abs=0.003)
    assert [found[key] for key in ("B2", "L2", "B3", "L3")] == angles(
        "56 45 05.5798", "47 32 23.4256", "56 25", "47 50", seconds=2e-4
    )
    (mirrored,) = solve("triangle", row.replace("225°35'42.281", "134°24'17.719"), "--right")
    assert mirrored["L3"] - 48 == pytest.approx(48 - found["L3"], abs=2e-9) and found["closure"] < 1e-3


@pytest.mark.parametrize(("halvings", "length"), [(1, 7999496.6), (2, 7999599.8)])
def test_median_point_examples_1_and_2(solve, halvings, length):
    points = solve("median", LONG_LINE, "--halvings", halvings)
    assert len(points) == 2**halvings + 1 and points[-1]["distance"] == pytest.approx(length, abs=0.3)
    middle = points[len(points) // 2]
    assert KRASOVSKY.geocentric(middle["L"], middle["B"])[0] == pytest.approx(
        (-483830.8, -1855645.7, 6062739.4), abs=0.2
    )


def test_median_point_azimuths_of_examples_1_and_2(solve):
    start, middle, end = solve("median", LONG_LINE, "--halvings", 1, "--azimuths")
    assert [start["to_end"], end["to_start"]] == angles("339 49 54.956", "9 01 37.011")
    # The paper's median point is good to 0.2 m, and at 72° that turns its meridian by 0.02″.
    assert [start["to_next"], middle["to_next"], middle["to_previous"], end["to_previous"]] == angles(
        "339 49 56.368", "204 22 43.093", "24 22 43.097", "9 01 13.564", seconds=0.02
    )
    assert np.isnan([start["to_previous"], start["to_start"], end["to_next"], end["to_end"]]).all()


def test_the_geodesics_azimuth_is_the_limit_of_the_sections_and_keeps_clairauts_constant(solve):
    points = solve("median", f"{LONG_LINE}\nstill 5.0 5.0 5.0 5.0", "--step", 20_000, "--azimuths")
    latitude, azimuth, section = np.array([[point[key] for point in points] for key in ("B", "azimuth", "to_next")])
    assert np.isnan(azimuth[-3:]).all() and azimuth[:-4] == pytest.approx(section[:-4], abs=0.005 * SECOND)
    reduced = np.arctan((1 - KRASOVSKY.flattening) * np.tan(np.radians(latitude)))
    assert np.ptp((np.cos(reduced) * np.sin(np.radians(azimuth)))[:-3]) < 1e-9


def test_median_point_example_3(solve):
    latitude = np.degrees(np.arctan(np.tan(np.radians(20)) / (1 - KRASOVSKY.flattening)))
    assert solve("median", f"a {latitude} 0.0 {-latitude} 0.0", "--halvings", 1)[-1]["distance"] == pytest.approx(
        4438527.4, abs=0.3
    )


@pytest.mark.parametrize(
    "ends", [(68.9, 33.1, 37.7, -122.4), (0.1, 0.0, 0.2, 179.9), (80.0, 10.0, 80.0, -170.0), (5.0, 5.0, 5.0, 5.0)]
)
@pytest.mark.parametrize("tolerance", [1, 0.001])
def test_points_and_length_meet_the_geodesic_to_the_tolerance(solve, ends, tolerance):
    points = solve("median", "a {} {} {} {}".format(*ends), "--tolerance", tolerance, "--step", 9e5)
    latitude, longitude, distance = np.array([list(point.values()) for point in points]).T
    geod, same = pyproj.Geod(ellps="krass"), np.ones(len(points))
    azimuth, _, length = geod.inv(ends[1], ends[0], ends[3], ends[2])
    exact = geod.fwd(ends[1] * same, ends[0] * same, azimuth * same, distance)
    assert geod.inv(*exact[:2], longitude, latitude)[2].max() < tolerance
    assert distance[-1] == pytest.approx(length, abs=tolerance) and np.diff(distance).max() < 9.01e5


def test_convergence_and_scale_are_projs_factors(solve):
    factors = pyproj.Proj("EPSG:28407").get_factors(37.6178, 55.7558)
    for text, frame in (("a 55.7558 37.6178 10.0", "SK-42"), ("a 6182347.540 7413219.362 10.0", "SK-42/gk")):
        (found,) = solve("convergence", text, "--azimuths", frame=frame)
        assert (found["convergence"], found["scale"]) == pytest.approx(
            (factors.meridian_convergence, factors.meridional_scale), abs=1e-8
        )
        assert found["grid_bearing"] == pytest.approx(10 - found["convergence"], abs=1e-8) and found["convergence"] < 0


def test_a_line_across_zones_gets_its_bearing_in_the_zone_of_its_start(solve):
    east, north = pyproj.Proj("EPSG:28407")(42.1, 55)
    there = pyproj.Proj("EPSG:28408")(42.1, 55)
    (line,) = solve("inverse", f"a {north:.4f} {east - 20_000:.4f} {there[1]:.4f} {there[0]:.4f}", frame="SK-42/gk")
    assert (line["grid_distance"], line["grid_bearing"]) == pytest.approx((20_000, 90), abs=2e-4)


def test_sheets_by_name_and_by_extent(cli):
    (sheet,) = cli("sheets", "N-37-12", "--frame", "SK-42/gk").rows
    corner = pyproj.Proj("EPSG:28407")(42, 56)  # on the zone's edge, and so still in it
    assert (float(sheet["y_ne"]), float(sheet["x_ne"])) == pytest.approx(corner, abs=1e-4)
    assert [row["name"] for row in cli("sheets", "--bbox", 31, 61, 43, 62, "--scale", "1M").rows] == [
        "P-35,36",
        "P-37,38",
    ]
    assert cli("sheets", "--bbox", 31, 61, 43, 62).code == 2
