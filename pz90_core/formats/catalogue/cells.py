"""The text of cells to numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...base.angles import HEMISPHERE, MINUS, angle_and_side, parse_angle
from ...base.arrays import Floats
from ...base.dates import parse_epoch
from ...base.errors import DataError, Pz90Error
from ...base.messages import phrase, tr
from ..workbooks.xls_reader import BARE_TIME
from ..workbooks.xlsx_reader import NO_VALUE
from .blocks.packed_cells import PackedCells
from .columns import ANGLES, EPOCH, LATITUDE, LONGITUDE, NUMBER, Column
from .excel import unguarded

BLANKS = frozenset(
    ["", "-", "--", "---", "–", "—", "−", "нет", "н/д", "n/a", "na", "nan", "null", "none", "#n/a", "#н/д"]
)
GROUPING = " \xa0\u202f\u2009\u2007'’"
LIMITS = {LATITUDE: 90.0, LONGITUDE: 360.0}
BAD_CHECKSUM = "#CHECKSUM!"
# What stands in a cell whose file gave no value for it.
_FLAWS = {
    NO_VALUE: phrase("the formula has no saved value. Open the workbook in Excel or LibreOffice, and save it again"),
    BAD_CHECKSUM: phrase("the checksum of the sentence is wrong"),
}
_DDMMSS = re.compile(rf"((?:{HEMISPHERE} ?|[+{MINUS}])?\d{{1,3}})([0-5]\d[0-5]\d)(?:[.,](\d*))?( ?{HEMISPHERE})?")
_METRES = re.compile(r"(?<=\d) ?[mм]\.?(?: Above Sea Level)?\s*$")
_WRONG_SIDES = {LATITUDE: ("E", "W"), LONGITUDE: ("N", "S")}
_NUMBER = re.compile(
    rf"(?P<sign>[+{MINUS}]?) ?"
    rf"(?:(?P<whole>\d*)|(?P<grouped>\d{{1,3}}(?P<gap>[{GROUPING},.])\d{{3}}(?:(?P=gap)\d{{3}})*))"
    rf"(?:(?P<mark>[.,])(?P<fraction>\d*(?:[{GROUPING[1:-2]}]\d{{1,3}})*))?(?:[eEdD](?P<power>[+-]?\d{{1,3}}))?",
    re.ASCII,
)
_THOUSANDS = re.compile(rf"[+{MINUS}]?[1-9]\d{{0,2}}[.,]\d{{3}}")
_NO_GAPS = dict.fromkeys(map(ord, GROUPING + ",."))
_ORDINARY = re.compile(r"^ *(-?(?:\d+|\d{1,3}(?:[ \xa0]\d{3})+)(?:\.\d+)?) *$|^.*$", re.MULTILINE | re.ASCII)
_PLAIN_CHARACTERS = dict.fromkeys(map(ord, "0123456789.+-eE\n "))


@dataclass(frozen=True)
class Spelling:
    """How a file writes its numbers. With a `decimal` mark, the other one groups digits wherever it can.

    `usual` is the mark that the file was seen to use: beside it, `1,234` with the other could be read in two ways.
    """

    decimal: str | None = None
    is_packed: bool = False
    usual: str | None = None


def is_blank(text: str) -> bool:
    return text.strip().lower() in BLANKS


def number(text: str, decimal: str | None = None) -> float:
    """A number with either decimal mark, any minus and grouped digits; NaN if the text is not one."""
    match = _NUMBER.fullmatch(text.strip())
    if match is None or not (match["whole"] or match["grouped"] or match["fraction"]):
        return math.nan
    whole, fraction = match["whole"] or match["grouped"] or "", match["fraction"] or ""
    if match["mark"] and match["mark"] == match["gap"]:
        return math.nan
    if decimal and match["mark"] != decimal and _THOUSANDS.fullmatch(match[0]):
        whole, fraction = whole + fraction, ""
    digits = f"0{whole.translate(_NO_GAPS)}.{fraction.translate(_NO_GAPS)}"
    value = float(f"{digits}e{match['power'] or 0}")
    return (-value if match["sign"] not in "+" else value) if math.isfinite(value) else math.nan


def with_packed_point(text: str) -> str:
    """DDMMSS.ss as DD.MMSSss."""
    match = _DDMMSS.fullmatch(text.strip())
    return f"{match[1]}.{match[2]}{match[3] or ''}{match[4] or ''}" if match else text


def usual_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the numbers that leave no doubt of theirs, if they agree."""
    matches = (_NUMBER.fullmatch(cell.strip()) for cell in cells)
    marks = {match["mark"] for match in matches if match and match["fraction"] and not _THOUSANDS.fullmatch(match[0])}
    return marks.pop() if len(marks) == 1 else None


def parse_cell(text: str, column: Column, spelling: Spelling) -> float:
    """The cell's value, NaN if it is empty and may be; otherwise an error that says what is wrong with it."""
    (text,) = unguarded([text])
    if is_blank(text):
        if column.required and not column.header_only:
            raise DataError(tr("the value is missing"))
        return math.nan
    if text in _FLAWS:
        raise DataError(tr(_FLAWS[text]))
    if column.kind == EPOCH:
        return parse_epoch(text)
    if (
        column.kind not in ANGLES
        and spelling.usual
        and spelling.usual not in text
        and _THOUSANDS.fullmatch(text.strip())
    ):
        raise DataError(
            tr(
                "in “{text}” the mark may start a fraction or group digits. Name the decimal mark with --decimal",
                text=text,
            )
        )
    if BARE_TIME.fullmatch(text):
        raise DataError(tr("an angle in the time format cannot be read from an old .xls. Save the workbook as .xlsx"))
    plain = text if column.kind == NUMBER else _METRES.sub("", text)
    value = _angle(text, column, spelling) if column.kind in ANGLES else number(plain, spelling.decimal)
    if math.isnan(value):
        raise DataError(tr("“{text}” is not a number", text=text.strip()[:80]))
    if abs(value) > LIMITS.get(column.kind, math.inf):
        if abs(value) <= LIMITS[LONGITUDE]:
            reason = tr("“{text}” is beyond ±90°; if longitude comes first, say so (--east-first)")
            raise DataError(reason.format(text=text.strip()))
        raise DataError(
            tr(
                "“{text}” is beyond ±{limit:g}°; check the CRS and the order of the columns",
                text=text.strip()[:80],
                limit=LIMITS[column.kind],
            )
        )
    return value


def _angle(text: str, column: Column, spelling: Spelling) -> float:
    value = math.nan if spelling.is_packed else number(text)
    may_be_packed = not (spelling.is_packed or abs(value) <= LIMITS[LONGITUDE]) and _DDMMSS.fullmatch(text.strip())
    if may_be_packed and abs(parse_angle(with_packed_point(text))) <= LIMITS[column.kind]:
        reason = tr("“{text}” is not degrees; check the CRS, or, if it is DDMMSS, say so (--angles packed)")
        raise DataError(reason.format(text=text.strip()))
    if math.isnan(value):
        plain = with_packed_point(text) if spelling.is_packed else text
        value, side = angle_and_side(plain.strip(), packed=spelling.is_packed)
        if side in _WRONG_SIDES.get(column.kind, ()):
            raise DataError(tr("the hemisphere of “{text}” belongs to the other coordinate", text=text))
    return value


def parse_column(cells: Sequence[str], column: Column, spelling: Spelling) -> tuple[Floats, dict[int, str]]:
    """The values of a column, and why any cell has none."""
    values = _plain_values(cells, column, spelling)
    problems = {}
    for index in np.flatnonzero(~(np.abs(values) <= LIMITS.get(column.kind, 1e300))).tolist():
        try:
            values[index] = parse_cell(cells[index], column, spelling)
        except Pz90Error as error:
            problems[index] = str(error).rstrip(".")
    return values, problems


def _plain_values(cells: Sequence[str], column: Column, spelling: Spelling) -> Floats:
    """The fast path: ordinary numbers, with no Python code run for each. What it leaves NaN is parsed with care."""
    mark = spelling.decimal or spelling.usual
    if column.kind == EPOCH or (spelling.is_packed and column.kind in ANGLES):
        return np.full(len(cells), np.nan)
    if isinstance(cells, PackedCells) and (values := cells.numbers(mark or ".,")) is not None:
        return values
    text = "\n".join(cells)
    has_other_mark = mark is not None and (",", ".")[mark == ","] in text and column.kind not in ANGLES
    if has_other_mark:
        return np.full(len(cells), np.nan)
    text = text.replace(",", ".").replace("−", "-")
    if not text.translate(_PLAIN_CHARACTERS):
        with suppress(ValueError):
            return np.fromiter(map(float, text.split("\n")), float, len(cells))
    words = "\n".join([word or "nan" for word in _ORDINARY.findall(text)]).replace(" ", "").replace("\xa0", "")
    return np.fromiter(map(float, words.split("\n")), float, len(cells))
