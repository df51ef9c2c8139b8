"""Small horizontal vectors, magnified so that a map shows them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats
from ...base.ellipsoids import local_axes
from ...base.numbers import round_below
from ..crs.projection import from_own_degrees, in_own_degrees
from ..operations.stages import Points
from .route import Route

_SHARE = 0.15  # of the points' spread, for the longest arrow
_LEAST_SPREAD, _GREATEST_SPREAD = 100.0, 3e6  # m


def arrows(crs: Any, points: Points, vectors: Floats, scale: float | None = None) -> tuple[Points, float]:
    """The tips, in the CRS, of vectors north and east in metres, and their magnification, a round one by default."""
    side = Route.staying(crs).source
    degrees, ellipsoid = in_own_degrees(side, points), side.datum.ellipsoid
    position, axes = ellipsoid.geocentric(degrees.x, degrees.y), local_axes(degrees.x, degrees.y)
    if not scale:
        known = position[degrees.are_finite]
        spread = np.clip(np.linalg.norm(np.ptp(known, axis=0)) if len(known) else 0, _LEAST_SPREAD, _GREATEST_SPREAD)
        wanted = (
            min(_SHARE, 0.6 / math.sqrt(len(known) or 1))
            * spread
            / max(np.nan_to_num(np.hypot(*vectors.T)).max(initial=0), 1e-3)
        )
        scale = round_below(wanted)
    longitude, latitude, _ = ellipsoid.geodetic(position + scale * np.einsum("pi,pij->pj", vectors, axes[:, :2]))
    return from_own_degrees(side, Points(longitude_near(longitude, degrees.x), latitude, degrees.z)), scale
