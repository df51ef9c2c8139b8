"""Baseline vectors between datums, handbook (3.11)."""

from __future__ import annotations

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ..operations.shift import shift_vectors
from .route import Route


def describe_baselines(route: Route, feedback: Feedback) -> None:
    text = tr("Vectors are rotated and scaled along {path}, by {parameters}.")
    feedback.note(
        text.format(path=route.path.title, parameters=route.path.authors() if route.legs else route.edition.title)
    )


def move_baselines(route: Route, vectors: Floats) -> Floats:
    """Geocentric differences along the last axis. Only the datums of the route's CRSs matter."""
    if route.path.links:
        raise UsageError(
            tr("Vectors need seven parameters, which {path} lacks: give your own (--helmert).", path=route.path.title)
        )
    return shift_vectors(route.legs, vectors)
