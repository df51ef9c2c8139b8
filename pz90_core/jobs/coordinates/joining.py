"""Joining the points of a catalogue, in their order, into the paths of lines and polygons."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.messages import tr
from ...formats.catalogue.columns import GROUP, NAME, Rows
from ...frames.operations.stages import Points


class Joiner:
    """Groups go by the column with the `title`, or else by the headings between the rows, if there are any."""

    def __init__(self, title: str = "") -> None:
        self._title, self._last = title, ""
        self._pieces: dict[str, list[Floats]] = {}

    def add(self, rows: Rows, points: Points) -> None:
        coordinates, start = np.column_stack([points.x, points.y, points.z]), 0
        for label, run in groupby(self._labels(rows)):
            # A spreadsheet's merged cell names its group in the first row alone.
            self._last, count = label or self._last, len(list(run))
            self._pieces.setdefault(self._last, []).append(coordinates[start : start + count])
            start += count

    def groups(self) -> Iterator[tuple[str, list[Floats]]]:
        """Each group's paths, as rows of x, y and z. A path ends where it comes back to its first point."""
        for label, pieces in self._pieces.items():
            yield label, list(_paths(np.vstack(pieces)))

    def _labels(self, rows: Rows) -> Sequence[str]:
        texts = [*rows.others, *[(NAME, rows.names or ())] * (rows.names is not None)]
        by_title = {title.casefold(): cells for title, cells in texts}
        if self._title and self._title.casefold() not in by_title:
            text = tr("The catalogue has no column “{title}” to group by. It has: {known}.")
            raise UsageError(text.format(title=self._title, known=", ".join(title for title, _ in texts) or "—"))
        return by_title.get((self._title or GROUP).casefold(), [""] * len(rows))


def _paths(coordinates: Floats) -> Iterator[Floats]:
    places, start = list(map(tuple, coordinates[:, :2].tolist())), 0
    for index, place in enumerate(places):
        if index >= start + 3 and place == places[start]:
            yield coordinates[start : index + 1]
            start = index + 1
    if start < len(places):
        yield coordinates[start:]
