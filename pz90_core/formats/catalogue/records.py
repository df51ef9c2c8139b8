"""The lines of a block that may be rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from operator import itemgetter

import numpy as np

from ...base.arrays import Integers

Block = tuple[Integers, list[str]]
# Empty rows, as editors and spreadsheets save them, and the rules of typed tables.
_FILLING = ' \t\xa0;,|"\f\v=_*+:`-—─═│┌┐└┘├┤┬┴┼'
_OPEN_CELL = re.compile(r'(?:^|[;,\t])"(?:[^"]|"")*$')
_CLOSED_CELL = re.compile(r'(?:[^"]|"")*"(?:[;,\t]|$)')
_TWO_NUMBERS = re.compile(r"\d[.,°]\d+\D+\d+[.,°]\d|[;,\t]\d+[;,\t]\d")
_MOST_CELL_LINES = 20


def records(blocks: Iterable[list[str]], skip: int = 0) -> Iterator[Block]:
    """Line numbers and texts, without the empty lines. The lines of a quoted cell are joined by spaces."""
    count = 0
    held: list[str] = []
    for block in blocks:
        lines, held = held + block, []
        if '"' in "".join(lines):
            held = _join_cells(lines)
        yield _filled(lines, count, skip)
        count += len(lines)
    yield _filled(held, count, skip)


def gathered(blocks: Iterator[Block], lines: int, characters: int) -> Block:
    """So many lines or characters, however the blocks fall."""
    numbers = [np.empty(0, np.int64)]
    texts: list[str] = []
    for more_numbers, more_texts in blocks:
        numbers.append(more_numbers)
        texts += more_texts
        characters -= sum(map(len, more_texts))
        if texts and (len(texts) >= lines or characters < 0):
            break
    return np.concatenate(numbers), texts


def _filled(lines: list[str], before: int, skip: int) -> Block:
    if skip <= before and all(lines) and all(map(str.isalnum, set(map(itemgetter(0), lines)))):
        return np.arange(before + 1, before + 1 + len(lines)), lines
    kept = [index for index, line in enumerate(lines) if line.lstrip(_FILLING) and not line.isspace()]
    if skip > before:
        kept = [index for index in kept if index + before >= skip]
    return np.array(kept, dtype=np.int64) + before + 1, lines if len(kept) == len(lines) else [lines[at] for at in kept]


def _join_cells(lines: list[str]) -> list[str]:
    """Join in place, leaving empty lines so that the numbering holds. Takes off and returns an unfinished row."""
    for index in [index for index, line in enumerate(lines) if line.count('"') % 2]:
        while lines[index].count('"') % 2 and (opened := _OPEN_CELL.search(lines[index])):
            reach = range(index + 1, min(index + _MOST_CELL_LINES, len(lines)))
            end = next((at for at in reach if '"' in lines[at].replace('""', "")), None)
            if end is None and index + _MOST_CELL_LINES > len(lines):
                held, lines[index:] = lines[index:], []
                return held
            closed = None if end is None else _CLOSED_CELL.match(lines[end])
            # A stray quote must not swallow the rows below it.
            if (
                end is None
                or not closed
                or _TWO_NUMBERS.search(" ".join([opened[0], *lines[index + 1 : end], closed[0]]))
            ):
                break
            lines[index : end + 1] = [" ".join(filter(None, lines[index : end + 1])), *[""] * (end - index)]
    return []
