import numpy as np
import pytest

from pz90_core.formats.catalogue.options import ReadOptions
from pz90_core.frames.areas.regions import find_region, regions
from pz90_core.frames.operations.stages import Points
from pz90_core.jobs.lookup.catalogue_guess import content, guess_crs, has_points, is_catalogue
from pz90_core.jobs.lookup.placement import hinted_region, is_misplaced, likely_systems, usual_target


def point(x, y):
    return Points.of(np.array([[x], [y], [np.nan]], dtype=float))


MSK, ZONE = point(2_220_000, 470_000), point(7_413_219, 6_182_347)


@pytest.mark.parametrize(
    ("crs", "points", "expected"),
    [
        ("EPSG:4326", MSK, True),
        ("EPSG:28407", MSK, True),
        ("MSK-50/2", point(470_000, 2_220_000), True),
        ("MSK-50/2", MSK, False),
        ("EPSG:28406", point(6_750_000, 6_182_347), False),  # carried on into the next zone
        ("EPSG:3857", MSK, False),
        ("EPSG:27700", point(530_000, 180_000), False),
    ],
)
def test_only_what_cannot_be_is_misplaced(crs, points, expected):
    assert is_misplaced(crs, points) == expected


def test_a_region_is_read_from_cadastral_numbers_or_a_name():
    assert hinted_region("мск69", ["50:21:0010203:7", "12:30:45", "ЗУ 50:21:0010203"]).number == 50
    assert hinted_region("дороги_МСК-69", ["12:30:45"]).number == hinted_region("69_10_0000024.shp", []).number == 69
    assert hinted_region("msk1964 2024_01_15", []) is None
    assert [region for region in regions() if find_region(region.name) != region] == []


def test_a_system_is_proposed_only_if_nothing_else_is_close():
    assert likely_systems(MSK, "50", None).is_clear
    assert not likely_systems(ZONE, "77", None).is_clear  # SK-42, SK-95 and GSK-2011 all fit
    near_view = likely_systems(MSK, "", (38.1, 55.7))
    assert near_view.is_clear and near_view.matches[0].system == "MSK-50/2" and len(near_view.matches) > 20


def test_the_usual_target_is_the_maps_system_or_the_places_msk():
    place = point(38.0, 55.6)
    assert usual_target("EPSG:4326", place, ["EPSG:20907"]) == "EPSG:20907"
    assert {usual_target("EPSG:4326", place, [name]) for name in ("EPSG:3857", "EPSG:20914")} == {"MSK-50/2"}
    assert usual_target("MSK-50/2", MSK, ["MSK-50/2"]) is None


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Пункт;B;L;h\nТ1;55,5655;38,0601;162,7\n", True),
        ("1,470120.15,2220340.22,150.1\n2,470130.15,2220350.22,150.4\n", True),
        ("product,price,weight\ntea,55.75,37.62\nsalt,12.5,40.25\n", False),
        ("year;sum\n2023;1250,5\n2024;2200,3\n", False),
        ("Nothing but words.\n", False),
    ],
)
def test_a_table_of_other_numbers_is_no_catalogue(tmp_path, text, expected):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert is_catalogue(str(tmp_path / "a.csv")) == expected


def test_a_catalogues_crs_is_filled_in_only_where_it_is_plain(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("A 6182347.54 7413219.36 151.2\n")
    assert has_points(str(path)) and not guess_crs(str(path), "a", (37.6, 55.7)).crs
    path.write_text("A 470000.15 2220000.22 151.2\n")
    crs = guess_crs(str(path), "a_msk50", None).crs
    assert "MSK-50/2" in crs and not content(str(path), crs, ReadOptions()).has_gnss_heights
    path.write_text("A 55.56557 38.06014 162.8\n")
    found = content(str(path), guess_crs(str(path), "a", None).crs, ReadOptions())
    assert "MSK-50/2" in found.msk and found.has_gnss_heights
