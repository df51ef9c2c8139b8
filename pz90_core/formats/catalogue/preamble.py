"""The separator of a catalogue, and what stands above its rows: titles, comments and the header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from .cell_kinds import decimals, is_angle, is_damaged, is_value, is_whole, longest_run, skeleton
from .cells import is_blank
from .columns import Column
from .delimited import split_line
from .fields import HORIZONTAL_ROLES, is_header, positional, required
from .titles import is_unit, read_title, spaced_titles
from .words import PLAIN_WORDS, Grammar

COMMENT = re.compile(r"\s*(?:#+|//|[%!*] |; +[^;]*$)")
_COMMA_AND_SPACE = re.compile(r"\d,\d+[^\s,]*, +\S?\d+[^,]*,\d")
_WHOLE_PART = re.compile(r"(?<!\d)(?<!\d\.)\d{1,9}(?=[.,]\d|°)")
_ONE_NAME = re.compile(r"\s*[^\s:=;,|]*[\s;,|]+-?\d")
_SAMPLE, _MOST_TITLE_LINES = 400, 200


@dataclass(frozen=True)
class Preamble:
    """Rows begin at the line `start`. The `titles` stand on the line `header`; `is_sure` if only a header can."""

    separator: str
    start: int
    header: int | None = None
    titles: Sequence[str] = ()
    is_known: bool = False
    is_sure: bool = False


def sample(lines: Sequence[str]) -> list[str]:
    """The first rows, some from further on, and the longest."""
    rows = [line for line in lines if not COMMENT.match(line)]
    later = rows[_SAMPLE // 2 :]
    return rows[: _SAMPLE // 2] + later[:: len(later) * 2 // _SAMPLE + 1] + ([max(later, key=len)] if later else [])


def cells_of(line: str, separator: str) -> list[str]:
    return PLAIN_WORDS.findall(line) if separator == " " else split_line(line, separator)


def is_row(line: str, separator: str, least: int) -> bool:
    """Whether the line holds coordinates, if this is its separator."""
    if separator == " ":
        return bool(Grammar(least, 1).cuts(line, 0))
    cells = split_line(line, separator)[:100] if separator in line else [line.strip()] * (least == 1)
    if separator != ",":
        return sum(map(is_value, cells)) >= least
    # Cut at its decimal commas, "55,755 137,620" would have the grouped number "755 137".
    return longest_run([is_value(cell) and not re.fullmatch(r"\d+(?: \d{3})+", cell) for cell in cells]) >= least


def find_preamble(lines: Sequence[str], columns: Sequence[Column], separator: str | None) -> Preamble | None:
    """None if no line is like a row of coordinates."""
    least = min(len(required(positional(columns))), 2) or 1
    separator = separator or _separator(sample(lines), least)
    top = lines[:_MOST_TITLE_LINES]
    rows = [index for index, line in enumerate(top) if not COMMENT.match(line) and is_row(line, separator, least)]
    # A title such as "Zone 7 2024" has two numbers too, but not fine ones.
    end = next((index for index in rows if is_fine(top[index], separator)), len(top))
    headers = [
        found for index in range(end) if index not in rows and (found := _header(top, index, separator, columns))
    ]
    headers = [found for found in headers if found.is_sure or not rows or found.start <= rows[0]]
    # Of several, the nearest above the rows; a later one that repeats it comes from files joined end to end.
    distinct = {tuple(found.titles): found for found in reversed(headers)}.values()
    best = max(distinct, key=lambda found: (found.is_sure, found.start), default=None)
    if best is not None and best.is_sure:
        return _below_header(best, lines)
    start = rows[0] if rows else next((index for index, line in enumerate(top) if _has_number(line, separator)), None)
    if start is None:
        return None
    first = next((index for index in range(start) if _is_damaged_row(top[index], top[start], separator)), start)
    if best is not None:
        return Preamble(separator, first, best.header, best.titles, is_known=True)
    titles = _titles(top[first - 1], separator) if first and not COMMENT.match(top[first - 1]) else []
    return Preamble(separator, first, first - 1, titles) if titles else Preamble(separator, first)


def _separator(lines: Sequence[str], least: int) -> str:
    lines = [*lines[:40], *lines[40::10]]
    marks = ["\t", ";", "|", "│", *[", "] * any(map(_COMMA_AND_SPACE.search, lines)), ",", " "]
    counts = {mark: sum(is_row(line, mark, least) for line in lines) for mark in marks}
    if not any(counts.values()):
        return next((mark for mark in marks if lines and mark in lines[-1]), " ")
    best = next(mark for mark in marks if 2 * counts[mark] > max(counts.values()))
    # Tabs and spaces mixed: some cell between tabs is two values.
    cells = [cell.split() for line in lines for cell in line.split("\t") if best == "\t" and not is_value(cell.strip())]
    is_mixed = any(len(words) > 1 and all(is_value(word) and decimals(word) for word in words[-2:]) for words in cells)
    return " " if is_mixed or (best == "\t" and counts[" "] > counts[best] and _has_tabless_row(lines, least)) else best


def _has_tabless_row(lines: Sequence[str], least: int) -> bool:
    return any(not is_row(line, "\t", least) and is_row(line, " ", least) and is_fine(line, " ") for line in lines)


def is_fine(line: str, separator: str) -> bool:
    return sum(is_angle(cell) or (is_value(cell) and not is_whole(cell)) for cell in cells_of(line, separator)) >= 2


def _has_number(line: str, separator: str) -> bool:
    cells = cells_of(line, separator)
    return not COMMENT.match(line) and len(cells) > 1 and any(is_value(cell) or is_damaged(cell) for cell in cells)


def _titles(line: str, separator: str, width: int | None = None) -> list[str]:
    return spaced_titles(line, width) if separator == " " else split_line(line, separator)


def _header(lines: Sequence[str], index: int, separator: str, columns: Sequence[Column]) -> Preamble | None:
    comment = COMMENT.match(lines[index])
    is_numbered = lines[index].startswith("#" + separator) and separator != " "
    line = lines[index][comment.end() :] if comment and not is_numbered else lines[index]
    width = max((len(cells_of(row, separator)) for row in lines[index + 1 : index + 2]), default=0)
    titles, is_spaced = _titles(line, separator, width), separator == " "
    if not is_spaced and index and not comment:
        titles = _with_upper_titles(titles, split_line(lines[index - 1], separator))
    if not is_spaced and len(titles) == 1:
        titles, is_spaced = spaced_titles(line), True
    if not is_header([title for title in titles if not is_damaged(title)], columns, side_by_side=is_spaced):
        return None
    lead = [read_title(title) for title in titles[:1]]
    is_sure = (is_numbered or not comment) and (
        not is_spaced or (separator == " " and bool(lead[0].role) and not lead[0].rank)
    )
    # A sentence with a comma in it: every part has unknown words, and the rows have more cells.
    is_sentence = len(titles) < width and all(read_title(title).rank for title in titles)
    return Preamble(separator, index + 1, index, titles, is_known=True, is_sure=is_sure and not is_sentence)


def _with_upper_titles(titles: list[str], upper: Sequence[str]) -> list[str]:
    """A header of two tiers. An upper title spans the empty cells after it, as a merged cell does."""
    if not any(read_title(title).role in HORIZONTAL_ROLES for title in titles):
        return titles
    if any(map(is_value, (*upper, *titles))) or (sum(map(bool, upper)) < 2 and (upper[0] or len(upper) < 2)):
        return titles
    joined, spanning = [], ""
    for title, above in zip_longest(titles, upper, fillvalue=""):
        spanning = above or spanning
        own, both = read_title(title), read_title(f"{spanning} {title}")
        # The upper one is kept where it tells twins apart, or changes what the lower one means.
        is_telling = (own.role and titles.count(title) > 1) or both.height != own.height
        is_telling = is_telling or (bool(above) and is_unit(title))
        joined.append(f"{spanning} {title}" if title and spanning and is_telling else title or above)
    return joined


def _below_header(found: Preamble, lines: Sequence[str]) -> Preamble:
    """Step over a lower tier or a line of units, which join the titles, and one that numbers the columns."""
    start, titles = found.start, list(found.titles)
    for line, following in zip(lines[start : start + 3], lines[start + 1 :]):
        cells = cells_of(line, found.separator)
        filled = list(filter(None, cells))
        is_tier = len(filled) > 1 and not cells[0] and not any(is_value(cell) or is_damaged(cell) for cell in cells)
        if is_tier or all(map(is_unit, cells)):
            # Text pasted from a table with merged cells has more parts of angles than titles to go over them.
            is_ragged = all(titles[1:]) and len(cells) > len(titles) + 1
            if len(cells) == len(titles) or not (found.separator == " " or is_ragged):
                pairs = zip_longest(titles, cells, fillvalue="")
                titles = [f"{title}, {unit}" if title and unit else title or unit for title, unit in pairs]
        elif filled != [str(place + 1) for place in range(max(len(filled), 3))] or not is_fine(
            following, found.separator
        ):
            break
        start += 1
    return Preamble(found.separator, start, found.header, titles, is_known=True, is_sure=True)


def _is_damaged_row(line: str, row: str, separator: str) -> bool:
    """A first row that fails must not pass for a title: it has a number, or a name, shaped like the next row's."""
    cells, good = cells_of(line, separator), cells_of(row, separator)
    if COMMENT.match(line) or not cells:
        return False
    if _ONE_NAME.match(line) and has_point_near(line, good):  # whatever divides its cells
        return True
    numeric = [cell for cell in cells if is_value(cell) or is_damaged(cell)]
    is_bare = all(is_blank(cell) or cell in numeric for cell in cells[1:])
    is_series = bool(cells[0]) and skeleton(cells[0]) == skeleton(good[0]) and not is_value(good[0])
    if is_series and (is_bare or any(map(str.isdigit, cells[0]))):
        return True
    if len(list(filter(None, cells))) < 2:
        return separator != " " and len(cells) == len(good) and is_whole(cells[0]) and is_whole(good[0])
    if separator == " ":
        return sum(map(is_damaged, cells)) > 1 or (len(cells) <= len(good) + 1 and _is_shaped_like(numeric, good))
    in_place = [place for place, cell in enumerate(cells[: len(good)]) if cell in numeric and is_value(good[place])]
    if _is_shaped_like([cells[place] for place in in_place], good):
        return True
    # A title's number follows its word, as in "Zone;7". A row has gaps where its coordinates were, or is nearly full.
    has_gap = is_bare and any(place > 1 and is_blank(cells[place - 1]) for place in in_place)
    is_full = sum(map(bool, cells)) >= max(sum(map(bool, good)) - 1, 3)
    return has_gap or (bool(numeric) and is_full and (len(cells) == len(good) or _is_shaped_like(numeric, good)))


def has_point_near(line: str, row: Sequence[str]) -> bool:
    """Whether two of its numbers are close to the first two fine ones of the `row`."""
    known = [int(match[0]) for cell in row if is_value(cell) and (match := _WHOLE_PART.search(cell))][:2]
    found = list(map(int, _WHOLE_PART.findall(line[:2000])))
    near = [{at for at, one in enumerate(found) if abs(one - value) <= max(2, value / 50)} for value in known]
    return len(near) == 2 and all(near) and len(near[0] | near[1]) > 1


def _is_shaped_like(cells: Sequence[str], good: Sequence[str]) -> bool:
    def shape(cell: str) -> tuple[int, bool, bool]:
        return len(re.findall(r"\d+", cell)[0]), bool(decimals(cell)), is_angle(cell)

    return not {shape(cell) for cell in good if is_value(cell)}.isdisjoint(
        shape(cell) for cell in cells if not is_whole(cell) or not any(map(decimals, good))
    )
