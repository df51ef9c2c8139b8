"""Astro-gravimetric levelling: differences of height anomalies along lines between astronomical points."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyproj

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.messages import tr
from ...base.units import ARCSECOND, KILOMETRE, MGAL
from ...frames.operations.stages import Points
from ...gravity.field.gravity_field import GravityField
from ..collocation import distances, on_sphere
from ..observations import Observations
from ..quasigeoid import QUANTITIES
from .local_gravity import LocalGravity

Line = tuple[int, int]
_STEP = math.pi / 96  # of both elliptic coordinates; with equal steps, the sum is the principal value at the foci
_REACH = 12.0  # half-lengths of the line; the kernel falls as the fourth power of the distance
_SHORTEST, _LONGEST = 1.0, 500 * KILOMETRE
_MOST_POINTS = 3000
_SNAP = 100.0  # m
_BASE = 500.0  # m, over which the gradient of gravity is taken


@dataclass(frozen=True)
class AstroPoints:
    """Degrees, normal heights (NaN if not known), and deflections in arc-seconds from the frame's normal."""

    names: Sequence[str]
    longitude: Floats
    latitude: Floats
    height: Floats
    xi: Floats
    eta: Floats


@dataclass(frozen=True)
class Levelling:
    """By line: its `length`, and the `astronomical` difference with its `correction`. By point: the height anomaly."""

    lines: Sequence[Line]
    length: Floats
    astronomical: Floats
    correction: Floats
    residuals: Floats
    anomalies: Floats
    loops: Sequence[tuple[list[str], float]]

    @property
    def columns(self) -> dict[str, Floats]:
        return {
            "length": self.length,
            "astronomical": self.astronomical,
            "correction": self.correction,
            "residual": self.residuals,
        }


def elliptical_kernel(a: Floats, b: Floats) -> Floats:
    """Molodensky's (18) times 2πγ r₁ r₂, on an ellipse a and a hyperbola b, in half-lengths of the line."""
    return 2 * b - (a * b - 1) * (a + b) / (a - b) ** 2 - (a * b + 1) * (a - b) / (a + b) ** 2


def named_lines(names: Sequence[str], chains: Sequence[Sequence[str]]) -> list[Line]:
    pairs = [pair for chain in chains for pair in zip(chain, chain[1:])]
    for name in (name for pair in pairs for name in pair if list(names).count(name) != 1):
        raise DataError(tr("A line ends at “{name}”, which must be the name of one point exactly.", name=name))
    return [(list(names).index(first), list(names).index(second)) for first, second in pairs]


def drawn_lines(points: AstroPoints, chains: Sequence[Points]) -> list[Line]:
    """From lines on a map, in degrees. Each must start and end on a point; a vertex between may be on one or not."""
    lines: list[Line] = []
    for chain in chains:
        apart = distances(on_sphere(chain.x, chain.y), on_sphere(points.longitude, points.latitude))
        is_on = apart.min(axis=1) < _SNAP
        if not (is_on[0] and is_on[-1]):
            place = f"{chain.y[0]:.5f}, {chain.x[0]:.5f}"
            raise DataError(tr("The line that starts at {place} does not end on points, within 100 m.", place=place))
        stops = apart.argmin(axis=1)[is_on].tolist()
        lines += [(first, second) for first, second in zip(stops, stops[1:]) if first != second]
    return lines


def level(
    points: AstroPoints,
    lines: Sequence[Line] | None,
    start: float | None,
    data: Observations | None,
    field: GravityField,
    dem: PathLike | None,
    feedback: Feedback,
) -> Levelling:
    """With no `lines`, each point joins the next. The first point has the height anomaly `start`, or the model's."""
    count = len(points.names)
    if not 2 <= count <= _MOST_POINTS:
        raise DataError(
            tr("There are {count} astronomical points; from 2 to {limit} are needed.", count=count, limit=_MOST_POINTS)
        )
    for index in np.flatnonzero(~(np.hypot(points.xi, points.eta) + 0 * points.latitude < 300))[:1]:
        raise DataError(tr("The point “{name}” lacks a place, or ξ and η in arc-seconds.", name=points.names[index]))
    lines = [(index, index + 1) for index in range(count - 1)] if lines is None else lines
    local = LocalGravity(data, field, dem, points.longitude, points.latitude, feedback.part(0, 0.6))
    place = points.longitude, points.latitude
    height = np.where(np.isnan(points.height), [local.ground(*each) for each in zip(*place)], points.height)
    above = height + field.at_points(QUANTITIES[:1], *place)[QUANTITIES[0]]
    zeta, xi, eta = field.at_points(QUANTITIES, *place, above, feedback.part(0.6, 0.6)).values()
    geod = field.frame.ellipsoid.geod
    table = np.empty((3, len(lines)))
    for index, (first, second) in enumerate(lines):
        feedback.progress(0.6 + 0.4 * index / len(lines))
        ends = [first, second]
        forward, back, length = geod.inv(*(values[end] for end in ends for values in place))
        if not _SHORTEST < length < _LONGEST:
            text = tr("The line from “{first}” to “{second}” must be between 1 m and 500 km long.")
            raise DataError(text.format(first=points.names[first], second=points.names[second]))
        along = np.radians([forward, back + 180])
        measured, by_model = (
            -length / 2 * ARCSECOND * (north[ends] @ np.cos(along) + east[ends] @ np.sin(along))
            for north, east in ((points.xi, points.eta), (xi, eta))
        )
        middle = geod.fwd(place[0][first], place[1][first], forward, length / 2)
        gravity = field.reference.normal.gravity(middle[1], height[ends].mean()).item() / MGAL
        rest = _elliptical_sum(local, geod, middle, length / 2, height[ends].mean())
        for end, azimuth, sign in zip(ends, np.degrees(along), (-1, 1)):
            spot = place[0][end], place[1][end], azimuth
            rest += _off_level(local, geod, spot, (height[ends].mean(), height[end]), length / 2, sign)
        table[:, index] = length, measured, zeta[second] - zeta[first] - by_model + rest / gravity
    return _adjust(points.names, lines, table, zeta[0] if start is None else start, feedback)


def _elliptical_sum(
    local: LocalGravity, geod: pyproj.Geod, middle: Sequence[float], half: float, height: float
) -> float:
    """γ times the correction (17), in mGal metres. `middle` has the azimuth back to the first point."""
    u, v = np.meshgrid(np.arange(_STEP / 2, math.acosh(_REACH), _STEP), np.arange(_STEP / 2, math.tau, _STEP))
    offsets = half * np.cosh(u + 1j * v).ravel()
    start = (np.full(len(offsets), value) for value in middle[:2])
    longitude, latitude, _ = geod.fwd(*start, middle[2] + 180 + np.angle(offsets, deg=True), np.abs(offsets))
    return (
        half
        * _STEP**2
        / math.tau
        * local.residual(longitude, latitude, height)
        @ elliptical_kernel(np.cosh(u), np.cos(v)).ravel()
    )


def _off_level(
    local: LocalGravity, geod: pyproj.Geod, end: Sequence[float], heights: tuple[float, float], half: float, sign: int
) -> float:
    """What an end's rise above the line's level does to its deflection and its height anomaly, in mGal metres.

    `end` has the line's azimuth there; `sign` is −1 at the first point.
    """
    longitude, latitude, _ = geod.fwd(*(np.full(3, value) for value in end), _BASE * np.array([-0.5, 0, 0.5]))
    behind, here, ahead = local.residual(longitude, latitude, sum(heights) / 2)
    return (heights[1] - heights[0]) * (half * (ahead - behind) / _BASE - sign * here)


def _adjust(names: Sequence[str], lines: Sequence[Line], table: Floats, start: float, feedback: Feedback) -> Levelling:
    """A line's error grows as its length."""
    differences = table[1] + table[2]
    loops = _loops(names, lines, differences)
    design = np.zeros((len(lines), len(names)))
    for row, (first, second) in enumerate(lines):
        design[row, [first, second]] = -1, 1
    rises = np.append(0, np.linalg.lstsq(design[:, 1:] / table[0, :, None], differences / table[0], rcond=None)[0])
    feedback.note(tr("Height anomalies count from {value:.3f} m at “{name}”.", value=start, name=names[0]))
    for loop, misclosure in loops:
        feedback.note(tr("The loop {names} misses by {metres:+.3f} m.", names=" – ".join(loop), metres=misclosure))
    return Levelling(lines, table[0], table[1], table[2], differences - design @ rises, start + rises, loops)


def _loops(names: Sequence[str], lines: Sequence[Line], differences: Floats) -> list[tuple[list[str], float]]:
    """One for each line that a spanning tree leaves out."""
    links: dict[int, list[tuple[int, int, float]]] = {}
    for index, ((first, second), rise) in enumerate(zip(lines, differences.tolist())):
        links.setdefault(first, []).append((index, second, rise))
        links.setdefault(second, []).append((index, first, -rise))
    paths, heights, waiting, left = {0: [0]}, {0: 0.0}, deque([0]), set(range(len(lines)))
    while waiting:
        here = waiting.popleft()
        for index, there, rise in links.get(here, ()):
            if there not in paths:
                paths[there], heights[there] = [*paths[here], there], heights[here] + rise
                waiting.append(there)
                left.discard(index)
    for index in set(range(len(names))) - set(paths):
        raise DataError(tr("No chain of lines joins “{name}” to the first point.", name=names[index]))
    loops = []
    for index in sorted(left):
        first, second = lines[index]
        shared = sum(one == other for one, other in zip(paths[first], paths[second]))
        loop = paths[first][shared - 1 :] + paths[second][shared - 1 :][::-1]
        loops.append(([names[point] for point in loop], heights[first] + differences[index] - heights[second]))
    return loops
