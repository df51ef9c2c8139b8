"""Choosing among readings, groups, and rows that must not vanish. Expected values are those the text was made from."""

import io
import os
import random
import sys
import threading
from importlib.util import find_spec

import pytest

from pz90_core.base.errors import DataError
from pz90_core.formats.catalogue.reader import ReadOptions, read_all
from pz90_core.formats.catalogue.readings import Question

from ...conftest import ROOT
from .support import BLH, XYH, XYZ, said, table

CASES = ROOT / "tests" / "cases" / "catalogues"


@pytest.mark.parametrize(
    ("name", "columns", "count", "first"),
    [
        ("two-leading-numbers.txt", XYH, 3, ("101", 9120.15, 12310.42, 151.2, "1")),
        ("serial-and-name.csv", XYH, 2, ("101", 8000.12, 5000.34, "1")),
        ("dotted-names.csv", XYH, 3, ("1.1", 1250.1, 2200.3)),
        ("first-row-labelled.txt", XYH, 3, (470120.15, 2200310.42)),
        ("labelled.txt", XYH, 2, (5557400.1, 3358300.2)),
        ("photo-centres.txt", BLH, 2, ("IMG_1.JPG", 55.7602, 37.6901, 364.7, "001", "01.06.2020", "09:00:01.100")),
        ("emlid.csv", BLH, 1, ("P1", 55.7602, 37.6901, 164.7, "GCP", "", "", "", "nail")),
        ("rtklib.pos", BLH, 2, ("2024/01/15 12:00:00.000", 55.7602, 37.6901, 164.7, "1", "12")),
    ],
)
def test_cases(name, columns, count, first):
    text = (CASES / name).read_text()
    for spelled in (text, text.replace("\t", " ").replace(";", " ")):
        rows = table(spelled, columns)
        assert (len(rows), rows[0]) == (count, first)


def test_workbooks():
    def read(name, columns=BLH):
        return table((CASES / name).read_bytes(), columns)[0][1:]

    assert read("time-format-21.xlsx")[1] == pytest.approx(20.5042, abs=5e-5)
    assert read("time-format-47.xlsx") == pytest.approx((55.7558, 37.6178), abs=5e-5)
    assert read("capital-part-name.xlsx", XYH) == (6182347.54, 7413219.362, 150.1)
    with pytest.raises(DataError, match=r"line 3.*the formula has no saved value"):
        read("formula-without-value.xlsx", XYH)


def test_an_old_workbook():
    """Written for this test with xlwt. GDAL loses the whole days of an angle in the time format."""
    raw = (CASES / "old.xls").read_bytes()
    assert table(raw) == [("Рп 1", 55.755812345, 37.617812345, 150.25), ("7", 55.5, 37.25, 151)]
    if find_spec("xlrd"):
        assert table(raw, worksheet="Свой") == [("A", 55.7558, 37.6178)]
    else:
        with pytest.raises(DataError, match="time format"):
            table(raw, worksheet="Свой")


def test_packed_angles():
    assert "also reads as DD.MMSS" in said((CASES / "packed.txt").read_text())
    assert "DD.MMSS" not in said((CASES / "packed.txt").read_text(), angles="degrees")
    assert "DD.MMSS" not in said("A 55.45209 37.37041\nB 55.45208 37.37042\nC 55.45207 37.37043")
    text = (CASES / "DDMMSS.txt").read_text()
    with pytest.raises(DataError, match="--angles packed"):
        table(text)
    assert table(text, angles="packed")[0][1:] == pytest.approx((55 + 45 / 60 + 20.9 / 3600, 37 + 37 / 60 + 4.1 / 3600))


@pytest.mark.parametrize(
    ("text", "columns", "answers"),
    [
        ("A 55.75 37.62 701 165.231\nB 55.76 37.63 702 168.100", BLH, ["h = 701", "h = 165.231"]),
        ("name;X;Y;X;Y\nA;1.5;2.5;3.5;4.5", XYH, ["x = 1.5; y = 2.5", "x = 3.5; y = 4.5"]),
        ("12 55.75 37.62", BLH, ["name = 12; B = 55.75", "B = 12"]),
        ("Сосновка 2 55.75 37.62", BLH, ["B = 2", "name = Сосновка 2"]),
    ],
)
def test_a_question_shows_each_reading_and_the_option_that_gives_it(text, columns, answers):
    with pytest.raises(Question) as asked:
        table(text, columns)
    assert len(asked.value.choices) == len(answers)
    for (order, row), answer in zip(asked.value.choices.items(), answers):
        assert answer in row
        assert f"{row}  (--columns {order})" in str(asked.value)
        assert f"reads as: {row}." in said(text, columns, columns=order)


def test_the_ground_judges():
    text = "name;X;Y;X;Y\nA;470000.5;2220000.5;6182347.5;7413219.5"
    for north, ground in ((470000.5, lambda at: at["x"][0] < 1e6), (6182347.5, lambda at: at["x"][0] > 1e6)):
        assert table(text, XYH, ground=ground)[0][1] == north


@pytest.mark.parametrize(
    ("text", "columns", "first"),
    [
        ("A;6182347.54;7413219.36;55.755812;37.617812", BLH, ("A", 55.755812, 37.617812, "6182347.54", "7413219.36")),
        ("A 6182347.54 7413219.36 55.755812 37.617812", BLH, ("A", 55.755812, 37.617812, "6182347.54", "7413219.36")),
        ("2297 129600.000 55.7602 37.6901 164.7", BLH, ("2297", 55.7602, 37.6901, 164.7, "129600.000")),
        ("09:00:01.1 55.7602 37.6901 164.7", BLH, ("09:00:01.1", 55.7602, 37.6901, 164.7)),
        ("7 55.7 37.6\n3 55.8 37.7\n60 55.6 37.8", BLH, ("7", 55.7, 37.6)),
        ("Старая башня 60.714826, 28.748823", BLH, ("Старая башня", 60.714826, 28.748823)),
        ("№ с.ш. в.д.\n1 55°30' 37°15'", BLH, ("1", 55.5, 37.25)),
        ("№\tШирота\tДолгота\n\tград\tмин\tсек\tград\tмин\tсек\n1\t55\t30\t0\t37\t15\t0", BLH, ("1", 55.5, 37.25)),
        ("Пункт;X;Y\nA;470000,1 м;2220000,2 м", XYH, ("A", 470000.1, 2220000.2)),
        ("1 470000,1 2220000,2 45°10' 14,14", XYH, ("1", 470000.1, 2220000.2, "45°10'", "14,14")),
        (
            "AB 15APR14 2015.28 2976894.1 700428.8 5578956.2",
            XYZ,
            ("AB", 2976894.1, 700428.8, 5578956.2, "15APR14", "2015.28"),
        ),
        ("[[55.75, 37.62],\n [55.76, 37.63]]", BLH, (55.75, 37.62)),
        ("| Имя | N_RTK | E_RTK |\n|:---|---:|---:|\n| A | 2.5 | 3.5 |", XYH, ("A", 2.5, 3.5, "")),
        ("latDeg,lngDeg,heightAboveWgs84EllipsoidM\n55.5,37.5,4.5", BLH, (55.5, 37.5, 4.5)),
        ("Пункт;X;Y;Высота вехи\nA;2,5;3,5;2", XYH, ("A", 2.5, 3.5, "2")),
        ("Номер в каталоге;Высота н.у.м.;X;Y\nA;4;2,5;3,5", XYH, ("A", 2.5, 3.5, 4)),
        ("50-21-1 55.7602 37.6901 164.7", BLH, ("50-21-1", 55.7602, 37.6901, 164.7)),
        ("50:21:1;470000,1;2220000,2", XYH, ("50:21:1", 470000.1, 2220000.2)),
        ("1. 55°30' с.ш., 37°15' в.д.;\n2. 55°45' с.ш., 37°30' в.д.", BLH, ("1.", 55.5, 37.25)),
        ("точка 1 - E37°15.0' N55°30.0'", BLH, ("точка 1", 55.5, 37.25)),
        ("1 470000.1 2220000.2\n     45°00' 14.14\n2 470010.1 2220010.2", XYH, ("1", 470000.1, 2220000.2)),
        ("Name,N,E,Z,B,L,H\nA,1.5,2.5,3.5,55,37,17", XYH, ("A", 1.5, 2.5, 3.5, "55", "37", "17")),
        ("file,lat,lon,altBaro,altGPS\na,55.5,37.5,150.2,314.7", BLH, ("a", 55.5, 37.5, 314.7, "150.2")),
        ("Объект;Координаты\nA;55.75, 37.62", BLH, ("A", 55.75, 37.62)),
        ('id,geometry\n7,"POINT (37.62 55.75)"', BLH, ("7", 55.75, 37.62)),
        ("Пункт;Координаты;;Высота\n;X;Y;м\nA;2,5;3,5;4", XYH, ("A", 2.5, 3.5, 4)),
        ("Пункт;Широта;Долгота\n;сев.;вост.\nA;55,5;37,5", BLH, ("A", 55.5, 37.5)),
    ],
)
def test_one_survivor_is_read(text, columns, first):
    assert table(text, columns)[0] == first


@pytest.mark.parametrize(
    "text", ["A 95.755812 37.617812 150.123456", "A;abc;37.6178;150.1234", "A;6182347.54;7413219.36;150.2;0.02;0.03"]
)
def test_a_mistake_is_not_read_around(text):
    with pytest.raises(DataError, match=r"beyond|not an angle"):
        table(text)


@pytest.mark.parametrize("name", ["{}. ", "{}) ", "т.{} - ", "№ {} ", "- "])
@pytest.mark.parametrize("between", [", ", "; ", " / "])
@pytest.mark.parametrize("pair", [("55,5", "37,25"), ("55 30 00", "37 15 00"), ("N55°30'", "E37°15'")])
def test_the_punctuation_of_a_list_is_no_part_of_its_values(name, between, pair):
    text = ";\n".join(name.format(number) + between.join(pair) for number in (1, 2)) + "."
    assert [row[-2:] for row in table(text)] == [(55.5, 37.25)] * 2


def test_a_list_keeps_its_header():
    assert table("№ Y X\n1. 2220000,2; 470000,1;\n2. 2220010,2; 470010,1.", XYH)[0] == ("1.", 470000.1, 2220000.2)


def test_a_numbered_item_is_no_latitude():
    item = "{}. 55°30' с.ш., 37°15' в.д., столб\n"
    with pytest.raises(DataError, match=r"name = 1\.; B = 55°30'"):
        table(item.format(1))
    assert table(item.format(1) + item.format(2))[0] == ("1.", 55.5, 37.25, "столб")


def test_random_catalogues_are_read_rightly_or_asked_about():
    chance, read = random.Random(0), 0
    places = [(BLH, (55, 37), 0.5, 6), (XYH, (470000, 2220000), 900, 2), (XYH, (1200, 3400), 300, 3)]
    for _ in range(150):
        columns, centre, reach, digits = chance.choice([*places, (XYZ, (2849000, 2195000, 5249000), 900, 3)])
        lead = chance.choice(
            ["", "{0}", "P{0}", "Rp {0}", "1.{0}", "{0}|10{0}", "{0}|P{0}", "P{0}|01.06.2020|09:00:0{0}"]
        )
        has_height, tail = len(centre) == 2 and chance.random() < 0.5, chance.choice(["", "столб"])
        points = [
            [round(value + reach * chance.random(), digits) for value in (*centre, *[150] * has_height)]
            for _ in range(chance.randint(3, 8))
        ]
        rows = [[lead.format(at), *(f"{one:.{digits}f}" for one in row), tail] for at, row in enumerate(points, 1)]
        text = "\n".join("|".join(filter(None, row)) for row in rows).replace("|", chance.choice(" ;,\t"))
        try:
            found = read_all(text.encode(), columns)
        except Question:
            continue
        assert [list(row) for row in zip(*found.values.values())] == points, text
        read += 1
    assert read >= 0.95 * 150


@pytest.mark.parametrize("header", ["", "Каталог\n", "name;x;y;H\n"])
@pytest.mark.parametrize(
    "row", ["A;;;151,2", "Rp1;;;", "Rp1;нет;нет;", "Rp1;6183410,115;;", "A;6183410,1x;7414850,0y;"]
)
def test_a_first_row_that_fails_is_an_error(header, row):
    bad = []
    text = f"{header}{row}\nRp2;6183410,115;7414850,027;150\nRp3;6181022,908;7412004,771;149"
    assert read_all(text.encode(), XYH, reject=bad.append).names == ["Rp2", "Rp3"]
    assert [each.text for each in bad] == [row]


@pytest.mark.parametrize("separator", [" ", ";", "\t"])
@pytest.mark.parametrize("header", ["", "above", "below"])
@pytest.mark.parametrize("heading", ["Участок {}", "50:21:0010203:{}", "Карьер № {}", "Контур {}, площадь 1200,5 кв.м"])
def test_headings_become_a_column(heading, header, separator):
    titles, lines = ["№|X|Y"], ["Каталог координат"]
    lines += titles * (header == "above")
    for group in (1, 2):
        lines += [heading.format(group), *titles * (header == "below"), "1|470000,5|2220000,5", "2|470010,5|2220010,5"]
    rows = table("\n".join([*lines, "Составил: Иванов"]).replace("|", separator), XYH)
    assert [row[-1] for row in rows] == [heading.format(group) for group in (1, 1, 2, 2)]


@pytest.mark.parametrize("stray", ["Rp3", "Rp3 утрачен", "Участок 470020,5"])
def test_a_row_without_its_coordinates_is_no_heading(stray):
    with pytest.raises(DataError, match="line 3"):
        table(f"Участок 1\nRp1 470000,5 2220000,5\n{stray}\nУчасток 2\nRp4 470010,5 2220010,5", XYH)


def test_a_traverse_sheet():
    text = "Пункт;Угол;Длина;X;Y\nA;;;1,5;2,5\n;45°00';14,14;{};\nB;;;11,5;12,5\nНевязки хода\nfx: 0,02 м\nотн.: 1:5384"
    assert [row[:3] for row in table(text.format(""), XYH)] == [("A", 1.5, 2.5), ("B", 11.5, 12.5)]
    assert "such as line 3, are taken for sides" in said(text.format(""), XYH)
    with pytest.raises(DataError, match="line 3"):
        table(text.format("6,5x"), XYH)


@pytest.mark.parametrize(
    ("kind", "titles"),
    [
        ("ellipsoidal", "Hэлл;Н эллипс.;Hгеод;Высота над эллипсоидом;Ell.Height(m);HAE;heightAboveEllipsoidM"),
        ("ellipsoidal", "H (WGS84);Hwgs;Высота WGS-84, м;H_GNSS;GPS height;Zell"),
        (None, "H;GPS altitude;Elevation (WGS84)"),
        ("normal", "Hн;Нн;Otmetka;Zбалт;H EVRF2007"),
        ("orthometric", "ortho;MSL height (WGS84);Height NAVD88"),
        ("normal", "Ннорм;Hбалт;Н (БСВ 1977);Высота в Балтийской системе;Отметка;Высота над у. м.;Normal Height"),
        ("orthometric", "Hорт;Orthometric Ht;altMSL;H (EGM2008);Высота над геоидом;Height above geoid"),
    ],
)
def test_titles_state_the_kind_of_height(kind, titles):
    for title in titles.split(";"):
        assert read_all(f"B;L;{title}\n55,5;37,5;150".encode(), BLH).stated.height == kind, title


def test_a_pipe_that_claims_to_be_seekable_loses_no_rows(monkeypatch):
    """On Windows seeking in a pipe succeeds, and the buffer is thrown away: python/cpython#86768."""

    class WindowsPipe(io.FileIO):
        def seekable(self):
            return True

        def tell(self):
            return 0

        def seek(self, *_):
            return 0

    def feed():
        with os.fdopen(writing, "wb", buffering=1000) as stream:
            stream.writelines(b"P%d 55.755812 37.617812 150.25\n" % index for index in range(20_000))

    reading, writing = os.pipe()
    threading.Thread(target=feed, daemon=True).start()
    with io.TextIOWrapper(io.BufferedReader(WindowsPipe(reading), 5000)) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert read_all("-", BLH, ReadOptions()).names == [f"P{index}" for index in range(20_000)]
