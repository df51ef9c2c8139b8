"""Built-in systems, against EPSG's SK-63 zones, the public cadastral map, and one extract's two sets of coordinates."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core import Pz90Error, Transformer, crs
from pz90_core.frames.crs.built_in import BuiltIn, LocalZoning, built_in_systems, find_built_in
from pz90_core.frames.crs.systems import system

CASES = Path(__file__).parents[2] / "cases" / "places"
SK42_SET = "23.57 -140.95 -79.8 0 -0.35 -0.79 -0.22"
MSK50 = "+proj=tmerc +lon_0=38.48333333333 +x_0=2250000 +y_0=-5712900.566 +ellps=krass"


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("MSK-50/2", ["МСК-50 зона 2", "мск50 з2", "MCK-50, zone 2", "msk_50_2"]),
        ("MSK-50/2", ["МСК-50, 2-я зона", "МСК-50 зона 2 (Московская область)", "Московская обл. МСК-50 зона 2"]),
        ("MSK-16/1", ["МСК-16 Республика Татарстан, зона 1", "МСК-16.1"]),
        ("MSK-71 SK-95", ["МСК-71.1"]),  # by the state register's code
        ("MSK-166", ["МСК-19.1"]),
        ("SK-63/X4", ["СК-63 Х4", "SK63 X zone 4", "ск-63 район X зона 4"]),
        ("MGGT", ["МГГТ", "ПМСК Москвы", "Московская СК"]),
        ("MSK-1964", ["СК-1964", "МСК-1964 (Санкт-Петербург)"]),
    ],
)
def test_names_however_spelled(name, spellings):
    assert {find_built_in(each).name for each in spellings} == {name}


def test_a_name_is_not_taken_for_what_it_may_not_mean():
    assert find_built_in("МСК-50 г. Коломна") is None
    with pytest.raises(Pz90Error, match="MSK-166; MSK-24 zone 3"):
        find_built_in("МСК-24.3")


def test_a_mistyped_key_is_doubted_at_each_use_and_a_refined_one_is_not(cli):
    """MSK-13's false northing is -5614743.504."""
    for northing, is_doubted in (("-5914743.504", True), ("-5614750", False)):
        key = ("--meridian", "44.55", "--false-easting", "1250000", "--false-northing", northing)
        assert cli("system", "define", "МСК-13 зона 1", "--datum", "SK-42", *key, "--replace").code == 0
        outcome = cli("transform", "-", "--from", "MSK-13/1", "--to", "WGS84", stdin="A 392000 1291000")
        assert outcome.code == 0 and ("300 km from where the built-in" in outcome.err) == is_doubted


def test_every_system_is_found_by_its_own_name_and_title_and_says_it_is_unofficial():
    assert len(built_in_systems()) == 400
    for each in built_in_systems():
        assert find_built_in(each.name).key == find_built_in(each.title).key == each.key
        assert "unofficial" in each.attestation


@given(st.lists(st.sampled_from([*"XХ-/ 0123456°,", "МСК", "SK-63", "зона", "от СК-95", "50", "deg"])).map("".join))
def test_any_name_gives_a_system_or_our_error(name):
    with suppress(Pz90Error):
        assert isinstance(find_built_in(name), (BuiltIn, LocalZoning, type(None)))


@pytest.mark.parametrize(
    ("name", "code", "place"), [("SK-63/C0", 3350, (22.0, 56.0)), ("SK-63/X4", 7828, (32.5, 49.0))]
)
def test_sk63_agrees_with_epsg(name, code, place):
    peer = pyproj.Transformer.from_crs(4284, code, always_xy=True).transform(*place)
    assert Transformer.from_crs("SK-42", name, always_xy=True).transform(*place) == pytest.approx(peer, abs=1e-3)


def test_stavropol_is_on_sk95_in_the_register(cli):
    point = "A 360527.54 1405241.74"
    row = cli("transform", "-", "--from", "МСК-26 от СК-95 зона 1", "--to", "WGS84", stdin=point).rows[0]
    assert (float(row["B"]), float(row["L"])) == pytest.approx((43.987996, 43.060486), abs=1e-6)
    assert "SK-95" in cli("identify", "-", "--region", "26", stdin=point).rows[0]["system"]
    assert "fits several systems" in cli("transform", "-", "--from", "WGS84", "--to", "MSK-26", stdin="A 44 43").err


def test_moscows_system_meets_the_oblasts():
    north, east, *city = np.loadtxt(CASES / "moscow-pairs.csv", delimiter=",", skiprows=1, usecols=range(1, 5)).T
    found = Transformer.from_crs("MSK-50/2", "MGGT").transform(east, north)[::-1]
    assert np.hypot(*np.subtract(found, city)).max() < 0.7


def test_all_zones_at_once_and_a_saved_namesake(cli):
    rows = cli("transform", "-", "--from", "SK-42", "--to", "MSK-50", stdin="A 55.9 36.0\nB 55.7 38.5").rows
    assert [row["y"][0] for row in rows] == ["1", "2"]
    defined = cli("system", "define", "МСК-50 зона 2", "--datum", "SK-42", "--meridian", "38.5")
    assert "from where the built-in" in defined.err
    with pytest.warns(UserWarning, match="from where the built-in"):
        assert Transformer.from_crs("SK-42", "MSK-50/2").transform(55.7, 38.5)[0] == pytest.approx(0, abs=1e-6)


def test_a_wrong_key_is_told_with_its_distance(cli):
    assert "300 km from where the built-in MSK-13 zone 1" in cli("system", "import", CASES / "msk13-wrong-key.txt").err


@pytest.mark.parametrize("shift", ["25,-141,-78.5,0,-0.35,-0.736,0", "23.9,-141.3,-80.9,0,-0.37,-0.85,-0.12"])
def test_any_shift_with_reversed_signs_gets_the_question(shift):
    with pytest.raises(Pz90Error, match="--reversed-signs"):
        system(f"{MSK50} +towgs84={shift}")
    assert system(f"{MSK50} +towgs84={shift}", "official").datum.name == "SK-42"
    assert system(f"{MSK50} +towgs84={shift.replace(',-0.', ',0.')}").datum.anchor is not None


@pytest.mark.parametrize(("source", "target"), [("WGS84", "SK-42"), ("SK-42", "WGS84")])
def test_ones_own_shift_that_runs_the_other_way(cli, source, target):
    call = ("--from", source, "--to", target, "--helmert", SK42_SET, "--convention", "coordinate-frame")
    outcome = cli("transform", "-", *call, stdin="A 55.75 37.6")
    assert outcome.code == 0 and ("the other way" in outcome.err) == (source == "WGS84")


def test_krassovsky_with_no_shift_and_an_altered_axis():
    with pytest.raises(Pz90Error, match="SK-42/gk7 or SK-95/gk7"):
        Transformer.from_crs("+proj=tmerc +lon_0=39 +x_0=7500000 +ellps=krass", "WGS84")
    altered = crs("SK-42").to_wkt("WKT1_ESRI").replace("6378245", "6370245")
    with pytest.raises(Pz90Error, match="semi-major axis is 6370245"):
        Transformer.from_crs(altered, "WGS84")


@pytest.mark.parametrize(
    ("option", "scale"), [(("--scale", "1.00002"), 1.00002), (("--surface-height", "200"), 1.0000313)]
)
def test_a_town_key_as_it_is_issued(cli, option, scale):
    """The plane formula of such keys: an offset from the origin in the state zone, turned and scaled."""
    origin = ("--origin", "6182000", "7413000", "--local-origin", "10000", "20000")
    assert cli("system", "define", "Town", "--datum", "SK-42", *origin, "--rotation", "1 30", *option).code == 0
    east, north = Transformer.from_crs("SK-42/gk7", "Town").transform(6185000.0, 7417000.0)
    expected = 10000 + 20000j + (3000 + 4000j) * scale * np.exp(-1j * np.radians(1.5))
    assert north + 1j * east == pytest.approx(expected, abs=1e-3)
