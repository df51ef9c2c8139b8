"""A record's contours as polygons and lines, with whatever is wrong with them. No point is moved or left out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.messages import tr
from . import schemas
from .records import PREFIX, Circle, Contour, Record
from .rings import crossings, nested, ring_areas

_CIRCLE_ANGLES = np.arange(73) % 72 * (2 * math.pi / 72)
_UNIT_CIRCLE = np.column_stack([np.sin(_CIRCLE_ANGLES), np.cos(_CIRCLE_ANGLES)])
_ALWAYS_AREAS = (schemas.PARCEL, schemas.QUARTER)
# Their contours may be storeys one above another, so one within another is no hole.
_WORKS = (schemas.BUILDING, schemas.STRUCTURE)


@dataclass
class Shape:
    """A polygon is its outer ring and then its holes. `area` is in the plane of the coordinates."""

    polygons: list[list[Floats]] = field(default_factory=list)
    lines: list[Floats] = field(default_factory=list)
    area: float | None = None
    faults: list[str] = field(default_factory=list)
    only_overlaps: bool = False  # its one fault is between rings, which is usual in a building


@dataclass
class _RingSet:
    """Rings that may be each other's holes. Circles come last."""

    shape: Shape
    rings: list[Floats]
    circles: list[Circle]


def assemble(items: Sequence[tuple[Record, Sequence[Contour]]], feedback: Feedback) -> list[Shape]:
    """The shape of each record's contours, which are in one system. Many are taken at once for speed."""
    shapes = [Shape() for _ in items]
    sets: list[_RingSet] = []
    for shape, (record, contours) in zip(shapes, items):
        if any(contour.is_damaged for contour in contours):
            shape.faults.append(tr("a coordinate is missing or is not a number, so there is no geometry"))
            continue
        for together in [[contour] for contour in contours] if record.kind in _WORKS else [contours]:
            sets.append(_ring_set(shape, record, together))
    all_areas = iter(ring_areas([ring for each in sets for ring in each.rings]).tolist())
    for each in sets:
        shape, areas = each.shape, list(islice(all_areas, len(each.rings)))
        if each.circles:
            areas[-len(each.circles) :] = [math.pi * radius**2 for _, _, radius in each.circles]
        for outer, *holes in nested(each.rings, areas, feedback):
            shape.polygons.append([each.rings[ring] for ring in (outer, *holes)])
            shape.area = (shape.area or 0.0) + areas[outer] - sum(areas[hole] for hole in holes)
        if areas and min(areas) < 1e-6:
            shape.faults.append(tr("a ring has no area"))
    _note_leaps(shapes)
    rings = [[ring for polygon in shape.polygons for ring in polygon] for shape in shapes]
    for index, (is_own, point) in crossings(rings, feedback).items():
        shape = shapes[index]
        shape.only_overlaps = not is_own and not shape.faults and items[index][0].kind in _WORKS
        shape.faults.append(_crossing_text(is_own, point))
    return shapes


def _ring_set(shape: Shape, record: Record, contours: Sequence[Contour]) -> _RingSet:
    rings = []
    for path in (path for contour in contours for path in contour.paths):
        is_closed = len(path) > 3 and path[0].tolist() == path[-1].tolist()
        if is_closed:
            rings.append(path)
        elif record.kind in _ALWAYS_AREAS:
            rings.append(np.concatenate([path, np.repeat(path[:1], max(4 - len(path), 1), axis=0)]))
            if len(path) > 2 and not record.omits_closing_points:
                shape.faults.append(tr("a ring is open, and its ends were joined"))
        else:
            shape.lines.append(path if len(path) > 1 else np.repeat(path, 2, axis=0))
            if len(path) == 1:
                shape.faults.append(tr("a line has only one point"))
    circles = [circle for contour in contours for circle in contour.circles]
    rings += [_UNIT_CIRCLE * radius + (east, north) for east, north, radius in circles]
    return _RingSet(shape, rings, circles)


def _note_leaps(shapes: Sequence[Shape]) -> None:
    """A point with another zone's prefix, with its axes swapped, or left at zero is hundreds of kilometres away."""
    paths = [(shape, path) for shape in shapes for paths in (*shape.polygons, shape.lines) for path in paths]
    if not paths:
        return
    points = np.concatenate([path for _, path in paths])
    owners = np.repeat(np.arange(len(paths)), [len(path) for _, path in paths])
    lengths = np.hypot(*np.diff(points, axis=0).T)
    leaps = np.flatnonzero((lengths > PREFIX / 2) & (owners[:-1] == owners[1:]))
    for side in leaps[np.unique(owners[leaps], return_index=True)[1]].tolist():
        east, north = points[side]
        text = tr(
            "a side is {size:.0f} km long after the point x {x:.2f}, y {y:.2f}, so a point is wrong or in another zone",
            size=lengths[side] / 1000,
            x=north,
            y=east,
        )
        paths[owners[side]][0].faults.append(text)


def _crossing_text(is_own: bool, point: Floats) -> str:
    east, north = point
    if is_own:
        return tr("a ring crosses or touches itself after the point x {x:.2f}, y {y:.2f}", x=north, y=east)
    return tr("two rings cross or share a side after the point x {x:.2f}, y {y:.2f}", x=north, y=east)
