"""Points as licences and decrees list them, with a sentence's punctuation: `1. 55°46'03" с.ш., 38°00'30" в.д.;`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.angles import HEMISPHERE
from ....base.feedback import Feedback
from ....base.messages import phrase
from ..cell_kinds import FRACTION, MARKED, SIGN, is_angle
from ..cells import is_blank
from ..excel import quoted
from ..preamble import COMMENT
from ..records import Block
from .dialect import Dialect

_TRIPLE = rf"{SIGN}\d{{1,3}} \d\d? \d\d?{FRACTION}?"
_VALUE = rf"(?:{HEMISPHERE} ?)?(?:{MARKED}|{SIGN}\d+{FRACTION}|{_TRIPLE})(?: ?{HEMISPHERE})?"
_ITEM = re.compile(
    r"\s*(?:(?P<name>(?:(?!\d[.,]\d)[^\t;|°\"])*?[^\t;|°\",\s–—-])(?P<after>,? +|\t))??(?P<dash>[–—-] )?"
    rf"(?P<first>{_VALUE})(?P<between>[,;] +| / | и | +)(?P<second>{_VALUE})"
    rf"(?:(?P=between)(?P<height>{SIGN}\d+{FRACTION}?))?(?P<end>[.,;])?"
    r"(?: +(?P<note>(?![\d+−-]?\d)(?:(?!\d[.,]\d)[^\t|°])+?))??\s*"  # never one that may hold another point
)
_SIDE_IN_WORDS = re.compile(r"(?i)\b(?:(с)еверн|(ю)жн)\w+ широт\w|\b(?:(в)осточн|(з)ападн)\w+ долгот\w")
_LONGEST = 300


def _item(line: str) -> re.Match[str] | None:
    if len(line) > _LONGEST or COMMENT.match(line):
        return None
    item = _ITEM.fullmatch(_SIDE_IN_WORDS.sub(_initials, line) if "широт" in line.lower() else line)
    if item and item["note"] and item["between"].isspace() and not item["end"]:
        return None  # a row of an ordinary table
    return None if item and _is_vague(item) and not item["end"] else item


def _initials(words: re.Match[str]) -> str:
    return f"{words[1] or words[2]}.ш." if words[1] or words[2] else f"{words[3] or words[4]}.д."


def _is_vague(item: re.Match[str]) -> bool:
    """Where only spaces divide the angles as well as their parts, other rows must show where each ends."""
    return item["between"].isspace() and any(re.search(r"\d \d", item[key]) for key in ("first", "second"))


def _is_punctuated(item: re.Match[str]) -> bool:
    """Otherwise it is a row of an ordinary table, with one separator throughout."""
    marks = {item[key].strip() for key in ("after", "between", "end") if item[key]}
    return len(marks) > 1 or bool(marks & {"/", "и"})


class ListedItems(Dialect):
    """The items become rows of a table. All other lines stay, so that a header or a heading counts as in any table."""

    title = phrase("a list of items")

    @classmethod
    def of(cls, lines: Sequence[str]) -> ListedItems | None:
        rows = [line for line in lines[:40] if re.search(r"\d[.,]\d|°|\d\d \d\d?\b", line) and not COMMENT.match(line)]
        items = list(filter(None, map(_item, rows)))
        if 2 * len(items) <= len(rows):
            return None
        # In some rows only, a dash stands for a lost value.
        has_dashes = all(item["dash"] for item in items) and (len(items) > 1 or is_angle(items[0]["first"]))
        is_worded = all(_SIDE_IN_WORDS.search(row) for row in rows)
        if not (has_dashes or is_worded or 2 * sum(map(_is_punctuated, items)) > len(items)):
            return None
        return cls(has_dashes, any(item["height"] for item in items), " " if any(map(_is_vague, items)) else "\t")

    def __init__(self, has_dashes: bool, has_heights: bool, separator: str) -> None:
        self._has_dashes, self._has_heights, self.separator = has_dashes, has_heights, separator

    def table(self, blocks: Iterable[Block], name: str, feedback: Feedback) -> Iterator[Block]:
        return ((numbers, list(map(self._row, texts))) for numbers, texts in blocks)

    def _row(self, line: str) -> str:
        item = _item(line)
        if item is None or (item["dash"] and not self._has_dashes):
            return line
        if self.separator == " ":
            return item.string[: item.start("end")] + item.string[item.end("end") :] if item["end"] else item.string
        cells = list(filter(None, item.group("name", "first", "second", "height")))
        if item["note"] and not is_blank(item["note"]):
            cells += ["-"] * (self._has_heights and not item["height"]) + [item["note"]]
        return "\t".join(quoted(cells, "\t"))
