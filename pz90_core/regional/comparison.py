"""Whether measured gravity did any good: the model alone and the result, each against benchmarks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.angles import longitude_near
from ..base.arrays import Floats
from ..base.errors import DataError
from ..base.feedback import Feedback
from ..base.messages import tr
from ..frames.datums.definitions import Datum
from ..frames.datums.editions import official_chain
from ..frames.operations.shift import shift_points
from ..frames.routes.bounds import Box
from ..gravity.field.quantities import HEIGHT_ANOMALY
from .benchmarks import Benchmarks, check_bias
from .quasigeoid import ERROR, MODEL_ALONE, RegionalField

_LEAST_MARKS = 3
_EDGE = 1e-3  # degrees, so that a mark on the extent's edge counts
_DOUBTED_ERROR, _MARK_ERROR = 3.0, 0.02  # times what is expected; and a usual benchmark's own, in metres


@dataclass(frozen=True)
class Comparison:
    """What each benchmark's h − H exceeds the `model` alone by, and the `result`; and the result's stated `errors`."""

    names: Sequence[str]
    model: Floats
    result: Floats
    errors: Floats

    @property
    def scatters(self) -> tuple[float, float]:
        """Of the model and of the result, about their means, since a height datum has a level of its own."""
        return float(self.model.std(ddof=1)), float(self.result.std(ddof=1))


def marks_within(marks: Benchmarks, frame: Datum, box: Box, feedback: Feedback) -> Benchmarks:
    """In this frame. The box is not widened for them, so the result is the same with benchmarks as without."""
    chain = official_chain(marks.frame, frame)
    longitude, latitude, height = shift_points(chain, marks.longitude, marks.latitude, marks.ellipsoidal)
    west, south, east, north = box
    longitude = longitude_near(longitude, (west + east) / 2)
    beyond = np.max([west - longitude, south - latitude, longitude - east, latitude - north], axis=0)
    kept = np.flatnonzero((beyond < _EDGE) & np.isfinite(height - marks.normal))
    if len(kept) < _LEAST_MARKS:
        text = tr("Benchmarks within the extent that have both heights: {count}. A comparison needs at least three.")
        raise DataError(text.format(count=len(kept)))
    if len(kept) < len(beyond):
        text = tr("Benchmarks beyond the extent or with no height, left out: {count}.")
        feedback.warn(text.format(count=len(beyond) - len(kept)))
    columns = (each[kept] for each in (longitude, latitude, height, marks.normal))
    return Benchmarks([marks.names[index] for index in kept.tolist()], frame, *columns)


def compare(regional: RegionalField, marks: Benchmarks, feedback: Feedback) -> Comparison:
    # Marks that are given as h − H alone stand on the DEM.
    ground = marks.normal if marks.normal.any() else np.full(len(marks.names), np.nan)
    found = regional.at([HEIGHT_ANOMALY], marks.longitude, marks.latitude, ground, feedback)
    measured = marks.ellipsoidal - marks.normal
    comparison = Comparison(marks.names, measured - found[MODEL_ALONE], measured - found[HEIGHT_ANOMALY], found[ERROR])
    check_bias(comparison.result, float(found[ERROR].max()), feedback)
    before, after = comparison.scatters
    if after > before:
        text = tr(
            "The local gravity made it worse: the benchmarks scatter by {after:.3f} m about the result, and by "
            "{before:.3f} m about the model alone. Take the model alone, or check the gravity, its kind and the DEM."
        )
        feedback.warn(text.format(before=before, after=after))
        return comparison
    text = tr(
        "The local gravity helped: the benchmarks scatter by {after:.3f} m about the result, and by {before:.3f} m "
        "about the model alone."
    )
    feedback.note(text.format(before=before, after=after))
    if after > _DOUBTED_ERROR * np.hypot(found[ERROR].mean(), _MARK_ERROR):
        feedback.warn(
            tr("The benchmarks miss the result by far more than its stated error. Look for blunders in them.")
        )
    return comparison
