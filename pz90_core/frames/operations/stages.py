"""A route is a list of stages: PROJ steps as text, and, for what no pipeline can do, objects that work on `Points`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Callable, Protocol, Union

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from . import pipelines
from .tiling import mover


@dataclass
class Points:
    """Points on their way, east first. `z` is NaN where there is no height.

    `velocity` (rows in m/yr) and `epoch` are each point's own, NaN where unknown, and go along with it.
    `uncertainty` is that of its move between epochs, in metres. A point that cannot go on is entered in `failures`,
    with the reason, and its coordinates become NaN. Wording a million reasons takes a minute, so a job that names only
    the first failure turns `lists_all_failures` off.
    """

    x: Floats
    y: Floats
    z: Floats
    velocity: Floats | None = None
    epoch: Floats | None = None
    uncertainty: Floats | None = None
    failures: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    lists_all_failures: bool = True

    @classmethod
    def of(cls, coordinates: Iterable[Floats]) -> Points:
        x, y, z = coordinates
        return cls(x, y, z)

    def take(self, indices: Sequence[int] | Integers) -> Points:
        return Points(self.x[indices], self.y[indices], self.z[indices])

    def representatives(self, count: int) -> Integers:
        """The indices of about so many finite points, evenly picked, and last of the four outermost ones."""
        ends = np.array([pick(values) for values in (self.x, self.y) for pick in (np.argmin, np.argmax) if len(values)])
        if len(ends) and self.take(ends).are_finite.all():
            return np.concatenate([np.arange(0, len(self.x), 1 + len(self.x) // count), ends])
        usable = np.flatnonzero(self.are_finite)
        return usable[self.take(usable).representatives(count)] if len(usable) else usable

    def fail(self, which: Flags, reason: Callable[[int], str]) -> None:
        if which.any():
            for index in np.flatnonzero(which)[: None if self.lists_all_failures else 1].tolist():
                if index not in self.failures:
                    self.failures[index] = reason(index)
            self.x, self.y, self.z = (np.where(which, np.nan, values) for values in (self.x, self.y, self.z))

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    @property
    def are_finite(self) -> Flags:
        return np.isfinite(self.x) & np.isfinite(self.y)


class ArrayStage(Protocol):
    """It takes and gives degrees or metres, never radians, which pyproj would convert at a pipeline's ends."""

    @property
    def obstacle(self) -> str:
        """Why a route with this stage is not a PROJ pipeline."""

    def apply(self, points: Points) -> None: ...


Stage = Union[str, ArrayStage]


def in_degrees(stage: ArrayStage) -> list[Stage]:
    """A stage that works in degrees, for a place in the route where coordinates are in radians."""
    return [pipelines.TO_DEGREES, stage, pipelines.TO_RADIANS]


def only_steps(stages: Sequence[Stage]) -> list[str] | None:
    """The stages, if PROJ alone can run them."""
    steps = [stage for stage in stages if isinstance(stage, str)]
    return steps if len(steps) == len(stages) else None


def obstacle(stages: Sequence[Stage]) -> str:
    return next((stage.obstacle for stage in stages if not isinstance(stage, str)), "")


class Runner:
    """Runs stages, with each stretch of PROJ steps as one pipeline."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._actions: list[Callable[[Points], None]] = []
        for is_step, stretch in groupby(stages, lambda stage: isinstance(stage, str)):
            if not is_step:
                self._actions += [stage.apply for stage in stretch if not isinstance(stage, str)]
            elif steps := pipelines.simplified(map(str, stretch)):
                self._actions.append(_pipeline_action(steps))

    def run(self, points: Points) -> None:
        for action in self._actions:
            action(points)


def _pipeline_action(steps: Sequence[str]) -> Callable[[Points], None]:
    move = mover(steps)

    def apply(points: Points) -> None:
        points.x, points.y, points.z = move(points.x, points.y, points.z)

    return apply
