"""The fields of an exchange format: names, types and widths that hold as much of a table as the format can."""

from __future__ import annotations

import re
import sqlite3
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import dxf
from .geopackage import Table, quoted
from .kinds import DXF, GPX, MIF, SHAPEFILE, TAB, Format

_LARGEST_INTEGER = 2**31 - 1
_DBASE_DIGITS, _MAPINFO_DIGITS = 24, 20
_DBASE_INTEGER_DIGITS = 18  # GDAL reads a wider field as real
_USUAL_LETTERS = 80  # of a text with no stated width; every row takes the whole width
_LOOK_ALIKES = dict(zip("×−′″Øø⌀", "x-'\"DdD"))


@dataclass(frozen=True)
class Contents:
    """What a column holds: its longest value in letters and in UTF-8, and its largest number.

    `hard_rows` are the keys of the rows that a format is likeliest to spoil.
    """

    letters: int
    size: int
    largest: float
    fits_cp1251: bool
    hard_rows: frozenset[int]


def contents_of(file: sqlite3.Connection, table: Table, column: str, *, is_text: bool) -> Contents:
    key, value, name = quoted(table.key), quoted(column), quoted(table.name)

    def greatest(measure: str) -> tuple[Any, Any]:
        # Names are quoted. SQLite gives the key of the row that has the greatest value.
        return file.execute(f"SELECT max({measure}), {key} FROM {name}").fetchone()  # nosec B608

    file.create_function("is_foreign", 1, lambda text: isinstance(text, str) and not fits_cp1251(text))
    measures = [f"length({value})", f"length(CAST({value} AS BLOB))", f"{value} IS NULL"]
    found = [*map(greatest, measures), greatest(f"is_foreign({value})" if is_text else f"abs({value} + 0.0)")]
    letters, size, _, last = (each or 0 for each, _ in found)
    rows = frozenset(row for each, row in found if each)
    return Contents(letters, size, 0 if is_text else last, not (is_text and last), rows)


def fits_cp1251(text: str) -> bool:
    return len(text.encode("cp1251", "ignore")) == len(text)


def nearest_in_cp1251(text: str) -> str:
    """A letter for each, so that widths hold. GDAL would drop the ² of м², and leave metres."""

    def nearest(letter: str) -> str:
        plain = "".join(part for part in unicodedata.normalize("NFKD", letter) if not unicodedata.combining(part))
        return _LOOK_ALIKES.get(letter) or (plain if len(plain) == 1 and fits_cp1251(plain) else "?")

    return "".join(letter if fits_cp1251(letter) else nearest(letter) for letter in text)


def shapefile_encoding(contents: Mapping[str, Contents]) -> str:
    """UTF-8, unless its two bytes a letter would cut a name or a text and CP1251 holds every letter."""
    is_cut = any(
        (len(name.encode()) > SHAPEFILE.name_size and not name.isascii())
        or (each.size > SHAPEFILE.text_size and each.size > each.letters)
        for name, each in contents.items()
    )
    fits = all(fits_cp1251(name) and each.fits_cp1251 for name, each in contents.items())
    return "CP1251" if is_cut and fits else "UTF-8"


def stored_names(names: Sequence[str], form: Format, encoding: str) -> dict[str, str]:
    """Each distinct, and cut between letters."""
    if form is DXF:
        return {name: name for name in names if name in (dxf.LAYER, dxf.TEXT) or name not in dxf.OWN_FIELDS}
    found: dict[str, str] = {}
    for name in names:
        plain = name.strip() or "field"
        if form in (TAB, MIF):
            plain = re.sub(r"[^0-9A-Za-zА-я_]|^(?=\d)", "_", name.replace("ё", "е").replace("Ё", "Е").replace("№", "N"))
        elif form is GPX:
            plain = re.sub(r"\W|^(?=\d)", "_", name.replace("№", "N"))
        taken = {each.casefold() for each in found.values()}
        endings = ("", *(f"_{number}" for number in range(2, len(names) + 2)))
        candidates = (_cut(plain, form.name_size and form.name_size - len(end), encoding) + end for end in endings)
        found[name] = next(each for each in candidates if each.casefold() not in taken)
    return found


def _cut(text: str, size: int, encoding: str) -> str:
    return text.encode(encoding, "replace")[:size].decode(encoding, "ignore").rstrip() if size else text


def stored_field(given: Any, name: str, contents: Contents, form: Format, encoding: str, size: tuple[int, int]) -> Any:
    """GDAL's definition of a field. `size` is the width and precision that it had in its source, or zeros."""
    from osgeo import ogr

    kind, (width, precision) = given.GetType(), (max(each, 0) for each in size)
    is_mapinfo = form in (TAB, MIF)
    dates = (ogr.OFTDate, ogr.OFTDateTime) if is_mapinfo else (ogr.OFTDate,) if form is SHAPEFILE else ()
    if kind not in (ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal, *dates) and not (form is GPX and name == "time"):
        kind = ogr.OFTString
    digits = len(f"{min(contents.largest, 1e30):.0f}") + 1
    if kind == ogr.OFTInteger64 and form is not SHAPEFILE:
        # MapInfo has had long integers only since version 15.2.
        kind = ogr.OFTInteger if contents.largest <= _LARGEST_INTEGER else ogr.OFTString
    if kind == ogr.OFTString:
        needed = contents.size if encoding == "UTF-8" else contents.letters
        width, precision = (
            min(max(width or _USUAL_LETTERS, needed * (1 + (given.GetType() == ogr.OFTBinary))), form.text_size),
            0,
        )
    elif kind == ogr.OFTReal and width and width >= digits + precision + bool(precision):
        width, precision = (0, 0) if is_mapinfo and width > _MAPINFO_DIGITS else (width, precision)
    elif kind == ogr.OFTReal and form is SHAPEFILE:
        width, precision = max(_DBASE_DIGITS, digits + 16), 15
    else:
        is_stated = form is SHAPEFILE and 0 < width <= _DBASE_INTEGER_DIGITS and kind not in dates
        width, precision = max(width, digits) if is_stated else 0, 0
    field = ogr.FieldDefn(name, kind)
    if form.text_size:
        field.SetWidth(width)
        field.SetPrecision(precision)
    return field
