"""Yeremeyev's median point: the foot of the normal through a chord's middle, which nearly halves the geodesic."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..base.arrays import Flags, Floats, Integers
from ..base.ellipsoids import MEAN_RADIUS, Ellipsoid
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.messages import tr
from ..base.units import DEGREE
from ..frames.operations.stages import Points
from .chords import NO_LENGTH, full_circle, place, position, sight

LEAST_TOLERANCE, MOST_HALVINGS = 1e-4, 20
_MOST_PIECES = 2_000_000
_AT_ONCE = 20_000
_NEAR_CENTRE = 0.05 * MEAN_RADIUS  # a chord's middle here has no single normal


@dataclass(frozen=True)
class Pieces:
    """Parts of lines. `ends` are rows of longitude and latitude, twice; `span`, of shares of the line `owner`."""

    owner: Integers
    span: Floats
    ends: Floats

    @classmethod
    def whole(cls, start: Points, end: Points) -> Pieces:
        count = len(start.x)
        return cls(np.arange(count), np.tile([0.0, 1.0], (count, 1)), np.column_stack([start.x, start.y, end.x, end.y]))

    @classmethod
    def joined(cls, parts: list[Pieces]) -> Pieces:
        return cls(*(np.concatenate([getattr(part, key) for part in parts]) for key in ("owner", "span", "ends")))

    def take(self, which: Flags | Integers | slice) -> Pieces:
        return Pieces(self.owner[which], self.span[which], self.ends[which])

    def in_order(self) -> Pieces:
        return self.take(np.lexsort((self.span[:, 0], self.owner)))


def arcs(ellipsoid: Ellipsoid, pieces: Pieces) -> tuple[Points, Floats]:
    """The median points, and the lengths of the circles through them (5); NaN for nearly opposite ends."""
    start, end = (ellipsoid.geocentric(*pieces.ends[:, at : at + 2].T) for at in (0, 2))
    middle = (start + end) / 2
    median = place(ellipsoid, np.where(np.linalg.norm(middle, axis=1, keepdims=True) > _NEAR_CENTRE, middle, np.nan))
    chord = np.linalg.norm(end - start, axis=1)
    rise = np.linalg.norm(position(ellipsoid, Points(median.x, median.y, 0 * chord)) - middle, axis=1)
    return median, chord / np.sinc(2 * np.arctan(2 * rise / np.maximum(chord, 1e-3)) / np.pi)


def off_geodesic(ellipsoid: Ellipsoid, pieces: Pieces, points: Points) -> Floats:
    azimuth, _, _ = ellipsoid.geod.inv(*pieces.ends.T)
    towards, _, distance = ellipsoid.geod.inv(*pieces.ends[:, :2].T, points.x, points.y)
    return np.abs(distance * np.sin((towards - azimuth) * DEGREE))


def halves(ellipsoid: Ellipsoid, pieces: Pieces, tolerance: float = np.inf) -> Pieces:
    """The median point of a long line lies beside the geodesic; beyond the tolerance, PROJ's middle stands in."""
    median, _ = arcs(ellipsoid, pieces)
    azimuth, _, length = ellipsoid.geod.inv(*pieces.ends.T)
    exact = ellipsoid.geod.fwd(*pieces.ends[:, :2].T, azimuth, length / 2)[:2]
    middle = np.where(off_geodesic(ellipsoid, pieces, median) <= tolerance / 4, [median.x, median.y], exact).T
    share = pieces.span.mean(axis=1)
    first = Pieces(pieces.owner, np.column_stack([pieces.span[:, 0], share]), np.hstack([pieces.ends[:, :2], middle]))
    second = Pieces(pieces.owner, np.column_stack([share, pieces.span[:, 1]]), np.hstack([middle, pieces.ends[:, 2:]]))
    return Pieces.joined([first, second])


def divide(
    ellipsoid: Ellipsoid, lines: Pieces, tolerance: float, is_done: Callable[[Pieces], Flags], feedback: Feedback
) -> Pieces:
    """Halve each piece until it is done."""
    if not tolerance >= LEAST_TOLERANCE:
        raise UsageError(tr("The tolerance must be at least 0.0001 m."))
    waiting, done, count = [lines], [lines.take(slice(0))], 0
    while waiting:
        feedback.check()
        pieces = waiting.pop()
        if len(pieces.owner) > _AT_ONCE:
            waiting += [pieces.take(slice(_AT_ONCE, None)), pieces.take(slice(_AT_ONCE))]
        elif len(pieces.owner):
            is_kept = is_done(pieces) | (np.ptp(pieces.span, axis=1) < 1e-12)
            done.append(pieces.take(is_kept))
            count += int((~is_kept).sum())
            waiting += [halves(ellipsoid, pieces.take(~is_kept), tolerance)] if not is_kept.all() else []
        if count > _MOST_PIECES:
            raise UsageError(tr("This would add over {limit} points. Take a larger tolerance.", limit=_MOST_PIECES))
    return Pieces.joined(done).in_order()


def has_length_within(ellipsoid: Ellipsoid, pieces: Pieces, tolerance: float) -> Flags:
    """Whether each arc meets the geodesic's length to its share of the tolerance."""
    miss = np.abs(arcs(ellipsoid, pieces)[1] - ellipsoid.geod.inv(*pieces.ends.T)[2])
    return miss <= tolerance / 2 * np.ptp(pieces.span, axis=1) + 1e-8


def along_lines(
    ellipsoid: Ellipsoid, lines: Pieces, tolerance: float, step: float, halvings: int | None, feedback: Feedback
) -> tuple[Integers, Points, Floats]:
    """Each line's points from end to end: their lines, their places, and their distances from the start.

    With `halvings` it is the paper's own way: 1 gives one median point, and 2 three, whatever the error.
    """
    if not step > 0 or not (halvings is None or 1 <= halvings <= MOST_HALVINGS):
        raise UsageError(tr("The step must be above zero, and the halvings from 1 to {limit}.", limit=MOST_HALVINGS))

    def is_done(pieces: Pieces) -> Flags:
        if halvings is not None:
            return (np.ptp(pieces.span, axis=1) <= 0.5 ** (halvings - 1)) & np.isfinite(arcs(ellipsoid, pieces)[1])
        return has_length_within(ellipsoid, pieces, tolerance) & (ellipsoid.geod.inv(*pieces.ends.T)[2] <= 2 * step)

    tolerance = tolerance if halvings is None else np.inf
    pieces = divide(ellipsoid, lines, tolerance, is_done, feedback)
    split = halves(ellipsoid, pieces, tolerance).in_order()
    lengths = ellipsoid.geod.inv(*split.ends.T)[2].reshape(-1, 2) + 1e-12
    lengths = (lengths * (arcs(ellipsoid, pieces)[1] / lengths.sum(axis=1))[:, None]).ravel()
    firsts = np.flatnonzero(split.span[:, 0] == 0)
    distances = np.concatenate([np.append(0, np.cumsum(part)) for part in np.split(lengths, firsts[1:])])
    longitude, latitude = np.insert(split.ends[:, 2:], firsts, split.ends[firsts, :2], axis=0).T
    return np.insert(split.owner, firsts, split.owner[firsts]), Points(longitude, latitude, 0 * latitude), distances


def azimuths(ellipsoid: Ellipsoid, owner: Integers, points: Points, distances: Floats) -> dict[str, Floats]:
    """At the points of `along_lines`: the geodesic's own, onwards, and those of four normal sections (6).

    The geodesic's is PROJ's, which the paper's subdivision tends to. One that does not exist is NaN.
    """
    here = np.arange(len(owner))
    first, last = np.searchsorted(owner, owner), np.searchsorted(owner, owner, "right") - 1
    start, end = points.take(first), points.take(last)
    outset, _, length = ellipsoid.geod.inv(start.x, start.y, end.x, end.y)
    along = length * distances / np.maximum(distances[last], NO_LENGTH)
    onwards = full_circle(ellipsoid.geod.fwd(start.x, start.y, outset, along)[2] + 180)
    targets = {"next": np.minimum(here + 1, last), "previous": np.maximum(here - 1, first), "end": last, "start": first}
    sections = {f"to_{name}": sight(ellipsoid, points, points.take(at)).azimuth for name, at in targets.items()}
    return {"azimuth": np.where(length > NO_LENGTH, onwards, np.nan), **sections}
