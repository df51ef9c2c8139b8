"""Points as licences and decrees list them, with a sentence's punctuation: `1. 55°46'03" с.ш., 38°00'30" в.д.;`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.angles import HEMISPHERE
from ....base.feedback import Feedback
from ....base.messages import phrase
from ..cell_kinds import FRACTION, MARKED, SIGN, is_angle
from ..excel import quoted
from ..preamble import COMMENT
from ..records import Block
from .dialect import Dialect

_TRIPLE = rf"{SIGN}\d{{1,3}} \d\d? \d\d?{FRACTION}?"
_VALUE = rf"(?:{HEMISPHERE} ?)?(?:{MARKED}|{SIGN}\d+{FRACTION}|{_TRIPLE})(?: ?{HEMISPHERE})?"
_ITEM = re.compile(
    r"\s*(?:(?P<name>(?:(?!\d[.,]\d)[^\t;|°\"])*?[^\t;|°\",\s–—-])(?P<after>,? +|\t))??(?P<dash>[–—-] )?"
    rf"(?P<first>{_VALUE})(?P<between>[,;] +| / | и | +)(?P<second>{_VALUE})"
    rf"(?:(?P=between)(?P<height>{SIGN}\d+{FRACTION}?))?(?P<end>[.,;])?\s*"
)
_LONGEST = 300


def _item(line: str) -> re.Match[str] | None:
    item = None if len(line) > _LONGEST or COMMENT.match(line) else _ITEM.fullmatch(line)
    return None if item and _is_vague(item) and not item["end"] else item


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
        is_list = has_dashes or 2 * sum(map(_is_punctuated, items)) > len(items)
        return cls(has_dashes, " " if any(map(_is_vague, items)) else "\t") if is_list else None

    def __init__(self, has_dashes: bool, separator: str) -> None:
        self._has_dashes, self.separator = has_dashes, separator

    def table(self, blocks: Iterable[Block], name: str, feedback: Feedback) -> Iterator[Block]:
        return ((numbers, list(map(self._row, texts))) for numbers, texts in blocks)

    def _row(self, line: str) -> str:
        item = _item(line)
        if item is None or (item["dash"] and not self._has_dashes):
            return line
        if self.separator == " ":
            return line[: item.start("end")] if item["end"] else line
        return "\t".join(quoted(list(filter(None, item.group("name", "first", "second", "height"))), "\t"))
