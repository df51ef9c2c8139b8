"""What the algorithms of the geodetic problems share: a layer in, and the same features out with the solution."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable

import numpy as np
from qgis.core import QgsFeature, QgsGeometry

from pz90_core.base.angles import parse_angle
from pz90_core.base.arrays import Floats
from pz90_core.base.messages import tr
from pz90_core.frames.crs.systems import ELLIPSOIDAL
from pz90_core.frames.heights.kinds import contradicts
from pz90_core.survey.problems import Problems, Solution

from ..running.run import Run
from . import features
from .failures import Failures

Batch = Sequence[QgsFeature]


class Solver:
    def __init__(self, run: Run) -> None:
        self._run, self.source = run, run.source("INPUT")
        self.problems = run.core(Problems, run.source_crs(self.source), run.feedback)

    def warn_unless_ellipsoidal(self) -> None:
        if contradicts(self._run.record(), ELLIPSOIDAL):
            text = tr(
                "The layer's Z is not an ellipsoidal height, but is taken as one: a chord errs by 1.6 mm a kilometre "
                "for every 10 m of the difference. For exact chords, run “Convert heights” first."
            )
            self._run.feedback.warn(text)

    def numbers(self, batch: Batch, parameter: str) -> Floats:
        return features.column(self._run, self.source, batch, parameter)

    def angles(self, batch: Batch, parameter: str) -> Floats:
        """Text may hold degrees, minutes and seconds."""
        if not self._run.is_given(parameter):
            return np.full(len(batch), np.nan)
        return features.numbers(batch, features.field_index(self.source, self._run.text(parameter)), parse_angle)

    def write(
        self,
        solve: Callable[[Batch], Solution],
        kind: Any = None,
        shapes: Callable[[Batch, Solution], Sequence[QgsGeometry | None]] | None = None,
    ) -> None:
        """With `shapes`, the features get new geometries of this `kind`."""
        source = self.source
        fields = features.with_fields(source.fields(), {column.key: float for column, _ in solve([]).columns})
        sink = self._run.outputs.sink("OUTPUT", fields, source.wkbType() if kind is None else kind, source.sourceCrs())
        with Failures(self._run, source) as failures:
            for batch in features.batches(self._run, source):
                solution = solve(batch)
                drawn = shapes(batch, solution) if shapes else [feature.geometry() for feature in batch]
                columns = (values.tolist() for _, values in solution.columns)
                good, geometries, *values = failures.set_aside(solution.failures, batch, drawn, *columns)
                features.append_values(good, *values)
                for feature, geometry in zip(good, geometries):
                    feature.setGeometry(geometry)
                sink.add(good)
