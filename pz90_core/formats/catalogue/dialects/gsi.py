"""Leica GSI-8 and GSI-16: lines of words, each with an index, a unit, a sign and 8 or 16 characters."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.units import FOOT
from .dialect import Row
from .total_station import TotalStation

_LINE = re.compile(r"\s*\*?[14]\d[\d.]{4}[+-].{8}(?:.{8})?(?: \d\d[\d.]{4}[+-]|\s*$)")
_WORD = re.compile(r"(\d\d)[\d.]{3}([\d.])([+-])(.*?)(?= +\d\d[\d.]{4}[+-]|\s*$)")
# The decimals, and the unit in metres, by the last digit before the sign.
_UNITS = {"0": (3, 1.0), ".": (3, 1.0), "1": (3, FOOT), "6": (4, 1.0), "7": (4, FOOT), "8": (5, 1.0)}
_TARGET, _STATION = ("82", "81", "83"), ("85", "84", "86")  # north, east, height
_NAME, _CODE, _OBSERVED = "11", "71", {"21", "22", "31", "32"}


class Gsi(TotalStation):
    title = "Leica GSI"

    @classmethod
    def of(cls, lines: Sequence[str]) -> Gsi | None:
        return cls() if 2 * sum(bool(_LINE.match(line)) for line in lines[:20]) > len(lines[:20]) else None

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            words = {word[1]: word for word in _WORD.finditer(line[:2000])}
            width = 16 if line.lstrip().startswith("*") else 8
            indices = next((indices for indices in (_TARGET, _STATION) if words.keys() & indices[:2]), None)
            values = [self._length(words.get(index), width) for index in indices or ()]
            # An instrument that measured no distance fills the coordinates with dashes.
            if any(values[:2]):
                self.points += indices == _TARGET
                yield number, [_text(words.get(_NAME)), *values, _text(words.get(_CODE)).removeprefix("0")]
            elif words.keys() & _OBSERVED:
                self.observations += 1
            elif not words and line.strip("\x02\x03\x04 "):
                yield number, [line.strip(), "?", "?"]

    def _length(self, word: re.Match[str] | None, width: int) -> str:
        if word is None or "-" in word[4]:
            return ""
        if word[2] not in _UNITS or len(word[4]) not in (width, 16) or not word[4].replace(".", "", 1).isdigit():
            return word[0]  # cut off or damaged, and no number
        decimals, unit = _UNITS[word[2]]
        digits = word[4] if "." in word[4] else f"{word[4][:-decimals]}.{word[4][-decimals:]}"
        return self.in_metres(word[3].strip("+") + re.sub(r"^0+(?=\d)", "", digits), unit)


def _text(word: re.Match[str] | None) -> str:
    return "" if word is None else word[4].lstrip("0").strip() or "0"


def gsi_record(count: int, name: str, north: float, east: float, height: float, code: str) -> str:
    """GSI-16, in millimetres: the eight digits of GSI-8 cannot hold a map coordinate."""
    values = zip(_TARGET[1::-1] + _TARGET[2:], (east, north, height))
    words = [f"{index}..10{round(value * 1000):+017d}" for index, value in values if value == value]
    codes = [f"{_CODE}....+{code:0>16}"] * bool(code)
    return " ".join([f"*{_NAME}{count % 10_000:04d}+{name:0>16}", *words, *codes, "\r\n"])
