"""Taking an extract's features from their several systems to one CRS, and saying where they lie."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.cadastre.features import Feature
from ...formats.wkb import Geometries
from ...frames.crs.names import crs
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.systems import GEOCENTRIC, System, system
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally, Summary, place_text
from ..coordinates.geometries import move_geometries
from .findings import listed

_BATCH = 500
_SAMPLE = 20  # features of each system, by which the place is named


@dataclass(frozen=True)
class Target:
    """`name` is the CRS as text that `crs` takes."""

    name: str
    parts: System

    @classmethod
    def named(cls, name: Any, options: RouteOptions) -> Target:
        whole = crs(name)  # which refuses all zones at once: a layer has one CRS
        parts = system(name, options.reversed_signs, allow_unknown=options.helmert is not None)
        if parts.kind == GEOCENTRIC or parts.height is not None:
            raise UsageError(tr("An extract has no heights. Take a CRS without them, and not {name}.", name=whole.name))
        return cls(name if isinstance(name, str) else whole.to_wkt(), parts)


def move_features(features: list[Feature], target: Target, options: RouteOptions, feedback: Feedback) -> list[str]:
    """Replaces each feature that has a CRS with the same in the target, and gives the summary's lines."""
    feedback = feedback.without_repeats()
    groups, summaries, done = _by_crs(features), [], 0
    sources = [system(name, options.reversed_signs, allow_unknown=True) for name in groups]
    where = _where(features, groups, sources)
    for source, members in zip(sources, groups.values()):
        route = Route(source, target.parts, options)
        route.describe(feedback)
        for start in range(0, len(members), _BATCH):
            feedback.progress((done + start) / len(features))
            _move(features, members[start : start + _BATCH], route, target.name, feedback)
        done += len(members)
        tally = RouteTally(route)
        tally.add(_sample(features, members))
        summaries.append(tally.summary())
    if not summaries:
        return [tr("Nothing has a settled system, so nothing is in {name}.", name=target.parts.name)]
    worst: Summary = max(summaries, key=lambda summary: summary.error)
    return [tr("From: {text}.", text=_names(sources)), worst.lines[1], *where, worst.lines[-1]]


def summary_as_written(features: Sequence[Feature], feedback: Feedback) -> list[str]:
    groups = _by_crs(features)
    sources = [system(name, "as-written", allow_unknown=True) for name in groups]
    for source in sources:
        Route.staying(source).describe(feedback, with_pipeline=False)
    kept = tr("The coordinates are exactly as the register has them.")
    if not sources:
        return [kept] if any(feature.has_geometry for feature in features) else []
    return [tr("System: {text}.", text=_names(sources)), *_where(features, groups, sources), kept]


def _by_crs(features: Sequence[Feature]) -> dict[str, list[int]]:
    """The commonest first."""
    groups: dict[str, list[int]] = defaultdict(list)
    for index, feature in enumerate(features):
        if feature.crs is not None and feature.has_geometry:
            groups[feature.crs].append(index)
    return dict(sorted(groups.items(), key=lambda group: -len(group[1])))


def _move(features: list[Feature], members: Sequence[int], route: Route, target: str, feedback: Feedback) -> None:
    if route.source.crs == route.target.crs:
        for member in members:
            features[member] = features[member]._replace(crs=target)
        return
    moved = move_geometries(route, [blob for at in members for blob in (features[at].polygons, features[at].lines)])
    for warning in moved.warnings:
        feedback.warn(warning)
    failed: dict[str, list[str]] = defaultdict(list)
    for place, member in enumerate(members):
        feature = features[member]
        if reason := moved.failures.get(2 * place) or moved.failures.get(2 * place + 1):
            failed[reason].append(feature.cad_number)
        else:
            polygons, lines = moved.blobs[2 * place : 2 * place + 2]
            features[member] = feature._replace(crs=target, polygons=polygons, lines=lines)
    for reason, numbers in failed.items():
        feedback.warn(tr("Left in the register's system: {list}: {reason}", list=listed(numbers), reason=reason))


def _sample(features: Sequence[Feature], members: Sequence[int]) -> Points:
    """The first vertex of a few features."""
    chosen = [features[member] for member in members[:: 1 + len(members) // _SAMPLE]]
    shapes = Geometries([feature.polygons or feature.lines for feature in chosen])
    return Points.of(shapes.coordinates()).take(np.unique(shapes.owner, return_index=True)[1])


def _where(features: Sequence[Feature], groups: dict[str, list[int]], sources: Sequence[System]) -> list[str]:
    placed = [in_own_degrees(source, _sample(features, members)) for source, members in zip(sources, groups.values())]
    if not placed:
        return []
    longitude, latitude = np.concatenate([(points.x, points.y) for points in placed], axis=1)
    return [tr("Where: {text}.", text=place_text(longitude, latitude))]


def _names(sources: Sequence[System]) -> str:
    words = [source.name for source in sources]
    keys = sum(bool(source.identity.key_error) for source in sources)
    return ", ".join(words + [tr("unofficial keys") if keys > 1 else tr("an unofficial key")] * bool(keys))
