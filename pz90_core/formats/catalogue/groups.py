"""Headings between groups of rows, such as a parcel's number, and the text below the last row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from .cell_kinds import is_angle, is_damaged, is_value, is_whole, skeleton
from .preamble import COMMENT, cells_of, is_row

_GROUP_WORDS = re.compile(
    r"(?i)\b(?:участ[ок]|контур|част[ьи]|полигон|объект|зона|квартал|выдел|блок|линия|трасса|ход|границ|здание|"
    r"ч?зу(?![а-я])|parcel|lot\b|plot|polygon|contour|ring\b|part\b|block|line\b|area|section|group|boundary)"
    r"|\d+:\d+:\d{5,}|:$"
)
_AREA = re.compile(
    r"(?i)\d[\d ]*(?:[.,]\d+)? ?(?:кв\.? ?м|м2|м²|га\b|m2|m²|ha\b|sq)|(?:площадь|area|s ?=)\D{0,20}[\d.,]+"
)
_TOTAL = re.compile(r"(?i)(?:итого?|всего|сумма|total|sum|[Σ∑])\b\W*(?:по \w+\W*)?|[Σ∑]")


def as_text(line: str, separator: str) -> str:
    """The words of a line that holds nothing like a coordinate; otherwise nothing."""
    cells = list(filter(None, cells_of(line, separator)))
    text = " ".join(cells)
    if len(text) > 300 or not re.search(r"[^\W\d]|\d:\d+:\d{5}", text):
        return ""
    rest = _AREA.sub("", text)
    words = [word.rstrip(".,") for word in rest.split()]
    if any(is_angle(word) or ((is_value(word) or is_damaged(word)) and not is_whole(word)) for word in words):
        return ""
    is_filled = separator != " " and len(cells) > (2 if _GROUP_WORDS.search(text) else 1)
    return "" if (is_filled and rest == text) or is_row(line, separator, 2) else text


def heads_group(text: str) -> bool:
    return bool(_GROUP_WORDS.search(text))


class Groups:
    """Tells headings from rows that lost their coordinates. A catalogue has groups if its first batch shows some."""

    def __init__(self, above: Sequence[str], separator: str) -> None:
        """`above` are the lines before the first row, but for the header."""
        self._separator = separator
        titles = [text for line in above if not COMMENT.match(line) and (text := as_text(line, separator))]
        self._titles = titles[::-1]
        self._current = ""
        self.are_present: bool | None = None

    def headings(self, lines: Sequence[str], failed: Sequence[int], names: Sequence[str] | None) -> dict[int, str]:
        """Those of the `failed` lines that head a group: they say so, or each group has one in the same words."""
        texts = {} if self.are_present is False else self._texts(lines, failed, names)
        forms = Counter(skeleton(text) for text in (*texts.values(), *self._titles[:1], self._current))
        found = {
            index: text
            for index, text in texts.items()
            if _GROUP_WORDS.search(text) or (forms[skeleton(text)] > 1 and re.search(r"\d", text))
        }
        if self.are_present is None:
            self.are_present = bool({index + 1 for index in found} - {*failed, len(lines)})
            like = [text for text in self._titles if skeleton(text) in map(skeleton, found.values())]
            self._current = next(iter([*like, *filter(_GROUP_WORDS.search, self._titles)]), "")
        return found if self.are_present else {}

    def footer(self, lines: Sequence[str], failed: Sequence[int], names: Sequence[str] | None) -> list[int]:
        """The lines that end a file: a row of totals, and prose, such as who drew it up."""
        texts, end = self._texts(lines, failed, names), len(lines)
        texts.update({index: lines[index] for index in failed if self._is_statement(lines[index])})
        while end > 1 and re.search(r"[^\W\d]{4}.*[ :]|[ :].*[^\W\d]{4}|[:=] ", texts.get(end - 1, "")):
            end -= 1
        if end > 2 and names and _TOTAL.fullmatch(names[end - 1]):
            return list(range(end - 1, len(lines)))
        above, start = range(end - 1, -1, -1), " ".join(lines[end : end + 2])
        is_prose = re.search(r"[:.=]|(?i:итого|всего|состави|провери|total|end)", start)
        return list(range(end, len(lines))) if is_prose and any(index not in texts for index in above) else []

    def labels(self, count: int, headings: dict[int, str]) -> list[str]:
        """The group of each line. Headings that follow each other are joined."""
        labels: list[str] = []
        for index, text in sorted(headings.items()):
            labels += [self._current] * (index - len(labels))
            self._current = f"{self._current}; {text}"[:300] if index - 1 in headings else text
        return labels + [self._current] * (count - len(labels))

    def _is_statement(self, line: str) -> bool:
        """Such as `Misclosure: 0.076 m` under a table: it has one value, and nothing of the table's separator."""
        is_apart = self._separator in "\t;|│" and self._separator not in line
        return is_apart and bool(re.fullmatch(r"\D*[^\W\d]{2}\D*[:=] \D*[\d.,:]+\D*|\s*\d\. \D+", line[:300]))

    def _texts(self, lines: Sequence[str], failed: Sequence[int], names: Sequence[str] | None) -> dict[int, str]:
        texts = {index: text for index in failed if (text := as_text(lines[index], self._separator))}
        if not texts or names is None:
            return texts
        bad = set(failed)
        good = {skeleton(name) for index, name in enumerate(names[:2000]) if index not in bad}
        return {index: text for index, text in texts.items() if not {skeleton(text), skeleton(text.split()[0])} & good}
