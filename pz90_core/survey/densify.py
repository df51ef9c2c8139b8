"""Vertices added to lines, so that as they are drawn in their CRS they follow the geodesic."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..base.angles import longitude_near
from ..base.arrays import Flags, Floats, Integers
from ..base.feedback import Feedback
from ..frames.crs.projection import from_own_degrees, in_own_degrees
from ..frames.crs.systems import GEOGRAPHIC
from ..frames.operations.stages import Points
from .median import Pieces, arcs, divide, has_length_within, off_geodesic
from .problems import Problems

_PROBES = (0.25, 0.5, 0.75)  # the middle alone would miss a curve with an inflection there


@dataclass(frozen=True)
class Densified:
    """`vertices` are rows like the given ones, of the lines `owner`. `failures` and `lengths` are by line."""

    owner: Integers
    vertices: Floats
    lengths: Floats
    failures: Mapping[int, str]


def densify(problems: Problems, owner: Integers, vertices: Floats, tolerance: float, feedback: Feedback) -> Densified:
    """`vertices` are rows of x, y and any further values, which are interpolated. Given vertices stay as they are."""
    side, ellipsoid, count = problems.side, problems.ellipsoid, int(owner.max(initial=-1)) + 1
    places = problems.degrees(Points(vertices[:, 0], vertices[:, 1], np.zeros(len(owner))))
    failures = {int(owner[index]): reason for index, reason in places.failures.items()}
    starts = np.flatnonzero((owner[1:] == owner[:-1]) & ~np.isin(owner[1:], list(failures)))

    def drawn(longitude: Floats, latitude: Floats) -> Floats:
        moved = from_own_degrees(side, Points(longitude, latitude, 0 * latitude))
        return np.array([moved.x, moved.y])

    def is_done(pieces: Pieces) -> Flags:
        start, end = drawn(*pieces.ends[:, :2].T), drawn(*pieces.ends[:, 2:].T)
        if side.kind == GEOGRAPHIC:
            end[0] = longitude_near(end[0], start[0])
        probes = (in_own_degrees(side, Points.of([*(start + (end - start) * at), 0 * end[0]])) for at in _PROBES)
        strays = np.max([off_geodesic(ellipsoid, pieces, probe) for probe in probes], axis=0)
        return ~(strays > tolerance / 2) & has_length_within(ellipsoid, pieces, tolerance)

    pieces = divide(ellipsoid, Pieces.whole(places.take(starts), places.take(starts + 1)), tolerance, is_done, feedback)
    lengths = np.bincount(owner[starts[pieces.owner]], arcs(ellipsoid, pieces)[1], count)
    added = pieces.take(pieces.span[:, 0] > 0)
    before = starts[added.owner]
    rows = vertices[before] + (vertices[before + 1] - vertices[before]) * added.span[:, :1]
    plain, rows[:, :2] = rows[:, 0].copy(), drawn(*added.ends[:, :2].T).T
    if side.kind == GEOGRAPHIC:  # a layer that counts longitudes past 180° goes on doing so
        is_wrapped = np.abs(vertices[before + 1, 0] - vertices[before, 0]) > 180
        rows[:, 0] = longitude_near(rows[:, 0], np.where(is_wrapped, 0, plain))
    whole = np.insert(vertices, before + 1, rows, axis=0)
    return Densified(np.insert(owner, before + 1, owner[before]), whole, lengths, failures)
