"""A table that was copied from a document or a web page, and came out with each cell on a line of its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.errors import DataError
from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ..cell_kinds import is_angle, is_value, is_whole
from ..columns import Column
from ..fields import HORIZONTAL_ROLES, required
from ..groups import heads_group
from ..titles import read_title
from .dialect import Dialect, Row

_MOST_CELLS = 12
_SPANNING = re.compile(r"(?i)(?:координаты|coordinates)(?:,? \(?[мm]\)?)?")
_TWO_VALUES = re.compile(r"\d[.,]\d+[^\d.,]+\d+[.,]\d|\d \d{3} \d{3} \d{3}|°.*°|\t|;")


def _cell(line: str) -> str:
    return line.strip(" \t\xa0|")


def _is_fine(cell: str) -> bool:
    return is_angle(cell) or (is_value(cell) and (not is_whole(cell.rstrip(".")) or len(cell) > 5))


class Stacked(Dialect):
    """Only the names show where a row starts, so a lost cell stops the reading: it would shift all the rest."""

    title = phrase("a cell on each line")

    @classmethod
    def of(cls, lines: Sequence[str], columns: Sequence[Column]) -> Stacked | None:
        cells = list(map(_cell, lines))
        fine = [_is_fine(cell) for cell in cells]
        pairs = [at for at in range(1, len(cells) - 1) if fine[at] and fine[at + 1] and not fine[at - 1]]
        if len(pairs) < 2 or len(required(columns)) < 2 or any(map(_TWO_VALUES.search, cells[pairs[0] :])):
            return None
        width, last = pairs[1] - pairs[0], pairs[1] - 1
        # Only a serial number may stand before the name: what else lies between two pairs ends the first row.
        is_counted = width > 3 and not fine[last - 1] and cells[last - 1].rstrip(".") == "2"
        lead = 1 + (is_counted and pairs[0] > 1 and cells[pairs[0] - 2].rstrip(".") == "1")
        # Under a heading, 120,310 is a row of two whole numbers.
        is_table = width <= _MOST_CELLS and not heads_group(cells[last])
        return cls(cells[: pairs[0] - lead], lead, width) if is_table else None

    def __init__(self, above: Sequence[str], lead: int, width: int) -> None:
        self._skipped, self._lead, self._width = len(above), lead, width
        self._open: list[tuple[int, str]] = []
        # Numbers just above the first row are a row that failed, unless they number the columns.
        is_numbered = list(above[-width:]) == [str(at + 1) for at in range(width)]
        self._starts_badly = not is_numbered and any(map(is_value, above[-2:]))
        self._broken: int | None = None
        # Merged cells leave the titles out of step with the columns, but those of the coordinates keep their order.
        top = [text for text in above[-2 * width - 1 :] if not (is_value(text) or _SPANNING.fullmatch(text))]
        places = [at for at, text in enumerate(top) if read_title(text).role in HORIZONTAL_ROLES][-2:]
        if len(top) >= width and places == [len(top) - width + lead, len(top) - width + lead + 1]:
            self.titles = top[-width:]
        elif len(places) == 2:
            self.titles = [*["№", "name"][-lead:], *(top[at] for at in places), *top[places[1] + 1 :]][:width]
            self.titles += [f"column{at + 1}" for at in range(len(self.titles), width)]

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            self._skipped -= 1
            if self._skipped < 0 and self._broken is None:
                self._open.append((number, _cell(line)))
                if len(self._open) == self._width:
                    yield from self.last_rows()

    def last_rows(self) -> Iterator[Row]:
        cells = [cell for _, cell in self._open]
        if cells and self._broken is None:
            number, self._open = self._open[0][0], []
            pair = cells[self._lead : self._lead + 2]
            is_shifted = any(map(_is_fine, cells[: self._lead])) or not all(map(is_value, pair))
            if self._starts_badly or is_shifted or len(cells) < self._width:
                self._broken = number
            else:
                yield number, cells

    def finish(self, name: str, feedback: Feedback) -> None:
        if self._broken is not None:
            raise DataError(
                tr(
                    "{path} has a cell on each line, {count} to a row, but near line {line} that breaks off. "
                    "Put back the lost cell, or delete the text that is not of the table.",
                    path=name,
                    count=self._width,
                    line=self._broken,
                )
            )
