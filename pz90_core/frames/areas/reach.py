"""A fitted system holds among its points only."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.messages import tr
from ..crs.fitted import Fitted
from ..crs.systems import GEOGRAPHIC, System
from ..operations.stages import Points
from .atlas import METRES_PER_DEGREE


@dataclass(frozen=True)
class Reach:
    side: System
    fitted: Fitted

    @classmethod
    def of(cls, side: System) -> Reach | None:
        saved = side.identity.saved
        return None if saved is None or saved.fitted is None else cls(side, saved.fitted)

    def is_past(self, x: Any, y: Any) -> Any:
        """For arrays or single numbers."""
        east, north = x - self.fitted.centre[0], y - self.fitted.centre[1]
        if self.side.kind == GEOGRAPHIC:
            east = ((east + 180) % 360 - 180) * METRES_PER_DEGREE * math.cos(math.radians(self.fitted.centre[1]))
            north = north * METRES_PER_DEGREE
        return east * east + north * north > self.fitted.reach**2

    def judge(self, points: Points) -> None:
        if np.any(self.is_past(points.x, points.y)):
            text = tr(
                "Some points lie far outside those that “{name}” was fitted on, over {reach:.1f} km from their middle. "
                "Its stated error does not hold there."
            )
            points.warn(text.format(name=self.side.name, reach=self.fitted.reach / 1000))
