"""A block of plain rows cut into cells as arrays, so that a number is never made into a Python string."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....base.arrays import Floats, Integers

_WIDEST = 64  # bytes of a cell that is handled in a matrix
_LONGEST_NUMBER, _MOST_DIGITS = 20, 15  # a float holds any 15 digits exactly, so one division rounds rightly
_LINE_END, _SPACE = ord("\n"), ord(" ")


class PackedCells(Sequence[str]):
    """One column: where each of its cells starts and ends among the bytes of the block."""

    def __init__(self, data: Integers, starts: Integers, ends: Integers) -> None:
        self._data, self._starts, self._lengths = data, starts, ends - starts

    def __len__(self) -> int:
        return len(self._starts)

    def __getitem__(self, index: Any) -> Any:
        return self._texts[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    @cached_property
    def _texts(self) -> list[str]:
        width = int(self._lengths.max()) + 1
        if width > _WIDEST:
            raw = self._data.tobytes()
            return [raw[at : at + size].decode() for at, size in zip(self._starts.tolist(), self._lengths.tolist())]
        characters = self._matrix(width)
        characters *= np.arange(width, dtype=np.uint8) < self._lengths.astype(np.uint8)[:, None]
        characters[:, -1] = _LINE_END
        return characters.tobytes().translate(None, b"\0").decode().split("\n")[:-1]

    def numbers(self, marks: str) -> Floats | None:
        """NaN for an empty cell. None unless all the others are digits, with a minus and one of the decimal `marks`."""
        width, count = int(self._lengths.max()), len(self)
        if width > _LONGEST_NUMBER:
            return None
        lengths, value = self._lengths.astype(np.uint8), np.zeros(count)
        digits, decimals, points = (np.zeros(count, np.uint8) for _ in range(3))
        for place, characters in enumerate(np.ascontiguousarray(self._matrix(max(width, 1)).T)):
            is_inside, digit = lengths > place, characters - np.uint8(ord("0"))
            is_digit = (digit < 10) & is_inside
            value *= is_digit * np.uint8(9) + np.uint8(1)
            value += digit * is_digit
            digits += is_digit
            decimals += is_digit & (points > 0)
            for mark in marks:
                points += (characters == ord(mark)) & is_inside
        is_negative = (self._data[self._starts] == ord("-")) & (lengths > 0)
        if (digits + points + is_negative != lengths).any() or points.max() > 1 or digits.max() > _MOST_DIGITS:
            return None
        value /= (10.0 ** np.arange(_MOST_DIGITS + 1))[decimals]
        return np.where(digits > 0, np.where(is_negative, -value, value), np.nan)

    def _matrix(self, width: int) -> Integers:
        return sliding_window_view(self._data, width)[self._starts]


def packed_table(text: str, rows: int, separator: str) -> list[Sequence[str]] | None:
    """The columns, if all rows have as many cells. A space stands for any run of blanks."""
    if len(separator.encode()) > 1 or not rows:
        return None
    raw = f"\n{text}\n".encode(errors="replace")
    data = np.frombuffer(raw + bytes(_WIDEST), np.uint8)
    body = data[: len(raw)]
    if separator == " ":
        is_blank = body <= _SPACE
        edges = np.flatnonzero(is_blank[1:] != is_blank[:-1]) + 1
        starts, ends = edges[::2], edges[1::2]
    else:
        edges = np.flatnonzero((body == ord(separator)) | (body == _LINE_END))
        starts, ends = edges[:-1] + 1, edges[1:]
    width, rest = divmod(len(starts), rows)
    if rest or not width:
        return None
    line_ends = np.flatnonzero(body == _LINE_END)
    if (starts[::width] <= line_ends[:-1]).any() or (ends[width - 1 :: width] > line_ends[1:]).any():
        return None
    return [PackedCells(data, starts[place::width], ends[place::width]) for place in range(width)]
