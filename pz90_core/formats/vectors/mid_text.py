"""The rows of a .mid, read strictly. GDAL takes 1,5 for 1 and a word for 0, and never counts a row's values."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

from ...base.errors import DataError
from ...base.messages import tr

_MOST_LINES = 100  # of one row, whose texts may have line breaks
_REAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_WHOLE = re.compile(r"[-+]?\d{1,19}(?:\.0*)?", re.ASCII)
_DATE = re.compile(r"(\d\d)\.(\d\d)\.(\d{4})|(\d{4})-(\d\d)-(\d\d)", re.ASCII)
_INTEGER_BITS = {"smallint": 31, "integer": 31, "largeint": 63}  # as GDAL holds them
_TIME_DIGITS = {"date": 8, "time": 9, "datetime": 17}


@dataclass
class Table:
    """`kinds` are the columns' types in lower case. The rest is found as the rows are read.

    `as_texts` are the places of the columns whose values are not all of their type.
    """

    name: str
    kinds: Sequence[str]
    delimiter: str = "\t"
    rows: int = 0
    filled_rows: int = 0  # up to the last one that is not blank
    is_irregular: bool = False
    as_texts: set[int] = field(default_factory=set)
    lengths: dict[int, int] = field(default_factory=dict)


def tidy_rows(lines: Iterable[str], table: Table) -> Iterator[str]:
    """Each row as GDAL needs it. Columns that are already among `table.as_texts` are left as written."""
    for values in _rows(lines, table):
        table.rows += 1
        table.filled_rows = table.rows if any(values) or len(values) > 1 else table.filled_rows
        for place, (kind, value) in enumerate(zip(table.kinds, values)):
            table.lengths[place] = max(table.lengths.get(place, 0), len(value))
            if kind != "char" and place not in table.as_texts:
                typed = _typed(value.strip(), kind)
                table.is_irregular |= typed != value.strip()
                if typed is None:
                    table.as_texts.add(place)
                values[place] = value if typed is None else typed
        yield table.delimiter.join('"' + value.replace('"', '""') + '"' for value in values)


def _typed(value: str, kind: str) -> str | None:
    """None if it is not of that type."""
    if not value or kind == "logical":
        return value
    if kind in _TIME_DIGITS:
        if kind == "date" and (found := _DATE.fullmatch(value)):
            return found[3] + found[2] + found[1] if found[1] else "".join(found.groups(""))
        return value if not value.strip("0") or (value.isdigit() and len(value) == _TIME_DIGITS[kind]) else None
    number = "".join(value.split()).replace(",", ".")
    if kind in _INTEGER_BITS:
        is_whole = _WHOLE.fullmatch(number) and int(number.partition(".")[0]).bit_length() <= _INTEGER_BITS[kind]
        return number if is_whole else None
    return number if _REAL.fullmatch(number) else None


def _rows(lines: Iterable[str], table: Table) -> Iterator[list[str]]:
    mark, count = re.escape(table.delimiter), len(table.kinds)
    strict = re.compile(rf' *"((?:[^"]|"")*)" *(?={mark}|\Z)|([^"{mark}]*)(?={mark}|\Z)')
    # Programs leave the quotes of a name undoubled. Such a text ends only before what can start a value.
    loose = re.compile(rf'"(.*?)"(?={mark}(?:["0-9{mark}-]|[TF]\b|\Z)|\Z)|((?!")[^{mark}]*)')
    given = enumerate((line.rstrip("\n\x1a") for line in lines), 1)
    ahead: deque[tuple[int, str]] = deque()
    while first := ahead.popleft() if ahead else next(given, None):
        number, line = first
        if count > 1 and not line.strip(" "):
            table.is_irregular = True
            continue
        # A text may have line breaks, and then its quotes pair only on a later line.
        text, taken = line, 0
        while text.count('"') % 2 and taken < _MOST_LINES:
            ahead.extend(islice(given, int(taken == len(ahead))))
            if taken == len(ahead):
                break
            text, taken = f"{text}\n{ahead[taken][1]}", taken + 1
        values = _values(text, strict, count)
        if values is None or len(values) != count:
            values = [line] if count == 1 and '"' not in line else _values(line, loose, count)
            taken, table.is_irregular = 0, True
        if values is None or len(values) != count:
            raise _unfit(table, number, values)
        for _ in range(taken):
            ahead.popleft()
        yield values


def _values(text: str, pattern: re.Pattern[str], count: int) -> list[str] | None:
    """Without the empty ones after the last column. None if the quotes do not pair."""
    values, place = [], 0
    while place <= len(text):
        found = pattern.match(text, place)
        if found is None:
            return None
        values.append(found[2] if found[1] is None else found[1].replace('""', '"'))
        place = found.end() + 1
    return values if any(map(str.strip, values[count:])) else values[:count]


def _unfit(table: Table, line: int, values: list[str] | None) -> DataError:
    if values is None:
        text = tr("{path}, line {line}: a quote is not closed, or the Delimiter of the .mif is wrong.")
        return DataError(text.format(path=table.name, line=line))
    text = tr(
        "{path}, line {line}: the values number {found}, and the columns of the .mif {count}. Check its Delimiter, "
        "and put in quotes any value that holds one.",
        path=table.name,
        line=line,
        found=len(values),
        count=len(table.kinds),
    )
    return DataError(text)
