"""Into and out of Gauss-Kruger with each point in its own zone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.messages import tr
from ..operations import pipelines
from ..operations.stages import Points
from .zones import Zoning


@dataclass(frozen=True)
class OwnZone:
    """From degrees to the zone that the longitude is in, or, inversely, from the zone that the easting names."""

    zoning: Zoning
    is_inverse: bool = False

    @property
    def obstacle(self) -> str:
        return tr("{name} puts each point in its own zone", name=self.zoning.name())

    def apply(self, points: Points) -> None:
        usable = points.are_finite
        zones = np.zeros(len(usable), dtype=int)
        zones[usable] = (self.zoning.zone_of_easting if self.is_inverse else self.zoning.zone_at)(points.x[usable])
        x, y = points.x.copy(), points.y.copy()
        for zone in np.unique(zones[usable]).tolist():
            steps = [pipelines.TO_RADIANS, self.zoning.step(zone)]
            projection = pipelines.compiled(pipelines.as_text(pipelines.inverse(steps) if self.is_inverse else steps))
            inside = usable & (zones == zone)
            x[inside], y[inside], _ = pipelines.run(projection, x[inside], y[inside], points.z[inside])
        points.x, points.y = x, y
