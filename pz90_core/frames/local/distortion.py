"""A similarity, and then triangles that take each mark exactly to its place and fade out around the marks."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.least_squares import LEAST_BLUNDER, point_rms
from ...base.messages import tr
from .faults import GROSS, STANDS_OUT, blunder_fault, judged
from .fit import SIMILARITY, SURFACE, Fit, check_count, fit_points
from .triangulation import RING, areas, locate, ring_around, triangulate

_MOST_MARKS = 5000
_TOLERATED = 5.0  # m, by which SK-42's marks may miss a similarity
_FADES_AT, _ENDS_AT = 1.5, 3e6  # times the farthest mark's distance from the middle; metres beyond that
_APART = 0.01  # m
_ODD_AMONG_ALL, _ODD_AMONG_NEIGHBOURS = 5, 4


@dataclass(frozen=True)
class Distortion:
    """`fit` holds the similarity, which misses the marks by `trend_rms`. `tinshift` is PROJ's file for the rest."""

    fit: Fit
    trend_rms: float
    tinshift: bytes


def fit_distortion(names: Sequence[str], source: Floats, target: Floats, feedback: Feedback) -> Distortion:
    """Rows of x, y."""
    check_count(SURFACE, len(source))
    if len(source) > _MOST_MARKS:
        raise DataError(tr("A surface takes at most {limit} points.", limit=_MOST_MARKS))
    plain = judged(fit_points(SIMILARITY, names, source, target), source, target, _TOLERATED)
    # Rounded, or QGIS would take the CRS for that of the plain similarity on the same points.
    matrix = plain.matrix.round(8)
    trend = replace(plain, matrix=matrix, offset=(target - source @ matrix.T).mean(axis=0).round(3))
    marks = trend.applied(source)
    _check_apart(names, marks)
    middle = marks.mean(axis=0)
    radius = _FADES_AT * np.linalg.norm(marks - middle, axis=1).max()
    ring = ring_around(middle, radius)
    before, after = np.vstack([ring, marks]), np.vstack([ring, target])
    triangles = triangulate(before)
    neighbours = _neighbours(triangles, len(before))
    left_out = _left_out(before, target, neighbours, feedback)
    fit = replace(trend, kind=SURFACE, residuals=0 * target, left_out=left_out)
    if not plain.faults:
        fit = _with_odd_marks(fit, target - marks, neighbours)
    folded = sorted(set(triangles[areas(after[triangles]) <= 0].ravel().tolist()) - set(range(RING)))
    if folded and not fit.faults:
        text = tr("The surface folds over itself near “{name}”: close points disagree.", name=names[folded[0] - RING])
        fit = replace(fit, faults=(text,))
    return Distortion(fit, plain.rms, _tinshift(before, after, triangles, ring_around(middle, radius + _ENDS_AT)))


def _check_apart(names: Sequence[str], marks: Floats) -> None:
    for index in range(1, len(marks)):
        for other in np.flatnonzero(np.abs(marks[:index] - marks[index]).max(axis=1) < _APART)[:1]:
            text = tr("No surface can pass through both “{first}” and “{second}”. Leave one out (--exclude).")
            raise DataError(text.format(first=names[other], second=names[index]))


def _neighbours(triangles: Integers, count: int) -> list[list[int]]:
    """Of each mark, the ring's points left out; marks are counted from 0."""
    found: list[list[int]] = [[] for _ in range(count - RING)]
    for a, b, c in (triangles - RING).tolist():
        for one, other in ((a, b), (b, c), (c, a)):
            if min(one, other) >= 0:
                found[one].append(other)
    return found


def _left_out(vertices: Floats, target: Floats, neighbours: Sequence[list[int]], feedback: Feedback) -> Floats:
    """The similarity is fitted anew without each mark, and the hole that it leaves is filled with new triangles."""
    marks, wanted = ((each - vertices[RING:].mean(axis=0)) @ [1, 1j] for each in (vertices[RING:], target))
    misses = np.empty(len(marks), dtype=complex)
    for index, near in enumerate(neighbours):
        feedback.progress(index / len(marks))
        first, second = np.delete(marks, index), np.delete(wanted, index)
        centred = first - first.mean()
        rest = wanted - second.mean() - np.vdot(centred, second) / np.vdot(centred, centred) * (marks - first.mean())
        around = np.vstack([vertices[:RING], vertices[RING:][near]])
        corners, weights = locate(vertices[RING + index], around, triangulate(around))
        misses[index] = rest[index] - np.append(np.zeros(RING), rest[near])[corners] @ weights
    return np.column_stack([misses.real, misses.imag])


def _with_odd_marks(fit: Fit, shifts: Floats, neighbours: Sequence[list[int]]) -> Fit:
    """The surface would take a blunder in whole. It shows as a mark whose neighbours agree, and it alone does not."""
    misses = np.linalg.norm(fit.left_out, axis=1)
    usual = float(np.median(misses))
    odd: list[int] = []
    for index in np.argsort(-misses).tolist():
        if misses[index] <= max(_ODD_AMONG_ALL * usual, LEAST_BLUNDER):
            break
        near = shifts[neighbours[index]]
        if len(near) > 2 and not set(odd) & set(neighbours[index]):
            middle = near.mean(axis=0)
            apart = min(misses[index], np.linalg.norm(shifts[index] - middle))
            odd += [index] * bool(apart > _ODD_AMONG_NEIGHBOURS * point_rms(near - middle))
    gross = {fit.names[index]: misses[index] for index in odd if misses[index] > max(GROSS, STANDS_OUT * usual)}
    return replace(fit, suspects=odd, faults=tuple(blunder_fault(gross)))


def _tinshift(before: Floats, after: Floats, triangles: Integers, outer_ring: Floats) -> bytes:
    """PROJ fails outside the triangles, so a band of them that moves nothing reaches far out."""
    inner = np.arange(RING)
    outer, inner_next, outer_next = inner + len(before), np.roll(inner, -1), np.roll(inner, -1) + len(before)
    band = [np.column_stack(corners) for corners in ((inner, outer, outer_next), (inner, outer_next, inner_next))]
    content = {
        "file_type": "triangulation_file",
        "format_version": "1.0",
        "description": "A distortion surface by pz90, easting first, in metres",
        "transformed_components": ["horizontal"],
        "vertices_columns": ["source_x", "source_y", "target_x", "target_y"],
        "triangles_columns": ["idx_vertex1", "idx_vertex2", "idx_vertex3"],
        "vertices": np.hstack([np.vstack([each, outer_ring])[:, ::-1] for each in (before, after)]).round(6).tolist(),
        "triangles": np.vstack([triangles, *band]).tolist(),
    }
    return json.dumps(content).encode()
