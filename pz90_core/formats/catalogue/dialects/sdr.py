"""Sokkia SDR33, and the older SDR2x with its narrower fields."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.units import FOOT, US_FOOT
from .dialect import Row
from .total_station import TotalStation

_HEADER = re.compile(r"\x02?00[A-Z]{2}SDR ?(\d)")
_COORDINATES = re.compile(r"08[A-Z]{2}.{16} *-?\d+\.\d+")
_STATION, _POSITION, _OBSERVATIONS = "02", "08", ("09", "11")
_UNITS = {"2": FOOT, "3": US_FOOT}
NAME_WIDTH = 16
# Degrees, metres, millibars, Celsius, north first, angles to the right.
HEADER = f"00NMSDR33 V04-04.02{'':21}113111\r\n10NM{'PZ90':16}121111\r\n"


class Sdr(TotalStation):
    title = "Sokkia SDR"

    @classmethod
    def of(cls, lines: Sequence[str]) -> Sdr | None:
        is_bare = bool(lines) and all(map(_COORDINATES.match, lines))
        return cls() if is_bare or any(map(_HEADER.match, lines[:5])) else None

    def __init__(self) -> None:
        super().__init__()
        self._name, self._real, self._unit, self._is_east_first = NAME_WIDTH, 16, 1.0, False

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            kind = line[:2]
            if header := _HEADER.match(line):
                self._set_up(header)
            elif kind in _OBSERVATIONS:
                self.observations += 1
            elif kind in (_STATION, _POSITION):
                start, real = 4 + self._name, self._real
                values = [self.in_metres(line[start + at * real :][:real], self._unit) for at in range(3)]
                code = line[start + (3 + (kind == _STATION)) * real :]  # a station has the instrument's height too
                name = line[4:start].strip()
                if self.is_placed(name, values[:2]) if kind == _POSITION else any(values[:2]):
                    self.points += kind == _POSITION
                    pair = values[1::-1] if self._is_east_first else values[:2]
                    yield number, [name, *pair, values[2], code.strip()]

    def _set_up(self, header: re.Match[str]) -> None:
        self._name, self._real = (4, 10) if header[1] == "2" else (NAME_WIDTH, 16)
        flags = re.search(r"\d{6}$", header.string.rstrip())
        self._unit = _UNITS.get(flags[0][1], 1.0) if flags else 1.0
        self._is_east_first = bool(flags and flags[0][4] == "2")


def sdr_record(name: str, north: float, east: float, height: float, code: str) -> str:
    values = "".join(f"{value:<16.4f}" if value == value else " " * 16 for value in (north, east, height))
    return f"{_POSITION}KI{name:>16}{values}{code:<16}\r\n"
