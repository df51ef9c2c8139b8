"""Points that carry values of the field, into another CRS."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...frames.operations.stages import Points
from ...frames.routes.route import Route, in_own_degrees
from ...gravity.field.conversion import Conversion


class PointConverter:
    def __init__(
        self, source: Any, target: Any, quantities: list[str], to_gravity: str | None, feedback: Feedback
    ) -> None:
        self.route, self._feedback = Route(source, target), feedback.without_repeats()
        self._conversion = Conversion(self.route.source.datum, self.route.target.datum, to_gravity)
        self.route.describe(feedback, with_pipeline=False)
        for note in self._conversion.notes(quantities):
            feedback.note(note)

    def convert(self, points: Points, values: Mapping[str, Floats]) -> tuple[Points, dict[str, Floats]]:
        moved, degrees = self.route.apply(points), in_own_degrees(self.route.source, points)
        for warning in moved.warnings:
            self._feedback.warn(warning)
        return moved, self._conversion.values(degrees.x + 0 * moved.x, degrees.y + 0 * moved.x, values)
