"""Tables out of documents and photo lists. The inputs were written for these tests; the values are read off them."""

import pytest

from pz90_core.base.errors import DataError
from pz90_core.formats.catalogue.reader import read_all

from .support import BLH, LINES, XYH, said, table

A, B, C = "470120.25 2200310.5", "470123.25 2200314.5", "470129.25 2200322.5"  # sides of 5 m and 10 m
POINT = (470120.25, 2200310.5)


@pytest.mark.parametrize(
    "header",
    [
        "Имя X Y Высота вехи H",
        "Name X Y Antenna height Elevation",
        "Name X Y Geoid height H",
        "Name Northing Easting Northing RMS Elevation",
        "Имя   X   Y   Длина линии   H",
    ],
)
def test_a_title_of_two_words_does_not_move_the_height(header):
    assert table(f"{header}\nA {A} 1.80 151.2", XYH) == [("A", *POINT, 151.2, "1.80")]


def test_titles_that_outnumber_the_values_are_refused_only_if_a_height_may_be_lost():
    with pytest.raises(DataError, match="more titles than"):
        table(f"Имя X Y Длина линии H\nA {A} 1.80 151.2", XYH)
    assert table(f"Name   X   Y   H code\nA {A} 151.2", XYH)[0][:4] == ("A", *POINT, 151.2)
    assert table(f"Name X Y code H\nA {A} 701", XYH) == [("A", *POINT, None, "701")]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Точка;Северная широта;Западная долгота", "1;66°15';172°30'", (66.25, -172.5)),
        ("Точка Северная широта Западная долгота", "1 66 15 00 172 30 00", (66.25, -172.5)),
        ("Точка;с.ш.;з.д.", "1;66°15';179°30' в.д.", (66.25, 179.5)),
        ("Name,Lat (S),Lon (W)", "1,33.5,70.25", (-33.5, -70.25)),
        ("Name,Lat (°S),Lon (°W)", "1,-33.5,-70.25", (-33.5, -70.25)),
        ("Name,Lat (N/S),Lon (E/W)", "1,33.5,70.25", (33.5, 70.25)),
        ("Name,Lat,Lon (west negative)", "1,33.5,70.25", (33.5, 70.25)),
    ],
)
def test_the_hemisphere_of_a_title(header, row, expected):
    assert table(f"{header}\n{row}") == table(f"{header}\n{row}", columns="name,B,L") == [("1", *expected)]


@pytest.mark.parametrize("further", ["Omega,Phi,Kappa", "R,G,B"])
def test_turns_and_colours_are_no_latitudes(further):
    assert table(f"Name,X,Y,Z,{further}\nA,37.25,55.5,364.7,1,2,3", east_first=True)[0][:4] == ("A", 55.5, 37.25, 364.7)
    assert table("Name,g,B,L\nA,981500.1,55.5,37.25")[0][:3] == ("A", 55.5, 37.25)
    assert table("Name,L,B,g\nA,37.25,55.5,981500.1")[0][:3] == ("A", 55.5, 37.25)


def test_each_pair_has_its_own_height_and_the_base_has_another():
    text = "Имя,Север,Восток,Отметка,Широта,Долгота,Высота\nA,470120.25,2200310.5,151.2,55.5,37.25,165.7"
    assert (table(text, XYH)[0][3], table(text)[0][3]) == (151.2, 165.7)
    assert table("Name,Latitude,Longitude,Base ellipsoidal height\nA,55.5,37.25,170") == [("A", 55.5, 37.25, "170")]


@pytest.mark.parametrize("crs", ["EPSG:4326", "+proj=longlat +datum=WGS84"])
def test_lists_of_opendronemap_have_the_longitude_first(crs):
    assert table(f"{crs}\na.JPG 37.25 55.5 198.6") == [("a.JPG", 55.5, 37.25, 198.6)]
    assert table(f"{crs}\n37.25 55.5 198.6 100.5 200.5 a.jpg")[0][:3] == (55.5, 37.25, 198.6)
    assert table(f"{crs}\nA 55.5 37.25 198.6") == [("A", 55.5, 37.25, 198.6)]


def test_a_first_line_that_is_a_code_states_the_frame():
    assert read_all(b"EPSG:4284\nA 55.5 37.25", BLH).stated.frame == "EPSG:4284"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("N 7 55°30' северной широты и 172°15' западной долготы;", [("N 7", 55.5, -172.25)]),
        ("N 7 55°30' северной широты 37°15' восточной долготы", [("N 7", 55.5, 37.25)]),
        ("Мост 55.5, 37.25\nДом 5 55.6, 37.35 снесён", [("Мост", 55.5, 37.25, ""), ("Дом 5", 55.6, 37.35, "снесён")]),
        ("Точка 7 широта 55.5, долгота 37.25", [("Точка 7", 55.5, 37.25)]),
        ("Граница идёт по реке до точки N 7 (Ш=55.5, Д=37.25)", [("7", 55.5, 37.25)]),
    ],
)
def test_points_in_sentences(text, expected):
    assert table(text) == expected


def test_words_in_titles_are_no_labels():
    assert table("Широта 1;Долгота 1;Широта 2;Долгота 2\n55.5;37.25;56.5;38.25", LINES) == [(55.5, 37.25, 56.5, 38.25)]
    assert len(table("Средняя широта 55.5, долгота 37.25\nA;55.4;37.2\nB;55.6;37.3")) == 2


def test_labels_in_a_note_leave_the_table_as_it_is():
    note = "широта 55.6 долгота 37.3"
    assert table(f"55.5,37.25,150.5,{note}") == [(55.5, 37.25, 150.5, note)]


def test_packed_angles_with_their_hemispheres():
    assert table("1 553000N 0371500W", angles="packed") == [("1", 55.5, -37.25)]


def stacked(text):
    return text.replace(" ", "\n")


def test_a_cell_on_each_line():
    rows = stacked(f"1 {A} 2 {B} 3 {C}")
    assert table(rows, XYH)[::2] == [("1", *POINT), ("3", 470129.25, 2200322.5)]
    assert table(stacked("№ Координаты Y X ") + rows, XYH)[0] == ("1", *POINT[::-1])
    assert table(stacked(f"Имя X Y H н1 {A} 151.2 н2 {B} 151.3"), XYH)[0] == ("н1", *POINT, 151.2)
    assert table(stacked(f"1 н7 {A} 2 н8 {B}"), XYH)[0][:3] == ("н7", *POINT)


@pytest.mark.parametrize("end", [f"3 470129.25 4 {A}", "3 470129.25"])
def test_a_lost_line_shifts_nothing(end):
    with pytest.raises(DataError, match="breaks off"):
        table(stacked(f"1 {A} 2 {B} {end}"), XYH)


@pytest.mark.parametrize("start", ["1 470129.25", "1 120 310"])
def test_a_first_row_of_single_cells_is_no_title(start):
    with pytest.raises(DataError, match="breaks off"):
        table(stacked(f"{start} 2 {A} 3 {B}"), XYH)
    assert len(table(stacked(f"№ X Y 1 2 3 1 {A} 2 {B}"), XYH)) == 2


def test_whole_pairs_under_headings_are_not_single_cells():
    text = "Контур 1\n120,310\n125,315\n130,310\nКонтур 2\n220,310\n225,315\n230,310"
    assert table(text, XYH)[0] == (120, 310, "Контур 1")


@pytest.mark.parametrize(("first", "others"), [(" ", ";"), (",", ";"), (";", " "), (" ", ",")])
def test_a_first_row_with_another_separator_is_no_title(first, others):
    with pytest.raises(DataError, match="line 1"):
        table(f"1 {A}\n".replace(" ", first) + f"2 {B}\n3 {C}\n4 {A}".replace(" ", others), XYH)


def test_coordinates_among_the_titles_are_told_of():
    rows = "A;55.5;37.25\nB;55.6;37.35\nC;55.7;37.45"
    assert "skipped as a title" in said(f"База отряда: 55.4 37.2\n{rows}")
    assert "skipped as a title" in said("1;120;310\n№;X;Y\n2;125;315", XYH)
    assert "skipped as a title" not in said(f"Съёмка от 15.01.2024, версия 2.1\n{rows}")


def test_untitled_heights_that_are_something_else():
    assert "lengths of the sides" in said(f"1 {A} 5.00\n2 {B} 10.00\n3 {C} 15.00", XYH)
    assert "side by side" in said(f"1 {A} 4 {C}\n2 {B} 5 {A}\n3 {C} 6 {B}", XYH)
    assert "Heights" not in said(f"1 {A} 5.00\n2 {B} 6.00\n3 {C} 7.00", XYH)
