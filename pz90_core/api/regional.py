"""A regional quasigeoid from measured gravity."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..base.angles import parse_step
from ..base.arrays import Floats
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike, refuse_overwriting, staged
from ..base.messages import tr
from ..formats.catalogue.options import ReadOptions
from ..frames.crs.systems import system
from ..gravity.field.gravity_field import GravityField
from ..gravity.field.quantities import HEIGHT_ANOMALY
from ..gravity.field.reference_field import IERS_W0
from ..gravity.models.built_in import BUILT_IN_SERIES
from ..gravity.models.files import Reading
from ..gravity.models.loading import ModelOptions, load_model
from ..jobs.heights import regional_quasigeoid as job
from ..jobs.heights.regional_report import report_page
from ..regional.modifications import BY_ERRORS
from ..regional.observations import ANOMALY, Observations, read_observations
from ..regional.quasigeoid import COVERAGE, ERROR, QUANTITIES, Method
from ..regional.residuals import RESIDUAL_TERRAIN
from .benchmarks import given_benchmarks, given_lattice
from .direction import warn


@dataclass(frozen=True)
class RegionalQuasigeoid:
    """Degrees, metres and arc-seconds. A grid's arrays have their rows from north to south.

    `errors` are the height anomalies' RMS errors, and `error` is the RMS of those. `scatter` and `model_scatter` are
    of the benchmarks, about the result and about the model alone.
    """

    latitude: Floats
    longitude: Floats
    height_anomaly: Floats
    xi: Floats
    eta: Floats
    coverage: Floats
    errors: Floats
    error: float
    scatter: float | None
    model_scatter: float | None
    path: Path | None
    summary: str


def regional_quasigeoid(
    gravity: PathLike | Sequence[Any],
    output: PathLike | None = None,
    *,
    bbox: Sequence[float] | None = None,
    step: float | str | None = None,
    points: Sequence[Any] | None = None,
    dem: PathLike | None = None,
    kind: str = ANOMALY,
    model: PathLike = BUILT_IN_SERIES,
    max_degree: int | None = None,
    frame: Any = "PZ-90.11",
    w0: float | str = IERS_W0,
    modification: str = BY_ERRORS,
    degree: int | None = None,
    cap: float | None = None,
    terrain: str = RESIDUAL_TERRAIN,
    height: float | None = None,
    benchmarks: PathLike | Sequence[Any] | None = None,
    report: PathLike | None = None,
) -> RegionalQuasigeoid:
    """Compute over a `bbox` or at `points`, as `pz90 quasigeoid` does, whose options the keywords are.

    `gravity` is a file, or arrays of B, L, [H] and the values; `points` are arrays of B, L and [H]; `benchmarks` are
    as for `fit_quasigeoid`. `output` is a grid to write. The command's default model is TM-60; this one's is EGM2008.
    """
    if (bbox is None) == (points is None) or (points is not None and output is not None):
        raise UsageError(tr("Give either bbox or points. Only a bbox makes a grid to write."))
    targets = {name: path for name, path in ((HEIGHT_ANOMALY, output), (job.REPORT, report)) if path is not None}
    files = [each for each in (gravity, dem, model, benchmarks) if isinstance(each, (str, os.PathLike))]
    for name, path in targets.items():
        refuse_overwriting(path, *files, output if name == job.REPORT else None)
    feedback, method = Feedback(warn=lambda text: warn([text])), Method(modification, degree, cap, terrain, height)
    options = ModelOptions(max_degree=max_degree, reading=Reading(with_errors=True))
    field = GravityField(load_model(model, options, feedback), system(frame).datum, w0)
    marks = None if benchmarks is None else given_benchmarks(benchmarks, frame, None, (), feedback)
    request = job.RegionalRequest(_observations(gravity, kind, feedback), field, dem, method, marks)
    with ExitStack() as stack:
        paths = {name: stack.enter_context(staged(path)) for name, path in targets.items()}
        if bbox is not None:
            lattice = given_lattice(bbox, parse_step(step) if isinstance(step, str) else step)
            longitude, latitude = np.meshgrid(lattice.longitudes, lattice.latitudes)
            result = job.regional_on_lattice(request, lattice, QUANTITIES, feedback)
            job.write_grids(paths, result, lattice, feedback)
        else:
            latitude, longitude, ground = _columns(() if points is None else points, ("B", "L", "H"))
            result = job.regional_at_points(request, (longitude, latitude, ground), feedback)
            for path in paths.values():
                report_page(result).write(path)
    zeta, xi, eta, coverage, errors = (
        result.values[name].reshape(latitude.shape) for name in (*QUANTITIES, COVERAGE, ERROR)
    )
    before, after = (None, None) if result.comparison is None else result.comparison.scatters
    written, summary = None if output is None else Path(output), "\n".join(result.summary)
    return RegionalQuasigeoid(
        latitude, longitude, zeta, xi, eta, coverage, errors, result.error, after, before, written, summary
    )


def _observations(gravity: PathLike | Sequence[Any], kind: str, feedback: Feedback) -> Observations:
    if isinstance(gravity, (str, os.PathLike)):
        return read_observations(gravity, kind, ReadOptions(), feedback)
    latitude, longitude, height, value = _columns(gravity, ("B", "L", "H", "Δg"))
    return Observations(longitude, latitude, height, value, kind)


def _columns(arrays: Sequence[Any], names: Sequence[str]) -> list[Floats]:
    """The third, H, may be left out, or hold NaN."""
    text = tr("Give arrays of one length, of finite numbers: {names}. H may be left out.", names=", ".join(names))
    try:
        columns = [np.asarray(each, float).ravel() for each in arrays]
    except (TypeError, ValueError) as error:
        raise UsageError(text) from error
    if len(columns) == len(names) - 1:
        columns.insert(2, np.full(len(columns[0]), np.nan))
    is_whole = len(columns) == len(names) and {len(each) for each in columns} == {max(len(columns[0]), 1)}
    if not (is_whole and np.isfinite([*columns[:2], *columns[3:]]).all() and not np.isinf(columns[2]).any()):
        raise UsageError(text)
    return columns
