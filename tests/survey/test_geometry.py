"""Figures are laid out by PROJ, in geocentric coordinates and by Karney's geodesics, and then solved."""

import numpy as np
import pyproj
import pytest

from pz90_core.base.ellipsoids import KRASOVSKY
from pz90_core.base.errors import UsageError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.frames.crs.systems import system
from pz90_core.frames.operations.stages import Points
from pz90_core.survey import chords, median
from pz90_core.survey.chords import Sight
from pz90_core.survey.median import Pieces
from pz90_core.survey.problems import Problems
from pz90_core.survey.sheet_frames import sheet_frames
from pz90_core.survey.sheet_grid import covering_sheets
from pz90_core.survey.sheets import find_sheet

GEOD = pyproj.Geod(ellps="krass")
CARTESIAN = pyproj.Transformer.from_pipeline("+proj=cart +ellps=krass")
NAN = np.nan
START, FAR = (33.1, 68.9, 0), (-122.4, 37.7, 0)


def points(*rows):
    return Points.of(np.array(rows, dtype=float).T)


def arrays(*values):
    return [np.atleast_1d(np.array(each, dtype=float)) for each in values]


def chord(first, second):
    return np.linalg.norm(np.subtract(CARTESIAN.transform(*first), CARTESIAN.transform(*second)))


def seen(start, end):
    """Length, azimuth and zenith distance, by the spherical triangle that turns X, Y, Z to the horizon."""
    x, y, z = np.subtract(CARTESIAN.transform(*end), CARTESIAN.transform(*start))
    level = (x + 1j * y) * np.exp(-1j * np.radians(start[0]))
    upright = (level.real + 1j * z) * np.exp(-1j * np.radians(start[1]))
    length = chord(start, end)
    return length, np.degrees(np.arctan2(level.imag, upright.imag)) % 360, np.degrees(np.arccos(upright.real / length))


def columns(solution):
    return {column.key: values for column, values in solution.columns}


def solved(job, crs="SK-42"):
    warnings = []
    solution = job(Problems(crs, Feedback(warn=warnings.append)))
    return columns(solution), solution.failures, " ".join(warnings)


@pytest.mark.parametrize("height", [-5.9e6, -3e6, 8848, 2e7])
@pytest.mark.parametrize("latitude", [-71.3, 23.8, 89.9])
def test_a_place_is_found_deep_in_the_earth_and_in_orbit(latitude, height):
    found = chords.place(KRASOVSKY, np.array([CARTESIAN.transform(131.7, latitude, height)]))
    assert (found.x[0], found.y[0]) == pytest.approx((131.7, latitude), abs=1e-11)
    assert found.z[0] == pytest.approx(height, abs=1e-6)


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ((37.6, 55.7, 120), (37.60001, 55.70002, 480)),
        ((37.6, 55.7, 4000), (37.7, 55.6, -30)),
        ((37.6, 55.7, 3e5), (101.3, -12.9, 2e7)),
        ((37.6, 55.7, 2e6), (-160.2, -41.0, 5000)),
    ],
)
def test_a_chord_reaches_its_height_in_a_few_of_newtons_steps(start, end, monkeypatch):
    monkeypatch.setattr(chords, "_STEPS", 4)
    length, azimuth, _ = seen(start, end)
    found = chords.reach_height(KRASOVSKY, points(start), *arrays(azimuth, length, end[2]))
    assert chord((found.x[0], found.y[0], found.z[0]), end) < 1e-4


def test_azimuths_stay_under_360():
    assert chords.full_circle(np.array([-1e-13, -0.5, 359.5, 360.5, 725])).tolist() == [0, 359.5, 359.5, 0.5, 5]


def test_both_ends_of_a_line_with_heights():
    start, end = (37.6, 55.7, 120), (39.1, 54.2, 2400)
    found, failures, said = solved(lambda problems: problems.inverse(points(start), points(end)))
    for way, ends in (("12", (start, end)), ("21", (end, start))):
        assert [found[key][0] for key in ("chord", f"azimuth{way}", f"zenith{way}")] == pytest.approx(
            seen(*ends), abs=1e-8
        )
    assert not failures and "ellipsoidal" in said and "no azimuth" not in said


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [((37, 55, 0), (38, 56, 0), ""), ((37, 55, 0), (37, 55, 0), "no azimuth"), ((37, 55, 0), (NAN, 55, 0), "")],
)
def test_only_a_line_of_no_length_is_said_to_have_no_azimuth(start, end, words):
    said = solved(lambda problems: problems.inverse(points(start), points(end)))[2]
    assert words in said and bool(said) == bool(words)


def test_geocentric_ends_keep_their_order_and_need_no_word_on_heights():
    start, end = (37.6, 55.7, 120), (39.1, 54.2, 2400)
    first, line = points(CARTESIAN.transform(*start)), Sight(*arrays(*seen(start, end)))
    found, failures, said = solved(lambda problems: problems.direct(first, line, np.array([NAN])), "SK-42/xyz")
    assert [values[0] for values in found.values()][:3] == pytest.approx(CARTESIAN.transform(*end), abs=1e-4)
    assert (len(found), failures, said) == (5, {}, "")


def test_a_line_on_the_map():
    first, second = points((7_413_000, 6_182_000, 0)), points((7_410_000, 6_186_000, 0))
    found = solved(lambda problems: problems.inverse(first, second), "SK-42/gk7")[0]
    assert (found["grid_distance"][0], found["grid_bearing"][0]) == pytest.approx((5000, 323.130102), abs=1e-6)


@pytest.mark.parametrize(
    ("line", "height", "kind", "cause"),
    [
        ((0, 30, NAN), NAN, "chord", ""),
        ((500, NAN, NAN), NAN, "chord", "needs an azimuth"),
        ((500, 30, 0), NAN, "chord", ""),
        ((500, 30, 180), NAN, "chord", ""),
        ((500, 30, -0.5), NAN, "chord", "from 0° to 180°"),
        ((500, 30, 180.5), NAN, "chord", "from 0° to 180°"),
        ((500, 30, 89), 10, "chord", "goes only with"),
        ((500, 30, 89), NAN, "geodesic", "goes only with"),
        ((500, 30, NAN), 10, "geodesic", ""),
        ((500, 30, NAN), 499, "chord", ""),
        ((500, 30, NAN), 501, "chord", "no chord"),
    ],
)
def test_what_the_direct_problem_takes(line, height, kind, cause):
    failures = (
        Problems("SK-42", SILENT).direct(points((37, 55, 0)), Sight(*arrays(*line)), *arrays(height), kind).failures
    )
    assert cause in failures.get(0, "") and bool(failures) == bool(cause)


def laid_out(second, third):
    """The azimuth, the side and the angles between normal sections of a triangle that runs counterclockwise."""
    corners = [(48.3, 27.4, 0), (*second, 0), (*third, 0)]
    angles = [(seen(corners[at], corners[at - 2])[1] - seen(corners[at], corners[at - 1])[1]) % 360 for at in range(3)]
    side, azimuth, _ = seen(*corners[:2])
    return corners, azimuth, side, np.array(angles)


def triangle(azimuth, side, angles):
    first, given = points((48.3, 27.4, 0)), (*arrays(azimuth, side), np.array(angles, dtype=float)[:, None])
    return solved(lambda problems: problems.triangles(first, *given))


@pytest.mark.parametrize("spoilt", [0, 9, -57, NAN])
def test_a_triangle_gives_its_corners_chords_and_area(spoilt):
    """The method takes normal sections for geodesics, which costs 0.5 mm on these sides of 30 km."""
    corners, azimuth, side, angles = laid_out((48.6, 27.45), (48.35, 27.7))
    found, failures, said = triangle(azimuth, side, angles + ([0, 0, NAN] if np.isnan(spoilt) else spoilt / 10800))
    found = {key: values[0] for key, values in found.items()}
    assert found["misclosure"] == pytest.approx(spoilt, abs=2e-3, nan_ok=True) and not failures and not said
    assert found["excess"] == pytest.approx((angles.sum() - 180) * 3600, abs=2e-3)
    a, b, c = chord(*corners[1:]), chord(*corners[::2]), side
    assert (found["side23"], found["side13"]) == pytest.approx((a, b), abs=1e-3)
    assert (found["side23_quick"], found["side13_quick"]) == pytest.approx((a, b), abs=5e-3)
    cosines = [(q * q + r * r - p * p) / (2 * q * r) for p, q, r in ((a, b, c), (b, c, a), (c, a, b))]
    assert [found[f"plane_angle{at}"] for at in "123"] == pytest.approx(np.degrees(np.arccos(cosines)), abs=1e-6)
    assert [found[key] for key in ("L2", "B2", "L3", "B3")] == pytest.approx([48.6, 27.45, 48.35, 27.7], abs=2e-8)
    assert found["closure"] < 2e-3 and "h3" not in found


@pytest.mark.parametrize(
    ("azimuth", "side", "angles", "cause"),
    [
        (30, 0, (50, 60, 70), "a side above 0"),
        (NAN, 100, (50, 60, 70), "a side above 0"),
        (30, 100, (0, 110, 70), "not the angles"),
        (30, 100, (100, 79.999, 0), "not the angles"),
        (30, 100, (100, 80.1, NAN), "not the angles"),
        (30, 100, (50, 60, 70 + 60.5 / 3600), "miss their sum by 60″"),
        (30, 100, (50, 60, 70 + 59.5 / 3600), ""),
    ],
)
def test_what_is_no_triangle(azimuth, side, angles, cause):
    failures = triangle(azimuth, side, angles)[1]
    assert cause in failures.get(0, "") and bool(failures) == bool(cause)


@pytest.mark.parametrize(("side", "is_long"), [(99_500, False), (100_500, True)])
def test_sides_over_100_km_are_warned_of(side, is_long):
    assert ("100 km" in triangle(30, side, (50, 55, NAN))[2]) == is_long


@pytest.mark.parametrize(
    ("projection", "is_conformal"),
    [("lcc +lat_1=41 +lat_2=58 +units=us-ft", True), ("aea +lat_1=41 +lat_2=58", False)],
)
def test_factors_of_other_projections_are_projs(projection, is_conformal):
    crs = f"+proj={projection} +lon_0=20 +datum=WGS84"
    place, factors = points((*pyproj.Proj(crs)(37.6, 52.3), 0)), pyproj.Proj(crs).get_factors(37.6, 52.3)
    found, _, said = solved(lambda problems: problems.factors(place), crs)
    assert (found["convergence"][0], found["scale"][0]) == pytest.approx(
        (factors.meridian_convergence, factors.meridional_scale), abs=1e-7
    )
    assert ("not conformal" in said) != is_conformal


def line(start=START, end=FAR):
    return Pieces.whole(points(start), points(end))


def test_a_circle_through_the_median_point_is_the_equators_own_arc():
    middle, length = median.arcs(KRASOVSKY, line((11, 0, 0), (134, 0, 0)))
    assert (middle.x[0], length[0]) == pytest.approx((72.5, GEOD.inv(11, 0, 134, 0)[2]), abs=1e-6)
    assert np.isnan(median.arcs(KRASOVSKY, line((0, 0, 0), (175, 0, 0)))[1])


def test_the_distance_from_a_geodesic():
    longitude, latitude, back = GEOD.fwd(*START[:2], GEOD.inv(*START[:2], *FAR[:2])[0], 20_000)
    aside = points((*GEOD.fwd(longitude, latitude, back + 90, 37.0)[:2], 0))
    assert median.off_geodesic(KRASOVSKY, line(), aside) == pytest.approx(37, abs=1e-3)


@pytest.mark.parametrize(("share", "is_exact"), [(3.9, True), (4.1, False)])
def test_a_median_point_serves_within_a_quarter_of_the_tolerance(share, is_exact):
    off = median.off_geodesic(KRASOVSKY, line(), median.arcs(KRASOVSKY, line())[0])[0]
    middle = median.halves(KRASOVSKY, line(), share * off).ends[0, 2:]
    assert (GEOD.inv(*middle, *GEOD.npts(*START[:2], *FAR[:2], 1)[0])[2] < 1e-3) == is_exact


@pytest.mark.parametrize(
    ("share", "length", "is_within"), [(1, 216, True), (1, 208, False), (0.5, 432, True), (0.5, 416, False)]
)
def test_a_piece_may_miss_by_half_of_its_share_of_the_tolerance(share, length, is_within):
    """Example 1 of the paper: its arc is 109 m short of the geodesic."""
    whole = line((33 + 5 / 60, 68 + 58 / 60, 0), (-122 - 26 / 60, 37.75, 0))
    piece = Pieces(whole.owner, whole.span * share, whole.ends)
    assert median.has_length_within(KRASOVSKY, piece, length * 109 / 106) == is_within


@pytest.mark.parametrize(("step", "count"), [(1.01, 9), (0.99, 17)])
def test_lines_are_halved_until_the_step_is_met_and_no_further(step, count, monkeypatch):
    monkeypatch.setattr(median, "_AT_ONCE", 3)
    lines = Pieces.whole(points(START, (5, 5, 0)), points((34.0, 68.1, 0), (5, 5.01, 0)))
    length = GEOD.inv(*START[:2], 34.0, 68.1)[2]
    owner, found, distances = median.along_lines(KRASOVSKY, lines, 1.0, step * length / 8, None, SILENT)
    assert owner.tolist() == [0] * count + [1] * 3
    assert distances[:count] == pytest.approx(np.linspace(0, length, count), abs=1)
    assert distances[count:] == pytest.approx(GEOD.inv([5] * 3, [5] * 3, found.x[count:], found.y[count:])[2], abs=1e-4)


@pytest.mark.parametrize(
    ("tolerance", "step", "halvings", "cause"),
    [
        (9e-5, 1e7, None, "at least"),
        (1, 0, None, "step"),
        (1, 1, 0, "step"),
        (1, 1, 21, "step"),
        (1, 1e3, None, "over 9"),
    ],
)
def test_limits_of_dividing(tolerance, step, halvings, cause, monkeypatch):
    monkeypatch.setattr(median, "_MOST_PIECES", 9)
    with pytest.raises(UsageError, match=cause):
        median.along_lines(KRASOVSKY, line(), tolerance, step, halvings, SILENT)


def test_frames_of_sheets_run_clockwise_with_points_between():
    sheets = [find_sheet("N-37-Б"), find_sheet("N-38")]
    first = sheet_frames(sheets, system("SK-42"), 3)[0]
    assert first[:, 0] == pytest.approx([39, 40, 41, 42, 42, 42, 42, 41, 40, 39, 39, 39])
    assert first[:, 1] * 3 == pytest.approx([168, 168, 168, 168, 166, 164, 162, 162, 162, 162, 164, 166])
    found = sheet_frames([*sheets, find_sheet("P-37,38")], system("SK-42/gk"), 2)
    for frame, zone, place in zip(found, (7, 8, 7), ((40.5, 56), (45, 56), (42, 64))):
        assert frame[1] == pytest.approx(pyproj.Proj(f"EPSG:{28400 + zone}")(*place), abs=1e-4)
    with pytest.raises(UsageError, match="geographic or a projected"):
        sheet_frames(sheets, system("SK-42/xyz"))
    with pytest.raises(UsageError, match="A-52 is beyond"):
        sheet_frames([sheets[0], find_sheet("A-52")], system("SK-42/gk7"))


@pytest.mark.parametrize("box", [(0, -91, 1, 0), (0, 0, 1, 91), (0, 2, 1, 1), (-361, 0, -350, 1), (10, 0, 370.5, 1)])
def test_what_is_no_extent_of_sheets(box):
    with pytest.raises(UsageError, match="extent must be"):
        covering_sheets(box, 1_000_000)


def test_sheets_at_the_poles_and_the_limits():
    assert find_sheet("Z (S)").bounds == (-180, -90, 180, -88) and find_sheet("Z (S)").name("latin") == "Z (S)"
    assert [each.name() for each in covering_sheets((179.5, 1, -179.5, 2), 1_000_000)] == ["A-60", "A-1"]
    assert [each.name() for each in covering_sheets((-174.5, 1, -175.5, 2), 1_000_000)][-1] == "A-60"
    assert [each.name() for each in covering_sheets((37, 61, 37, 61), 300_000)] == ["VII-P-37"]
    with pytest.raises(UsageError, match="Beyond 88°"):
        covering_sheets((0, 87.9, 1, 88.1), 500_000)
    with pytest.raises(UsageError, match="holds 207360 sheets"):
        covering_sheets((-180, -48, 180, 48), 100_000)
