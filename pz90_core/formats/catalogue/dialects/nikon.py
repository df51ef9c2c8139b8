"""Nikon RAW: records of cells apart by commas, each starting with its kind."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.units import FOOT, US_FOOT
from .dialect import Row
from .total_station import TotalStation

_POSITIONS, _OBSERVATIONS = ("UP", "MP", "CC", "RE", "MC"), ("SS", "CP", "SO", "F1", "F2")
_SETTING = re.compile(r"CO,\s*(?:Nikon RAW|Dist Units:|Coord Order:)", re.IGNORECASE)


class NikonRaw(TotalStation):
    title = "Nikon RAW"

    @classmethod
    def of(cls, lines: Sequence[str]) -> NikonRaw | None:
        kinds = {line[:3] for line in lines}
        is_bare = "ST," in kinds and kinds <= {f"{kind}," for kind in ("CO", "ST", *_POSITIONS, *_OBSERVATIONS)}
        return cls() if (is_bare and len(kinds) > 1) or any(map(_SETTING.match, lines)) else None

    def __init__(self) -> None:
        super().__init__()
        self._unit, self._is_east_first = 1.0, False

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            kind, name, _, *cells = [cell.strip() for cell in line.split(",")] + [""] * 6
            if kind == "CO":
                self._set_up(name.lower())
            elif kind in _OBSERVATIONS:
                self.observations += 1
            elif kind in _POSITIONS and self.is_placed(name, cells[:2]):
                self.points += 1
                first, second, height = (self.in_metres(cell, self._unit) for cell in cells[:3])
                yield number, [name, *((second, first) if self._is_east_first else (first, second)), height, cells[3]]

    def _set_up(self, comment: str) -> None:
        setting, _, value = comment.partition(":")
        if setting == "coord order":
            self._is_east_first = value.strip().startswith("e")
        elif setting == "dist units":
            self._unit = 1.0 if value.strip().startswith("m") else US_FOOT if "us" in value else FOOT
