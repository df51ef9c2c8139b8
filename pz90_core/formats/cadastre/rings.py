"""Rings in a plane: their areas, which lies in which, and where they cross. NumPy alone, as QGIS may lack Shapely.

A ring is rows of east and north, and ends with its first point.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.feedback import Feedback

_STEPS_PER_METRE = 1e4  # whole numbers of these multiply exactly over 9 km, so a point on a side is found on it
_PAIRS_AT_ONCE = 2**17
_SWEEP = np.array([0.8191520442889918, 0.573576436351046])  # oblique, as many boundaries run due north or east


def ring_areas(rings: Sequence[Floats]) -> Floats:
    if not rings:
        return np.zeros(0)
    sizes = np.fromiter(map(len, rings), np.int64, len(rings))
    starts = np.cumsum(sizes) - sizes
    points = np.concatenate(rings)
    # From each ring's own first point: this keeps the digits, and the step from one ring to the next adds nothing.
    east, north = (points - np.repeat(points[starts], sizes, axis=0)).T
    return np.abs(np.add.reduceat(east * np.roll(north, -1) - north * np.roll(east, -1), starts)) / 2


def nested(rings: Sequence[Floats], areas: Sequence[float], feedback: Feedback) -> list[list[int]]:
    """Polygons as indices of rings, the outer one first. A ring within a hole is an island."""
    if len(rings) < 2:
        return [[0]] * len(rings)
    sizes = np.asarray(areas)
    low, high = (np.array([pick(ring, axis=0) for ring in rings]) for pick in (np.min, np.max))
    polygons: dict[int, list[int]] = {}
    for index in np.argsort(-sizes, kind="stable").tolist():
        feedback.check()
        larger = np.flatnonzero(sizes > sizes[index])
        around = larger[((low[larger] <= low[index]) & (high[larger] >= high[index])).all(axis=1)]
        closest_first = around[np.argsort(sizes[around])].tolist()
        parent = next((other for other in closest_first if _lies_within(rings[index], rings[other])), None)
        if parent in polygons:
            polygons[parent].append(index)
        else:
            polygons[index] = [index]
    return [[outer, *sorted(polygons[outer][1:])] for outer in sorted(polygons)]


def _lies_within(inner: Floats, outer: Floats) -> bool:
    """A hole may touch its outer ring, so points on that ring say nothing; of the others, most decide."""
    sides = np.unique(np.linspace(0, len(inner) - 2, 5).astype(int))
    points = np.concatenate([inner[sides], (inner[sides] + inner[sides + 1]) / 2])
    votes = 0
    north = outer[:, 1]
    for point in points:
        above, below = north > point[1], north < point[1]
        level = np.flatnonzero(~(above[:-1] & above[1:]) & ~(below[:-1] & below[1:]))
        start, end = outer[level] - point, outer[level + 1] - point
        turn = _cross(start, end)
        if not ((np.abs(turn) <= 1e-6 * np.hypot(*(end - start).T)) & ((start * end).sum(axis=1) <= 0)).any():
            passes = (above[level] != above[level + 1]) & ((turn > 0) == above[level + 1])
            votes += 1 if passes.sum() % 2 else -1
    return votes >= 0


def crossings(shapes: Sequence[Sequence[Floats]], feedback: Feedback) -> dict[int, tuple[bool, Floats]]:
    """For each faulty set of rings: whether a ring meets itself, rather than another, and a point near the place.

    A ring may not cross or touch itself. Two rings may touch at a point, but not cross or share a side.
    """
    rings = [ring for shape in shapes for ring in shape]
    if not rings:
        return {}
    points = np.concatenate(rings)
    ring_of = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    steps = np.round(points * _STEPS_PER_METRE)
    sides = np.flatnonzero((ring_of[:-1] == ring_of[1:]) & (steps[:-1] != steps[1:]).any(axis=1))
    start, end, ring_of = steps[sides], steps[sides + 1], ring_of[sides]
    shape_of = np.repeat(np.arange(len(shapes)), [len(shape) for shape in shapes])[ring_of]
    side_counts = np.bincount(ring_of)
    found: dict[bool, dict[int, tuple[bool, Floats]]] = {True: {}, False: {}}
    for first, second in _near_pairs(start, end, shape_of):
        feedback.check()
        is_own, apart = ring_of[first] == ring_of[second], np.abs(first - second)
        unjoined = ~is_own | ((apart != 1) & (apart != side_counts[ring_of[first]] - 1))
        first, second, is_own = first[unjoined], second[unjoined], is_own[unjoined]
        meet, cross = _meetings(start[first], end[first], start[second], end[second])
        for of_itself, faulty in ((True, first[is_own & meet]), (False, first[~is_own & cross])):
            for side in faulty[np.unique(shape_of[faulty], return_index=True)[1]].tolist():
                found[of_itself].setdefault(int(shape_of[side]), (of_itself, points[sides[side]]))
    return {**found[False], **found[True]}


def _near_pairs(start: Floats, end: Floats, shape_of: Integers) -> Iterator[tuple[Integers, Integers]]:
    """Pairs of one shape's sides that overlap both along and across a sweep line, on which the shapes lie apart."""
    if not len(start):
        return
    along, across = ([ends @ axis for ends in (start, end)] for axis in (_SWEEP, _SWEEP[::-1] * (1, -1)))
    low, high = np.minimum(*along) - 1, np.maximum(*along) + 1
    left, right = np.minimum(*across) - 1, np.maximum(*across) + 1
    firsts = np.flatnonzero(np.diff(shape_of, prepend=-1))
    least, most = np.minimum.reduceat(low, firsts), np.maximum.reduceat(high, firsts)
    shift = np.repeat(np.cumsum(most - least + 100) - most, np.diff(firsts, append=len(low)))
    order = np.argsort(low + shift, kind="stable")
    counts = np.searchsorted((low + shift)[order], (high + shift)[order], "right") - np.arange(len(order)) - 1
    totals = np.cumsum(counts)
    cuts = np.searchsorted(totals, np.arange(_PAIRS_AT_ONCE, totals[-1], _PAIRS_AT_ONCE))
    for places in np.split(np.arange(len(order)), np.unique(cuts)):
        many = counts[places]
        own = np.repeat(places, many)
        later = own + 1 + np.arange(len(own)) - np.repeat(np.cumsum(many) - many, many)
        first, second = order[own], order[later]
        near = (left[first] <= right[second]) & (left[second] <= right[first])
        yield first[near], second[near]


def _meetings(a: Floats, b: Floats, c: Floats, d: Floats) -> tuple[Flags, Flags]:
    """Whether the sides ab and cd have a point in common, and whether they cross or have a stretch in common."""
    of_c, of_d = np.sign(_cross(b - a, c - a)), np.sign(_cross(b - a, d - a))
    of_a, of_b = np.sign(_cross(d - c, a - c)), np.sign(_cross(d - c, b - c))
    common = np.minimum(np.maximum(a, b), np.maximum(c, d)) - np.maximum(np.minimum(a, b), np.minimum(c, d))
    meet = (of_c * of_d <= 0) & (of_a * of_b <= 0) & (common >= 0).all(axis=1)
    run_together = meet & (of_c == 0) & (of_d == 0) & (common > 0).any(axis=1)
    return meet, run_together | ((of_c * of_d < 0) & (of_a * of_b < 0))


def _cross(first: Floats, second: Floats) -> Floats:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
