"""Which system is this? The points are made by plain PROJ from the built-in keys."""

import json

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, identify
from pz90_core.frames.areas.candidates import candidates
from pz90_core.frames.areas.local_systems import search_systems, systems_at
from pz90_core.frames.areas.regions import find_region, regions

from .test_mistakes import GEOD, in_regions

PARCEL = (55.767659697, 38.003509756)  # of x 470000, y 2220000 in MSK-50 zone 2


@pytest.mark.parametrize("text", ["470000 2220000", "x 470000, y 2220000", "A;2220000,00;470000,00"])
def test_bare_coordinates_and_a_region_give_the_point(cli, text):
    (found,) = json.loads(cli("identify", "-", "--region", "Moscow region", "--json", stdin=text).out)["candidates"]
    assert (found["system"], found["place"], found["swapped"]) == ("MSK-50/2", "Moscow Oblast", ";" in text)
    assert (found["latitude"], found["longitude"]) == pytest.approx(PARCEL, abs=1e-8)


def test_without_a_region_there_are_many_places_and_for_a_site_grid_none():
    found = identify(470000, 2220000)
    assert "MSK-50/2" in [each.system for each in found] and len({each.place for each in found}) > 5
    assert identify(1200.5, 3400.1, region=54) == []
    with pytest.raises(Pz90Error, match="not a region"):
        identify(470000, 2220000, region="Atlantis")


def test_a_state_zone_is_found_on_all_three_datums():
    found = identify([6182347.54], [7413219.362], region=77)
    assert [each.system for each in found] == ["SK-42/gk7", "SK-95/gk7", "GSK-2011/gk7"]


@pytest.mark.long
def test_with_the_region_nine_points_of_ten_get_one_place():
    """Two points in each region, in its nearest zone. Places within a kilometre are one."""
    random, outcomes = np.random.default_rng(1), []
    for region in regions():
        for longitude, latitude in zip(*in_regions([region.number], 2, random)):
            for own in systems_at(longitude, latitude)[:1]:
                point = pyproj.Proj(f"{own.key.projection} +ellps=krass")(longitude, latitude)
                apart = [GEOD.inv(longitude, latitude, *_place(each))[2] for each in candidates(*point, region)]
                outcomes.append((min(apart, default=1e9) < 1000, max(apart, default=1e9) < 1000))
    is_listed, is_alone = np.mean(outcomes, axis=0)
    assert len(outcomes) > 160 and is_listed > 0.98 and is_alone >= 0.9, (is_listed, is_alone)


def _place(candidate):
    return candidate.longitude, candidate.latitude


@pytest.mark.parametrize("text", ["Тверская", "69", "69:40:0000001", "мск 69"])
def test_the_picker_finds_a_regions_systems(text):
    assert [each.name for each in search_systems(text)][:3] == ["MSK-69/1", "MSK-69/2", "MSK-69/3"]


@pytest.mark.parametrize(
    ("name", "number"),
    [("Кемеровская область - Кузбасс", 42), ("Чувашская Республика — Чувашия", 21), ("Krasnoyarsk Territory", 24)],
)
def test_regions_by_their_official_names(name, number):
    assert find_region(name).number == number


def test_a_labelled_point_in_a_file(cli, tmp_path):
    (tmp_path / "point.txt").write_text("x 470000, y 2220000\n")
    assert cli("identify", tmp_path / "point.txt", "--region", "50").rows[0]["system"] == "MSK-50/2"
