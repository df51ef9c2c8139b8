"""Solutions of RTKLIB and of the programs built on it: .pos."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from ....base.dates import decimal_year, parse_epoch
from ....base.errors import DataError, Pz90Error
from ....base.messages import tr
from ..columns import LATITUDE, METRES, Column, Stated
from .dialect import Dialect, Row

_HEADER = re.compile(r"[%#]?\s*(GPST|UTC|JST)[\s,;]+(latitude\(|x-ecef\(|e-baseline\()")
_LEGEND = re.compile(r"\((?:lat/lon/height|x/y/z-ecef)=([\w-]+)(?:/(\w+))?")
# The rows of a solution that was saved with no header: the time, the position, Q, ns and six deviations.
_BARE_ROWS = {
    "latitude(deg) longitude(deg) height(m)": r"(?:-?\d+\.\d{9} ){2}-?\d+\.\d{4}",
    "latitude(d'\") longitude(d'\") height(m)": r"(?:-?\d+ \d\d \d\d\.\d{5} ){2}-?\d+\.\d{4}",
    "x-ecef(m) y-ecef(m) z-ecef(m)": r"(?=.*\d{7}\.)(?:-?\d+\.\d{4} ){2}-?\d+\.\d{4}",
}
_TIME, _ACCURACY = r"(?:\d{4}/\d\d/\d\d [\d:.]+|\d{4} [\d.]+)", r"\d \d+(?: -?\d+\.\d{4}){6}"
_CELLS = re.compile(r"[^\s,;]+")
# RTKLIB calls the height above its geoid model "geodetic".
_HEIGHTS = {"ellipsoidal": "ellipsoidal height", "geodetic": "orthometric height"}
_GPS_ORIGIN = datetime(1980, 1, 6)


class Rtklib(Dialect):
    """The time, as a date or as a week and seconds, names the point."""

    title = "RTKLIB"

    @classmethod
    def of(cls, lines: Sequence[str], columns: Sequence[Column]) -> Rtklib | None:
        place = next((place for place, line in enumerate(lines) if _HEADER.match(line)), None)
        if place is None:
            header = _lost_header(lines[0]) if lines else ""
            return cls.of([header, *lines], columns) if header else None
        titles = _CELLS.findall(lines[place].lstrip("%#"))
        if titles[1].startswith("e-"):
            raise DataError(tr("This RTKLIB solution holds baselines, not positions. Save it as latitude or ECEF."))
        is_geocentric = titles[1].startswith("x-")
        if columns[0].kind != (METRES if is_geocentric else LATITUDE):
            text = tr("This RTKLIB solution holds {titles}. Take a CRS of that kind, such as {crs}.")
            raise DataError(
                text.format(titles=", ".join(titles[1:4]), crs="WGS84/xyz" if is_geocentric else "WGS84/3d")
            )
        # A table that was made of a solution may keep its titles, with the time in one cell.
        row = next((line for line in lines[place + 1 :] if line.lstrip()[:1].isdigit()), "")
        return cls(titles, lines[:place], row) if len(titles) > 3 and len(_CELLS.findall(row)) != len(titles) else None

    def __init__(self, titles: list[str], above: Sequence[str], row: str) -> None:
        legend = next(filter(None, map(_LEGEND.search, above)), None)
        self._parts = 3 if "'" in titles[1] else 1
        height = _HEIGHTS.get((legend and legend[2]) or "", "height")
        coordinates = ["X", "Y", "Z"] if titles[1].startswith("x-") else ["latitude, deg", "longitude, deg", height]
        self.titles = ["name", *coordinates, *titles[4:]]
        self.stated = Stated(legend[1] if legend else None, epoch=_epoch(_CELLS.findall(row)))

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        end = 2 + 2 * self._parts
        for number, line in lines:
            if not line.lstrip().startswith(("%", "#")) and not _HEADER.match(line):
                cells = _CELLS.findall(line)
                parts = (cells[:2], cells[2 : 2 + self._parts], cells[2 + self._parts : end])
                yield number, [*map(" ".join, parts), *cells[end:]]


def _lost_header(row: str) -> str:
    cells = _CELLS.findall(row)
    for titles, position in _BARE_ROWS.items():
        if re.match(f"{_TIME} {position} {_ACCURACY}", " ".join(cells)):
            further = len(cells) - (11 if "'" in titles else 7)
            return " ".join(["GPST", titles, "Q ns", *(f"column{place + 7}" for place in range(further))])
    return ""


def _epoch(cells: Sequence[str]) -> float | None:
    with suppress(Pz90Error, ValueError, IndexError, OverflowError):
        if len(cells[0]) > 4:
            return parse_epoch(cells[0])
        return decimal_year(_GPS_ORIGIN + timedelta(weeks=int(cells[0]), seconds=float(cells[1])))
    return None
