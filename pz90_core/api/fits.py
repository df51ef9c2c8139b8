"""Fitting a local system on common points."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.messages import tr
from ..formats.catalogue.options import ReadOptions
from ..frames.crs.systems import GEOCENTRIC, System
from ..frames.local.fit import SIMILARITY
from ..frames.operations.stages import Points
from ..gravity.field.quasigeoids import open_quasigeoid
from ..jobs.systems.common_points import FitRequest, fit_system
from ..jobs.systems.point_pairs import Marks, read_marks, sides_of
from ..regional.corrections import AUTO
from .direction import warn


@dataclass(frozen=True)
class SystemFit:
    """`error` is the RMS in metres with each point left out; NaN if none is to spare.

    `residuals` holds the columns of `pz90 fit`, a value for each of `names`, and `report` is all that its `--json`
    prints. `faults` say why the fit is plainly wrong, if it is.
    """

    kind: str
    parameters: Mapping[str, float]
    errors: Mapping[str, float]
    names: Sequence[str]
    residuals: Mapping[str, Floats]
    suspects: Sequence[str]
    faults: Sequence[str]
    rms: float
    error: float
    summary: str
    report: Mapping[str, Any]


def fit(
    first: PathLike | Any,
    second: Any = None,
    *,
    kind: str = SIMILARITY,
    source: Any = None,
    target: Any = None,
    names: Sequence[str] | None = None,
    columns: str | None = None,
    exclude: Collection[str] = (),
    geoid: PathLike | None = None,
    surface: str = AUTO,
    save: str | None = None,
    replace: bool = False,
    check: bool = True,
) -> SystemFit:
    """Fit the second points to the first, as `pz90 fit` does; `source` and `target` are its --from and --to.

    Give a catalogue alone, or two arrays with a row for each point, north first, with or without a height.
    """
    summary: list[str] = []
    feedback = Feedback(warn=lambda text: warn([text]), show_summary=summary.extend)
    base = None if geoid is None else open_quasigeoid(geoid, feedback=feedback)
    request = FitRequest(kind, source, target, [exclude] if isinstance(exclude, str) else exclude, check, base, surface)
    if second is None and isinstance(first, (str, os.PathLike)):
        marks = read_marks(first, kind, (source, target), ReadOptions(columns=columns, checks=check), feedback)
    else:
        marks = _from_arrays((first, second), sides_of(kind, source, target), names)
    fitted = fit_system(marks, request, feedback)
    fitted.finish(save, feedback, overwrite=replace, checks=check)
    report = fitted.report()
    return SystemFit(
        kind,
        {name: value for name, (value, _) in fitted.fit.parameters.items()},
        report["errors"],
        list(fitted.marks.names),
        fitted.columns(),
        report["blunders"],
        fitted.faults,
        fitted.fit.rms,
        fitted.error,
        "\n".join(summary),
        report,
    )


def _from_arrays(arrays: Sequence[Any], sides: Sequence[System], names: Sequence[str] | None) -> Marks:
    wrong = UsageError(tr("Give a catalogue alone, or two arrays with a row of 2 or 3 numbers for each point."))
    try:
        tables = [np.asarray(each, dtype=float) for each in arrays]
    except (TypeError, ValueError) as error:
        raise wrong from error
    if any(each.shape[1:] not in ((2,), (3,)) for each in tables):
        raise wrong
    labels = list(map(str, range(1, len(tables[0]) + 1) if names is None else names))
    if any(len(each) != len(labels) for each in tables):
        raise wrong
    found = []
    for table, side in zip(tables, sides):
        north, east, height = np.column_stack([table, np.full(len(table), np.nan)]).T[:3]
        found.append(Points(north, east, height) if side.kind == GEOCENTRIC else Points(east, north, height))
    return Marks(labels, *found)
