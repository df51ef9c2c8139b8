"""Fits, keys and triangles on points that were made with known parameters and known faults."""

import json
from dataclasses import replace

import numpy as np
import pyproj
import pytest

from pz90_core.base.ellipsoids import KRASOVSKY
from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.feedback import SILENT, Feedback
from pz90_core.frames.areas.key_distance import key_warning
from pz90_core.frames.crs.systems import system
from pz90_core.frames.local import faults, triangulation
from pz90_core.frames.local.blunders import robust_suspects
from pz90_core.frames.local.distortion import fit_distortion
from pz90_core.frames.local.fit import fit_points, least_squares_fit
from pz90_core.frames.local.key_search import search_key
from pz90_core.frames.local.keys import Key, followed_by, from_key
from pz90_core.frames.local.town_keys import IssuedKey, one_local_origin
from pz90_core.frames.operations.stages import Points

from ...progress import watched

GEOD = pyproj.Geod(ellps="krass")
NAMES = [f"p{number}" for number in range(700)]


def site(count, size=500.0, seed=0):
    return np.random.default_rng(seed).uniform(-size, size, (count, 2)) + np.array([4000, 9000])


def turned(source, scale=1.0, degrees=31.0, noise=0.0, seed=1):
    moved = source @ [1, 1j] * scale * np.exp(1j * np.radians(degrees)) + (700 - 300j)
    return np.column_stack([moved.real, moved.imag]) + np.random.default_rng(seed).normal(0, noise, source.shape)


def judged(source, target, kind="similarity"):
    return faults.judged(fit_points(kind, NAMES[: len(source)], source, target), source, target)


def propagated(parameters_of, target, sigma, step=1e-3):
    """Standard errors by differences: what each coordinate, moved alone, does to each parameter."""
    base = np.array(parameters_of(target))
    slopes = [(parameters_of(target + step * move.reshape(target.shape)) - base) / step for move in np.eye(target.size)]
    return sigma * np.linalg.norm(slopes, axis=0)


@pytest.mark.parametrize("kind", ["similarity", "affine", "seven"])
def test_the_errors_of_parameters_are_those_of_the_points_carried_through(kind):
    random = np.random.default_rng(2)
    source = random.uniform(1000, 2000, (6, 3 if kind == "seven" else 2))
    target = (source if kind == "seven" else turned(source, 1.7)) + random.normal(0, 0.02, source.shape)
    fit = least_squares_fit(kind, NAMES, source, target)
    keys = [key for key in fit.parameters if kind != "affine" or key not in ("scale", "rotation")]
    expected = propagated(
        lambda moved: [least_squares_fit(kind, NAMES, source, moved).parameters[key][0] for key in keys],
        target,
        np.linalg.norm(fit.residuals) / fit.freedom**0.5,
    )
    assert [fit.parameters[key][1] for key in keys] == pytest.approx(expected, rel=1e-3)


def test_seven_large_parameters_are_projs():
    source = np.random.default_rng(0).uniform(-6e6, 6e6, (5, 3))
    step = "+proj=helmert +x=3 +y=-5 +z=7 +rx=11 +ry=-13 +rz=17 +s=19000 +convention=coordinate_frame"
    target = np.transpose(pyproj.Transformer.from_pipeline(step).transform(*source.T))
    found = [value for value, _ in fit_points("seven", NAMES, source, target).parameters.values()]
    assert found == pytest.approx([3, -5, 7, 11, -13, 17, 1.019, 19000], abs=1e-6)


def test_a_fit_in_words():
    fit = fit_points("similarity", NAMES[:4], site(4), turned(site(4)))
    values = {"tx": (1.23456, 0.5), "meridian": (38.5, 0.001), "a12": (0.25, np.nan), "scale_ppm": (1, 1)}
    for freedom, text in (
        (1, "shift along x 1.2346 ± 0.5000 m; meridian 38°30′00.00″ ± 3.60″; a12 0.250000000."),
        (0, "shift along x 1.2346 m;"),
    ):
        said = []
        replace(fit, parameters=values, freedom=freedom).describe(Feedback(said.append))
        assert text in said[0].replace("'", "′").replace('"', "″")


@pytest.mark.parametrize(
    ("kind", "length", "width", "cause"),
    [
        ("affine", 1000, 1.1, ""),
        ("affine", 1000, 0.9, "collinear"),
        ("similarity", 1000, 0, ""),
        ("similarity", 0.011, 0, ""),
        ("similarity", 0.009, 0, "one place"),
        ("shift", 0, 0, ""),
    ],
)
def test_the_least_geometry_of_each_fit(kind, length, width, cause):
    corners = np.array([(0, 0), (length, 0), (length, width), (0, width)]) + 500.0
    if cause:
        with pytest.raises(DataError, match=cause):
            fit_points(kind, NAMES, site(4), corners)
    else:
        assert fit_points(kind, NAMES, corners, corners + 3).rms < 1e-9


@pytest.mark.parametrize(("radius", "limit"), [(100, 0.5), (6000, 3), (1e5, 20)])
def test_the_largest_rms_is_a_two_thousandth_of_the_size(radius, limit):
    assert faults.rms_limit(triangulation.ring_around(np.array([7e6, 6e6]), radius)) == pytest.approx(limit)
    assert not faults.rms_fault(limit * 0.99, limit) and len(faults.rms_fault(limit * 1.01, limit)) == 1


@pytest.mark.parametrize(
    ("along", "across", "named"), [(1.004, 0.996, ""), (1.004, 0.994, "0.994"), (1.006, 0.996, "1.006")]
)
def test_a_scale_is_wrong_past_half_a_percent(along, across, named):
    found = faults.scale_fault(fit_points("affine", NAMES, site(4), turned(site(4) * [along, across])))
    assert [named in text for text in found] == [True] * bool(named)


def test_a_dozen_blunders_are_listed():
    texts = [faults.blunder_fault(dict.fromkeys(NAMES[:count], 1.0)) for count in (0, 12, 13)]
    assert texts[0] == [] and texts[1][0].endswith("“p11” by 1.00 m.") and texts[2][0].endswith("“p11” by 1.00 m; ….")


@pytest.mark.parametrize(
    ("count", "size", "noise", "miss", "is_fault"),
    [
        (12, 500, 0.003, 0.45, False),
        (12, 500, 0.003, 0.55, True),
        (12, 9000, 0.15, 0.9, False),  # under ten times the others' RMS
        (12, 9000, 0.1, 2.0, True),
        (5, 9000, 0.02, 1.0, False),  # few points may agree by chance
        (5, 9000, 0.002, 1.0, True),
        (5, 9000, 0.1, 6.0, True),
    ],
)
def test_when_a_suspect_is_a_fault(count, size, noise, miss, is_fault):
    source = site(count, size)
    target = turned(source, noise=noise)
    target[2] += np.array([0.6, -0.8]) * miss
    fit = judged(source, target)
    assert fit.suspects == [2] and ["“p2” by" in text for text in fit.faults] == [True] * is_fault


@pytest.mark.parametrize(("kind", "count"), [("similarity", 3), ("affine", 4)])
def test_with_one_point_to_spare_the_blunder_is_the_one_that_spoils_distances(kind, count):
    source = site(count, seed=3)
    target = turned(source, noise=0.01)
    target[1] += (60, -80)
    fit = judged(source, target, kind)
    assert fit.suspects == [1] and float(fit.faults[0].split(" by ")[1][:-3]) == pytest.approx(100, abs=0.5)
    assert judged(source, target * 1.02, kind).suspects == []


@pytest.mark.parametrize(
    ("count", "width", "noise", "is_mirrored"),
    [
        (2, 100, 0, False),
        (3, 100, 0.01, True),
        (3, 0.5, 0.02, False),
        (12, 0.02, 0, False),
        (12, 0.2, 0.02, True),
        (12, 0.2, 0.2, False),
    ],
)
def test_a_mirror_shows_where_the_width_of_a_road_stands_out_of_the_noise(count, width, noise, is_mirrored):
    source = np.column_stack([np.linspace(0, 900, count), np.resize([0, width, 0, -width], count) / 2]) + 5000
    target = turned(source, noise=noise)
    assert judged(source, target[:, ::-1]).is_mirrored == is_mirrored and not judged(source, target).is_mirrored


@pytest.mark.parametrize(
    ("count", "width", "noise", "is_line"),
    [(12, 0.045, 0, True), (12, 0.055, 0, False), (12, 0.1, 0.2, True), (12, 0.55, 0.7, False), (2, 0, 0, False)],
)
def test_points_lie_on_one_line_if_its_width_is_lost_in_the_noise(count, width, noise, is_line):
    source = np.column_stack([np.linspace(0, 9000, count), np.resize([width, -width, -width, width], count)]) + 5000
    assert bool(judged(source, turned(source, noise=noise)).doubts) == is_line


@pytest.mark.parametrize(("count", "pairs"), [(4, [(0, 2)]), (12, [(1, 7)]), (20, [(1, 7), (3, 4)])])
@pytest.mark.parametrize("noise", [0, 0.1])
def test_mixed_up_points_are_named_in_pairs_and_not_as_blunders(count, pairs, noise):
    source = site(count)
    target = turned(source, noise=noise)
    for pair in pairs:
        target[list(pair)] = target[list(pair[::-1])]
    found = judged(source, target).faults
    assert [text.split(" seem")[0] for text in found] == [f"The points “p{a}” and “p{b}”" for a, b in pairs]


@pytest.mark.parametrize(("count", "bad"), [(4, 1), (9, 4), (21, 10), (601, 280)])
def test_a_bare_majority_outvotes_a_party_that_agrees_with_itself(count, bad):
    observed = np.random.default_rng(0).normal(0, 0.01, (count, 2))
    observed[:bad, 0] += 3 + np.arange(bad) / 4 / bad
    found = robust_suspects(np.broadcast_to(np.eye(2), (count, 2, 2)), observed)
    assert sorted(found) == list(range(bad)) and np.diff(np.linalg.norm(observed[found], axis=1)).max(initial=0) < 0.01


def test_areas_and_weights_in_a_triangle():
    corners = np.array([(1.0, 2), (5, 3), (2, 7), (9, 9)])
    assert triangulation.areas(corners[[[0, 1, 2], [0, 2, 1]]]).tolist() == [9.5, -9.5]
    found, weights = triangulation.locate([0.2, 0.3, 0.5] @ corners[:3], corners, np.array([[1, 3, 2], [0, 1, 2]]))
    assert found.tolist() == [0, 1, 2] and weights == pytest.approx([0.2, 0.3, 0.5])
    ring = triangulation.ring_around(np.array([5.0, 7]), 2)
    assert triangulation.areas(ring[triangulation.triangulate(ring)]).sum() == pytest.approx(12)  # a dodecagon's 3 r²


def network():
    source = np.reshape(np.meshgrid(*[np.arange(6) * 2000.0] * 2), (2, -1)).T + site(36, 300)
    return source, turned(source, noise=0.03)


def test_a_surface_fades_out_half_as_far_again_as_its_marks_and_its_file_covers_3000_km():
    source, target = network()
    found, shown = watched(lambda feedback: fit_distortion(NAMES[:36], source, target, feedback))
    content = json.loads(found.tinshift)
    vertices, triangles = np.array(content["vertices"]), np.array(content["triangles"])
    radii = np.linalg.norm(vertices[:, :2] - target.mean(axis=0)[::-1], axis=1)
    inner = 1.5 * np.linalg.norm(target - target.mean(axis=0), axis=1).max()
    assert np.append(radii[:12], radii[-12:]) == pytest.approx(np.repeat([inner, inner + 3e6], 12), abs=0.3)
    assert np.abs(triangulation.areas(vertices[triangles, :2])).sum() == pytest.approx(3 * radii[-1] ** 2)
    assert vertices[12:48, :1:-1] == pytest.approx(target, abs=1e-6) and shown == pytest.approx(np.arange(36) / 36)
    assert not found.fit.residuals.any() and not found.fit.suspects and not found.fit.faults


@pytest.mark.parametrize(("miss", "suspects", "is_fault"), [(0.12, [], False), (0.4, [14], False), (0.8, [14], True)])
def test_a_mark_that_its_neighbours_disagree_with(miss, suspects, is_fault):
    source, target = network()
    target[14, 0] += miss
    fit = fit_distortion(NAMES[:36], source, target, SILENT).fit
    assert (fit.suspects, bool(fit.faults)) == (suspects, is_fault)


@pytest.mark.parametrize(("apart", "cause"), [(0.005, "both “p14” and “p36”"), (0.02, "folds over itself")])
def test_close_marks_that_disagree(apart, cause):
    source, target = network()
    source = np.vstack([source, source[14] + [apart, 0]])
    target = np.vstack([target, target[14] - [apart, 0]])
    try:
        found = fit_distortion(NAMES[:37], source, target, SILENT).fit.faults[0]
    except DataError as error:
        found = str(error)
    assert cause in found


def surveyed(meridian, span, count=6, noise=0.0, scale=1.0):
    longitude, latitude = np.random.default_rng(0).uniform(-span, span, (2, count)) + np.array(
        [[meridian + 1.2], [64.3]]
    )
    east, north = pyproj.Proj(f"+proj=tmerc +lon_0={meridian} +k={scale} +x_0=1.3e6 +y_0=-6e6 +ellps=krass")(
        longitude, latitude
    )
    target = np.column_stack([north, east]) + np.random.default_rng(1).normal(0, noise, (count, 2))
    return Points((longitude + 180) % 360 - 180, latitude, 0 * latitude), target


def key_of(degrees, target):
    return search_key(NAMES[: len(target)], degrees, KRASOVSKY, target)


@pytest.mark.parametrize(
    ("seconds", "span", "is_round"), [(0, 0.5, True), (0.05, 0.5, True), (0.3, 0.5, False), (0, 0.0005, False)]
)
def test_a_round_meridian_is_offered_within_three_of_its_errors(seconds, span, is_round):
    """Marks of 1 cm over 50 km give the meridian to 0.03″."""
    meridian = -179.45 - 1.2 + seconds / 3600
    found = key_of(*surveyed(meridian, span))
    assert found.key.central_meridian == pytest.approx(meridian + 360, abs=1e-7) and found.is_separable == (span > 0.1)
    assert (found.rounded is not None) == is_round == bool(found.notes())
    assert not is_round or (found.rounded.central_meridian, found.rounded.false_easting) == pytest.approx(
        (179.35, 1.3e6), rel=1e-6
    )


def test_the_errors_of_a_key_and_its_misses_with_each_point_left_out():
    degrees, target = surveyed(38.5, 0.3, 4, 0.02)
    fit = key_of(degrees, target).fit
    expected = propagated(
        lambda moved: [value for value, _ in key_of(degrees, moved).fit.parameters.values()],
        target,
        np.linalg.norm(fit.residuals) / 5**0.5,
        0.01,
    )
    assert [error for _, error in fit.parameters.values()] == pytest.approx(expected, rel=1e-3)
    key = key_of(degrees.take([1, 2, 3]), target[1:]).key
    predicted = pyproj.Proj(f"{key.projection} +ellps=krass")(degrees.x[0], degrees.y[0])
    assert fit.left_out[0] == pytest.approx(target[0] - predicted[::-1], abs=1e-5)


@pytest.mark.parametrize(
    ("scale", "noise", "is_noticed"), [(1 + 1e-6, 0, False), (1 + 4e-6, 0, True), (1 + 4e-6, 0.08, False)]
)
def test_a_scale_is_noticed_past_5_cm_and_three_times_the_noise(scale, noise, is_noticed):
    assert bool(key_of(*surveyed(38.5, 0.3, 12, noise, scale)).fit.doubts) == is_noticed


def in_plane(saved, east, north):
    plane = saved.plane or (0, 1, 0, 0, 0, 1)
    return np.reshape(plane, (2, 3)) @ [1, east, north]


def test_axes_turn_about_their_pivot():
    saved = from_key("t", Key(39, 1000, 2000, rotation=36.86989764584402, pivot=(300, 700)), "SK-42")
    assert in_plane(saved, 700, 300) == pytest.approx([700, 300])
    assert in_plane(saved, 703, 304) == pytest.approx([700, 305])  # the new north is 3 east to 4 north
    assert in_plane(saved, 704, 297) == pytest.approx([705, 300])
    assert in_plane(followed_by(saved, (10, 0, 2, 20, 3, 0)), 703, 304) == pytest.approx([620, 2120])
    assert in_plane(followed_by(saved, (10, 1, 0, 20, 0, 1)), 703, 304) == pytest.approx([710, 325])
    shifted = followed_by(from_key("t", Key(39, 1000, 2000), "SK-42"), (10, 1, 0, 20, 0, 1))
    assert shifted.plane is None and "+x_0=1010 +y_0=2020" in shifted.projection


@pytest.mark.parametrize(
    "make",
    [
        lambda: Key(-361),
        lambda: Key(0, origin_latitude=-91),
        lambda: Key(0, scale=0.9),
        lambda: Key(0, scale=1.1),
        IssuedKey,
        lambda: IssuedKey(39, scale=1.0001, surface_height=100),
        lambda: IssuedKey(39, surface_height=-501),
        lambda: IssuedKey(39, surface_height=6001),
        lambda: IssuedKey(57, origin=(6.1e6, 7.4e6)).as_key("SK-42"),
        lambda: IssuedKey(origin=(6.1e6, 4e6)).as_key("EPSG:3857"),
        lambda: one_local_origin((0, 1), (2, 3)),
    ],
)
def test_what_is_no_key(make):
    with pytest.raises(UsageError):
        make()


@pytest.mark.parametrize(("frame", "meridian"), [("SK-42", None), ("SK-42/gk7", None), ("SK-42", 37.5)])
def test_a_towns_key_has_its_origin_and_the_lengths_of_its_surface(frame, meridian):
    key = IssuedKey(meridian, (100, 200), (4.7e6, 7.4e6), surface_height=3000).as_key(frame)
    longitude, latitude = pyproj.Proj("EPSG:28407")(7.4e6, 4.7e6, inverse=True)
    assert pyproj.Proj(f"{key.projection} +ellps=krass")(longitude, latitude) == pytest.approx((200, 100), abs=1e-5)
    assert (key.central_meridian, key.pivot) == (meridian or 39, (100, 200))
    # Over all azimuths, a line at that height is longer than its foot by this ratio.
    ends = [GEOD.fwd(longitude, latitude, azimuth, 100)[:2] for azimuth in (0, 90)]
    raised = [
        np.linalg.norm(KRASOVSKY.geocentric(*end, 3000) - KRASOVSKY.geocentric(longitude, latitude, 3000))
        for end in ends
    ]
    assert key.scale == pytest.approx(np.mean(raised) / 100, abs=1e-8)
    assert one_local_origin((0, 0), (2, 3)) == one_local_origin((2, 3), ()) == (2, 3)
    assert IssuedKey(39, (1, 2), scale=1.0002, origin_latitude=7).as_key("SK-42") == Key(39, 2, 1, 1.0002, 7)


@pytest.mark.parametrize(
    ("name", "east", "seconds", "words"),
    [
        ("Russia-MSK50-Zona2", 4.9, 0, ""),
        ("Russia-MSK50-Zona2", 5.2, 0, " 5 m from"),
        ("МСК-50 зона 2 (Московская)", 3100, 0, " 3 km from"),
        ("МСК-50 зона 2 (Московская)", 0, 1, " 17 m from"),  # a second of longitude at 55.6°
        ("My own", 3100, 0, ""),
    ],
)
def test_a_key_is_compared_with_its_namesake(name, east, seconds, words):
    own = system("MSK-50/2").key
    saved = from_key(name, Key(own.meridian + seconds / 3600, own.false_easting + east, own.false_northing), "SK-42")
    assert words in key_warning(saved) and bool(key_warning(saved)) == bool(words)
    assert key_warning(replace(saved, plane=(0, 1, 0, 0, 0, 1))) == ""
