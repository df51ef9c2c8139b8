"""The inverse and direct geodetic problems."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.messages import tr
from ..formats.catalogue.reader import read_all
from ..frames.crs.columns import coordinate_columns, pair_points, points_of
from ..frames.crs.systems import GEOCENTRIC
from ..frames.errors import PointError
from ..frames.operations.stages import Points
from ..survey.chords import Sight
from ..survey.problems import AZIMUTH, CHORD, DISTANCE, LINES, ZENITH, Problems, Solution
from .direction import warn

_ARITHMETIC_ERROR = 0.001  # m; no datum shift enters a problem


@dataclass(frozen=True)
class LineSolution:
    """`values` are the columns that the command adds, by their titles: metres and degrees, as numbers or arrays.

    Each is an attribute too. `error` is in metres.
    """

    values: dict[str, Any]
    summary: str
    error: float = _ARITHMETIC_ERROR

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["values"][name]
        except KeyError:
            raise AttributeError(name) from None


def inverse(
    first: Sequence[Any] | PathLike, second: Sequence[Any] | None = None, *, frame: Any = "PZ-90.11"
) -> LineSolution:
    """Chords and geodesics between two ends in `frame`, or along the rows of a catalogue, as `pz90 inverse` gives.

    An end is north first, as in a catalogue: B and L, or x and y, then perhaps h. Each is a number or an array.
    """
    job = _Job(frame)
    if isinstance(first, (str, os.PathLike)):
        columns = [*job.problems.numbered_columns("1"), *job.problems.numbered_columns("2")]
        return job.result(job.problems.inverse(*pair_points(read_all(first, columns, feedback=job.feedback), columns)))
    values = job.arrays(*_with_height(first), *_with_height(second))
    return job.result(job.problems.inverse(job.points(values[:3]), job.points(values[3:])))


def direct(
    start: Sequence[Any] | PathLike,
    azimuth: Any = None,
    distance: Any = None,
    *,
    zenith: Any = None,
    far_height: Any = None,
    line: str = CHORD,
    frame: Any = "PZ-90.11",
) -> LineSolution:
    """The far ends of lines from `start`, which is as in `inverse`, or of a catalogue's rows, as `pz90 direct` gives.

    `line` is `chord` or `geodesic`. A chord goes by its `zenith` distance, to `far_height`, or to its start's height.
    """
    if line not in LINES:
        raise UsageError(tr("“{text}” is none of: {known}.", text=line, known=", ".join(LINES)))
    job = _Job(frame)
    if isinstance(start, (str, os.PathLike)):
        rows = read_all(
            start, [*coordinate_columns(job.problems.side), AZIMUTH, DISTANCE, ZENITH], feedback=job.feedback
        )
        points, sight = points_of(rows, job.problems.side), Sight(*rows.of(DISTANCE, AZIMUTH, ZENITH))
        height = job.arrays(far_height, points.x)[0]
    else:
        *place, length, bearing, tilt, height = job.arrays(*_with_height(start), distance, azimuth, zenith, far_height)
        points, sight = job.points(place), Sight(length, bearing, tilt)
    return job.result(job.problems.direct(points, sight, height, line))


class _Job:
    def __init__(self, frame: Any) -> None:
        self._notes: list[str] = []
        self.feedback = Feedback(self._notes.append, lambda text: warn([text]))
        self.problems = Problems(frame, self.feedback)
        self._shape: tuple[int, ...] = (-1,)

    def arrays(self, *values: Any) -> list[Floats]:
        """Flat, and of one length. None is a missing value."""
        try:
            arrays = np.broadcast_arrays(*(np.asarray(np.nan if each is None else each, float) for each in values))
        except ValueError as error:
            raise PointError(tr("The coordinates must all be of the same length.")) from error
        self._shape = arrays[0].shape
        return [array.flatten() for array in arrays]

    def points(self, values: Sequence[Floats]) -> Points:
        first, second, third = values
        return Points(first, second, third) if self.problems.side.kind == GEOCENTRIC else Points(second, first, third)

    def result(self, solution: Solution) -> LineSolution:
        for index in sorted(solution.failures)[:1]:
            raise PointError(tr("The point “{name}”: {reason}", name=index, reason=solution.failures[index]))
        shaped = {column.key: values.reshape(self._shape) for column, values in solution.columns}
        return LineSolution(
            {key: each if each.ndim else each.item() for key, each in shaped.items()}, "\n".join(self._notes)
        )


def _with_height(end: Sequence[Any] | None) -> list[Any]:
    if end is None or len(end) not in (2, 3):
        raise UsageError(tr("An end of a line is two or three coordinates, north first."))
    return [*end, None][:3]
