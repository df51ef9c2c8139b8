"""What a catalogue says of itself binds the call. The right values are those of tests/cases."""

import io

import pytest

from pz90_core.api.catalogues import read_catalogue
from pz90_core.base.errors import DataError, UsageError

from ...conftest import ROOT

CASES = ROOT / "tests" / "cases"
POS = CASES / "catalogues" / "rtklib.pos"
WITH_LEGEND = "% (lat/lon/height=WGS84/ellipsoidal,Q=1:fix)\n" + POS.read_text()


def test_a_title_chooses_the_height(cli, data):
    geoid = ("--geoid", data / "models" / "egm96.gfc")
    words = ("--from", "WGS84/3d", "--to", "GSK-2011/gk", "--to-height", "normal", *geoid)
    (row,) = cli("transform", CASES / "heights" / "H-and-Hell.csv", *words).rows
    assert float(row["H"]) == pytest.approx(150.444, abs=0.002)
    words = ("--from", "GSK-2011", "--from-height", "normal", "--to", "GSK-2011/3d", *geoid)
    (row,) = cli("transform", CASES / "heights" / "H-and-Hnorm.csv", *words).rows
    assert float(row["h"]) == pytest.approx(165.6, abs=0.05)


@pytest.mark.parametrize(("name", "crs"), [("normal-height.csv", "WGS84/3d"), ("Hbalt.csv", "SK-42/gk")])
def test_a_title_that_contradicts_the_call_is_refused(cli, name, crs):
    words = ("transform", CASES / "heights" / name, "--from", crs, "--to", "WGS84/3d")
    assert "holds normal heights" in cli(*words).err
    assert "--from-height" in cli(*words).err
    assert cli(*words, "--no-check").code == 0
    assert cli(*words[:3], crs.removesuffix("/3d"), *words[4:], "--from-height", "normal").code == 0


def test_a_column_of_dates_never_moves_sk42(cli):
    file = CASES / "catalogues" / "sk42-epoch-column.csv"
    (row,) = cli("transform", file, "--from", "SK-42/gk", "--to", "GSK-2011/gk").rows
    assert [float(row[key]) for key in "xy"] == pytest.approx([6182245.917, 7413103.403], abs=0.001)
    assert row["Эпоха"] == "1975"


def test_a_stated_time_is_the_epoch(cli):
    route = ("transform", "--from", "ITRF2014/3d", "--to", "GSK-2011/gk")
    (timed,) = cli(*route, "-", "--from-epoch", "2024-01-15", stdin="A 55.7602 37.6901 164.7").rows
    assert [cli(*route, POS).rows[0][key] for key in "xy"] == [timed[key] for key in "xy"]
    assert "their epoch is 2024.0" in cli(*route, POS, "--from-epoch", "2015").err


@pytest.mark.parametrize(
    ("text", "right", "wrong"),
    [
        (WITH_LEGEND, "ITRF2014", "SK-42"),
        ("name,Latitude (WGS 84),Longitude (WGS 84)\nA,55.5,37.5", "WGS84", "GSK-2011"),
        ("Система координат: СК-95, зона 7\nA 6182347.54 7413219.36", "SK-95/gk7", "SK-42/gk7"),
    ],
)
def test_a_stated_frame_binds(text, right, wrong):
    assert len(read_catalogue(io.StringIO(text), right)) == len(read_catalogue(io.StringIO(text), wrong, check=False))
    with pytest.raises(DataError, match="says that it is in"):
        read_catalogue(io.StringIO(text), wrong)


@pytest.mark.parametrize("title", ["Пересчитано из системы координат WGS-84", "Координаты в СК-95 и СК-42", "WGS-84"])
def test_a_frame_that_is_only_mentioned_does_not(title):
    assert len(read_catalogue(io.StringIO(f"{title}\nA 6182347.54 7413219.36"), "SK-42/gk7")) == 1


def test_the_area_of_the_crs_chooses_between_two_pairs():
    text = "Пункт;X;Y;X;Y\nA;470000,5;2220000,5;6182347,5;7413219,5\n"
    assert [read_catalogue(text, crs).coordinates["x"][0] for crs in ("MSK-50/2", "SK-42/gk")] == [470000.5, 6182347.5]


def test_swapped_axes(cli):
    def said(name, crs):
        return cli("transform", CASES / "places" / name, "--from", crs, "--to", "WGS84")

    assert "--east-first" in said("qgis-XY.csv", "SK-42/gk").err
    assert "“C”" in said("one-row-swapped.txt", "SK-42/gk").err
    assert [said(name, "SK-42/gk").code for name in ("qgis-XY.csv", "one-row-swapped.txt")] == [1, 1]
    assert "Both axis orders fit" in said("east-first-1964.csv", "MSK-1964").err


def test_a_foreign_grid_is_judged_by_its_area():
    text = "A 650544.8 237514.3\n"  # Budapest, east first
    assert read_catalogue(text, "EPSG:23700").coordinates["x"][0] == 237514.3
    assert read_catalogue(text, "EPSG:23700", east_first=True).coordinates["x"][0] == 237514.3
    assert len(read_catalogue("A 237514.3 650544.8\n", "EPSG:23700")) == 1
    with pytest.raises(DataError, match="--east-first"):  # Helsinki, in a system that is north first
        read_catalogue("A 3385000.0 6672000.0\n", "EPSG:2393")
    assert read_catalogue(f"name northing easting\n{text}", "EPSG:23700").coordinates["x"][0] == 650544.8


def test_satellites_are_read_though_off_the_ground():
    assert read_catalogue("7 15600000.1 7540000.2 20140000.3\n", "PZ-90.11/xyz").coordinates["Z"][0] == 20140000.3


def test_read_catalogue():
    found = read_catalogue(io.StringIO(WITH_LEGEND), "WGS84")
    assert list(found.to_dict()) == ["name", "B", "L", "H", "Q", "ns"]
    assert (found.coordinates["H"].tolist(), found.height) == ([164.7, 164.701], "ellipsoidal")
    assert found.epoch == pytest.approx(2024 + 14 / 366)
    assert "Moscow" in found.summary
    with pytest.raises(UsageError, match="none of"):
        read_catalogue(POS, "WGS84", angles="radians")


def test_a_keys_own_datum_is_named_in_plain_words(cli):
    said = cli("transform", "--from", "MGGT", "--to", "WGS84", "-", stdin="A 10392.18 10392.09").err
    assert "(a local datum → WGS 84; the CRS's own parameters)" in said


@pytest.mark.parametrize("title", ["H (WGS84)", "Hwgs", "H_GNSS", "GPS height"])
def test_a_receivers_height_is_chosen_beside_a_bare_one(title):
    text = f"Пункт;B;L;H;{title}\nA;55,75;37,62;150,5;165,0\n"
    assert list(read_catalogue(text, "WGS84/3d").coordinates["h"]) == [165]


@pytest.mark.parametrize(
    "text",
    [
        "A 500000.0 6180000.0 150\n",
        "A 6180000.0 500000.0 150\n",
        "name,X,Y,Z\nA,500000.0,6180000.0,150\n",
        "name,X,Y,Z\nA,6180000.0,500000.0,150\n",
    ],
)
def test_in_utm_the_area_tells_the_order(cli, tmp_path, text):
    """An easting of 500 km is on the central meridian."""
    (tmp_path / "a.txt").write_text(text)
    (row,) = cli("transform", tmp_path / "a.txt", "--from", "EPSG:32637", "--to", "WGS84").rows
    assert (float(row["L"]), round(float(row["B"])), float(row["H"])) == (39, 56, 150)
