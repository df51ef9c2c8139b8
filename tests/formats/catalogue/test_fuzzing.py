"""Any bytes give rows or our own error."""

import io
import math
import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.base.errors import DataError, Pz90Error
from pz90_core.formats.catalogue.reader import ReadOptions, read_all
from pz90_core.formats.workbooks.xls_structure import check_structure

from .support import BLH, XYH, XYZ, said, table
from .test_dialects import GSI, GSI_SHOT, NIKON, NIKON_SHOT, NMEA, POS, SDR, SDR_POINT
from .test_readings import CASES

SAMPLES = [
    *(text.encode() for text in (POS.format("geodetic", "2321 0.0"), NMEA, SDR.format(1) + SDR_POINT, GSI + GSI_SHOT)),
    (NIKON.format("ENZ") + NIKON_SHOT + "UP,1,,1.5,2.5,3,a").encode(),
    "Участок 1\nт.1: X = 1,5 м, Y = 2,5 м\nH=3\n2 4,5 5,5\nУчасток 2\nX:6 Y:7".encode(),
    b'name;place\nA;55.75, 37.62\nB;"POINT (37.6 55.7)"',
    b";a;;b\nN;X;Y;X;Y\nLot 1\n1;2.5;3.5;4;5\nLot 2\n2;2.5;3.5;4;5\nTotal: two",
    b"1 a 01.06.2020 09:00:01 55.76 37.69 7 364.75\n2 b 01.06.2020 09:00:02 55.77 37.68 8 364.25",
    (CASES / "time-format-21.xlsx").read_bytes(),
    (CASES / "old.xls").read_bytes(),
    b"OziExplorer Waypoint File Version 1.1\nWGS 84\n\n\n1,A,55.5,37.25,41000.5,,,,,,a,0,0,0,500",
    b"_point 2220310.42,470120.15",
    "Участок 1\n1. 55°30' с.ш., 37°15' в.д.;\n2 - N55°45' E37°30'.".encode(),
    b"[55.75, 37.62],\n[55.76, 37.63]",
    "|Пункт|Угол|X|Y|\n|A||1.5|2.5|\n||45°00'|||\n|B||3.5|4.5|\nНевязка: 0.02 м".encode("cp1251"),
    b"1\t1.5\t[2108]\t1,N\t2,E\t3,V\t55.5,Lat\t37.25,Lon\t364.7,Ellh",
]
EDITS = st.tuples(
    st.integers(0, 9999),
    st.integers(0, 12),
    st.binary(max_size=3) | st.text('019 ;,.-=\n"X*', max_size=4).map(str.encode),
)


def edited(sample, edits):
    for place, length, new in edits:
        place %= len(sample) + 1
        sample = sample[:place] + new + sample[place + length :]
    return sample


def check(raw, columns):
    try:
        rows = read_all(raw, columns, ReadOptions(ground=lambda values: values[columns[1].key][0] > 0))
    except Pz90Error as error:
        assert str(error)
    else:
        assert all(map(math.isfinite, rows.values[columns[0].key]))


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
@given(edits=st.lists(EDITS, max_size=4), columns=st.sampled_from([BLH, XYH, XYZ]))
def test_a_damaged_file(sample, edits, columns):
    check(edited(sample, edits), columns)


PARTS = {
    "xl/workbook.xml": '<w><p date1904="0"/><sheet name="a" id="1"/><sheet name="b" id="2"/></w>',
    "xl/_rels/workbook.xml.rels": "<r>{}</r>".format(
        "".join(
            f'<Relationship Id="{key}" Type="/{key}" Target="{key}.xml"/>' for key in (1, 2, "styles", "sharedStrings")
        )
    ),
    "xl/1.xml": "<s/>",
    "xl/2.xml": '<s><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" s="0"><v>2.3125</v></c>'
    '<c r="C1" s="1"><v>37.25</v></c><c r="D1" s="2"><f>1</f><v>45000</v></c></row></s>',
    "xl/styles.xml": '<s><numFmt numFmtId="200" formatCode="0.00"/>'
    '<cellXfs><xf numFmtId="46"/><xf numFmtId="200"/><xf numFmtId="14"/></cellXfs></s>',
    "xl/sharedStrings.xml": "<s><si><t>_x0041_</t></si></s>",
}


def workbook(parts):
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w") as archive:
        for name, text in {**PARTS, **parts}.items():
            archive.writestr(name, text)
    return raw.getvalue()


def test_an_empty_worksheet_is_passed_over():
    assert table(workbook({})) == [("A", 55.5, 37.25, "2023-03-15")]
    assert "Only the worksheet" not in said(workbook({}))


@given(st.data())
def test_a_workbook_with_odd_values(data):
    """Damage to the bytes of a zip only fails its checksum, so the values within its parts are replaced."""
    name = data.draw(st.sampled_from(sorted(set(PARTS) - {"xl/1.xml"})))
    pieces = re.split(r'((?<==")[^"]*|(?<=>)[^<]+)', PARTS[name])
    odd = st.sampled_from(
        ["", "-1", "1e308", "nan", "inf", "9" * 30, "ZZZZ1", "_xD800_", "[h]", "s", "b", "../..", "<"]
    )
    for place in data.draw(st.lists(st.integers(0, len(pieces) // 2 - 1), max_size=3)):
        pieces[2 * place + 1] = data.draw(odd)
    check(workbook({name: "".join(pieces)}), BLH)


def test_an_old_workbook_whose_records_are_broken_never_reaches_gdal():
    raw = (CASES / "old.xls").read_bytes()
    check_structure(raw)
    with pytest.raises(ValueError, match="too long"):
        check_structure(edited(raw, [(778, 11, b"9" * 11)]))


def test_a_small_workbook_cannot_swell():
    far = "".join(f'<row r="{2**20 * step}"><c><v>1</v></c></row>' for step in range(2, 2000))
    with pytest.raises(DataError, match="damaged"):
        table(workbook({"xl/2.xml": f"<s>{far}</s>"}))
    wide = "<s><row>" + '<c t="s"><v>0</v></c>' * 16_000 + "</row></s>"
    with pytest.raises(DataError, match="over the limit"):
        table(workbook({"xl/2.xml": wide, "xl/sharedStrings.xml": f"<s><si><t>{'a' * 2**20}</t></si></s>"}))
