"""Formats known by their content. The samples were written for these tests, after the layouts of real files."""

from functools import reduce

import numpy as np
import pytest

from pz90_core.base.errors import DataError, UsageError
from pz90_core.formats.catalogue.columns import HEIGHT, Column
from pz90_core.formats.catalogue.reader import read_all
from pz90_core.formats.catalogue.writer import open_table

from .support import BLH, XYH, XYZ, said, table


def sentence(text):
    return f"${text}*{reduce(lambda total, byte: total ^ byte, text.encode(), 0):02X}\n"


LEGEND = "% (lat/lon/height=WGS84/{},Q=1:fix,2:float)\n"
POS = LEGEND + "%  GPST  latitude(deg) longitude(deg)  height(m)   Q\n{}  55.5 -37.25 164.7  1\n"
GGA = sentence("GNGGA,120000.00,5530.000,N,03715.000,W,4,12,0.8,150.200,M,14.500,M,1.0,0000")
NMEA = sentence("GNRMC,120000.00,A,5530.000,N,03715.000,W,0.0,,020724,,,R") + GGA
SDR = "00NMSDR33 V04-04.02     01-Jan-24 00:00 1131{}1\n10NMJOB             121111\n"
SDR_POINT = "08KI            Rp 1470000.25       2220000.5       -1.5            pole\n"
SDR_SHOT = "09F1               1               210.000          90.000          45.000\n"
GSI = "*110001+0000000000000Rp1 81..10+0000002220000500 82..10+0000000470000250 83..10-0000000000001500 \n"
GSI_SHOT = "110002+00000101 21.102+00000000 22.102+09681000 31..00+00012000 \n"
NIKON = "CO,Nikon RAW data format V2.00\nCO,Dist Units: Metres\nCO,Coord Order: {}\n"
NIKON_SHOT = "ST,1,,2,,1.5,0.0000,0.0000\nSS,3,1.5,10.000,45.0000,90.0000,12:00:00,\n"
POINT = (470000.25, 2220000.5, -1.5)


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("time", ["2024/07/02 00:00:00.000", "2321 172800.000"])
@pytest.mark.parametrize(
    ("titles", "values", "columns", "expected"),
    [
        ("latitude(deg) longitude(deg) height(m)", "55.5 -0.25 164.7", BLH, (55.5, -0.25, 164.7)),
        ("latitude(d'\") longitude(d'\") height(m)", "55 30 00.000 -0 15 00.000 164.7", BLH, (55.5, -0.25, 164.7)),
        ("x-ecef(m) y-ecef(m) z-ecef(m)", "2849872.8 2195930.7 5249085.0", XYZ, (2849872.8, 2195930.7, 5249085)),
    ],
)
def test_rtklib(titles, values, columns, expected, time, separator):
    header, row = (text.replace(" ", separator) for text in (f"GPST {titles} Q", f"{time} {values} 1"))
    text = f"% ref pos   : 55.1 37.1 150.0\n%  {header}\n{row}\n"
    assert table(text, columns) == [(time, *expected, "1")]
    assert read_all(text.encode(), columns).stated.epoch == pytest.approx(2024.5)  # day 183 of 366


@pytest.mark.parametrize("values", ["55.500000000 37.250000000", "55 30 00.00000 37 15 00.00000"])
def test_rtklib_without_its_header(values):
    row = table(f"2321 172800.000 {values} 164.7000 1 12{' 0.0100' * 6} 0.00 0.0")[0]
    assert row[:5] == ("2321 172800.000", 55.5, 37.25, 164.7, "1")


def test_dji_exposures():
    text = "1\t281234.123456\t[2108]\t    12,N\t   -20,E\t   190,V\t55.5,Lat\t37.25,Lon\t364.7,Ellh\t50,Q"
    assert table(text)[0][:4] == ("1", 55.5, 37.25, 364.7)


def test_a_controller_that_exports_its_base_too():
    text = (
        "Name,Elevation,Longitude,Latitude,Ellipsoidal height,Base latitude,Base ellipsoidal height\nA,1,37,55,2,56,3"
    )
    assert table(text, [*BLH[:2], Column("h", HEIGHT, height="ellipsoidal")])[0][:4] == ("A", 55, 37, 2)


def test_rtklib_states_its_frame_and_heights():
    for word, kind in (("ellipsoidal", "ellipsoidal"), ("geodetic", "orthometric")):
        stated = read_all(POS.format(word, "2321 0.0").encode(), BLH).stated
        assert (stated.frame, stated.height) == ("WGS84", kind)
    with pytest.raises(DataError, match="WGS84/3d"):
        table(POS.format("geodetic", "2321 0.0"), XYH)
    with pytest.raises(DataError, match="baselines"):
        table("%  GPST  e-baseline(m)  n-baseline(m)  u-baseline(m)\n2321 0.0 1.5 2.5 3.5")


@pytest.mark.parametrize(("kind", "height"), [("ellipsoidal", 164.7), ("normal", 150.2), (None, 150.2)])
def test_nmea_has_two_kinds_of_height(kind, height):
    columns = [*BLH[:2], Column("h", HEIGHT, required=False, height=kind)]
    assert table(NMEA, columns)[0][:4] == ("12:00:00.00", 55.5, -37.25, height)
    assert read_all(NMEA.encode(), columns).stated.epoch == pytest.approx(2024.5)


def test_nmea_among_binary_messages_and_in_a_column():
    assert len(table(NMEA.encode() + b"\xb5b\x01\x00\x00\xff" + GGA.encode())) == 2
    assert table(f'name,lat,lon,raw\nA,1.5,2.5,"{GGA.strip()}"')[0][:3] == ("A", 1.5, 2.5)


def test_nmea_tells_of_what_it_cannot_use():
    unfixed = sentence("GPGGA,115959.00,,,,,0,00,99.9,,,,,,")
    assert "without a fix are left out: 1" in said(unfixed + NMEA)
    with pytest.raises(DataError, match="no position"):
        table(unfixed)
    with pytest.raises(DataError, match=r"line 3.*checksum"):
        table(NMEA + GGA.replace("5530", "5531"))
    with pytest.raises(DataError, match="line 3"):
        table(NMEA + GGA[:33])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SDR.format(1) + SDR_POINT, ("Rp 1", *POINT, "pole")),
        (SDR.format(2) + SDR_POINT, ("Rp 1", 2220000.5, 470000.25, -1.5, "pole")),
        (
            "00NMSDR20 V03-05 113111\n08TP0003-14.791761-168.03557-1.1542718",
            ("0003", -14.791761, -168.03557, -1.1542718, ""),
        ),
        (GSI, ("Rp1", *POINT, "")),
        (
            "110001+00000007 81..06+00515836 82..00+00525871 83..00+000----- 71....+0000tree",
            ("7", 525.871, 51.5836, None, "tree"),
        ),
        ("110001+00000007 81..01+00010000 82..01+00020000", ("7", 6.096, 3.048, None, "")),
        (NIKON.format("NEZ") + "UP,1,,470000.25,2220000.5,-1.5,pole", ("1", *POINT, "pole")),
        (NIKON.format("ENZ") + "MP,1,,2220000.5,470000.25,-1.5,", ("1", *POINT, "")),
    ],
)
def test_total_stations(text, expected):
    assert table(text, XYH) == [expected]


def test_a_benchmark_in_an_instrument_is_told_of():
    for text in (
        NIKON.format("NEZ") + "MP,Rp,,,,93.1,\nUP,1,,1.5,2.5,,",
        SDR.format(1) + f"08KI{'Rp':>16}{'':32}93.1\n" + SDR_POINT,
    ):
        assert len(table(text, XYH)) == 1
        assert "without x and y are left out: 1, the first being “Rp”" in said(text, XYH)


@pytest.mark.parametrize(
    ("start", "shot", "point"),
    [(SDR.format(1), SDR_SHOT, SDR_POINT), ("", GSI_SHOT, GSI), (NIKON.format("NEZ"), NIKON_SHOT, "UP,1,,1.5,2.5,,")],
)
def test_angles_and_distances_are_told_of(start, shot, point):
    with pytest.raises(DataError, match="only angles and distances"):
        table(start + shot, XYH)
    assert "angles and distances are left out: 1" in said(start + shot + point, XYH)


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("т.1: X = 470 120,15 м, Y = 2 200 310,42 м;", XYH, [("т.1", 470120.15, 2200310.42)]),
        ("1) X=1,5 Y=2,5; 2) Y=4,5 X=3,5.", XYH, [("1", 1.5, 2.5), ("2", 3.5, 4.5)]),
        ("Рп 1\nX: 1.5\nY: 2.5\nH: 3\nРп 2\nX: 4.5\nY: 5.5\nH: 6", XYH, [("Рп 1", 1.5, 2.5, 3), ("Рп 2", 4.5, 5.5, 6)]),
        ("№;Координаты;Вид\n7;Х=1,5 У=2,5;столб", XYH, [("7", 1.5, 2.5, "столб")]),
        ("Ш=55°30'00\" Д=37°15'00\"", BLH, [(55.5, 37.25)]),
        ("A lon: 37.25, lat: -55.5", BLH, [("A", -55.5, 37.25)]),
        ("X 470000.1 Y 2220000.2", XYH, [(470000.1, 2220000.2)]),
        ("A N: 1.5 E: 2.5", XYH, [("A", 1.5, 2.5)]),
        ("Исходный пункт X=9,5 Y=8,5\nname;x;y\nA;1,5;2,5\nB;3,5;4,5", XYH, [("A", 1.5, 2.5), ("B", 3.5, 4.5)]),
    ],
)
def test_labelled_values(text, columns, expected):
    assert table(text, columns) == expected


@pytest.mark.parametrize("row", ["X=1,5", "X=1,5x Y=2,5", "X=1,5 км Y=2,5", "B=1,5 L=2,5", "X=? Y=2,5"])
def test_a_bad_labelled_row_is_named(row):
    with pytest.raises(DataError, match="line 2"):
        table(f"X=1,5 Y=2,5\n{row}\nX=3,5 Y=4,5", XYH)


def write(path, names, columns=XYH):
    values = [np.array([value] * len(names)) for value in POINT]
    with open_table(path) as writer:
        writer.write([("name", names), *zip(columns, values), ("code", ["pole"] * len(names))])
    return path.read_text()


def test_what_is_written_for_an_instrument(tmp_path):
    header, _, point = write(tmp_path / "a.sdr", ["Rp 1"]).splitlines()
    assert (len(header), len(point), header[44]) == (46, 84, "1")
    assert [point[at : at + 16].strip() for at in range(4, 84, 16)] == [
        "Rp 1",
        "470000.2500",
        "2220000.5000",
        "-1.5000",
        "pole",
    ]
    assert write(tmp_path / "a.gsi", ["Rp1"]) == GSI[:-1] + "71....+000000000000pole \n"
    for suffix in ("sdr", "gsi"):
        assert table(write(tmp_path / f"b.{suffix}", ["Рп1"]), XYH) == [("Rp1", *POINT, "pole")]
        with pytest.raises(DataError, match="take another's"):
            write(tmp_path / f"c.{suffix}", ["Рп1", "Rp1"])
        with pytest.raises(UsageError, match="projected"):
            write(tmp_path / f"c.{suffix}", ["A"], BLH)


def test_oziexplorer_has_its_altitudes_in_feet_and_far_from_the_coordinates():
    waypoints = (
        "OziExplorer Waypoint File Version 1.1\nPulkovo 1942 (1)\nReserved 2\n\n"
        "1,Rp 1  ,  55.5,  37.25,41000.5123,70,1,6,0,65535,столб,0,0,0,  500,6,0,17\n"
        "-1,Rp 2,55.6,37.3,,70,1,6,0,65535,,0,0,0,-777,6,0,17\n"
    )
    assert table(waypoints) == [("Rp 1", 55.5, 37.25, 152.4, "столб"), ("Rp 2", 55.6, 37.3, None, "")]
    assert read_all(waypoints.encode(), BLH).stated.frame == "SK-42"
    track = (
        "OziExplorer Track Point File Version 2.1\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,A,0,0,2,0\n1\n"
        "55.5,37.25,1,1000,41000.5,01-Apr-12,12:00:00\n"
    )
    assert table(track) == [("12:00:00", 55.5, 37.25, 304.8, "01-Apr-12")]
