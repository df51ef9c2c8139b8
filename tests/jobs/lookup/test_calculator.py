"""Expected coordinates are those of `Transformer`, which is tested against the standard, or of PROJ itself."""

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core import Transformer
from pz90_core.frames.heights.built_in import built_in_anomaly
from pz90_core.jobs.lookup.calculator import MOST_POINTS, Request, calculate
from pz90_core.jobs.lookup.calculator_table import error_line, for_spreadsheet, table

SYSTEMS = ("MSK", "GSK-2011", "SK-42/gk", "PZ-90.11/xyz")


def results(text, source="WGS84", **more):
    found = calculate(Request(text, source, SYSTEMS, **more))
    return found, {each.title: np.array(list(each.columns.values())).squeeze() for each in found.results}


def test_a_gnss_point_in_its_own_msk_with_its_normal_height_and_error():
    found, values = results("Т1 55°34'07,1\" 38°03'59,2\" 163,343")
    place = (55 + 34 / 60 + 7.1 / 3600, 38 + 3 / 60 + 59.2 / 3600, 163.343)
    east, north, height = Transformer.from_crs("WGS84/3d", "MSK-50/2", to_height="normal").transform(*place)
    expected = north, east, height
    assert [*values["MSK-50 zone 2"], values["Normal height"]] == pytest.approx(expected, abs=1e-4)
    assert values["PZ-90.11 xyz"] == pytest.approx(Transformer.from_crs(4979, 7679).transform(*place), abs=1e-4)
    assert values["Anomaly, WGS 84"] == pytest.approx(
        built_in_anomaly(*np.array([[place[1]], [place[0]]]))[0], abs=1e-4
    )
    assert table(found, dms=True)[-1].cells[:3] == ["4.2", "0.19", "4.1"]
    assert not found.problems


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("мск50 470000 2220000 150", "WGS84"),
        ("МСК-50\n470000 2220000 150", "WGS84"),
        ("x;y;H;Hнорм\n470000;2220000;164;150", "MSK-50/2"),
        ("Рп 1;470 000,00;2 220 000,00;150,0", "MSK-50"),
        ("X=470000 Y=2220000 H=150", "МСК-50 зона 2"),
        ("East\tNorth\tH\n2220000\t470000\t150", "MSK-50/2"),
    ],
)
def test_heights_beside_x_and_y_are_normal_and_stay(text, source):
    found, values = results(text, source)
    assert values["Normal height"] == 150
    assert values["MSK-50 zone 2"] == pytest.approx([470000, 2220000], abs=1e-5)
    flat = Transformer.from_crs("MSK-50/2", "GSK-2011").transform(2220000, 470000)
    assert values["GSK-2011"][:2] == pytest.approx(flat, abs=1e-10)
    assert values["GSK-2011"][2] == pytest.approx(164.4, abs=0.1)
    assert pyproj.CRS(found.crs).name == "MSK-50/2"


@pytest.mark.parametrize("text", ["B;L;H;Hэлл\n55,75;37,62;150,5;165", "B;L;H;Hнорм\n55,75;37,62;165;150,5"])
def test_a_bare_h_beside_a_titled_height_is_of_the_other_kind(text):
    assert results(text)[1]["Normal height"] == pytest.approx(150.5, abs=0.02)


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("A 55.75 37.62 701 165.231\nB 55.76 37.63 702 168.100", (55.75, 37.62, 165.231)),
        ("554500.00 373712.00 165", (55.75, 37.62, 165)),
    ],
)
def test_a_text_with_two_readings_offers_them(text, second):
    asked, values = results(text)
    assert not values and len(asked.readings) == 2
    points = results(text, reading=list(asked.readings)[1])[0].points
    assert (points.y[0], points.x[0], points.z[0]) == pytest.approx(second)


def test_the_systems_that_fit_start_with_the_named_one_or_the_nearest():
    assert "fit: MSK-50 zone 2" in results("мск50 2220000 470000")[0].problems[-1]
    assert "fit: MSK-50 zone 2" in results("470000 2220000", view=(38, 55.7))[0].problems[-1]


def test_the_kind_of_height_can_be_said_but_a_title_is_believed():
    assert results("55.7 37.9 150", heights="normal")[1]["Normal height"] == 150
    found, values = results("B;L;Hнорм\n55,7;37,9;150", heights="ellipsoidal")
    assert values["Normal height"] == 150 and "believed" in found.problems[0]


def test_distant_points_each_get_their_msk_and_bad_rows_are_listed():
    found, _ = results("A 55.5 38.0\nB 55.0 82.9\nC x 4\nD 48.8 2.3")
    assert found.names == ["A", "B", "D"] and "“C”" in found.problems[0]
    assert found.results[0].names == ["MSK-50 zone 2", "MSK-54 zone 4", ""]
    assert np.isnan(found.results[0].columns["x"][2]) and "MSK: 4.2" in error_line(found)


def test_one_survey_across_a_border_of_zones_stays_in_one():
    assert results("A 56.3 36.97\nB 56.3 36.99\nC 56.3 37.02")[0].results[0].title == "MSK-50 zone 2"


def test_metres_are_not_taken_for_wgs84_and_the_systems_that_fit_are_named():
    found, values = results("6182347.54 7413219.36")
    assert not values and "SK-42/gk7 (Moscow)" in found.problems[-1]
    assert "fit: MSK-50 zone 2, axes swapped" in results("мск50 2220000 470000")[0].problems[-1]
    assert "up to" in results("55.7 37.6\n" * 2 * MOST_POINTS)[0].problems[0]


def test_a_spreadsheet_gets_decimal_commas_and_no_formula_or_date():
    found, _ = results("name;B;L\n=A1;55.5;38\n1-2;55.6;38")
    rows = [
        line.split("\t") for line in for_spreadsheet(table(found, dms=False, decimal_mark=","), [0, 1]).splitlines()
    ]
    assert [row[0] for row in rows] == ["Point", "'=A1", '="1-2"']
    assert rows[0][1] == "x MSK-50 zone 2" and rows[1][3].startswith("55,50000")


@given(st.text("0123456789 .,;\n\t°'\"-=xyNEмск", max_size=60))
def test_any_text_gives_results_or_a_problem(text):
    found = calculate(Request(text, "WGS84", ["MSK", "SK-42/gk"]))
    assert table(found, dms=True) or found.problems
