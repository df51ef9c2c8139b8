"""MapInfo reads a MIF word by word, and GDAL line by line: this lays one out as GDAL needs it."""

from __future__ import annotations

import re
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ...base.files import cannot_read

_ON_ONE_LINE = ("point", "line", "rect", "roundrect", "ellipse", "arc")
_WITH_LISTS = ("region", "pline", "multipoint")
_COLUMN = re.compile(r"\s*(\S.{0,250}?)\s+([a-z]+ ?(?:\([\d, ]*\))?)\s*", re.IGNORECASE | re.ASCII)
_WORD = re.compile(r"[^\s,]+", re.ASCII)
_COLLECTION_PARTS = 3  # unless it says otherwise


@dataclass
class Census:
    rows: int = 0
    shapes: int = 0


def census(path: Path) -> Census:
    """What the file holds, by its own keywords."""
    found = Census()
    try:
        with path.open(encoding="latin-1") as file:
            for _ in tidy_lines(file, found):
                pass
    except OSError as error:
        raise cannot_read(path, error) from error
    return found


def write_tidy(path: Path, copy: Path) -> None:
    """With its .mid."""
    try:
        with path.open(encoding="latin-1") as file, copy.open("w", encoding="latin-1") as target:
            target.writelines(line + "\n" for line in tidy_lines(file, Census()))
        for table in islice(filter(Path.is_file, map(path.with_suffix, (".mid", ".MID", ".Mid"))), 1):
            shutil.copyfile(table, copy.with_suffix(".MID" if copy.suffix.isupper() else ".mid"))
    except OSError as error:
        raise cannot_read(path, error) from error


def tidy_lines(lines: Iterable[str], found: Census) -> Iterator[str]:
    given = (line.rstrip("\n") for line in lines)
    yield from _header(given)
    waiting: list[str] = []
    parts = 0  # of a collection, which are no rows of their own
    for line in given:
        words = _WORD.findall(line)
        key = words[0].lower() if words else ""
        if waiting and (not key or key[0] in "0123456789+-." or key == "multiple"):
            waiting += words
            continue
        yield from _laid_out(waiting)
        waiting = words if key in _ON_ONE_LINE + _WITH_LISTS else []
        if not waiting:
            yield line
        if waiting and parts:
            parts -= 1
        elif waiting or key in ("text", "none", "collection"):
            found.rows += 1
            found.shapes += key != "none" and (key in _ON_ONE_LINE or words[1:2] != ["0"])
            parts = 0 if key != "collection" else _count(words[1]) if words[1:] else _COLLECTION_PARTS
    yield from _laid_out(waiting)


def _header(lines: Iterator[str]) -> Iterator[str]:
    columns = 0
    for line in lines:
        key, *rest = _WORD.findall(line.lower()) or [""]
        if columns and key:
            column, columns = _COLUMN.fullmatch(line[:400]), columns - 1
            yield line if column is None else f"  {'_'.join(_WORD.findall(column[1]))} {column[2]}"
            continue
        yield line
        if key == "data":
            return
        if key == "columns" and rest:
            columns = _count(rest[0])


def _count(word: str) -> int:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 10 else 0


def _laid_out(words: list[str]) -> Iterator[str]:
    """What is not as its counts say is left for GDAL to stumble on."""
    key = words[0].lower() if words else ""
    if key not in _WITH_LISTS:
        yield from [" ".join(words)] * bool(words)
        return
    is_multiple = key == "pline" and "multiple" in map(str.lower, words[1:2])
    place = 3 if is_multiple else 2
    yield " ".join(words[:place])
    has_sections = is_multiple or key == "region"
    left = 0 if has_sections else len(words)
    while place < len(words):
        size, left = (2, left - 1) if left else (1, _count(words[place]))
        yield " ".join(words[place : place + size])
        place += size
