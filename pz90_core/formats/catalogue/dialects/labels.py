"""Values that carry their own labels, in running text or in cells: `X = 470120,15 м`, `Ш=55°45' Д=37°37'`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.angles import HEMISPHERE
from ....base.messages import phrase
from ..cell_kinds import FRACTION, MARKED, SIGN, is_value
from ..cells import GROUPING
from ..columns import EASTING, HEIGHT, LATITUDE, LONGITUDE, NORTHING, Column
from ..groups import heads_group
from ..options import ReadOptions
from ..preamble import COMMENT, find_preamble
from ..titles import X, Y, Z, read_title
from .dialect import Dialect, Row

_SIDE = rf"(?: ?{HEMISPHERE}(?![\w]| ?[:=]))?"
_VALUE = (
    rf"(?:{HEMISPHERE} ?)?(?:{MARKED}|{SIGN}\d{{1,3}}[ :]\d\d?[ :]\d\d?{FRACTION}?(?!\d)"
    rf"|{SIGN}\d{{1,3}} \d\d?{FRACTION}"
    rf"|{SIGN} ?(?:\d{{1,3}}(?:[{GROUPING[:-2]}]\d{{3}})+(?!\d)|\d+){FRACTION}?){_SIDE}"
)
# With no colon, a whole number after the word may be part of a title: "Широта 1;Долгота 1".
_AFTER_WORD = r" (?i:(?<=высота )|(?:(?<=широта )|(?<=долгота )|(?<=itude ))(?:[–—] )?(?=-?\d+(?:°|[.,]\d)))"
# Whatever clings to the number stays with it, so that 55.7x is a bad value and not 55.7.
_LABELLED = re.compile(
    rf"(?<![^\W_])(?P<label>[^\W\d_]{{1,12}})(?:\.? {{0,3}}[:=]\s{{0,8}}|(?<=\b[XYХУ]) (?=\d{{4}})|{_AFTER_WORD})"
    rf"(?P<value>{_VALUE})"
    r"(?: ?(?P<unit>км|km|мм|mm|м|m)(?!\w)\.?|(?P<junk>\w[\w.]*|\.\d[\w.]*))?"
)
_PLACES = {X: 0, LATITUDE: 0, NORTHING: 0, Y: 1, LONGITUDE: 1, EASTING: 1, Z: 2, HEIGHT: 2}
_POINT_IN_SENTENCE = re.compile(r"(?i)(?:\S+ ){2,}(?:точк\w+|т\.|point) ?(?:[N№] ?)?(\S*\d\S*)")
_METRES = (None, "м", "m")
_MARKS = ' \t;,|:"()[]—–-'


def _role(label: str) -> str:
    return NORTHING if label in "Nn" else read_title(label).role


def _labels(line: str) -> list[re.Match[str]]:
    found = _LABELLED.finditer(line[:2000]) if re.search("[:=]|[XYХУ] |ота |ude ", line) else ()
    return [match for match in found if _role(match["label"]) in _PLACES]


def labelled(lines: Sequence[str], columns: Sequence[Column], options: ReadOptions) -> Labelled | None:
    """Labels in the title of an ordinary table, or in its notes, do not make it a labelled one."""
    found = {line: labels for line in lines if not COMMENT.match(line) and (labels := _labels(line))}
    labels = [label for labels in found.values() for label in labels]
    if not {0, 1} <= {_PLACES[_role(label["label"])] for label in labels}:
        return None
    if any(_plain_row(line[: labels[0].start()]) for line, labels in found.items()):
        return None
    plain = [line for line in lines if line not in found and not COMMENT.match(line) and _plain_row(line)]
    if len(plain) > len(found):
        preamble = find_preamble([line for line in lines if line not in found], columns, options.separator)
        words = max(len(_plain_row(line)[0].split()) for line in plain)
        is_prose = any(len(line[: labels[0].start()].split()) > words for line, labels in found.items())
        is_marked = any(re.search("[:=]", label[0]) or len(label["label"]) == 1 for label in labels)
        if is_prose or not is_marked or preamble is None or preamble.is_known:
            return None
    return Labelled(lines, found)


def _name(before: str) -> str:
    """A description of a boundary goes "… and then along the shore to point 8 (x=…"."""
    named = _POINT_IN_SENTENCE.fullmatch(before[-200:].lstrip()) if before.count(" ") > 3 else None
    return named[1] if named else re.sub(r'[\t;|"]+', " ", before)


def _plain_row(line: str) -> list[str]:
    """The name and the values of a row with no labels, if it has two fine ones."""
    marks = r"[\s;|,]+" if re.search(r"\d\.\d+,-?\d+\.\d", line) else r"[\s;|]+"
    words = [word.strip(",") for word in re.split(marks, line.strip()) if word]
    fine = [is_value(word) and not word.isdigit() for word in words[:40]]
    start = next((at for at in range(len(fine) - 1) if fine[at] and fine[at + 1]), None)
    return [] if start is None else [" ".join(words[:start]), *words[start:]]


class Labelled(Dialect):
    """A point ends where a label comes again, so a line may hold several points, or a point take several lines."""

    title = phrase("labelled values")

    def __init__(self, lines: Sequence[str], found: dict[str, list[re.Match[str]]]) -> None:
        self._first: dict[int, re.Match[str]] = {}
        for labels in found.values():
            for label in labels:
                self._first.setdefault(_PLACES[_role(label["label"])], label)
        self._count, self._has_rows = len(self._first), False
        self._open: tuple[int, str, dict[int, str], str] | None = None
        self._above: tuple[int, str] | None = None
        self._is_named = self._has_notes = True
        rows = [cells for _, cells in (*self.rows(enumerate(lines)), *self.last_rows()) if len(cells) > 1]
        self._is_named, self._has_notes = any(row[0] for row in rows), any(any(row[self._count + 1 :]) for row in rows)
        self._has_rows = False
        titles = [", ".join(filter(None, self._first[at].group("label", "unit"))) for at in range(self._count)]
        self.titles = ["name"] * self._is_named + titles + ["note"] * self._has_notes

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            labels = [] if COMMENT.match(line) else _labels(line)
            yield from self._labelled_rows(number, line, labels) if labels else self._other_rows(number, line)

    def last_rows(self) -> Iterator[Row]:
        yield from self._closed()
        if self._above and (self._has_rows or heads_group(self._above[1])):
            yield self._above[0], [self._above[1]]
        self._above = None

    def _labelled_rows(self, number: int, line: str, labels: Sequence[re.Match[str]]) -> Iterator[Row]:
        end, is_whole_point = 0, {0, 1} <= {_PLACES[_role(label["label"])] for label in labels}
        for label in labels:
            place, before = _PLACES[_role(label["label"])], line[end : label.start()].strip(_MARKS + ".")
            if self._open is None or place in self._open[2] or ((before or is_whole_point) and not end):
                # The line above names a point whose values stand one to a line.
                if len(labels) == 1 and not before and self._above:
                    before, self._above = self._above[1], None
                yield from self.last_rows()
                self._open, self._has_rows = (number, _name(before), {}, ""), True
            self._open[2][place] = self._value(label, place)
            end = label.end()
        if self._open is not None:
            self._open = (*self._open[:3], line[end:].strip(_MARKS + "."))

    def _value(self, label: re.Match[str], place: int) -> str:
        """Under another label or in another unit than the first point's, it is left whole, and fails its row."""
        first = self._first.get(place, label)
        has_same_unit = label["unit"] == first["unit"] or {label["unit"], first["unit"]} <= set(_METRES)
        is_alike = has_same_unit and _role(first["label"]) == _role(label["label"])
        return label["value"] + (label["junk"] or "") if is_alike else label[0]

    def _other_rows(self, number: int, line: str) -> Iterator[Row]:
        if COMMENT.match(line):
            return
        cells = _plain_row(line)
        if self._has_rows:
            yield from self.last_rows()
        if cells:
            self._has_rows, self._above = True, None
            yield number, cells if self._is_named or cells[0] else cells[1:]
        else:
            self._above = number, line.strip(_MARKS)

    def _closed(self) -> Iterator[Row]:
        if self._open is not None:
            number, name, values, note = self._open
            cells = [values.get(place, "") for place in range(max(self._count, *(place + 1 for place in values)))]
            yield number, [name] * bool(self._is_named or name) + cells + [note] * self._has_notes
        self._open = None
