"""The division of the globe into topographic map sheets, and their official names."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..base.errors import UsageError
from ..base.messages import tr
from ..frames.routes.bounds import Box

MILLION = 1_000_000
CYRILLIC, LATIN = "cyrillic", "latin"
ALPHABETS = (CYRILLIC, LATIN)
# For each scale, into how many rows and columns each step of its name cuts the sheet before it.
SPLITS: dict[int, tuple[int, ...]] = {
    MILLION: (),
    500_000: (2,),
    300_000: (3,),
    200_000: (6,),
    100_000: (12,),
    50_000: (12, 2),
    25_000: (12, 2, 2),
    10_000: (12, 2, 2, 2),
}
BELTS = "ABCDEFGHIJKLMNOPQRSTUV"
CAP = "Z"
BELT_HEIGHT, COLUMN_WIDTH, COLUMNS = 4, 6, 60
ROMAN = tuple(
    "X" * (number // 10) + ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")[number % 10]
    for number in range(1, 37)
)
_QUARTERS = {CYRILLIC: "АБВГ", LATIN: "ABCD"}
_DOUBLED_FROM, _QUADRUPLED_FROM = 15, 19  # the belts P, from 60°, and T, from 76°
_MOST_SHEETS = 200_000
_EDGE = 1e-7  # of a sheet: an extent that only touches a sheet does not take it


@dataclass(frozen=True)
class Sheet:
    """`row` counts north from the equator and `column` east from 180°, in single sheets; `width` of them are joined."""

    scale: int
    row: int
    column: int
    width: int = 1

    @property
    def bounds(self) -> Box:
        """West, south, east, north in degrees."""
        parts = _parts(self.scale)
        west, east = (COLUMN_WIDTH * column / parts - 180 for column in (self.column, self.column + self.width))
        south, north = (BELT_HEIGHT * row / parts for row in (self.row, self.row + 1))
        return west, max(south, -90.0), east, min(north, 90.0)

    def name(self, alphabet: str = CYRILLIC) -> str:
        """Each further sheet of a joined one adds only the part of its name that differs."""
        belt = _belt(self.scale, self.row)
        south = "" if self.row >= 0 else " (Ю.П.)" if alphabet == CYRILLIC else " (S)"
        if belt == len(BELTS):
            return CAP + south
        pieces = []
        previous: list[str] = []
        for column in range(self.column, self.column + self.width):
            words = self._words(belt, column % (COLUMNS * _parts(self.scale)), alphabet)
            shared = next((place for place, (old, new) in enumerate(zip(previous, words)) if old != new), 0)
            pieces.append("-".join(words[shared:]))
            previous = words
        return ",".join(pieces) + south

    def _words(self, belt: int, column: int, alphabet: str) -> list[str]:
        row = self.row
        words: list[str] = []
        for step, split in reversed(list(enumerate(SPLITS[self.scale]))):
            (row, up), (column, right) = divmod(row, split), divmod(column, split)
            words.insert(0, _word(step, split, (split - 1 - up) * split + right, alphabet))
        million = [BELTS[belt], str(column + 1)]
        return [*words, *million] if self.scale == 300_000 else [*million, *words]


def _word(step: int, split: int, place: int, alphabet: str) -> str:
    if split in (3, 6):
        return ROMAN[place]
    if split == 12 or step == 3:
        return str(place + 1)
    return _QUARTERS[alphabet][place].lower() if step == 2 else _QUARTERS[alphabet][place]


def _parts(scale: int) -> int:
    return math.prod(SPLITS[scale])


def _belt(scale: int, row: int) -> int:
    """Counted from the equator towards either pole."""
    return (row if row >= 0 else -1 - row) // _parts(scale)


def _published_width(scale: int, row: int) -> int:
    belt = _belt(scale, row)
    if belt < _DOUBLED_FROM or scale == 300_000:
        return 1
    return 2 if belt < _QUADRUPLED_FROM else 3 if scale == 200_000 else 4


def covering_sheets(box: Box, scale: int, *, joined: bool = True) -> list[Sheet]:
    """The sheets that a box in degrees overlaps, from the north-west. Its east may pass 180°, or be below its west."""
    west, south, east, north = box
    east += 360 if east < west else 0
    if not (-90 <= south <= north <= 90 and -360 <= west <= east <= west + 360):
        raise UsageError(tr("The extent must be west, south, east and north, in degrees."))
    parts = _parts(scale)
    rows = _span(south * parts / BELT_HEIGHT, north * parts / BELT_HEIGHT)
    columns = _span((west + 180) * parts / COLUMN_WIDTH, (east + 180) * parts / COLUMN_WIDTH)
    if len(rows) * len(columns) > _MOST_SHEETS:
        raise UsageError(
            tr(
                "The extent holds {count} sheets, over the limit of {limit}. Take a smaller extent or scale.",
                count=len(rows) * len(columns),
                limit=_MOST_SHEETS,
            )
        )
    return list(dict.fromkeys(sheet for row in reversed(rows) for sheet in _row(scale, row, columns, joined)))


def _row(scale: int, row: int, columns: range, joined: bool) -> list[Sheet]:
    if _belt(scale, row) >= len(BELTS):
        if scale != MILLION:
            raise UsageError(tr("Beyond 88° of latitude there is only the sheet Z of 1:1,000,000."))
        return [Sheet(scale, row, 0, COLUMNS)]
    width = _published_width(scale, row) if joined else 1
    firsts = range(columns.start - columns.start % width, columns.stop, width)
    return [Sheet(scale, row, column % (COLUMNS * _parts(scale)), width) for column in firsts]


def _span(low: float, high: float) -> range:
    """A point on an edge belongs to the sheet north or east of it."""
    first = math.floor(low + _EDGE)
    return range(first, max(math.ceil(high - _EDGE), first + 1))
