"""OziExplorer's waypoints (.wpt) and tracks (.plt). Read as a plain table, their dates would pass for heights."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from ....base.units import FOOT
from ..cells import number
from ..columns import Stated
from .dialect import Dialect, Row
from .statements import stated_frame

_SIGNATURE = re.compile(r"OziExplorer (Waypoint|Track Point) File")
# The lines of the head, and the places of the name, latitude, longitude, altitude and description.
_LAYOUTS = {"Waypoint": (4, (1, 2, 3, 14, 10)), "Track Point": (6, (6, 0, 1, 3, 5))}
_NO_ALTITUDE = -777


class Ozi(Dialect):
    """A track's points are named by their times, and described by their dates."""

    title = "OziExplorer"
    titles = ("name", "latitude", "longitude", "height", "description")

    @classmethod
    def of(cls, lines: Sequence[str]) -> Ozi | None:
        signature = _SIGNATURE.match(lines[0]) if len(lines) > 1 else None
        return cls(signature[1], lines[1]) if signature else None

    def __init__(self, kind: str, datum: str) -> None:
        self._head, self._places = _LAYOUTS[kind]
        self._first_line: int | None = None
        self.stated = Stated(stated_frame([], [], [f"Datum: {datum}"]))

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for line_number, line in lines:
            self._first_line = self._first_line or line_number
            if line_number >= self._first_line + self._head:
                cells = dict(enumerate(map(str.strip, line.split(","))))
                name, latitude, longitude, altitude, description = (cells.get(at, "") for at in self._places)
                yield line_number, (name, latitude, longitude, _in_metres(altitude), description)


def _in_metres(altitude: str) -> str:
    feet = number(altitude)
    return altitude if math.isnan(feet) else "" if feet == _NO_ALTITUDE else f"{feet * FOOT:.4f}"
