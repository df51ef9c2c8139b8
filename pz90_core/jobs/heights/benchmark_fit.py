"""A grid of Baltic heights from a quasigeoid and benchmarks."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike
from ...base.grid import Lattice
from ...base.least_squares import point_rms
from ...base.messages import tr
from ...formats.catalogue.columns import HEIGHT, Column
from ...formats.catalogue.options import ReadOptions
from ...formats.catalogue.reader import read_all
from ...formats.catalogue.titles import read_title
from ...formats.records import read_beside
from ...frames.areas.regions import place_name
from ...frames.crs.columns import coordinate_columns, points_of
from ...frames.crs.systems import ELLIPSOIDAL, NORMAL, system
from ...frames.heights.built_in import BUILT_IN_GRID, built_in_anomaly
from ...frames.routes.height_routes import on_own_ellipsoid
from ...gravity.field.quasigeoids import open_quasigeoid
from ...gravity.models.built_in import TM60
from ...regional.benchmarks import BenchmarkFit, Benchmarks, benchmarks_of

_DIFFERENCE = re.compile(r"(?i)[-−–]\s*[hн]")  # as in "Hэлл − Hнорм"


def read_benchmarks(
    path: PathLike, frame: Any, options: ReadOptions, excluded: Collection[str], feedback: Feedback
) -> Benchmarks:
    """Rows of a name, two coordinates, h and H, or h − H alone."""
    side = system(frame)
    first, second, third = coordinate_columns(side)
    columns = [first, second, replace(third, required=True), Column("H", HEIGHT, required=False, height=NORMAL)]
    rows = read_all(path, columns, options, feedback)
    if "H" not in rows.values:
        title = "" if options.columns else rows.headers.get(third.key, "")
        if read_title(title).height == ELLIPSOIDAL and not _DIFFERENCE.search(title):
            text = tr(
                "{path}: “{title}” holds ellipsoidal heights, and no column is titled as the levelled ones. "
                "List the columns (--columns)."
            )
            raise DataError(text.format(path=path, title=title))
        feedback.note(tr("With one height in a row, it is taken as h − H."))
    points = on_own_ellipsoid(side, points_of(rows, side), read_beside(path, SILENT))  # the reader has warned
    return benchmarks_of(rows.labels, side, points, rows.values.get("H", np.zeros(len(rows))), excluded)


def write_fitted_quasigeoid(
    draft: Path,
    benchmarks: Benchmarks,
    base: tuple[PathLike | None, Any],
    surface: str,
    nodes: Lattice | float | None,
    feedback: Feedback,
) -> BenchmarkFit:
    """`base` is a grid or a model, and its frame. `nodes` may be only a step, or None, around the benchmarks."""
    lattice = nodes if isinstance(nodes, Lattice) else benchmarks.default_lattice(nodes)
    name, frame = base
    geoid = open_quasigeoid(name or _usual_base(benchmarks, lattice), frame, feedback=feedback)
    for note in geoid.notes:
        feedback.detail(note)
    for warning in geoid.warnings:
        feedback.warn(warning)
    fit = BenchmarkFit(geoid, benchmarks, surface, feedback)
    fit.write(draft, lattice, feedback)
    error = point_rms(fit.left_out)
    lines = [
        tr("From: {text}.", text=tr("{name} and {count} benchmarks", name=geoid.name, count=len(benchmarks.names))),
        tr("To: {text}.", text=tr("a grid of Baltic 1977 heights in {frame}", frame=benchmarks.frame.name)),
        tr("Where: {text}.", text=place_name(benchmarks.longitude, benchmarks.latitude)),
        tr("Total error: {error:.3f} m RMS between the benchmarks, by leaving each one out.", error=error)
        if math.isfinite(error)
        else tr("Total error: not known, as no benchmark is to spare."),
    ]
    feedback.conclude(lines)
    return fit


def _usual_base(benchmarks: Benchmarks, lattice: Lattice) -> str:
    """The built-in grid, where it reaches."""
    longitude = np.append(benchmarks.longitude, [lattice.west, lattice.east])
    latitude = np.append(benchmarks.latitude, [lattice.south, lattice.north])
    return BUILT_IN_GRID if np.isfinite(built_in_anomaly(longitude, latitude)).all() else TM60
