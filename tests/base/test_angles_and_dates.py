"""Expected values are sexagesimal and calendar arithmetic."""

from datetime import date, datetime

import numpy as np
import pytest

from pz90_core.base.angles import angle_and_side, format_dms, longitude_near, parse_angle, parse_step
from pz90_core.base.dates import decimal_year, parse_epoch, parse_moment
from pz90_core.base.errors import Pz90Error

ANGLE = 55 + 47 / 60 + 23.5 / 3600


@pytest.mark.parametrize(
    ("text", "degrees", "side"),
    [
        ("55°47'23.5\"", ANGLE, ""),
        ("+55 47 23,5", ANGLE, ""),
        ("−55:47:23.5", -ANGLE, ""),
        ("55°47'23\".5 з.д.", -ANGLE, "W"),
        ("S 55°47'23.5\"", -ANGLE, "S"),
        ("55d47m23.5s", ANGLE, ""),
        ("55D47M23.5S", ANGLE, ""),
        ("55d47m23.5S", -ANGLE, "S"),
        ("55°47'23.5s", -ANGLE, "S"),
        ("N55°47'23.5s", ANGLE, "N"),
        ("+55 47.25 E", 55 + 47.25 / 60, "E"),
        ("-0 0 1", -1 / 3600, ""),
    ],
)
def test_angles(text, degrees, side):
    assert angle_and_side(text) == (pytest.approx(degrees, abs=1e-13), side)


@pytest.mark.parametrize(
    ("text", "degrees"), [("55.47235", ANGLE), ("55,4", 55 + 40 / 60), (".3", 0.5), ("55 47", 55 + 47 / 60)]
)
def test_packed_angles(text, degrees):
    assert parse_angle(text, packed=True) == pytest.approx(degrees, abs=1e-13)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("55 60 00", "under 60"),
        ("55 47 60", "under 60"),
        ("55.5 47", "only the last"),
        ("55°47'23.1\".5", "only the last"),
        ("-55 47 S", "twice"),
        ("N 55 47 N", "twice"),
        ("55" + " " * 90 + "47", "not an angle"),
    ],
)
def test_what_is_no_angle(text, cause):
    with pytest.raises(Pz90Error, match=cause):
        parse_angle(text)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((ANGLE, 2), "55°47'23.50\""),
        ((-ANGLE, 1), "-55°47'23.5\""),
        ((-ANGLE, 1, "NS"), "55°47'23.5\"S"),
        ((ANGLE - 0.2 / 3600, 0, "EW"), "55°47'23\"E"),
        ((56 - 1e-10,), "56°00'00.00000\""),
        ((-1e-12, 3), "0°00'00.000\""),
    ],
)
def test_writing_angles(arguments, text):
    assert format_dms(*arguments) == text


def test_steps():
    assert [parse_step(text) for text in ("0,25", "2.5m", "30s", "45''", "1e-2")] == [
        0.25,
        2.5 / 60,
        30 / 3600,
        45 / 3600,
        0.01,
    ]
    for text in ("0", "5x", "1.2.3", "", "1e999"):
        with pytest.raises(Pz90Error, match="not a step"):
            parse_step(text)


def test_the_nearest_turn_of_a_longitude():
    assert longitude_near(np.array([-169.0, 179.5, 350.25, 725.0]), 170.0).tolist() == [191, 179.5, -9.75, 5]


def test_dates_as_decimal_years():
    assert decimal_year(date(2023, 7, 2)) == 2023 + 182 / 365
    assert decimal_year(datetime(2024, 7, 2, 6)) == 2024 + 183.25 / 366
    for text in ("2024-07-02T06:30:36Z", "02.07.2024 г. 6:30:36,0", "20240702 06:30:36"):
        assert parse_moment(text) == datetime(2024, 7, 2, 6, 30, 36)
        assert parse_epoch(text) == pytest.approx(2024 + (183 + 6.51 / 24) / 366, abs=1e-12)


@pytest.mark.parametrize("text", ["1899-12-31", "2201-01-01", "2023-02-29", "24.5", "nan", "soon"])
@pytest.mark.parametrize("parse", [parse_epoch, parse_moment])
def test_what_is_no_date(parse, text):
    with pytest.raises(Pz90Error, match="is not a"):
        parse(text)
