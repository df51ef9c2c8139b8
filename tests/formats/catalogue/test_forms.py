"""Catalogues as people save and type them. The expected values are those that the text was written from."""

import pytest

from pz90_core.base.errors import DataError

from .support import BLH, GRAVITY, LINES, MOVING, NODES, PAIRS, XYH, XYZ, said, table

B, L = round(55 + 45 / 60 + 20.88 / 3600, 9), round(37 + 37 / 60 + 4.08 / 3600, 9)
X, Y = 6182347.54, 7413219.362
CLEAN = [("Пункт 1", X, Y, 150.25), ("Новая Деревня", 6182400.1, 7413300.25, None), ("007", 6182500.0, 7413400.5, -2.5)]


def catalogue(separator, mark=".", group="", header=True, end="\n"):
    def number(value):
        return "" if value is None else f"{value:_.3f}".replace("_", group).replace(".", mark).replace("-", "−")

    rows = [["Имя", "X (м)", "Y (м)", "H (м)"]] * header + [[name, *map(number, values)] for name, *values in CLEAN]
    return end.join(separator.join(row) for row in rows) + end


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("group", ["", " ", "\xa0", "\u202f"])
@pytest.mark.parametrize("mark", ".,")
@pytest.mark.parametrize("separator", ["\t", ";", "; ", ",", ", ", " ", "    ", " | "])
def test_separators_marks_and_groups(separator, mark, group, header):
    if not (separator == mark or (separator[0] == "," and mark == "," and group)):
        assert table(catalogue(separator, mark, group, header), XYH) == CLEAN


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866"])
def test_encodings_and_line_ends(encoding, end):
    text = catalogue(";", ",", "\xa0", end=end).replace("−", "-") + "\x1a"
    assert table(text.encode(encoding), XYH) == CLEAN


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("separator", ["\t", ";", ",", " "])
@pytest.mark.parametrize(
    "above",
    [
        "Каталог координат пунктов\nСистема координат СК-42, зона 7\n\n",
        "# made on 12.05.2020\n// X and Y in metres\n",
        "Эпоха 2011.0\nОсевой меридиан 39°\nЛист 1 из 2\n------------\n",
        "sep=;\n;;;\n",
        "Каталог координат X, Y и высот H\n",
    ],
)
def test_titles_and_comments(above, separator, header):
    text = above + catalogue(separator, header=header).replace("\n007", "\n\n  # a remark\n007")
    assert table(text, XYH) == CLEAN


@pytest.mark.parametrize("separator", [" ", "\t", ";"])
@pytest.mark.parametrize(
    ("north", "east"),
    [
        ("55.7558", "37,6178"),
        ("55.7558°", "37.6178°"),
        ("55°45'20.88\"", "37°37'04.08\""),
        ("55° 45' 20,88\"", "37° 37' 4,08\""),
        ("55º45′20.88″", "37˚37’04.08”"),
        ("55°45'20.88''", "37°37`04.08``"),
        ("55°45'20\".88", "37°37'04\",08"),
        ("55°45'20.88", "37°37'04.08"),
        ("55d45m20.88s", "37d37m04.08s"),
        ("55d 45m 20.88s N", "37d 37m 04.08s E"),
        ("55d45'20.88\"N", "37d37'4.08\"E"),
        ("55:45:20.88", "37:37:04.08"),
        ("55°45.348'", "37° 37.068'"),
        ("55 45.348", "37 37.068"),
        ("55 45 20.88", "37 37 04.08"),
        ("55  45  20,88", "37  37   4,08"),
        ("N55 45 20.88", "E037 37 04.08"),
        ("N 55 45.348", "E 37 37.068"),
        ("55 45 20.88 N", "37 37 04.08 E"),
        ("55.7558N", "37.6178E"),
        ("N 55.7558", "E 37.6178"),
        ("55.7558 с.ш.", "37.6178 в.д."),
        ("55°45'20.88\" с. ш.", "37°37'04.08\" в. д."),
        ("с.ш. 55°45'20.88\"", "в.д. 37°37'04.08\""),
        ("55°45'20.88\"С", "37°37'04.08\"В"),
    ],
)
def test_angles(north, east, separator):
    for name in ("P1", "12", "Rp 12", "Новая Деревня"):
        if (name, north, separator) != ("12", "N 55.7558", " "):  # that may be 12 N, 55.7558 E
            assert table(separator.join([name, north, east, "150.0"])) == [(name, B, L, 150)]
    assert table(separator.join([north, east])) == [(B, L)]
    assert table(separator.join(["name", "B", "L", "h\n1", north, east, "15"])) == [("1", B, L, 15)]


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        # Signs.
        ("P -0 30 00.0 -0 15 00.0", BLH, [("P", -0.5, -0.25)]),
        ("P −0°30' –0°15'", BLH, [("P", -0.5, -0.25)]),
        ("P 0°30'00\"S 0°15'00\"W", BLH, [("P", -0.5, -0.25)]),
        ("P 0.5 ю.ш. 0.25 з.д. 10", BLH, [("P", -0.5, -0.25, 10)]),
        ("P 37.5E 55.5N", BLH, [("P", 55.5, 37.5)]),
        ("S 55.5 37.5", BLH, [("S", 55.5, 37.5)]),
        # Names of digits, against a missing height.
        ("55.75 37.62 150", BLH, [(55.75, 37.62, 150)]),
        ("55 37", BLH, [(55, 37)]),
        ("1 55.7558 37.6178", BLH, [("1", 55.7558, 37.6178)]),
        ("101 55.7 37.6", BLH, [("101", 55.7, 37.6)]),
        ("01 55 37", BLH, [("01", 55, 37)]),
        ("1 55 37 150", BLH, [("1", 55, 37, 150)]),
        ("1 55.7 37.6\n2 55.8 37.7", BLH, [("1", 55.7, 37.6), ("2", 55.8, 37.7)]),
        ("7;55.75;37.62\n3;55.80;37.70", BLH, [("7", 55.75, 37.62), ("3", 55.8, 37.7)]),
        ("7 55.7 37.6 150\n3 55.8 37.7", BLH, [("7", 55.7, 37.6, 150), ("3", 55.8, 37.7, None)]),
        ("7 55 37\nRp3 56 38", BLH, [("7", 55, 37), ("Rp3", 56, 38)]),
        ("55 37 10\n55 38 11\n56 37 12\n56 38 13", BLH, [(55, 37, 10), (55, 38, 11), (56, 37, 12), (56, 38, 13)]),
        ("-33 151 10", BLH, [(-33, 151, 10)]),
        ("1 6182347.54 7413219.362", XYH, [("1", X, Y)]),
        ("1.1 6182347.54 7413219.362", XYH, [("1.1", X, Y)]),
        ("6182347 7413219 150", XYH, [(6182347, 7413219, 150)]),
        ("1 2849872.8 2195930.7 5249085.0", XYZ, [("1", 2849872.8, 2195930.7, 5249085)]),
        ("1 55 45 20 37 30 00\n2 55 30 00 37 15 00", BLH, [("1", 55.755555556, 37.5), ("2", 55.5, 37.25)]),
        ("101;55;30;0;37;15;0", BLH, [("101", 55.5, 37.25)]),
        # Names of several words.
        ("Rp 12 55.75 37.62", BLH, [("Rp 12", 55.75, 37.62)]),
        ("Сосновка 2 55.75 37.62 150.2", BLH, [("Сосновка 2", 55.75, 37.62, 150.2)]),
        ("Сосновка 2 6182347.54 7413219.362", XYH, [("Сосновка 2", X, Y)]),
        ("A 55.7 37.6 1\nСосновка 2 55.8 37.7", BLH, [("A", 55.7, 37.6, 1), ("Сосновка 2", 55.8, 37.7, None)]),
        ("5 км 55.7 37.6", BLH, [("5 км", 55.7, 37.6)]),
        ('"A 55" 37.62 150.25', BLH, [("A 55", 37.62, 150.25)]),
        (
            "A 55 37.5 100\npole 90 0 0\nC 60 30.5 100.0",
            BLH,
            [("A", 55, 37.5, 100), ("pole", 90, 0, 0), ("C", 60, 30.5, 100)],
        ),
        ("P1 55 37.62 150.25", BLH, [("P1", 55, 37.62, 150.25)]),
        ("A 55 30 00 37 15 00 0", BLH, [("A", 55.5, 37.25, 0)]),
        ("Rp 1 55 30 00 37 15 00", BLH, [("Rp 1", 55.5, 37.25)]),
        ('ООО "Заря" 1;55.5;37.5\n"Заря" 2;55.5;37.5', BLH, [('ООО "Заря" 1', 55.5, 37.5), ('"Заря" 2', 55.5, 37.5)]),
        # Further columns and missing heights.
        (
            "A 55.5 37.5 150 старый столб\nB 55.6 37.6 забор",
            BLH,
            [("A", 55.5, 37.5, 150, "старый столб"), ("B", 55.6, 37.6, None, "забор")],
        ),
        ("A 55.5 37.5 150 7\nB 55.6 37.6 - 8", BLH, [("A", 55.5, 37.5, 150, "7"), ("B", 55.6, 37.6, None, "8")]),
        ("A 55.5 37.5 150 # a remark", BLH, [("A", 55.5, 37.5, 150)]),
        ("A 55,5 37,5 1 234,5\nB 55,6 37,6 987,5", BLH, [("A", 55.5, 37.5, 1234.5), ("B", 55.6, 37.6, 987.5)]),
        ("A;55.5;37.5;столб;\nB;55.6;37.6;;", BLH, [("A", 55.5, 37.5, "столб"), ("B", 55.6, 37.6, "")]),
        ("1;Rp1;55.5;37.5\n2;Rp2;55.6;37.6", BLH, [("Rp1", 55.5, 37.5, "1"), ("Rp2", 55.6, 37.6, "2")]),
        ('name,B,L,note\nA,"55,5",37.5,"two\nlines"\nB,1,2,', BLH, [("A", 55.5, 37.5, "two lines"), ("B", 1, 2, "")]),
        ("A\t\t55.5\t37.5\nLong name\t55.6\t37.6", BLH, [("A", 55.5, 37.5), ("Long name", 55.6, 37.6)]),
        ("A\t55.5 37.5\nB 55.6\t37.6", BLH, [("A", 55.5, 37.5), ("B", 55.6, 37.6)]),
        ("A 55.5 37.5\nB 55 30 00.0 37 15 00.0", BLH, [("A", 55.5, 37.5), ("B", 55.5, 37.25)]),
        ('A,"6,182,347.54","7,413,219.362"', XYH, [("A", X, Y)]),
        ("A;6.182.347,54;7.413.219,362", XYH, [("A", X, Y)]),
        ("A 6.18234754e6 7.413219362E+06", XYH, [("A", X, Y)]),
        ("1 6 182 347,54 7 413 219,362 150,2", XYH, [("1", X, Y, 150.2)]),
        ("101 482 347,54 2 213 219,36", XYH, [("101", 482347.54, 2213219.36)]),
        ("A 6 182 347 7 413 219 150", XYH, [("A", 6182347, 7413219, 150)]),
        ("55,755 137,620 150,2", BLH, [(55.755, 137.62, 150.2)]),
        # Headers.
        ("lon,lat,name\n37.5,55.5,A", BLH, [("A", 55.5, 37.5)]),
        ("# lon lat\n37.5 55.5", BLH, [(55.5, 37.5)]),
        ("# lon lat\nA 37.5 55.5 10", BLH, [("A", 55.5, 37.5, 10)]),
        ("# name lon lat\n1,37.5,55.5", BLH, [("1", 55.5, 37.5)]),
        ("#;Y;X\n1;2;3", XYH, [("1", 3, 2)]),
        ("Пункт;Долгота, °;Широта, °;Высота, м\n1;37,5;55,5;10", BLH, [("1", 55.5, 37.5, 10)]),
        ("Имя пункта  У, м  Х, м  Н, м\nRp 1  2.5  3.5  4", XYH, [("Rp 1", 3.5, 2.5, 4)]),
        (
            "№ п/п Название пункта X, м Y, м Тип знака\n1 Новая Деревня 2.5 3.5 пир.",
            XYH,
            [("Новая Деревня", 2.5, 3.5, "1", "пир.")],
        ),
        ("Point Name Easting Northing Ellipsoidal Height\nA 2 3 4", XYH, [("A", 3, 2, 4)]),
        ("Условное обозначение X Y\nA 2.5 3.5", XYH, [("A", 2.5, 3.5)]),
        ("N;В;L;Н\n1;55;37;2", BLH, [("1", 55, 37, 2)]),
        ("P,E,N,Z,D\n1,2,3,4,tree", XYH, [("1", 3, 2, 4, "tree")]),
        ("id,X (восток),Y (север)\n1,2,3", XYH, [("1", 3, 2)]),
        ("name,X,Y,B,L\nA,6182347,7413219,55,37", BLH, [("A", 55, 37, "6182347", "7413219")]),
        ("name,B,L,H,h,СКП H\nA,55,37,1,2,3", BLH, [("A", 55, 37, 2, "1", "3")]),
        ("name,B,L,аномалия высоты\nA,55,37,14", BLH, [("A", 55, 37, "14")]),
        ("name;X, км;Y, км;H, мм\nA;6182,5;7413,25;1500", XYH, [("A", 6182500, 7413250, 1.5)]),
        ("name,Z,X,Y\nA,3,1,2", XYZ, [("A", 1, 2, 3)]),
        ("Скважина;C1;C2\nA;55.5;37.5", BLH, [("A", 55.5, 37.5)]),
        ("name,B,L,h,a,b,c\nA,55,37,10,20,30,40", BLH, [("A", 55, 37, 10, "20", "30", "40")]),
        ("name B L h a b c\nA 55 37 10 20 30 40", BLH, [("A", 55, 37, 10, "20", "30", "40")]),
        ("Имя;B;;;L;;;H\n1;55;30;0;37;15;0;10", BLH, [("1", 55.5, 37.25, 10)]),
        ("Имя;B, град;B, мин;B, сек;L, град;L, мин;L, сек\n1;55;30;0;37;15;0", BLH, [("1", 55.5, 37.25)]),
        ("A;55;30;0,0;S;37;15;0,0;W;10", BLH, [("A", -55.5, -37.25, 10)]),
        ("Название;Координаты;;Высота\n;Y;X;\n;м;м;м\n1;2;3;4\nA;2,5;3,5;4", XYH, [("A", 3.5, 2.5, 4)]),
        ("name,B,L\nA,55,37\nname,B,L\nB,56,38", BLH, [("A", 55, 37), ("B", 56, 38)]),
        # The other layouts.
        ("1 10 20 30 40", PAIRS, [("1", 10, 20, 30, 40)]),
        ("A 100 200.5 300 400.5", PAIRS, [("A", 100, 200.5, 300, 400.5)]),
        ("A 10.5 20.5 1 30.5 40.5 2", PAIRS, [("A", 10.5, 20.5, 1, 30.5, 40.5, 2)]),
        ("Пункт;X МСК;Y МСК;X ГСК;Y ГСК\nA;1;2;3;4", PAIRS, [("A", 1, 2, 3, 4)]),
        ("name,x2,y2,x1,y1\nA,1,2,3,4", PAIRS, [("A", 3, 4, 1, 2)]),
        ("name,lon1,lat1,lon2,lat2\nA,1,2,3,4", LINES, [("A", 2, 1, 4, 3)]),
        ("A 55 37 56 38", LINES, [("A", 55, 37, 56, 38)]),
        ("A 55 37 0 56 38 0", LINES, [("A", 55, 37, 0, 56, 38, 0)]),
        ("A 55 30 0 37 15 0 56 30 0 38 15 0", LINES, [("A", 55.5, 37.25, 56.5, 38.25)]),
        ("A 55 30 0 37 15 0 10 56 30 0 38 15 0 20", LINES, [("A", 55.5, 37.25, 10, 56.5, 38.25, 20)]),
        ("55.5 37.5 12.5", GRAVITY, [(55.5, 37.5, 12.5)]),
        ("55.5 37.5 150 12.5", GRAVITY, [(55.5, 37.5, 150, 12.5)]),
        ("A 55.5 37.5 12.5", GRAVITY, [("A", 55.5, 37.5, 12.5)]),
        ("B;L;H;Δg, мГал\n55;37;150;12", GRAVITY, [(55, 37, 150, 12)]),
        ("55 37 12\n56 37 13", NODES, [(55, 37, 12), (56, 37, 13)]),
        ("lon lat zeta\n37 55 12", NODES, [(55, 37, 12)]),
        ("name X Y Z Vx, mm/yr epoch\nA 1.5 2.5 3.5 -20 2020-01-01", MOVING, [("A", 1.5, 2.5, 3.5, -20, 2020)]),
        ("A 1.5 2.5 3.5 4.5", MOVING, [("A", 1.5, 2.5, 3.5, "4.5")]),
    ],
)
def test_rows(text, columns, expected):
    assert table(text, columns) == expected


def test_the_reading_is_described():
    text = said(("Каталог\n" + catalogue(";", ",").replace("−", "-") + "A;1,5;2,5;\n").encode("cp866"), XYH)
    assert "CP866; semicolons; decimal comma; header on line 2; title lines skipped: 1" in text
    assert "Line 3 reads as: name (Имя) = Пункт 1; x (X (м)) = 6182347,540" in text


@pytest.mark.parametrize(
    ("text", "columns", "warning"),
    [
        ("name,X,Y\nA,55,37", BLH, "“X” is read as latitude"),
        ("A;55.5;37.5\n#2;55.6;37.6", BLH, "Line 2 has coordinates but is skipped"),
        ("#1;55.5;37.5\nA;55.6;37.6", BLH, "Line 1 has coordinates but is skipped"),
        ("name,X,Y,Z\nA,2849872,2195930,5249085", XYH, "a height of 5249085 m"),
    ],
)
def test_what_deserves_a_second_look_is_warned_of(text, columns, warning):
    assert warning in said(text, columns)


@pytest.mark.parametrize("label", ["", "№ "])
def test_listed_triples_lose_their_punctuation(label):
    text = f"{label}1 55 30 36 37 15 36;\n{label}2 55 30 00 37 15 00;\n{label}3 55 45 00 37 30 00.\n"
    assert table(text) == [(f"{label}1", 55.51, 37.26), (f"{label}2", 55.5, 37.25), (f"{label}3", 55.75, 37.5)]


@pytest.mark.parametrize("text", ["A 553036N 0371536W", "A;N553036,0;W0371536,0", "A;553036 с.ш.;371536 з.д."])
def test_packed_angles_keep_their_hemispheres(text):
    assert table(text, angles="packed") == [("A", 55.51, -37.26)]
    with pytest.raises(DataError, match="--angles packed"):
        table(text)


@pytest.mark.parametrize("below", ["", "Составил: Иванов\n"])
@pytest.mark.parametrize("word", ["Итого:", "ВСЕГО", "Итого по участку", "Σ", "Total"])
def test_a_row_of_totals_is_no_point(word, below):
    text = f"№;X;Y\n1;120,5;310,5\n2;130,5;320,5\n{word};251,0;631,0\n{below}"
    assert table(text, XYH) == [("1", 120.5, 310.5), ("2", 130.5, 320.5)] and "line 4, is skipped" in said(text, XYH)


def test_a_name_may_start_as_a_total_does():
    assert len(table("№;X;Y\n1;120,5;310,5\n2;130,5;320,5\nСуммарный 3;140,0;331,0\n", XYH)) == 3


@pytest.mark.parametrize(
    ("title", "thirds", "is_warned"),
    [
        ("", "0.10 0.10 0.20", True),
        ("", "0.10 0.12 0.20", False),
        ("", "0 0 0", False),
        ("№ X Y H", "0.1 0.1 0.1", False),
    ],
)
def test_cadastral_errors_in_the_place_of_heights_are_warned_of(title, thirds, is_warned):
    rows = [f"н{at} 47012{at}.15 222031{at}.42 {third}" for at, third in enumerate(thirds.split())]
    assert ("errors Mt" in said("\n".join([title, *rows]), XYH)) == is_warned
