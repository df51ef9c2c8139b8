"""What the files of total stations share: coordinates among angles and distances, which are not computed."""

from __future__ import annotations

from collections.abc import Sequence

from ....base.errors import DataError
from ....base.feedback import Feedback
from ....base.messages import tr
from ..cells import number
from .dialect import Dialect


class TotalStation(Dialect):
    titles = ("name", "northing", "easting", "height", "code")

    def __init__(self) -> None:
        self.points = self.observations = 0  # stations are not counted: a file of observations has them too
        self.warnings: list[str] = []
        self._unplaced, self._first_unplaced = 0, ""

    def is_placed(self, name: str, pair: Sequence[str]) -> bool:
        """An instrument also stores benchmarks, which have only a height. They are counted, and told of."""
        if not any(pair):
            self._unplaced, self._first_unplaced = self._unplaced + 1, self._first_unplaced or name
        return any(pair)

    def in_metres(self, text: str, unit: float) -> str:
        value = number(text)
        if unit == 1 or value != value:
            return text.strip()
        warning = tr("The file is in feet, which are taken as {unit:.9g} m.", unit=unit)
        self.warnings += [warning] * (warning not in self.warnings)
        return f"{value * unit:.5f}"

    def finish(self, name: str, feedback: Feedback) -> None:
        if self.observations and not self.points:
            raise DataError(
                tr(
                    "{path} ({format}) holds only angles and distances. Compute the coordinates in the instrument or "
                    "in its office program, and export those.",
                    path=name,
                    format=self.title,
                )
            )
        if self.observations:
            text = tr("Only coordinates are read. Records of angles and distances are left out: {count}.")
            feedback.warn(text.format(count=self.observations))
        if self._unplaced:
            text = tr("Points stored without x and y are left out: {count}, the first being “{name}”.")
            feedback.warn(text.format(count=self._unplaced, name=self._first_unplaced))
        for warning in self.warnings:
            feedback.warn(warning)
