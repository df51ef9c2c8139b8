"""Both coordinates in one cell of a table: `55.7558, 37.6178`, or `POINT (37.6178 55.7558)`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ....base.messages import phrase
from ..cell_kinds import MARKED, SIDED_PAIR, SIGN, angle_of, halves, is_value
from ..columns import ANGLES, Column
from ..delimited import split_line
from ..fields import is_header
from ..options import ReadOptions
from ..preamble import COMMENT, is_fine
from .dialect import Dialect, Row

_NUMBER = rf"{SIGN}\d+[.,]\d+|{MARKED}"
_PAIR = re.compile(rf"[(\[]? ?({_NUMBER}) ?(?:[;/ ]|, ?) *({_NUMBER}) ?[)\]]?")
_POINT = re.compile(r"(?i)point ?z? ?\( ?(\S+) (\S+?)(?: (\S+?))? ?\)")
_BRACKETED = re.compile(rf"\s*[(\[]+ ?((?:{_NUMBER}), ?(?:{_NUMBER})) ?[)\]]+[,;]?\s*")
_MAYBE = re.compile(r"\d[.,]\d+[^;\t|]{0,8}[ ,]{1,3}\D?\d+[.,°]|°.*°")


def _values(cell: str) -> tuple[list[str], bool | None]:
    """The values of a cell that holds a pair, and whether the east one comes first, if it says."""
    if point := _POINT.fullmatch(cell[:200]):
        return list(filter(None, point.groups())), True
    if sided := SIDED_PAIR.fullmatch(re.sub(r"[,;] ", " ", cell[:200])):
        values = [sided.string[slice(*span)] for span in halves(sided)]
        return values, angle_of(values[0])[1] in ("E", "W")
    pair = _PAIR.fullmatch(cell[:200])
    return ([pair[1], pair[2]] if pair else []), None


def paired(lines: Sequence[str], columns: Sequence[Column], options: ReadOptions) -> Paired | None:
    """Only for rows that have no coordinates in cells of their own."""
    lines = [line for line in lines[:40] if not COMMENT.match(line)]
    if lines and all(map(_BRACKETED.fullmatch, lines)):
        return Bracketed("\t", [], [_unwrapped(lines[0])], 0, columns[0].kind in ANGLES, options.east_first)
    for separator in [options.separator] if options.separator else "\t;|,":
        rows = [split_line(line, separator) for line in lines]
        joined = [row for line, row in zip(lines, rows) if _may_hold_pair(line, separator)]
        places = Counter(place for row in joined for place, cell in enumerate(row) if _values(cell)[0])
        if len(places) != 1 or 2 * sum(places.values()) < len(lines):
            continue
        (place,) = places
        first = next(row for row in joined if len(row) > place and _values(row[place])[0])
        above = rows[rows.index(first) - 1] if rows.index(first) else []
        is_titled = len(above) == len(first) and not any(is_value(cell) or _MAYBE.search(cell) for cell in above)
        header = above if is_titled else []
        is_titled_apart = is_header(header[:place] + header[place + 1 :], columns, side_by_side=False)
        if not is_titled_apart and (header or separator != "\t"):  # or it is tabs mixed with spaces
            return Paired(separator, header, first, place, columns[0].kind in ANGLES, options.east_first)
    return None


def _may_hold_pair(line: str, separator: str) -> bool:
    if separator == " " or separator not in line or (separator == "," and not re.search(r'(?:^|,)(?:"|POINT)', line)):
        return False
    return bool(_MAYBE.search(line)) and not is_fine(line, separator)


class Paired(Dialect):
    title = phrase("both coordinates in one cell")

    def __init__(
        self, separator: str, header: list[str], row: list[str], place: int, is_angular: bool, east_first: bool
    ) -> None:
        self._separator, self._header, self._place = separator, header, place
        values, says_east_first = _values(row[place])
        self._count, self._has_begun = len(values), not header
        if says_east_first is None:
            says_east_first = east_first or bool(header and re.search(r"(?i)lon.*lat|долг.*шир", header[place]))
        pair = ["latitude", "longitude"] if is_angular else ["northing", "easting"]
        titles = header or ["name" if at == 0 else f"column{at + 1}" for at in range(len(row))]
        own = [*pair[:: -1 if says_east_first else 1], "height"][: self._count]
        self.titles = [*titles[:place], *own, *titles[place + 1 :]]

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            cells = split_line(line, self._separator)
            if cells == self._header:
                self._has_begun = True
            elif self._has_begun and not COMMENT.match(line):
                cell = "".join(cells[self._place : self._place + 1])
                values = [*(_values(cell)[0] or [cell]), "", ""][: self._count]
                yield number, [*cells[: self._place], *values, *cells[self._place + 1 :]]


class Bracketed(Paired):
    """`[55.7558, 37.6178],` on each line, as copied from a web map."""

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        return super().rows((number, _unwrapped(line)) for number, line in lines)


def _unwrapped(line: str) -> str:
    match = _BRACKETED.fullmatch(line)
    return match[1] if match else line
