"""Whole columns of numbers as text, with no Python code run for each."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ....base.arrays import Floats, Integers

_GROUP = 10_000
_EXACT = 2.0**50  # below this, a product is good to an eighth of the last digit


@cache
def _groups() -> Integers:
    """The four characters of each number below ten thousand, as one word."""
    digits = np.arange(_GROUP)[:, None] // np.array([1000, 100, 10, 1]) % 10
    return (digits + ord("0")).astype(np.uint8).view(np.uint32).ravel()


def joined_numbers(columns: Sequence[tuple[Floats, int]], separator: str = ",", mark: str = ".") -> list[str]:
    """Each row's numbers, with so many decimals as `%f` would give. NaN is empty, and no zero has a minus."""
    ends = [separator] * (len(columns) - 1) + ["\n"]
    characters = np.hstack([_characters(*column, mark, end) for column, end in zip(columns, ends)])
    return characters.tobytes().translate(None, b"\0").decode().split("\n")[:-1]


def _characters(values: Floats, decimals: int, mark: str, end: str) -> Integers:
    """A row of bytes for each value, with zero bytes where it is shorter than others."""
    is_missing = ~np.isfinite(values)
    size = np.where(is_missing, 0.0, np.abs(values))
    if size.max(initial=0) >= _EXACT / 10.0**decimals:
        kept = np.where(size < 0.5 * 10.0**-decimals, 0.0, values).tolist()
        texts = ["" if gap else f"{value:.{decimals}f}" for value, gap in zip(kept, is_missing.tolist())]
        return np.array([text.replace(".", mark) + end for text in texts], "S").view(np.uint8).reshape(len(texts), -1)
    scaled = size * 10.0**decimals
    rounded = np.rint(scaled)
    units = rounded.astype(np.int64)
    # At a tie the product's own rounding may have decided, so the exact value is asked.
    for index in np.flatnonzero(0.5 - np.abs(scaled - rounded) <= scaled * 2.0**-52).tolist():
        units[index] = int(f"{size[index]:.{decimals}f}".replace(".", ""))
    whole = max(len(str(units.max(initial=0))) - decimals, 1)
    words = np.empty((len(values), (whole + decimals + 3) // 4), np.uint32)
    rest = units
    for place in reversed(range(words.shape[1])):
        higher = rest // _GROUP
        words[:, place], rest = _groups()[rest - higher * _GROUP], higher
    digits = words.view(np.uint8)[:, -whole - decimals :]
    characters = np.empty((len(values), whole + decimals + 3), np.uint8)
    characters[:, 0] = ((values < 0) & (units > 0)) * ord("-")
    characters[:, 1 : whole + 1] = digits[:, :whole]
    for place in range(whole - 1):
        characters[:, place + 1] *= units >= 10 ** (whole + decimals - 1 - place)
    characters[:, whole + 1] = ord(mark) * bool(decimals)
    characters[:, whole + 2 : -1] = digits[:, whole:]
    characters[is_missing] = 0
    characters[:, -1] = ord(end)
    return characters
