"""The common points of a fit: read, checked, and with each mark counted once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.least_squares import kept_points
from ...base.messages import tr
from ...formats.catalogue.columns import HEIGHT, Column
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.reader import read_all
from ...formats.catalogue.source import Source
from ...frames.areas.atlas import METRES_PER_DEGREE
from ...frames.crs.columns import coordinate_columns, pair_points
from ...frames.crs.systems import GEOGRAPHIC, NORMAL, System, system
from ...frames.local.fit import LEAST_POINTS, SEVEN, SITE
from ...frames.operations.stages import Points

_SAME_MARK = 0.05  # m
_MOST_NAMED, _MOST_REPEATS = 10, 200
_LARGEST = 1e9  # m


@dataclass(frozen=True)
class Marks:
    """The same points in two systems, east first."""

    names: Sequence[str]
    first: Points
    second: Points

    def take(self, indices: Sequence[int] | Integers) -> Marks:
        return Marks([self.names[index] for index in indices], self.first.take(indices), self.second.take(indices))


def sides_of(kind: str, source: Any, target: Any) -> tuple[System, System]:
    """What kind of coordinates the two halves of a row are."""
    plain = "GSK-2011/xyz" if kind == SEVEN else "GSK-2011/gk"
    first, second = (system(name or plain, allow_unknown=True) for name in (source, target if kind == SEVEN else None))
    return first, second


def read_marks(file: Source, kind: str, crss: tuple[Any, Any], options: ReadOptions, feedback: Feedback) -> Marks:
    columns = [
        replace(column, key=f"{column.key}{at}", height=column.height if kind in (SITE, SEVEN) else None)
        for at, side in enumerate(sides_of(kind, *crss), 1)
        for column in coordinate_columns(side)
    ]
    if kind == SITE:
        columns[3:5] = [replace(column, required=False) for column in columns[3:5]]
        columns[-1] = Column("H2", HEIGHT, required=False, height=NORMAL)
    rows = read_all(file, columns, options, feedback)
    return Marks(rows.labels, *pair_points(rows, columns))


def usable_marks(
    marks: Marks, kind: str, crss: tuple[Any, Any], excluded: Collection[str], feedback: Feedback
) -> Marks:
    """A site's benchmark may have a height alone. A mark given twice would vouch for itself, and is merged."""
    marks = marks.take(kept_points(marks.names, excluded))
    first, second = marks.first, marks.second
    is_benchmark = (kind == SITE) & np.isnan(second.x) & np.isnan(second.y) & np.isfinite(second.z)
    is_huge = (abs(np.array([first.x, first.y, first.z, second.x, second.y, second.z])) > _LARGEST).any(axis=0)
    for index in np.flatnonzero(is_huge | ~(first.are_finite & (second.are_finite | is_benchmark)))[:1]:
        raise DataError(tr("The point “{name}” lacks a coordinate.", name=marks.names[index]))
    places = [_in_metres(*pair, kind == SEVEN) for pair in zip((first, second), sides_of(kind, *crss))]
    near_first, near_second = (set(_close_pairs(each)) for each in places)
    heads = np.arange(len(marks.names))
    for one, other in sorted(near_first & near_second):
        if kind != SITE or not abs(first.z[one] - second.z[one] - first.z[other] + second.z[other]) > 2 * _SAME_MARK:
            heads[other] = min(heads[other], heads[one])
    repeats = [marks.names[index] for index in np.flatnonzero(heads != np.arange(len(heads))).tolist()]
    if repeats:
        text = tr("Duplicates: {names}. Each repeats an earlier point, and counts as one with it, at their mean.")
        feedback.warn(text.format(names=_listed(repeats)))
    clashes = [pair for pair in sorted(near_first ^ near_second) if not is_benchmark[list(pair)].any()]
    if clashes:
        text = tr("These points are at one place in one system, and apart in the other: {names}.")
        feedback.warn(
            text.format(names=_listed([" = ".join(marks.names[index] for index in pair) for pair in clashes]))
        )
    merged = _merged(marks, heads)
    if repeats and len(merged.names) == 1 < LEAST_POINTS[kind]:
        raise DataError(tr("The common points all lie at one place, so they fix no rotation or scale."))
    namesakes = [name for name, count in Counter(merged.names).items() if count > 1 and name]
    if namesakes:
        feedback.warn(tr("Different points share a name: {names}.", names=_listed(namesakes)))
    return merged


def _in_metres(points: Points, side: System, with_heights: bool) -> Floats:
    heights = np.nan_to_num(points.z) * with_heights
    if side.kind != GEOGRAPHIC:
        return np.column_stack([points.x, points.y, heights])
    along = np.cos(np.radians(points.y[:1])) * METRES_PER_DEGREE
    return np.column_stack([points.x * along, points.y * METRES_PER_DEGREE, heights])


def _close_pairs(places: Floats) -> Iterator[tuple[int, int]]:
    """Sorted along a slant, which no regular network follows, close points are a few rows apart."""
    along = places[:, :2] @ (np.cos(1), np.sin(1))
    order = np.argsort(along)
    for step in range(1, min(len(order), _MOST_REPEATS)):
        one, other = order[:-step], order[step:]
        if not (along[other] - along[one] < _SAME_MARK).any():
            return
        is_close = np.linalg.norm(places[one] - places[other], axis=1) < _SAME_MARK
        yield from zip(np.minimum(one, other)[is_close].tolist(), np.maximum(one, other)[is_close].tolist())


def _merged(marks: Marks, heads: Integers) -> Marks:
    kept, group = np.unique(heads, return_inverse=True)
    if len(kept) == len(heads):
        return marks

    def mean(values: Floats) -> Floats:
        counts = np.bincount(group, np.isfinite(values))
        return np.bincount(group, np.nan_to_num(values)) / np.where(counts, counts, np.nan)

    first, second = (Points.of(map(mean, (side.x, side.y, side.z))) for side in (marks.first, marks.second))
    return Marks([marks.names[index] for index in kept], first, second)


def _listed(names: Sequence[str]) -> str:
    return ", ".join([*names[:_MOST_NAMED], *["…"] * (len(names) > _MOST_NAMED)])
