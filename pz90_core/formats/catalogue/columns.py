"""What a job asks of a catalogue, and what it gets."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Union

import numpy as np

from ...base.arrays import Floats, Integers
from ..records import NO_RECORD, Record

LATITUDE, LONGITUDE, NORTHING, EASTING, HEIGHT = "latitude", "longitude", "northing", "easting", "height"
METRES, ANGLE, NUMBER = "metres", "angle", "number"
EPOCH = "epoch"  # a decimal year or a date in the file, a decimal year in `Rows.values`
ANGLES = (LATITUDE, LONGITUDE, ANGLE)
NAME, GROUP = "name", "group"


@dataclass(frozen=True)
class Column:
    """A numeric column. `key` heads it on output; `aliases` are further headers that mean it on input.

    Without a header, columns are taken in the order asked, and one that is not `required` only if the row has room
    for it. One that is `header_only` is never taken by position. `decimals` overrides the kind's own on output.
    `height` is the kind of height asked for: a title of that kind wins, and one that contradicts it is never taken.
    """

    key: str
    kind: str = NUMBER
    required: bool = True
    header_only: bool = False
    aliases: tuple[str, ...] = ()
    decimals: int | None = None
    height: str | None = None


# Each column is a `Column` with its numbers, or a header with its texts.
Table = Sequence[tuple[Union[Column, str], Any]]


@dataclass(frozen=True)
class Stated:
    """What a file says of itself: its frame or CRS, the kind of the height that was read, and its first time."""

    frame: str | None = None
    height: str | None = None
    epoch: float | None = None
    stored: Record = NO_RECORD  # beside a file of our own


@dataclass(frozen=True)
class Rows:
    """Some rows of a catalogue. `values` lacks a column that the file lacks, and is NaN where a cell is empty.

    `headers` gives each column found its header as written, units and all. `others` are the remaining columns, as text.
    `passing` are those and the header-only ones in the file's order, as key (or ""), header and text. `texts` are the
    rows as written, and `heading` the header line.
    """

    lines: Integers
    names: Sequence[str] | None
    values: Mapping[str, Floats]
    headers: Mapping[str, str] = field(default_factory=dict)
    others: Sequence[tuple[str, Sequence[str]]] = ()
    passing: Sequence[tuple[str, str, Sequence[str]]] = ()
    texts: Sequence[str] = ()
    heading: str = ""
    stated: Stated = field(default_factory=Stated)

    @property
    def labels(self) -> Sequence[str]:
        """The names, or else the line numbers."""
        return self.names if self.names is not None else list(map(str, self.lines.tolist()))

    def of(self, *columns: Column) -> list[Floats]:
        """NaN for a column that the file lacks."""
        return [self.values.get(column.key, np.full(len(self), np.nan)) for column in columns]

    def without(self, indices: Collection[int]) -> Rows:
        if not indices:
            return self
        kept = [index for index in range(len(self)) if index not in indices]
        passing = [(key, header, [cells[index] for index in kept]) for key, header, cells in self.passing]
        return replace(
            self,
            lines=self.lines[kept],
            names=None if self.names is None else [self.names[index] for index in kept],
            values={key: values[kept] for key, values in self.values.items()},
            others=[(header, cells) for key, header, cells in passing if not key],
            passing=passing,
            texts=[self.texts[index] for index in kept],
        )

    def __len__(self) -> int:
        return len(self.lines)


@dataclass(frozen=True)
class Computed:
    """What a job made of some rows: columns to stand `before` and `after` the other ones, and why any row failed.

    `changed` gives header-only columns, by their keys, new values in their old places. `record` is that of the result;
    with none, the input's is carried on if its coordinates are.
    """

    before: Sequence[tuple[Column, Floats]]
    after: Sequence[tuple[Column, Floats]] = ()
    failures: Mapping[int, str] = field(default_factory=dict)
    changed: Mapping[str, tuple[Column, Floats]] = field(default_factory=dict)
    record: Record | None = None


@dataclass(frozen=True)
class BadRow:
    """A row that could not be read or computed. `reason` starts with its line, and `heading` is the file's header."""

    line: int
    text: str
    reason: str
    heading: str = ""
