"""Fitting a quasigeoid to benchmarks."""

from __future__ import annotations

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..base.angles import parse_step
from ..base.arrays import Floats
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike, refuse_overwriting, staged
from ..base.grid import Lattice
from ..base.least_squares import point_rms
from ..base.messages import tr
from ..formats.catalogue.options import ReadOptions
from ..frames.operations.stages import Points
from ..gravity.rasters.lattices import covering_lattice
from ..jobs.heights.benchmark_fit import read_benchmarks, write_fitted_quasigeoid
from ..regional.benchmarks import Benchmarks, benchmarks_of
from ..regional.corrections import AUTO, SURFACES
from .direction import warn


@dataclass(frozen=True)
class QuasigeoidFit:
    """`path` serves as `geoid`. `error` is the RMS in metres with each benchmark left out; NaN if none is to spare.

    The arrays are each benchmark's h − H less the quasigeoid: `before` the fit, after it, and with it `left_out`.
    """

    path: Path
    surface: str
    names: Sequence[str]
    before: Floats
    residuals: Floats
    left_out: Floats
    suspects: Sequence[str]
    error: float
    summary: str


def fit_quasigeoid(
    benchmarks: PathLike | Sequence[Any],
    output: PathLike,
    *,
    frame: Any,
    names: Sequence[str] | None = None,
    geoid: PathLike | None = None,
    geoid_frame: Any = None,
    surface: str = AUTO,
    exclude: Collection[str] = (),
    bbox: Sequence[float] | None = None,
    step: float | str | None = None,
) -> QuasigeoidFit:
    """Write a grid of Baltic heights, as `pz90 fit-quasigeoid` does, whose options the keywords are.

    `benchmarks` is a catalogue, or four arrays in `frame`: B and L (or x and y), GNSS heights h and levelled ones H.
    """
    if surface not in SURFACES:
        raise UsageError(tr("“{text}” is none of: {known}.", text=surface, known=", ".join(SURFACES)))
    summary: list[str] = []
    feedback = Feedback(warn=lambda text: warn([text]), show_summary=summary.extend)
    refuse_overwriting(output, geoid, benchmarks if isinstance(benchmarks, (str, os.PathLike)) else None)
    marks = given_benchmarks(benchmarks, frame, names, exclude, feedback)
    spacing = parse_step(step) if isinstance(step, str) else step
    nodes = spacing if bbox is None else given_lattice(bbox, spacing)
    with staged(output) as draft:
        fit = write_fitted_quasigeoid(draft, marks, (geoid, geoid_frame), surface, nodes, feedback)
    suspects = [marks.names[index] for index in fit.suspects]
    return QuasigeoidFit(
        Path(output),
        fit.kind,
        marks.names,
        fit.offsets,
        fit.residuals,
        fit.left_out,
        suspects,
        point_rms(fit.left_out),
        "\n".join(summary),
    )


def given_benchmarks(
    given: PathLike | Sequence[Any],
    frame: Any,
    names: Sequence[str] | None,
    exclude: Collection[str],
    feedback: Feedback,
) -> Benchmarks:
    if isinstance(given, (str, os.PathLike)):
        return read_benchmarks(given, frame, ReadOptions(), exclude, feedback)
    columns = [np.asarray(each, float).ravel() for each in given]
    if len(columns) != 4 or len({len(each) for each in (*columns, columns[0] if names is None else names)}) > 1:
        raise UsageError(tr("Benchmarks are four arrays of one length: B, L, h and H."))
    labels = list(map(str, range(1, len(columns[0]) + 1) if names is None else names))
    north, east, ellipsoidal, normal = columns
    return benchmarks_of(labels, frame, Points(east, north, ellipsoidal), normal, exclude)


def given_lattice(bbox: Sequence[float], step: float | None) -> Lattice:
    west, south, east, north = bbox
    return (
        covering_lattice((west, south, east, north))
        if step is None
        else Lattice.from_bounds(west, south, east, north, step)
    )
