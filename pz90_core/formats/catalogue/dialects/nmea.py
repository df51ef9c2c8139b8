"""Logs of NMEA 0183 sentences. GGA has the positions and both heights; RMC and ZDA have the date."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import xor

from ....base.dates import parse_epoch
from ....base.errors import DataError, Pz90Error
from ....base.feedback import Feedback
from ....base.messages import tr
from ..cells import BAD_CHECKSUM, number
from ..columns import Column, Stated
from ..preamble import find_preamble
from .dialect import Dialect, Row

_SENTENCE = re.compile(r"\$([A-Z]{2}([A-Z]{3}),[^$*]*)(?:\*([0-9A-Fa-f]{2}))?")
_ANGLE = re.compile(r"(\d{1,3})(\d\d(?:\.\d*)?)")
_MOST_FIELDS = 16


class Nmea(Dialect):
    title = "NMEA"

    @classmethod
    def of(cls, lines: Sequence[str], columns: Sequence[Column]) -> Nmea | None:
        top = lines[:300]
        if sum("$" in line and bool(_SENTENCE.search(line)) for line in top) <= min(len(top) / 4, 5):
            return None
        table = None if "$" in top[0] else find_preamble(top[:3], columns, None)
        if table is not None and table.is_sure:  # with a column of sentences beside its coordinates
            return None
        return cls([match for line in lines for match in _SENTENCE.finditer(line)])

    def __init__(self, sentences: Sequence[re.Match[str]]) -> None:
        kinds = {sentence[2] for sentence in sentences}
        self._kind = next((kind for kind in ("GGA", "GNS", "RMC", "GLL") if kind in kinds), "GGA")
        self._has_heights = self._kind in ("GGA", "GNS")
        further = ["orthometric height", "ellipsoidal height", "quality", "satellites", "HDOP"]
        self.titles = ["name", "latitude", "longitude", *further * self._has_heights]
        # A receiver that is set to another datum says so in DTM.
        is_other = any(sentence[2] == "DTM" and _fields(sentence)[1] != "W84" for sentence in sentences)
        self.stated = Stated(None if is_other else "WGS84", epoch=next(filter(None, map(_epoch, sentences)), None))
        self._points = self._unfixed = 0

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for line_number, line in lines:
            for sentence in _SENTENCE.finditer(line) if self._kind in line else ():
                cells = self._cells(sentence) if sentence[2] == self._kind else []
                if cells:
                    self._points += 1
                    yield line_number, cells

    def _cells(self, sentence: re.Match[str]) -> list[str]:
        fields = _fields(sentence)
        start = {"RMC": 3, "GLL": 1}.get(self._kind, 2)
        time = re.sub(r"^(\d\d)(\d\d)(?=\d\d)", r"\1:\2:", fields[5 if self._kind == "GLL" else 1])
        if sentence[3] and reduce(xor, sentence[1].encode(errors="replace"), 0) != int(sentence[3], 16):
            return [time, BAD_CHECKSUM, BAD_CHECKSUM]
        status = fields[2 if self._kind == "RMC" else 6]
        if re.fullmatch("0|V|N+", status) or not (fields[start] or fields[start + 2]):
            self._unfixed += 1
            return []
        angles = [_angle(*fields[at : at + 2]) for at in (start, start + 2)]
        if not self._has_heights:
            return [time, *angles]
        above_geoid, geoid = fields[9], fields[11 if self._kind == "GGA" else 10]
        total = number(above_geoid) + number(geoid)
        return [time, *angles, above_geoid, f"{total:.4f}" if total == total else "", *fields[6:9]]

    def finish(self, name: str, feedback: Feedback) -> None:
        if not self._points:
            raise DataError(tr("{path} is an NMEA log with no position in it.", path=name))
        if self._unfixed:
            feedback.warn(tr("Sentences without a fix are left out: {count}.", count=self._unfixed))


def _fields(sentence: re.Match[str]) -> list[str]:
    return [field.strip() for field in sentence[1].split(",")] + [""] * _MOST_FIELDS


def _angle(digits: str, side: str) -> str:
    match = _ANGLE.fullmatch(digits)
    return f"{match[1]}°{match[2]}'{side}" if match and side else f"{digits}?" * bool(digits)


def _epoch(sentence: re.Match[str]) -> float | None:
    fields = _fields(sentence)
    with suppress(Pz90Error):
        if sentence[2] == "ZDA":
            return parse_epoch(".".join(fields[2:5]))
        if sentence[2] == "RMC" and fields[2] == "A":
            day, month, year = fields[9][:2], fields[9][2:4], fields[9][4:]
            return parse_epoch(f"{day}.{month}.{'19' if year >= '80' else '20'}{year}")
    return None
