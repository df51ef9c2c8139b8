"""Any bytes give a result or our own error."""

import struct
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pz90_core.base.errors import DataError
from pz90_core.formats.vectors import columns, dxf, geopackage, kinds, mapinfo, mid_text, mif_text
from pz90_core.formats.vectors.styles import PLAIN_LABEL, Label
from pz90_core.formats.wkb import Geometries

from ...conftest import ROOT

CASES = ROOT / "tests" / "cases" / "layers"
LINE = struct.pack("<BII4d", 1, 2, 2, 0, 1, 2, 3)
POLYGON = struct.pack("<BIII9d", 1, 1003, 1, 3, *range(9))
SHAPES = [struct.pack("<BI2d", 1, 1, 5, 6), LINE, POLYGON, struct.pack("<BII", 1, 1006, 1) + POLYGON]


def damaged(original, start=0, end=None):
    """Bytes changed between `start` and `end`, and perhaps the tail cut off."""

    def change(edits, length):
        found = bytearray(original)
        for place, value in edits:
            found[place] = value
        return bytes(found[:length])

    edit = st.tuples(
        st.integers(start, (end or len(original)) - 1), st.sampled_from([0, 1, 2, 7, 255]) | st.integers(0, 255)
    )
    return st.builds(change, st.lists(edit, max_size=6), st.none() | st.integers(0, len(original)))


@given(st.one_of(*(damaged(each, 0, 21) for each in SHAPES), st.binary(max_size=40)), st.sampled_from([1, 20]))
def test_a_damaged_geometry_never_reaches_into_its_neighbours(blob, copies):
    with suppress(DataError):
        shapes = Geometries([LINE, *[blob] * copies, LINE])
        x, y, z = shapes.coordinates()
        assert len(x) <= 4 + copies * len(blob) // 16 and len(shapes.envelopes()) == copies + 2
        assert shapes.with_coordinates(x, y, z)[:: copies + 1] == [LINE, LINE]
    with suppress(DataError):
        assert len(Geometries([blob] * copies).coordinates()[0]) <= copies * len(blob) // 16


@pytest.mark.parametrize(
    "blob", [struct.pack("<BII", 1, 7, 1) * 5000, struct.pack("<BII", 1, 3, 2**32 - 1) + bytes(99)]
)
def test_endless_nesting_and_huge_counts_are_refused(blob):
    with pytest.raises(DataError, match="damaged"):
        Geometries([blob])


@given(st.lists(st.sampled_from([*SHAPES, b""]), min_size=16, max_size=40))
def test_shapes_found_at_once_are_those_found_one_by_one(blobs):
    alone = np.hstack([Geometries([blob]).coordinates() for blob in blobs])
    assert np.array_equal(Geometries(blobs).coordinates(), alone, equal_nan=True)


@given(st.binary(max_size=60) | st.text(max_size=9) | st.integers(1))
def test_a_geopackages_header(blob):
    with suppress(DataError):
        assert len(geopackage._without_headers([blob], "table")[0]) <= len(blob)


@given(damaged((CASES / "mi1013_t.map").read_bytes()[:1024], 256, 570), damaged((CASES / "mi1013.mif").read_bytes()))
def test_mapinfo_headers(binary, text):
    for clause in (mapinfo.map_clause(binary), mapinfo.mif_clause(text)):
        assert clause is None or clause.lower().startswith("coordsys")


@given(damaged((CASES / "mi1013.mif").read_bytes()))
def test_laying_out_a_mif_keeps_every_letter(text):
    lines = text.decode("latin-1").split("\n")
    before, after = (
        "".join(filter(str.isalnum, "".join(each))) for each in (lines, mif_text.tidy_lines(lines, mif_text.Census()))
    )
    assert before == after


@given(st.lists(st.sampled_from([" ", "\n", "\t", " \n\n "]), min_size=30, max_size=30))
def test_a_mif_is_the_same_however_its_numbers_are_spaced(gaps):
    tidy = ["Data", "Region 2", "2", "1 2", "3 4", "1", "-5 .6", "Pline Multiple 1", "1", "7 8", "Line 1 2 3 4", "none"]
    words = " ".join(tidy).split()
    text = "".join(("\n" if word.isalpha() else gap) + word for word, gap in zip(words, gaps))
    found = mif_text.Census()
    assert list(mif_text.tidy_lines(text.strip().split("\n"), found)) == tidy
    assert found == mif_text.Census(4, 3)


@given(damaged((CASES / "plan.dxf").read_bytes()) | st.binary(), st.text())
def test_a_dxf(content, name):
    assert dxf.survey_lines(content.splitlines()).encoding in (None, "UTF-8", "CP1251", "CP866")
    assert dxf.unescaped(name + "\\U+0416\\U+D800").endswith("Ж\\U+D800")


@given(st.text('tsapdxy:,"\\()0123456789.-eg'), st.text())
def test_a_label(items, text):
    assert str(Label.of(f"LABEL({items}").anchored()[0].turned(2j)).startswith("LABEL(")
    assert Label.of(str(PLAIN_LABEL.with_text(text))) == PLAIN_LABEL.with_text(text)


@given(st.lists(st.text("Кадастр _№ёA1", min_size=1, max_size=40), max_size=14, unique=True))
def test_stored_names_are_distinct_and_fit(names):
    for form, encoding in ((kinds.SHAPEFILE, "UTF-8"), (kinds.TAB, "CP1251")):
        stored = columns.stored_names(names, form, encoding).values()
        assert len({each.casefold() for each in stored}) == len(names)
        assert all(0 < len(each.encode(encoding)) <= form.name_size for each in stored)


@given(st.floats(-3e7, 3e7), st.floats(0, 1.9e6))
def test_mapinfo_bounds_hold_the_data_in_steps_of_a_millimetre(west, width):
    low, _, high, _ = mapinfo.bounds((west, west + width, 0, 0), is_in_degrees=False)
    assert low < west <= west + width < high and (high - low) / 2e9 == 0.001


@given(st.lists(st.tuples(st.text('я", \n'), st.integers(-9, 9)), max_size=5))
def test_a_mid_that_is_written_by_the_rules_is_left_as_it_is(rows):
    written = ['"' + text.replace('"', '""') + f'","{number}"' for text, number in rows]
    table = mid_text.Table("a.mid", ["char", "integer"], ",")
    assert list(mid_text.tidy_rows("\n".join(written).splitlines(), table)) == written and not table.is_irregular


@given(st.text('a1",.;\n -'), st.sampled_from(",;^]\\"))
def test_any_mid(text, delimiter):
    with suppress(DataError):
        list(mid_text.tidy_rows(text.split("\n"), mid_text.Table("a.mid", ["char", "float", "date"], delimiter)))


def test_an_elevation_that_gdal_drops_is_counted():
    def changes(header, vertex):
        groups = f"0 SECTION 2 ENTITIES 0 POLYLINE 30 {header} 0 VERTEX 10 1 20 2 30 {vertex} 0 SEQEND 0 ENDSEC 0 EOF"
        return dxf.survey_lines(groups.encode().split()).changes

    assert changes(150.5, 0.0) == ["polylines whose elevation is stated only in their header lose it (1)"]
    assert changes(150.5, 150.5) == changes(0.0, 150.5) == changes(0.0, 0.0) == []
