"""Distances and limits. Points are laid out by PROJ at known distances from a meridian, or on a made-up map."""

from dataclasses import replace

import numpy as np
import pyproj
import pytest

from pz90_core.frames.areas import atlas, regions
from pz90_core.frames.areas.coverage import Area, can_be_in, order_warning, settled_name
from pz90_core.frames.areas.local_systems import search_systems, system_at, systems_at
from pz90_core.frames.areas.mistakes import Mistake, SwappedRows, likely_causes
from pz90_core.frames.areas.plausibility import Domain
from pz90_core.frames.areas.reach import Reach
from pz90_core.frames.crs.built_in import AmbiguousName
from pz90_core.frames.crs.fitted import Fitted
from pz90_core.frames.crs.systems import system
from pz90_core.frames.crs.tmerc_keys import TmercKey
from pz90_core.frames.operations.stages import Points

GEOD = pyproj.Geod(ellps="krass")
MOSCOW_OBLAST, KAMCHATKA, CHUKOTKA = 50, 41, 87


def arrays(*values):
    return [np.atleast_1d(np.array(each, dtype=float)) for each in values]


def projected(name, longitude, latitude):
    return pyproj.Proj(f"{system(name).key.projection} +ellps=krass")(*arrays(longitude, latitude))


def test_a_made_up_island(monkeypatch):
    """It is one row of cells, 179.00-179.98° E at 61.00-61.02° N. The ellipsoid's degrees are up to 0.4% longer."""
    first = 7550 * 18_000 + 17_950
    runs = np.array([0, first, first + 49]), np.array([first, 49, 9000 * 18_000 - first - 49]), np.array([0, 7, 0])
    monkeypatch.setattr(atlas, "_runs", lambda: runs)
    monkeypatch.setattr(atlas, "extents", atlas.extents.__wrapped__)
    monkeypatch.setattr(atlas, "_PAIRS_AT_ONCE", 2)
    longitude, latitude = arrays(
        [179.001, 179.979, 178.999, 179.981, 179.5, 179.5], [61.001, 61.019] * 2 + [60.999, 61.021]
    )
    assert atlas.labels_at(longitude, latitude).tolist() == [7, 7, 0, 0, 0, 0]
    assert np.ravel(atlas.extents((7,))) == pytest.approx([179.49, 61.01, 0.48])
    longitude, latitude = arrays([179.51, 179.51, -178.01, 175.01], [61.01, 59.01, 61.01, 63.01])
    expected = GEOD.inv(longitude, latitude, [179.51, 179.51, 179.97, 179.01], [61.01] * 4)[2]
    assert atlas.distances((7,), longitude, latitude) == pytest.approx(expected, rel=0.005)


def test_the_corners_of_the_world():
    longitude, latitude = arrays([180, -180, 179.999, 33, 33], [66.5, 66.5, 90, 90, -55])
    assert regions.are_at_sea(longitude, latitude).tolist() == [False, False, True, True, True]


def test_the_bounds_of_regions():
    """Chukotka runs from 157.7° E to Ratmanov Island at 169° W, and from 61.8° N to Wrangel Island."""
    assert regions.region_bounds([CHUKOTKA]) == pytest.approx((157.7, 61.8, 191, 71.6), abs=0.75)
    assert regions.region_bounds([39]) == pytest.approx((19.6, 54.3, 22.9, 55.3), abs=0.1)
    longitude, latitude = [38.4, 38.4, np.nan, 38.4], [55.8, 50, 55.8, 91]
    assert regions.in_region(MOSCOW_OBLAST, longitude, latitude).tolist() == [True, False, False, False]
    assert np.isinf(regions.distance_to_regions([MOSCOW_OBLAST], longitude, latitude)).tolist() == [
        False,
        False,
        True,
        True,
    ]


@pytest.mark.parametrize("azimuth", [0, 45, 90, 180, 270])
@pytest.mark.parametrize(("distance", "is_ashore"), [(4448, True), (9000, False)])
def test_water_within_a_few_kilometres_counts_as_the_land(azimuth, distance, is_ashore, monkeypatch):
    def islet(longitude, latitude):
        apart = np.array([GEOD.inv(150, 71.3, *place)[2] for place in zip(longitude, latitude)])
        return np.where(apart < 300, regions.region_numbered(KAMCHATKA).label, 0)

    monkeypatch.setattr(atlas, "labels_at", islet)
    assert (regions.place_at(*GEOD.fwd(150, 71.3, azimuth, distance)[:2]).kind == "region") == is_ashore


def test_many_places_in_words():
    towns = np.array([(82.9, 55.0), (73.4, 55.0), (60.6, 56.8), (104.3, 52.3), (np.nan, 55), (60, np.nan)])
    assert regions.place_name(*towns[[0, 1, 1, 2, 4, 5]].T) == "Omsk Oblast, Novosibirsk Oblast, Sverdlovsk Oblast"
    assert regions.place_name(*towns.T).endswith("and elsewhere")
    crowd = np.repeat(towns[:2], 5000, axis=0)
    crowd[7] = towns[3]
    assert regions.place_name(*crowd.T).endswith(", Irkutsk Oblast")


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("Moscow", [77]),
        ("Москва", [77]),
        ("Омская", [55]),
        ("Ниж", [52]),
        ("сибирск", [54]),
        ("сиб", []),
        ("обл.", []),
        ("82", [41]),
    ],
)
def test_names_of_regions(text, numbers):
    assert [each.number for each in regions.matching_regions(text)] == numbers


@pytest.mark.parametrize(
    ("place", "name"), [((36.0, 55.6), "MSK-50/1"), ((38.9, 55.3), "MSK-50/2"), ((27.5, 53.9), None), ((40, 73), None)]
)
def test_the_system_of_a_place(place, name):
    assert getattr(system_at(*place), "name", None) == name


def test_every_system_of_a_place_is_its_nearest_zone():
    for longitude, latitude in ((-175.5, 66.5), (171.3, 67.0), (84.1, 55.1)):
        found = systems_at(longitude, latitude)
        assert np.cos(np.radians(found[0].key.meridian - longitude)) > np.cos(np.radians(3.01))
        assert len({(each.series, each.variant) for each in found}) == len(found)
    assert len(search_systems(" ")) > 200 and {each.series for each in search_systems("msk")} >= {"MSK-50", "MSK-59"}


@pytest.mark.parametrize(
    ("name", "zone", "longitude", "latitude", "straying"),
    [
        ("SK-42/gk7", 7, 41.9, 55.7, 0),
        ("SK-42/gk7", 7, 42.1, 55.7, 0.05),
        ("SK-42/gk7", 7, 34.6, 42.3, 0.7),
        ("SK-42/gk", 12, 72.6, 42.3, 0.6),
        ("SK-42/gk", 31, 179.2, 66.3, 0.8),
        ("SK-42/gk", 12, 73.5, 78.5, 0.831),  # 1.5° are 33.3 km there, of the 40 km that are always allowed
    ],
)
def test_straying_is_in_degrees_past_the_zone(name, zone, longitude, latitude, straying):
    area, point = Area.of(system(name)), projected(f"SK-42/gk{zone}", longitude, latitude)
    assert area.straying(*point) == pytest.approx(straying, abs=0.006)
    assert np.ravel(area.degrees(*point)) == pytest.approx([longitude, latitude], abs=0.006)
    assert area.is_near(point[0][0], point[1][0]) == (straying < 0.25)


@pytest.mark.parametrize("origin", [0, 50])
@pytest.mark.parametrize(("past", "is_near"), [(0.75, True), (1.05, False)])
def test_one_point_is_near_up_to_about_a_degree_out(origin, past, is_near):
    key = TmercKey(39, origin, 1_250_000, -2e6)
    point = pyproj.Proj(f"{key.projection} +ellps=krass")(39 - 1.5 - past, 61.3)
    assert Area(key, 3).is_near(*point) == is_near
    assert Area(key, 3).straying(*arrays(*point)) == pytest.approx(past / 2, abs=0.005)
    assert Area(key).straying(*arrays(*point)) == 0


@pytest.mark.parametrize(
    ("zone", "latitude", "is_off"),
    [
        (2, 55, True),
        (3, 55, False),
        (33, 66, False),
        (34, 66, True),
        (9, 34, False),
        (9, 32, True),
        (9, 86, False),
        (9, 88, True),
    ],
)
def test_a_zones_number_can_put_a_point_off_the_datum(zone, latitude, is_off):
    """SK-42 reaches from 18.9° E to 169° W and from 35.1° to 85.2° N. A zone, or 2°, beyond that is allowed."""
    assert can_be_in(system("SK-42/gk"), zone * 1e6 + 5e5, GEOD.inv(0, 0, 0, latitude)[2]) != is_off


@pytest.mark.parametrize(
    ("meridian", "easting", "northing", "width"),
    [
        (39, 7.5e6, 0, 6),
        (39, 13.25e6, 0, 3),
        (-177, 31.5e6, 0, 6),
        (39, 5e5, 0, 0),
        (39, 7.4e6, 0, 0),
        (39, 7.5e6, 9, 0),
        (40, 7.5e6, 0, 0),
    ],
)
def test_a_state_zone_is_known_by_its_key(meridian, easting, northing, width):
    crs = f"+proj=tmerc +lon_0={meridian} +x_0={easting} +y_0={northing} +datum=WGS84"
    assert getattr(Area.of(system(crs)), "width", 0) == width


def test_past_a_region_60_km_count_as_one_on_land_and_300_km_at_sea():
    for name, number, place, unit in (
        ("MSK-50/2", MOSCOW_OBLAST, (41.3, 55.4), 60e3),
        ("MSK-41/1", KAMCHATKA, (161.5, 51.5), 300e3),
    ):
        distance = regions.distance_to_regions([number], *place)
        assert Area.of(system(name)).past_regions(*projected(name, *place)) == pytest.approx(distance / unit, rel=0.04)


def test_a_crowd_is_judged_by_cells_of_4_km(monkeypatch):
    area = Area.of(system("MSK-50/2"))
    x, y = np.random.default_rng(0).uniform((2_380_000, 400_000), (2_420_000, 490_000), (600, 2)).T
    asked, degrees = [], Area.degrees
    monkeypatch.setattr(Area, "degrees", lambda self, *given: asked.append(np.array(given)) or degrees(self, *given))
    singly = area.past_regions(x[:499], y[:499])
    assert area.past_regions(x, y)[:499] == pytest.approx(singly, abs=0.1) and np.ptp(singly) > 0.5
    nearest = np.abs(asked[1][:, :, None] - np.array([x, y])[:, None]).max(axis=0).min(axis=0)
    assert asked[0].shape == (2, 499) and asked[1].shape[1] <= 10 * 23 and nearest.max() <= 2000


def test_which_points_can_be_in_a_system():
    x, y = projected("MSK-50/2", [38.5, 40.6, 42.0, np.nan], [55.5, 55.4, 55.4, 55])
    assert can_be_in(system("MSK-50/2"), np.nan_to_num(x, nan=np.nan, posinf=np.nan), y).tolist()[:3] == [
        True,
        True,
        False,
    ]
    assert can_be_in(system("MSK-50/2"), [np.nan, 2_250_000, 470_000], [470_000, np.nan, 2_250_000]).tolist() == [
        True,
        True,
        False,
    ]
    assert can_be_in(system("SK-42/gk7"), *projected("SK-42/gk7", [43.9, 44.1], [55, 55])).tolist() == [True, False]


def test_both_axis_orders_are_warned_of_where_both_fit_and_differ():
    city = system("MSK-1964")
    assert "up to 28 km apart" in order_warning(city, *arrays([115_000, np.nan], [95_000, 0]))
    for side, x, y in (
        (city, 100_600, 100_000),
        (city, np.nan, 0),
        (city, 400_000, 95_000),
        (system("MSK-50/2"), 2_220_000, 470_000),
        (system("MSK-50"), 470_000, 2_220_000),  # only the other order fits
    ):
        assert order_warning(side, *arrays(x, y)) == ""


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("SK-42", [(360, 90), (-360, -90)], [(361, 0), (-361, 0), (0, 91), (0, -91)]),
        (
            "SK-42/gk7",
            [(7e6, 1.005e7), (8e6, -1.005e7)],
            [(6_999_999, 0), (8_000_001, 0), (7e6, 1.006e7), (7e6, -1.006e7)],
        ),
        ("SK-42/gk", [(1e6, 1e7), (60_999_999, -1e7)], [(999_999, 0), (61e6, 0), (7e6, 1.001e7), (7e6, -1.001e7)]),
        (
            "EPSG:32737",
            [(-2.5e6, 2e7), (3.5e6, 0), (361, 0), (0, 361)],
            [(-2.6e6, 0), (3.6e6, 0), (360, -360), (5e5, -1e5)],
        ),
        ("+proj=tmerc +lon_0=39 +x_0=199999 +datum=WGS84", [(37, 55)], []),
        ("SK-42/xyz", [(3.6e6, 3.6e6, 3.8e6), (0, 0, -6.31e6)], [(3.6e6, 3.6e6, 3.7e6), (6.29e6, 0, 0)]),
    ],
)
def test_the_box_of_a_system(name, inside, outside):
    found = Domain.of(system(name)).excludes(*np.array(inside + outside).T)
    assert found.tolist() == [False] * len(inside) + [True] * len(outside)


@pytest.mark.parametrize(
    ("name", "x", "y", "ending"),
    [
        ("SK-42", 55, 131, "latitude and longitude seem to be swapped (--east-first)."),
        ("SK-42", 7.4e6, 6.1e6, "Is the CRS a projected one?"),
        ("SK-42/gk7", 37, 55, "degrees, not metres."),
        ("SK-42/gk7", 37, 6.1e6, "no zone prefix."),
        ("SK-42/gk7", -5, 6.1e6, "too far from the central meridian."),
        ("SK-42/gk7", 121.5e6, 6.1e6, "too far from the central meridian."),
        ("SK-42/gk7", 7.4e6, 1.1e7, "beyond the pole."),
        ("SK-42/gk7", 6.1e6, 7.4e6, "swapped (--east-first), or the easting has the prefix of zone 6."),
        ("SK-42/gk12", 6.1e6, 12.4e6, "seem to be swapped (--east-first)."),
        ("SK-42/gk7", 11.4e6, 6.1e6, "zone 11."),
        ("SK-42/gk7", 12.4e6, 6.1e6, "zone 12, which lies here if the zones are 3° wide."),
        ("SK-42/gk7", 14.4e6, 6.1e6, "3° wide."),
        ("SK-42/gk7", 15.4e6, 6.1e6, "zone 15."),
        ("SK-42/3gk12", 7.4e6, 6.1e6, "zone 7, which lies here if the zones are 6° wide."),
        ("SK-42/3gk14", 7.4e6, 6.1e6, "6° wide."),
        ("SK-42/3gk15", 7.4e6, 6.1e6, "zone 7."),
        ("SK-42/gk2", 3.4e6, 6.1e6, "zone 3."),
        ("MSK-50/2", 4.2e6, 470_000, "zone 4."),
    ],
)
def test_why_a_point_is_outside_the_box(name, x, y, ending):
    assert Domain.of(system(name)).explain(x, y).endswith(ending)


@pytest.mark.parametrize("azimuth", [0, 57, 200, 270])
@pytest.mark.parametrize(("distance", "is_past"), [(4950, False), (5050, True)])
def test_the_reach_of_a_fit(azimuth, distance, is_past):
    step = distance * np.exp(1j * np.radians(azimuth))
    for name, centre, point in (
        ("SK-42", (179.97, 64.7), GEOD.fwd(179.97, 64.7, azimuth, distance)[:2]),
        ("SK-42/gk7", (7000, 3000), (7000 + step.imag, 3000 + step.real)),
    ):
        points = Points(*arrays(*point, 0))
        Reach(system(name), Fitted(centre, 5000)).judge(points)
        assert ["over 5.0 km" in text for text in points.warnings] == [True] * is_past


def ring(east, north, radius, count=9):
    turns = np.exp(2j * np.pi * np.arange(count) / count)
    return east + radius * turns.real, north + radius * turns.imag


@pytest.mark.parametrize(
    ("east", "radius", "miss", "is_found"),
    [
        (9000, 100, 390, True),  # within four times the usual distance from the middle
        (9000, 100, 410, False),
        (9000, 1, 370, True),  # or a thirtieth of the 11.3 km to the mirror image
        (9000, 1, 385, False),
        (9000, 555, 0, True),  # which must be twenty such distances off
        (9000, 575, 0, False),
        (2450, 1, 0, True),  # and 2 km
        (2380, 1, 0, False),
    ],
)
def test_a_swapped_row_lies_among_the_others_once_it_is_turned(east, radius, miss, is_found):
    for way in (1, -1):
        rows = SwappedRows(2000)
        assert not rows.among(*ring(east, 1000, radius, 200)).any()
        assert rows.among(*arrays(1000 + way * 0.6 * miss, east + 0.8 * miss)).tolist() == [is_found]


def test_two_rows_cannot_tell_which_is_swapped():
    assert not SwappedRows(0).among(*arrays([9000, 1000], [1000, 9000])).any()
    assert SwappedRows(0).among(*arrays([9000, 1000, 9001], [1000, 9000, 1001])).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("longitudes", "explains"), [([38, 41, 42.9], True), ([38, 41, 43.1], False), ([38, 42.3, 42.3], False)]
)
def test_a_mistake_undone_must_put_most_points_inside_and_all_near(longitudes, explains):
    x, y = projected("SK-42/gk7", longitudes, [55] * 3)
    area = Area.of(system("SK-42/gk7"))
    assert Mistake("", area, shift=250_000).explains(x + 250_000, y) == explains
    assert Mistake("", area, swaps=True).explains(y, x) == explains
    assert not Mistake("", replace(area, width=0)).explains(x + 700_000, y)


@pytest.mark.parametrize(
    ("stated", "true", "shift", "words"),
    [
        ("GSK-2011/3gk", "GSK-2011/3gk13", 250_000, "seems to be 500 km, where this system has 250 km"),
        ("SK-42/3gk13", "SK-42/3gk13", -250_000, "seems to be 250 km, where this system has 500 km"),
        ("SK-42/3gk", "SK-42/gk7", 0, "may be 6° wide"),
        ("SK-42/gk", "SK-42/3gk13", 0, "may be 3° wide"),
    ],
)
def test_the_usual_mistakes_of_zones(stated, true, shift, words):
    (x, y), side = projected(true, 38.4, 55.8), system(stated)
    found = likely_causes(side, Area.of(side), x + shift, y, only_other_systems=False)
    assert words in found and "Moscow Oblast" in found
    assert (words in likely_causes(side, Area.of(side), x + shift, y, only_other_systems=True)) == (not shift)


def test_a_name_of_several_systems_is_settled_by_the_points():
    assert settled_name("SK-42", *arrays(0, 0)) == "SK-42"
    x, y = projected("SK-63/C1", [24.9, 25.1], [57, 57.1])
    assert settled_name("SK-63/C", np.append(x, [np.nan, x[0]]), np.append(y, [y[0], np.nan])) == "SK-63/C1"
    for point in ((np.nan, 0), (9e6, 6e6)):
        with pytest.raises(AmbiguousName):
            settled_name("SK-63/C", *arrays(*point))
