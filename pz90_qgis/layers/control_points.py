"""A small layer of points, read whole, and written again with further fields."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from pz90_core.base.arrays import Floats
from pz90_core.frames.crs.systems import NORMAL, system
from pz90_core.frames.routes.route import in_degrees_on

from ..running.run import Run
from . import features
from .heights import points_with_heights


class ControlPoints:
    """Of INPUT. `places` are longitudes and latitudes on its own datum, and heights from HEIGHT_FIELD or Z."""

    def __init__(self, run: Run) -> None:
        self._run, self.source = run, run.source("INPUT")
        self.features, crs = features.everything(run, self.source), run.source_crs(self.source)
        self.names = features.names(self.features, features.name_index(self.source))
        self.points = points_with_heights(run, self.source, self.features, NORMAL)
        self.frame = run.core(system, crs).datum
        place = run.core(in_degrees_on, self.frame, crs, self.points, self.names)
        self.places = place.x, place.y, self.points.z

    def column(self, parameter: str) -> Floats:
        return features.column(self._run, self.source, self.features, parameter)

    def write(self, output: str, columns: Mapping[str, np.ndarray]) -> None:
        fields = features.with_fields(self.source.fields(), {name.replace("-", "_"): float for name in columns})
        features.append_values(self.features, *columns.values())
        self._run.outputs.sink(output, fields, self.source.wkbType(), self.source.sourceCrs()).add(self.features)
