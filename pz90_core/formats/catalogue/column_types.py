"""What a column holds, judged from all its cells in a sample and before anything is asked of it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from .cell_kinds import decimals, is_angle, is_damaged, is_date, is_time, is_value, is_whole, magnitude
from .cells import is_blank

EMPTY, TEXT, DATE, TIME = "empty", "text", "date", "time"
COUNTER, WHOLE, MARKED_ANGLE, ERROR, MEASURE = "counter", "whole", "angle", "error", "measure"
_OUTLINE = re.compile(r"(\d\d?)\.(\d{1,3})")


@dataclass(frozen=True, eq=False)
class ColumnType:
    """`values` has one for each row, NaN where there is none. `decimals` are the most that a cell has.

    A `WHOLE` column may hold names, codes or round coordinates. One that `is_label` has a cell such as 007 or Rp3.
    """

    kind: str
    cells: Sequence[str]
    values: Floats
    decimals: int = 0
    is_repeated: bool = False
    is_label: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.kind not in (TEXT, DATE, EMPTY)

    @property
    def size(self) -> float:
        """The usual magnitude, which a few bad cells do not change."""
        known = np.abs(self.values[np.isfinite(self.values)])
        return float(np.sort(known)[(len(known) - 1) // 2]) if len(known) else np.nan

    @property
    def spread(self) -> float:
        known = self.values[np.isfinite(self.values)]
        return float(np.ptp(known)) if len(known) else 0.0


def column_type(cells: Sequence[str], *, is_packed: bool = False) -> ColumnType:
    cells = [cell.strip() for cell in cells]
    filled = [cell for cell in cells if not is_blank(cell)]
    numeric = [cell for cell in filled if is_value(cell)]
    found = {cell: magnitude(cell, is_packed=is_packed) for cell in set(numeric)}
    values = np.array([found.get(cell, np.nan) for cell in cells])
    kind = _kind(filled, numeric, values[np.isfinite(values)])
    is_label = kind in (WHOLE, COUNTER) and any(cell not in found or re.match(r"0\d", cell) for cell in filled)
    is_repeated = len(filled) > 1 and 2 * len(set(filled)) <= len(filled)
    return ColumnType(kind, cells, values, max(map(decimals, found), default=0), is_repeated, is_label)


def _kind(filled: Sequence[str], numeric: Sequence[str], values: Floats) -> str:
    def most(count: int) -> bool:
        return 2 * count > len(filled)

    if not filled:
        return EMPTY
    if most(sum(map(is_date, filled))):
        return DATE
    if all(map(is_time, filled)):
        return TIME
    if 2 * sum(is_value(cell) or is_damaged(cell) for cell in filled) < len(filled):
        return TEXT
    if len(filled) > 1 and all(cell in (f"{at}.", f"{at},") for at, cell in enumerate(filled[:100], 1)):
        return TEXT  # the items of a list
    if most(sum(map(is_angle, numeric))):
        return MARKED_ANGLE
    if _counts(numeric):
        return COUNTER
    wholes = sum(map(is_whole, numeric))
    if numeric and (wholes == len(numeric) or (len(numeric) < len(filled) and 2 * wholes >= len(numeric))):
        return WHOLE
    return ERROR if len(values) and values.min() >= 0 and values.max() < 1 else MEASURE


def _counts(cells: Sequence[str]) -> bool:
    """1, 2, 3, which may start again with each parcel; or 1.1, 1.2, 2.1."""
    cells = cells[:100]
    if len(cells) > 1 and all(is_whole(cell) and len(cell) < 10 for cell in cells):
        steps = np.diff(list(map(int, cells)))
        return int(cells[0]) == 1 and 2 * int((steps == 1).sum()) > len(steps)
    parts = [(int(match[1]), int(match[2])) for match in map(_OUTLINE.fullmatch, cells) if match]
    if len(parts) < max(len(cells), 2) or (parts[0] != (1, 1) and parts[0][0] == parts[-1][0]):
        return False
    return all(
        after == (major, minor + 1) or (after[0] > major and after[1] == 1 and minor != 9)
        for (major, minor), after in zip(parts, parts[1:])
    )
