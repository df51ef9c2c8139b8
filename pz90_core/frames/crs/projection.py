"""Between a system's coordinates and longitude and latitude on its own datum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.messages import tr
from ..operations import pipelines
from ..operations.stages import Points, Runner, Stage
from ..operations.tiling import mover
from .systems import System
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
            project = mover(pipelines.inverse(steps) if self.is_inverse else steps)
            inside = usable & (zones == zone)
            x[inside], y[inside], _ = project(x[inside], y[inside], points.z[inside])
        points.x, points.y = x, y


def in_own_degrees(side: System, points: Points) -> Points:
    """Longitude and latitude on the system's own datum, unchecked."""
    moved = Points(points.x, points.y, np.nan_to_num(points.z))
    Runner([*to_radians(side), pipelines.TO_DEGREES]).run(moved)
    return moved


def from_own_degrees(side: System, points: Points) -> Points:
    moved = Points(points.x, points.y, np.nan_to_num(points.z))
    Runner([pipelines.TO_RADIANS, *from_radians(side)]).run(moved)
    return moved


def to_radians(side: System) -> list[Stage]:
    if side.zoning is not None:
        return [OwnZone(side.zoning, is_inverse=True), pipelines.TO_RADIANS]
    return list(pipelines.inverse(side.steps))


def from_radians(side: System) -> list[Stage]:
    return [pipelines.TO_DEGREES, OwnZone(side.zoning)] if side.zoning is not None else list(side.steps)
