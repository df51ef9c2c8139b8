"""The scale and offset in which a moved cloud is stored."""

from __future__ import annotations

import math

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.ellipsoids import MEAN_RADIUS
from ...formats.clouds.reader import Scaling, integers
from ...frames.crs.systems import GEOCENTRIC, GEOGRAPHIC, KEEP, System
from ...frames.routes.route import Route

_COARSEST, _FINEST = 1e-3, 1e-6  # m
_REACH = 2**31 - 1
_OFFSET_DIGITS = 6  # an offset is a whole million of steps


def metres_per_unit(side: System) -> Floats:
    """Of X, Y and Z."""
    unit = side.crs.axis_info[0].unit_conversion_factor if side.crs else 1.0
    across = unit * MEAN_RADIUS if side.kind == GEOGRAPHIC else unit
    return np.array([across, across, 1.0])


def needed_steps(given: Scaling, route: Route) -> Floats:
    """The source's precision along each axis, in metres."""
    steps = np.abs(given.scales) * metres_per_unit(route.source)
    turning = slice(3 if GEOCENTRIC in (route.source.kind, route.target.kind) else 2)  # axes, into one another
    steps[turning] = steps[turning].min()
    return np.maximum(steps, _FINEST)


def scaling_for(ends: Floats, given: Scaling, route: Route) -> Scaling:
    """Powers of ten: as fine as the source and as 1 mm, or else the finest that hold `ends`. A kept Z is untouched."""
    wanted = np.minimum(needed_steps(given, route), _COARSEST) / metres_per_unit(route.target)
    scales, offsets = [], []
    for step, low, high in zip(wanted, *ends):
        least = (high - low) / 2 / (_REACH - 10**_OFFSET_DIGITS)
        power = math.floor(math.log10(step) + 1e-6)
        power = max(power, math.ceil(math.log10(least))) if least else power
        scales.append(float(f"1e{power}"))
        offsets.append(round(float(low + high) / 2, -power - _OFFSET_DIGITS) + 0.0)
    if route.to_height == KEEP:
        scales[2], offsets[2] = given.scales[2], given.offsets[2]
    return Scaling(tuple(scales), tuple(offsets))


def store(records: Integers, columns: list[Floats], ends: Floats, scaling: Scaling) -> Integers | None:
    """Put `columns`, which it spoils, in the records, and give their stored `ends`; None if they do not fit."""
    stored_ends = np.rint((ends - scaling.offsets) / scaling.scales)
    if np.abs(stored_ends[:, : len(columns)]).max() > _REACH:
        return None
    for stored, column, scale, offset in zip(integers(records), columns, scaling.scales, scaling.offsets):
        column -= offset
        column /= scale
        stored[:] = np.rint(column, out=column)
    return stored_ends
