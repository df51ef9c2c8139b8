"""MapInfo reads a MIF word by word, and GDAL line by line: this lays one out as GDAL needs it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

# How many numbers each may have.
_ON_ONE_LINE = {"point": (2,), "line": (4,), "rect": (4,), "roundrect": (4, 5), "ellipse": (4,), "arc": (6,)}
_WITH_LISTS = ("region", "pline", "multipoint")
_TEXT_BOX = ""  # stands for the keyword before a text's corners
_COLUMN = re.compile(r"\s*(\S.{0,250}?)\s+(([a-z]+) ?(?:\([\d, ]*\))?)\s*", re.IGNORECASE | re.ASCII)
_WORD = re.compile(r"[^\s,]+", re.ASCII)
_QUOTED = re.compile(r'"([^"]+)"')
_NUMBERS = re.compile(r"\s*[-+.\d]", re.ASCII)
_TEXT_AND_BOX = re.compile(r'(\s*(?:text\s*)?".*?")\s+([-+]?[\d.][^"]*(?:\sfont\b.*)?)', re.IGNORECASE | re.ASCII)
_STYLE = re.compile(r"\s(?=(?:pen|brush|symbol|font) ?\(|smooth\s*$|center [-+\d])", re.IGNORECASE | re.ASCII)
_COLLECTION_PARTS = 3  # unless it says otherwise


@dataclass
class Census:
    """`is_irregular`: GDAL would misread it unawares. `miscounted` is the first object that defies its counts."""

    rows: int = 0
    shapes: int = 0
    is_irregular: bool = field(default=False, compare=False)
    miscounted: int | None = field(default=None, compare=False)
    charset: str = field(default="", compare=False)
    delimiter: str = field(default="\t", compare=False)
    columns: list[tuple[str, str]] = field(default_factory=list, compare=False)  # the name and the type of each


def tidy_lines(lines: Iterable[str], found: Census, as_texts: Collection[int] = ()) -> Iterator[str]:
    """`as_texts` are the places of columns that are to be declared as texts."""
    given = (line.rstrip("\n") for line in lines)
    yield from _header(given, found, as_texts)
    waiting: list[str] = []
    parts = 0  # of a collection, which are no rows of their own
    for line in _clauses(given, found):
        words = line.split()
        key = words[0].lower() if words else ""
        if not key or (waiting and (key[0] in "0123456789+-.," or key == "multiple")):
            waiting += words
            continue
        yield from _laid_out(waiting, found)
        waiting = words if key in _ON_ONE_LINE or key in _WITH_LISTS else []
        is_drawn = bool(waiting)
        if not is_drawn:
            yield line
            waiting = [_TEXT_BOX] * (key.startswith(("text", '"')) and '"' in line)
        if is_drawn and parts:
            parts -= 1
        elif is_drawn or key.partition('"')[0] in ("text", "none", "collection"):
            found.rows += 1
            found.shapes += key != "none" and (key in _ON_ONE_LINE or words[1:2] != ["0"])
            parts = 0 if key != "collection" else _count(words[1]) if words[1:] else _COLLECTION_PARTS
    yield from _laid_out(waiting, found)


def _header(lines: Iterator[str], found: Census, as_texts: Collection[int]) -> Iterator[str]:
    columns = 0
    for line in lines:
        key, *rest = _WORD.findall(line.lower().replace('"', ' "')) or [""]
        if not line.strip():
            continue
        if columns and key:
            column, columns = _COLUMN.fullmatch(line[:400]), columns - 1
            name = line.strip() if column is None else "_".join(_WORD.findall(column[1]))
            yield line if column is None else f"  {name} {'Char(254)' if len(found.columns) in as_texts else column[2]}"
            found.columns.append((name, "char" if column is None else column[3].lower()))
            continue
        yield line
        quoted = _QUOTED.search(line)
        if key == "data":
            return
        if key == "columns" and rest:
            columns = _count(rest[0])
        elif key == "charset" and quoted:
            found.charset = quoted[1].lower()
        elif key == "delimiter" and quoted:
            found.delimiter = quoted[1][0]


def _clauses(lines: Iterable[str], found: Census) -> Iterator[str]:
    """A pen or a text's corners on a line of their own."""
    for line in lines:
        if line[-1:].isdigit() and _NUMBERS.match(line) and "(" not in line:  # nearly all, so it is quick
            yield line
            continue
        if text := _TEXT_AND_BOX.fullmatch(line):
            yield text[1]
        is_text = text is None and line.lstrip().lower().startswith(("text", '"'))
        clauses = [line] if is_text else [each for each in _STYLE.split(text[2] if text else line) if each.strip()]
        found.is_irregular |= len(clauses) > 1
        yield from clauses


def _count(word: str) -> int:
    return int(word) if word.isascii() and word.isdigit() and len(word) < 10 else 0


def _laid_out(words: list[str], found: Census) -> list[str]:
    """A comma parts two numbers, unless the counts show that it is a decimal one."""
    if not words:
        return []
    text = " ".join(words[1:])
    lines = _as_counted(words[0], text.replace(",", " ").split())
    if lines is None and "," in text and "." not in text:
        lines, found.is_irregular = _as_counted(words[0], text.replace(",", ".").split()), True
    if lines is None and found.miscounted is None:
        found.miscounted = found.rows
    return [" ".join(words)] if lines is None else lines


def _as_counted(keyword: str, numbers: list[str]) -> list[str] | None:
    key = keyword.lower()
    if key not in _WITH_LISTS:
        return [" ".join([keyword, *numbers]).strip()] if len(numbers) in _ON_ONE_LINE.get(key, (4,)) else None
    is_multiple = key == "pline" and "multiple" in map(str.lower, numbers[:1])
    place = 2 if is_multiple else 1
    lines, has_sections = [" ".join([keyword, *numbers[:place]])], is_multiple or key == "region"
    if len(numbers) < place:
        return None
    for _ in range(_count(numbers[place - 1]) if has_sections else 1):
        if has_sections:
            if place >= len(numbers):
                return None
            lines.append(numbers[place])
            place += 1
        end = place + 2 * _count(numbers[place - 1])
        lines += map(" ".join, zip(numbers[place:end:2], numbers[place + 1 : end : 2]))
        place = end
    return lines if place == len(numbers) else None
