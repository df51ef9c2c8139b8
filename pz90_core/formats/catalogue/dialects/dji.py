"""The list of exposures that DJI's drones write beside their photos: .MRK."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from .dialect import Dialect, Row

_EXPOSURE = re.compile(
    r"\s*(\d+)\s+([\d.]+)\s+\[(\d+)\]\s+(-?\d+),N\s+(-?\d+),E\s+(-?\d+),V\s+(\S+),Lat\s+(\S+),Lon\s+(\S+),Ellh"
)


class DjiMarks(Dialect):
    """The positions are the antenna's. Its offsets from the camera pass through."""

    title = "DJI MRK"
    titles = ("name", "seconds", "week", "dN, mm", "dE, mm", "dV, mm", "latitude", "longitude", "ellipsoidal height")

    @classmethod
    def of(cls, lines: Sequence[str]) -> DjiMarks | None:
        return cls() if any(map(_EXPOSURE.match, lines[:5])) else None

    def rows(self, lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        for number, line in lines:
            exposure = _EXPOSURE.match(line)
            yield number, exposure.groups() if exposure else line.split()[:3]
