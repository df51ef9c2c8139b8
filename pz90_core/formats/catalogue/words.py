"""Cutting a line that only spaces divide into a name, values and the rest."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...base.angles import HEMISPHERE
from .cell_kinds import (
    FRACTION,
    MARKED,
    SIDED_PAIR,
    SIGN,
    halves,
    is_angle,
    is_damaged,
    is_date,
    is_time,
    is_value,
    is_whole,
    spaced_pair,
)
from .cells import GROUPING, is_blank
from .options import DEGREES

MOST_NAME_WORDS = 20
_WORD = rf'"(?:[^"]|"")*"|(?:{HEMISPHERE})?{MARKED}(?:{HEMISPHERE})?'
_WORD += rf"|{SIGN}\d{{1,3}}(?:[{GROUPING[1:-2]}]\d{{3}})+{FRACTION}?"
# At most eight digits, which is what tells where "482 347 213 219" divides.
_GROUPED = rf"{SIGN}(?:[1-9]\d? \d{{3}}|[1-9]\d{{0,2}}) \d{{3}}"
_LONG_GROUPED = rf"{SIGN}[1-9]\d? \d{{3}} \d{{3}}"
# A comma may follow a coordinate, as maps give them for copying: "Tower 55.7558, 37.6178".
PLAIN_WORDS = re.compile(
    rf"(?:{_WORD})(?!\S)|(?:{MARKED}{HEMISPHERE}?|{SIGN}\d+{FRACTION})(?=[,;]\s)|(?!(?<=\S)[,;]\s)\S+"
)
GROUPED_WORDS = tuple(
    (re.compile(rf"(?<!\S)({first}) +({second})(?!\S)"), re.compile(rf"(?:{word}|{_WORD})(?!\S)|\S+"))
    for first, second, word in (
        (_GROUPED + FRACTION,) * 3,
        (_LONG_GROUPED, _GROUPED, rf"{_GROUPED}{FRACTION}?"),
        (_GROUPED, _LONG_GROUPED, rf"{_GROUPED}{FRACTION}?"),
    )
)


class Cut(NamedTuple):
    head: list[str]
    values: list[str]
    tail: list[str]


@dataclass(frozen=True)
class Grammar:
    """A row needs `least` values, among them `pairs` pairs of angles, whose unmarked `form` may be known."""

    least: int
    pairs: int
    form: str | None = None
    words: re.Pattern[str] = PLAIN_WORDS

    def cuts(self, line: str, lead: int) -> list[Cut]:
        """The reading with the shortest head of `lead` words or more, then that with one number more in it, if any."""
        matches = list(self.words.finditer(line))
        words = [_unquoted(match[0]) for match in matches]
        lead = max(lead, _stamp_end(words))
        starts = range(lead, _furthest_start(words, lead) + 1)
        for pair in self._pair_patterns():
            paired = [start for start in starts if pair.match(line, matches[start].start())]
            if paired and len(self._cut(matches, words, paired[0]).values) < self.least and self.form is None:
                return replace(self, form=DEGREES).cuts(line, lead)  # too few numbers for triples
            if paired:
                rivals = [start for start in paired[1:2] if start == paired[0] + 1 and is_whole(words[paired[0]])]
                return [self._cut(matches, words, start) for start in paired[:1] + rivals]
        for start in starts:
            cut = self._cut(matches, words, start)
            if len(cut.values) >= self.least:
                has_rival = len(cut.values) > self.least and is_whole(matches[start][0]) and start > 0
                return [cut, Cut(words[: start + 1], cut.values[1:], cut.tail)] if has_rival else [cut]
        return []

    def rough_cut(self, line: str, lead: int) -> Cut:
        """For a bad row: the likeliest place of its values, so that the bad one can be named."""
        words = [_unquoted(word) for word in self.words.findall(line)]
        latest = max(len(words) - self.least, lead) if lead else 0
        numeric = (place for place in range(lead, latest) if is_value(words[place]) or is_damaged(words[place]))
        start = next(numeric, min(latest, _furthest_start(words, lead)) if any(map(is_value, words[lead:])) else lead)
        return Cut(
            words[: max(start, lead)], words[max(start, lead) :][: self.least], words[max(start, lead) + self.least :]
        )

    def _pair_patterns(self) -> list[re.Pattern[str]]:
        return list(filter(None, (SIDED_PAIR, spaced_pair(self.form)))) if self.pairs else []

    def _cut(self, matches: Sequence[re.Match[str]], words: list[str], start: int) -> Cut:
        values: list[str] = []
        place, pairs = start, self.pairs
        while place < len(words):
            pair = self._pair_at(matches, place) if pairs else None
            if pair is not None and not (values and self._starts_with_height(matches, place)):
                values += [" ".join(pair.string[slice(*span)].split()) for span in halves(pair)]
                place, pairs = sum(match.start() < pair.end() for match in matches), pairs - 1
            elif is_value(words[place]) or (len(values) >= 2 and is_blank(words[place])):
                values.append(words[place])
                place, pairs = place + 1, pairs - (len(values) == 2)
            else:
                break
        remarks = [at for at in range(place, len(words)) if matches[at][0] in ("#", "//")]
        return Cut(words[:start], values, words[place : min(remarks, default=len(words))])

    def _pair_at(self, matches: Sequence[re.Match[str]], place: int) -> re.Match[str] | None:
        found = (pair.match(matches[place].string, matches[place].start()) for pair in self._pair_patterns())
        return next(filter(None, found), None)

    def _starts_with_height(self, matches: Sequence[re.Match[str]], place: int) -> bool:
        """Between two points: if the second has a height after it, so has the first."""
        later = self._pair_at(matches, place + 1) if place + 1 < len(matches) else None
        return later is not None and any(map(is_value, later.string[later.end() :].split()[:1]))


def _unquoted(word: str) -> str:
    return word[1:-1].replace('""', '"') if len(word) > 1 and word[0] == word[-1] == '"' else word


def _stamp_end(words: Sequence[str]) -> int:
    """Where a date and its time end, if they come before any coordinate: that time is no angle."""
    for place, word in enumerate(words[: min(len(words) - 1, MOST_NAME_WORDS)]):
        if is_date(word) and is_time(words[place + 1]):
            return place + 2 if sum(map(is_value, words[:place])) < 2 or any(map(is_damaged, words[place + 2 :])) else 0
        if is_value(word) and not is_whole(word):
            break
    return 0


def _furthest_start(words: Sequence[str], lead: int) -> int:
    """After its first word a name has nothing like a coordinate: that would be a bad cell, taken for text."""
    last = min(len(words) - 1, MOST_NAME_WORDS)
    for place in range(max(lead, 1), last):
        word = words[place]
        is_gap = is_blank(word) and is_value(words[place + 1])
        if (
            is_gap
            or is_angle(word)
            or (is_damaged(word) and not is_whole(word))
            or (is_value(word) and not is_whole(word))
        ):
            return place
    return last
