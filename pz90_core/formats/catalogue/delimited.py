"""Rows whose cells a tab, a semicolon, a comma or a bar divides."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest
from operator import methodcaller

from ...base.errors import DataError
from ...base.messages import tr
from .angle_forms import numbers_precede_angles
from .blocks.packed_cells import packed_table
from .cell_kinds import SIDED_PAIR, halves, is_damaged, spaced_pair
from .fields import HORIZONTAL_ROLES
from .source import MOST_COLUMNS
from .titles import is_angle_part, read_title

Span = tuple[int, int]
Cells = list[Sequence[str]]


@lru_cache(maxsize=16)
def _cell_pattern(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf' *"((?:[^"]|"")*)" *{mark}|(.*?){mark}')


def split_line(line: str, separator: str) -> list[str]:
    """Quotes count only around a whole cell, so seconds and `ООО "Заря"` keep theirs."""
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    cells = _cell_pattern(separator).findall(line + separator)
    return [(plain or quoted.replace('""', '"')).strip() for quoted, plain in cells]


@dataclass(frozen=True)
class Delimited:
    """`spans` give each field its cells: one, or the several of an angle. With `merges`, empty cells do not count."""

    separator: str
    spans: Sequence[Span]
    merges: bool = False

    def split(self, lines: Sequence[str]) -> tuple[Cells, dict[int, str]]:
        """The cells of each field, and why any row has none."""
        width = self.spans[-1][1]
        table = self._table(lines, width)
        problems: dict[int, str] = {}
        for place in range(width, len(table)):
            for index in (index for index, cell in enumerate(table[place]) if cell.strip()):
                problems.setdefault(index, surplus(table[place][index], width))
        table += [[""] * len(lines)] * (width - len(table))
        fields = [
            table[start] if stop == start + 1 else [" ".join(parts) for parts in zip(*table[start:stop])]
            for start, stop in self.spans
        ]
        return fields, problems

    def _table(self, lines: Sequence[str], width: int) -> Cells:
        text = "\n".join(lines)
        if self.merges:
            rows = [list(filter(None, split_line(line, self.separator))) for line in lines]
        elif '"' in text:
            rows = self._quoted_rows(lines)
        elif (packed := packed_table(text, len(lines), self.separator)) is not None:
            return packed
        else:
            rows = list(map(methodcaller("split", self.separator), lines))
        if max(map(len, rows)) > width + 1:  # or one very wide row would widen the whole block
            rows = [[*row[:width], " ".join(row[width:])] for row in rows]
        return list(zip_longest(*rows, fillvalue=""))

    def _quoted_rows(self, lines: Sequence[str]) -> list[list[str]]:
        try:
            rows = list(csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True))
        except (csv.Error, TypeError):  # a stray quote, or a separator of two characters
            rows = []
        return rows if len(rows) == len(lines) else [split_line(line, self.separator) for line in lines]


def surplus(text: str, count: int) -> str:
    return tr(
        "“{text}” is beyond the {count} columns of this catalogue. Mend the row, or list them all with --columns",
        text=text.strip()[:80],
        count=count,
    )


def needs_merging(rows: Sequence[Sequence[str]], separator: str) -> bool:
    """Tabs typed to line columns up: rows differ in their tabs, but not in what they hold."""
    widths = {len(_trimmed(row)) for row in rows}
    return separator == "\t" and len(widths) > 1 and len({sum(map(bool, row)) for row in rows}) == 1


def _trimmed(row: Sequence[str]) -> Sequence[str]:
    return row[: max((place + 1 for place, cell in enumerate(row) if cell), default=0)]


def find_spans(rows: Sequence[Sequence[str]], titles: Sequence[str], pairs: int, form: str | None) -> list[Span]:
    """One span a cell, except where degrees, minutes, seconds or a hemisphere have cells of their own."""
    width = max(len(_trimmed(row)) for row in (*rows, titles))
    if width > MOST_COLUMNS:
        raise DataError(tr("a row has more than the limit of {limit} columns.", limit=MOST_COLUMNS))
    angles = _common_angle_spans(rows[:100], titles, pairs, form) if pairs else {}
    spans: list[Span] = []
    while (start := spans[-1][1] if spans else 0) < width:
        spans.append((start, angles.get(start, start + 1)))
    return spans


def _common_angle_spans(
    rows: Sequence[Sequence[str]], titles: Sequence[str], pairs: int, form: str | None
) -> dict[int, int]:
    if titles:
        first = next((place for place, title in enumerate(titles) if read_title(title).role in HORIZONTAL_ROLES), 0)
    else:
        first = int(numbers_precede_angles(["\t".join(row) for row in rows], form))
    angles = dict(Counter(tuple(_angle_spans(row, first, pairs, form)) for row in rows).most_common(1)[0][0])
    # A header that gives each cell a meaning of its own is believed.
    parts = [title for start, stop in angles.items() for title in titles[start + 1 : stop]]
    is_titled = len(_trimmed(titles)) >= max(angles.values(), default=0) and not all(map(is_angle_part, parts))
    return {} if is_titled and form is None else angles


def _angle_spans(row: Sequence[str], first: int, pairs: int, form: str | None) -> list[Span]:
    text = "\t".join(cell if cell and place >= first else "_" for place, cell in enumerate(row[:40]))
    spaced, position = spaced_pair(form), 0
    spans: list[Span] = []
    for _ in range(pairs):
        pair = SIDED_PAIR.search(text, position) or (spaced.search(text, position) if spaced else None)
        if pair is None or (not spans and any(map(is_damaged, text[: pair.start()].split("\t")[1:]))):
            break
        position = pair.end()
        if all(text[start - 1 : start] in "\t" and text[stop : stop + 1] in "\t" for start, stop in halves(pair)):
            spans += [(text.count("\t", 0, start), text.count("\t", 0, stop) + 1) for start, stop in halves(pair)]
    return [(start, stop) for start, stop in spans if stop > start + 1]


def joined(row: Sequence[str], spans: Sequence[Span]) -> list[str]:
    return [" ".join(row[start:stop]).strip() for start, stop in spans]


def titles_of(titles: Sequence[str], spans: Sequence[Span]) -> list[str]:
    """A header may title each cell of an angle, or the angle once."""
    titles = _trimmed(titles)
    if len(titles) > len(spans) or any(
        not titles[start + 1] for start, stop in spans if start + 1 < min(stop, len(titles))
    ):
        return [titles[start] for start, _ in spans if start < len(titles)]
    return list(titles)
