"""Baseline vectors between datums, handbook (3.11)."""

from __future__ import annotations

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.messages import tr
from ..operations.shift import shift_vectors
from .route import Route


def describe_baselines(route: Route, feedback: Feedback) -> None:
    path = " → ".join(datum.name for datum in (route.source.datum, *(leg.target for leg in route.legs)))
    parameters = route.edition.title if route.options.helmert is None else tr("your own parameters")
    feedback.note(tr("Vectors are rotated and scaled along {path}, by {parameters}.", path=path, parameters=parameters))


def move_baselines(route: Route, vectors: Floats) -> Floats:
    """Geocentric differences along the last axis. Only the datums of the route's CRSs matter."""
    return shift_vectors(route.legs, vectors)
