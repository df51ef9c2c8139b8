"""Coordinates with the usual mistakes, and honest ones that look a little like them."""

from pathlib import Path

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer
from pz90_core.frames.areas import atlas
from pz90_core.frames.areas.checks import PointCheck
from pz90_core.frames.areas.regions import are_at_sea, find_region, place_name, region_numbered
from pz90_core.frames.crs.built_in import built_in_systems
from pz90_core.frames.crs.recognition import Identity
from pz90_core.frames.crs.systems import PROJECTED, System, system
from pz90_core.frames.operations.stages import Points

CASES = Path(__file__).parents[2] / "cases" / "places"
GEOD = pyproj.Geod(ellps="krass")


def transform(cli, case, source, *options, target="WGS84"):
    return cli("transform", CASES / case, "--from", source, "--to", target, *options)


@pytest.mark.parametrize(
    ("case", "source", "words"),
    [
        ("one-row-swapped.txt", "SK-42/gk", ["“C”", "swapped it lies among them"]),
        ("qgis-XY.csv", "SK-42/gk", ["318 km", "--east-first", "Moscow"]),
        ("gsk-3deg-500km.txt", "GSK-2011/3gk", ["false easting seems to be 500 km", "Moscow"]),
        ("sk63-swapped.txt", "SK-63 X5", ["275 km from the meridian of a 3° zone", "swapped"]),
    ],
)
def test_points_that_cannot_be_there_are_refused_with_the_cause(cli, case, source, words):
    outcome = transform(cli, case, source)
    assert outcome.code == 1 and all(word in outcome.err for word in [*words, "--no-check"]), outcome.err
    assert transform(cli, case, source, "--no-check").code == 0


@pytest.mark.parametrize(
    ("case", "source", "target", "place"),
    [("3deg-as-6deg.txt", "SK-42/gk", "WGS84", "Omsk"), ("BL-swapped.txt", "WGS84", "SK-42/gk", "Iran")],
)
def test_what_cannot_be_told_is_seen_from_the_place(cli, case, source, target, place):
    outcome = transform(cli, case, source, target=target)
    assert outcome.code == 0 and f"Where: {place}" in outcome.err


def test_a_city_holds_both_axis_orders(cli):
    assert "Both axis orders fit" in transform(cli, "east-first-1964.csv", "MSK-1964").err
    row = transform(cli, "east-first-1964.csv", "MSK-1964", "--east-first").rows[0]
    assert (float(row["B"]), float(row["L"])) == pytest.approx((59.935576, 30.308397), abs=1e-6)


def test_another_zone_and_another_region_are_named():
    with pytest.raises(Pz90Error, match="prefix of zone 2"):
        Transformer.from_crs("MSK-50/1", "WGS84").transform(2220000.0, 470000.0)
    with pytest.raises(Pz90Error, match="Novosibirsk"):
        Transformer.from_crs("WGS84", "MSK-50").transform(55.03, 82.92)


def test_half_of_the_rows_swapped(cli):
    rows = "A 6182347 7413219\nB 7413319 6182447"
    outcome = cli("transform", "-", "--from", "SK-42/gk", "--to", "WGS84", stdin=rows)
    assert outcome.code == 1 and "“B”" in outcome.err and "swapped" in outcome.err


@pytest.mark.parametrize(("easting", "is_doubted"), [(8413219, True), (8313219, False), (7413219, False)])
def test_one_row_with_a_mistyped_zone_number(cli, easting, is_doubted):
    rows = f"A 6182347 7413219\nB 6182447 7413319\nC 6182547 {easting}\nD 6182647 7413419"
    outcome = cli("transform", "-", "--from", "SK-42/gk", "--to", "WGS84", stdin=rows)
    assert outcome.code == 0 and ("8413219 is in another zone" in outcome.err) == is_doubted
    assert ("Warning" in outcome.err) == is_doubted


def test_swapped_axes_of_points_in_the_fringe_of_their_zone():
    """Both lie in Krasnoyarsk Krai: one 1.8° from the meridian of MSK-164, and its swapped image 11°."""
    back = Transformer.from_crs("MSK-164", "WGS84", always_xy=True)
    east, north = pyproj.Proj("+proj=tmerc +lon_0=84 +x_0=86209.8 +y_0=-6542783.5 +ellps=krass")(85.8, 66)
    assert back.transform(east, north) == pytest.approx((85.8, 66), abs=0.01)
    with pytest.raises(Pz90Error, match="swapped"):
        back.transform(north, east)


def in_regions(numbers, count, random):
    """Longitudes and latitudes, even by area."""
    middle, latitude, half = atlas.extents(tuple(region_numbered(number).label for number in numbers))
    weights = (half + 0.01) * np.cos(np.radians(latitude))
    runs = random.choice(len(middle), count, p=weights / weights.sum())
    return middle[runs] + half[runs] * random.uniform(-1, 1, count), latitude[runs]


def in_own_zone(built_in, count, random):
    longitude, latitude = in_regions(built_in.regions, 40 * count, random)
    inside = abs((longitude - built_in.key.meridian + 180) % 360 - 180) <= (built_in.width or 3) / 2
    return longitude[inside][:count], latitude[inside][:count]


def judged(side, longitude, latitude):
    key = side.key
    east, north = pyproj.Proj(f"{key.projection} +ellps=krass")(longitude, latitude)
    points = Points(east, north, 0 * east)
    PointCheck(side, system("SK-42"), (), refuses=True).before(points)
    return points.failures


@pytest.mark.long
def test_honest_work_at_a_border_offshore_and_along_a_pipeline_passes():
    """Sites up to 40 km from a place in the region, or 150 km if at sea, and lines of 250 km: some 9,000 points."""
    random, count, refused = np.random.default_rng(0), 0, []
    for each in [each for each in built_in_systems() if not each.is_sk63][::3]:
        side = System(each.name, Identity.of((each,), each.name), PROJECTED, (each.key.projection,))
        for start in zip(*in_own_zone(each, 2, random)):
            bearing = random.uniform(0, 360)
            offshore = GEOD.fwd(*start, bearing, 150_000)
            is_sea = are_at_sea(np.array(offshore[:1]), np.array(offshore[1:2]))[0]
            site = offshore if is_sea else GEOD.fwd(*start, bearing, 40_000)
            near = [value + random.normal(0, 0.005, 10) for value in site[:2]]
            line = GEOD.fwd(*(np.full(40, value) for value in (*start, bearing)), np.linspace(0, 250_000, 40))[:2]
            for work in (near, line):
                count += len(work[0])
                refused += list(judged(side, *work).values())[:1]
    assert count > 8000 and refused == []


def test_a_pipeline_may_leave_its_state_zone():
    longitude, latitude = np.linspace(40, 46, 300), np.linspace(55, 56, 300)
    assert not judged(system("SK-42/gk7"), longitude, latitude)
    assert not judged(system("SK-42/gk7"), longitude[120:140], latitude[120:140])


@pytest.mark.parametrize("text", ["50", "50:21:0000000:12", "Московская обл.", "Moscow region", "moskovskaya oblast"])
def test_a_region_however_it_is_named(text):
    assert find_region(text).number == 50


@pytest.mark.parametrize(
    ("longitude", "latitude", "place"),
    [(131.89, 43.12, "Primorsk"), (-173.23, 64.42, "Chukot"), (27.56, 53.9, "Belarus"), (40, 73, "Barents")],
)
def test_places_in_words(longitude, latitude, place):
    assert place in place_name(longitude, latitude)
