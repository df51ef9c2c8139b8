"""Numbers in columns of fixed width, read by arithmetic on their bytes: five times sooner than by a parser."""

from __future__ import annotations

import re

import numpy as np

from ...base.arrays import Floats

_REAL = re.compile(rb"[-+]?(\d?)\.(\d{1,17})[eEdD][-+](\d\d)")
_SPACE, _ZERO, _PLUS, _MINUS = b" 0+-"
_POWERS = 10.0 ** np.arange(-130, 131)


def fixed_columns(text: bytes, prefix: bytes, count: int) -> Floats | None:
    """Two whole numbers and `count` real ones after `prefix`, as rows; None unless every line is laid out alike."""
    width = text.find(b"\n") + 1
    words = list(re.compile(rb"\S+").finditer(text, len(prefix), width))[: 2 + count]
    if not width or len(text) % width or len(words) < 2 + count:
        return None
    table = np.frombuffer(text, np.uint8).reshape(-1, width)
    if not (table[:, -1] == ord("\n")).all():
        return None
    table = np.ascontiguousarray(table[:, : words[-1].end() + 1].T)
    if not (table[: len(prefix)] == np.frombuffer(prefix, np.uint8)[:, None]).all() or (table[-1] > _SPACE).any():
        return None
    starts = [len(prefix), *(word.end() for word in words)]
    columns = [
        _real(table[start : word.end()], word[0]) if index > 1 else _whole(table[start : word.end()], index)
        for index, (start, word) in enumerate(zip(starts, words))
    ]
    return None if any(column is None for column in columns) else np.array(columns).T


def _digits(cells: Floats) -> Floats | None:
    digits = cells - np.uint8(_ZERO)
    if (digits > 9).any():
        return None
    value = np.zeros(cells.shape[1], dtype=np.int64)
    for row in digits:
        value *= 10
        value += row
    return value


def _whole(cells: Floats, gap: int) -> Floats | None:
    """Set to the right, after at least `gap` spaces."""
    is_space = cells == _SPACE
    if is_space[-1].any() or (is_space[1:] > is_space[:-1]).any() or not is_space[:gap].all():
        return None
    return _digits(np.where(is_space, np.uint8(_ZERO), cells))


def _real(cells: Floats, sample: bytes) -> Floats | None:
    form = _REAL.fullmatch(sample)
    if form is None:
        return None
    point = len(cells) - 5 - len(form[2])
    lead = point - len(form[1])
    if lead < 2:
        return None
    sign, power_sign = cells[lead - 1], cells[-3]
    mantissa, power = _digits(np.vstack([cells[lead:point], cells[point + 1 : -4]])), _digits(cells[-2:])
    is_alike = (
        (cells[: lead - 1] == _SPACE).all()
        and ((sign == _SPACE) | (sign == _MINUS) | (sign == _PLUS)).all()
        and (cells[point] == ord(".")).all()
        and (cells[-4] | 0x21 == ord("e")).all()  # d, D, e or E
        and ((power_sign == _MINUS) | (power_sign == _PLUS)).all()
    )
    if mantissa is None or power is None or not is_alike:
        return None
    scale = _POWERS[np.where(power_sign == _MINUS, -power, power) + (130 - len(form[2]))]
    return np.where(sign == _MINUS, -mantissa, mantissa) * scale
