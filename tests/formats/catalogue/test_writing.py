"""What is written is read back unchanged, and is harmless in a spreadsheet."""

import io
import time
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.base.angles import format_dms, parse_angle
from pz90_core.base.errors import DataError, Pz90Error, UsageError
from pz90_core.formats.catalogue.options import FORMATS, WriteOptions
from pz90_core.formats.catalogue.reader import read_all
from pz90_core.formats.catalogue.writer import open_table

from .support import BLH, XYH, said, table

NAMES = st.text("абвЯZq0179 -=+@#/'\",;.<&_", min_size=1, max_size=9).map(str.strip).filter(bool)
ROWS = st.lists(
    st.tuples(NAMES, st.floats(-90, 90), st.floats(-180, 180), st.floats(-400, 9000) | st.just(np.nan), NAMES),
    min_size=1,
    max_size=6,
)


def written(folder, rows, form, dms=False):
    names, *numbers, notes = zip(*rows)
    with open_table(folder / "table", WriteOptions(form, dms)) as writer:
        writer.write([("name", names), *zip(BLH, map(np.array, numbers)), ("note", notes)])
    return (folder / "table").read_bytes()


@pytest.mark.parametrize("form", FORMATS)
@given(rows=ROWS, dms=st.booleans())
def test_write_then_read_is_the_identity(tmp_path, form, rows, dms):
    found = read_all(written(tmp_path, rows, form, dms), BLH)
    names, *numbers, notes = zip(*rows)
    assert (tuple(found.names), tuple(found.others[0][1])) == (names, notes)
    for column, values, digit in zip(BLH, numbers, (1e-9, 1e-9, 1e-4)):
        np.testing.assert_allclose(found.values[column.key], values, rtol=0, atol=0.51 * digit)


@given(st.binary(max_size=300) | st.text("0123456789 ;,.\t\n\"°'-NEсш#e", max_size=300).map(str.encode), st.booleans())
def test_arbitrary_bytes_give_rows_or_our_own_error(raw, is_plane):
    try:
        rows = read_all(raw, XYH if is_plane else BLH)
    except Pz90Error as error:
        assert str(error)
    else:
        assert all(np.isfinite(values).all() for key, values in rows.values.items() if key not in "hH")


@pytest.mark.parametrize("unit", ["1 ", '"', "1,", "55°", "\t", "- ", "1 234 "])
def test_the_longest_lines_do_not_hang(unit):
    """A guard against patterns that backtrack for minutes, not a measure of speed."""
    start = time.process_time()
    with pytest.raises(DataError):
        read_all(((unit * (19_000 // len(unit)) + "x\n") * 3).encode(), BLH)
    assert time.process_time() - start < 30


@given(st.floats(-360, 360) | st.sampled_from([59.99999999999, -0.0000000001, 0.9999999999]))
def test_seconds_are_never_sixty(degrees):
    text = format_dms(degrees)
    assert "60" not in (text[-9:-7], text[-12:-10])
    assert parse_angle(text) == pytest.approx(degrees, abs=0.51e-5 / 3600)


def test_a_formula_stays_text(tmp_path):
    rows = [("=1+1", 55.0, 37.0, 1.5, "007")]
    text = written(tmp_path, rows, "excel").decode()
    assert text == '\ufeffname;B;L;h;note\r\n\'=1+1;55,000000000;37,000000000;1,5000;"=""007"""\r\n'
    sheet = zipfile.ZipFile(io.BytesIO(written(tmp_path, rows, "xlsx"))).read("xl/sheet.xml")
    assert b"<f>" not in sheet and b'preserve">=1+1<' in sheet


def test_for_excel_a_name_keeps_its_last_zero_and_a_further_number_stays_a_number(tmp_path):
    row = written(tmp_path, [("3,10", 55.0, 37.0, 1.5, "148,310")], "excel").decode().splitlines()[1]
    assert row == '"=""3,10""";55,000000000;37,000000000;1,5000;148,310'


def test_plain_csv_warns_of_a_formula(cli):
    assert "--format excel" in cli("transform", "--from", "SK-42", "--to", "SK-95", "-", stdin="=A1;55.5;37.5").err


@pytest.fixture
def workbook(tmp_path):
    """Made by openpyxl, as a peer."""
    from datetime import date, timedelta

    import openpyxl

    book = openpyxl.Workbook()
    sheet = book.active
    for row in (["Каталог"], [], [None, "Пункт", "B", "L", "Дата"], [None, 7, 55.7558, "37°30'", date(2020, 5, 17)]):
        sheet.append(row)
    sheet.append([None, 'Rp; "2"', timedelta(hours=55, minutes=30), 37.1 + 0.2])
    sheet["B4"].number_format, sheet["C5"].number_format = "000", "[h]°mm\\'ss"
    book.create_sheet("Второй").append(["A", 50.5, 30.5])
    book.save(tmp_path / "book.xlsx")
    return (tmp_path / "book.xlsx").read_bytes()


def test_a_workbook_reads_as_it_is_shown(workbook):
    assert table(workbook) == [("007", 55.7558, 37.5, "", "2020-05-17"), ('Rp; "2"', 55.5, 37.3, "", "")]
    assert "Второй" in said(workbook)
    assert table(workbook, worksheet="второй") == table(workbook, worksheet="2") == [("A", 50.5, 30.5)]
    with pytest.raises(UsageError, match="It has: Sheet, Второй"):
        table(workbook, worksheet="Third")
    with pytest.raises(DataError, match="cut off"):
        table(workbook[:-500])


def test_a_peer_reads_our_workbook(tmp_path):
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(written(tmp_path, [("=A1", 55.5, 37.25, np.nan, "<б>")], "xlsx")))
    assert list(book.active.values)[1] == ("=A1", 55.5, 37.25, None, "<б>")
    assert book.active["A2"].data_type == "s"
