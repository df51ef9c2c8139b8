"""A raster of a model's field, computed and written strip by strip."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.errors import DataError, UsageError
from ...base.feedback import SILENT, Feedback
from ...base.grid import Lattice
from ...base.messages import tr
from ...frames.routes.bounds import Box
from ...gravity.field.gravity_field import GravityField, refusals
from ...gravity.field.quantities import BOUGUER_ANOMALY, NOTHING, find_quantity
from ...gravity.field.resampling import resampled_strips
from ...gravity.field.strips import Strips, in_turn, on_executor
from ...gravity.rasters.grid_files import METHOD, write_quantity_grid
from ...gravity.rasters.lattices import trapezoid_lattice
from .field_summary import conclude_field, places_of

_MAX_SIDE = 1_000_000  # nodes; a strip is at least one row


@dataclass(frozen=True)
class RasterRequest:
    """A quantity at one ellipsoidal height, or on a DEM. With `as_means`, a node has the mean of its cell."""

    quantity: str
    lattice: Lattice
    height: float = 0.0
    dem: Path | None = None
    as_means: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "quantity", find_quantity(self.quantity).name)
        for reason in refusals(np.zeros(1), np.zeros(1), np.array([self.height])).values():
            raise UsageError(reason)
        if self.dem is not None and (self.height or self.as_means):
            raise UsageError(tr("A grid on a DEM takes neither a height nor means over trapezoids."))
        if self.dem is None and self.quantity == BOUGUER_ANOMALY:
            raise UsageError(tr("The Bouguer anomaly needs the heights of the ground: give a DEM."))
        if max(self.lattice.shape) > _MAX_SIDE:
            raise UsageError(
                tr(
                    "A side of the grid would have {count} nodes; the limit is {limit}. Take a longer step.",
                    count=max(self.lattice.shape),
                    limit=_MAX_SIDE,
                )
            )


def lattice_of_means(box: Box, trapezoids: str, step: float | None) -> Lattice:
    if step:
        raise UsageError(tr("Trapezoids set the step themselves: leave the step out."))
    return trapezoid_lattice(box, trapezoids)


def write_raster(
    path: Path,
    field: GravityField,
    request: RasterRequest,
    feedback: Feedback = SILENT,
    executor: Executor | None = None,
) -> None:
    """Write to a path that the caller has staged. Strips run here one by one, or on `executor`."""
    surface = _surface_notes(field, request)
    field.describe(feedback, [request.quantity])
    for note in surface:
        feedback.note(note)
    uses_model = find_quantity(request.quantity).needs != NOTHING
    metadata = {
        keys.MODEL: field.model.name,
        keys.SURFACE: keys.TERRAIN if request.dem else f"{request.height:.12g}",
        keys.CAUTION: field.model.caution if uses_model else "",
        "PZ90_SURFACE_FRAME": "" if request.dem else field.height_frame(request.quantity).name,
        "PZ90_MIN_DEGREE": str(field.model.min_degree),
        "PZ90_MAX_DEGREE": str(field.model.max_degree or ""),
        "PZ90_TIDE_SYSTEM": field.model.tide_system or "unknown",
        "PZ90_W0": f"{field.reference.zero_level:.3f}",
        "PZ90_VALUES": "cell-means" if request.as_means else "points",
        METHOD: " ".join([*field.notes([request.quantity]), *surface]),
    }
    values = raster_values(field, request, feedback, executor)
    write_quantity_grid(path, request.quantity, request.lattice, field.frame, values, metadata, feedback=feedback)
    conclude_field(field, [request.quantity], places_of(request.lattice), feedback)


def raster_values(
    field: GravityField, request: RasterRequest, feedback: Feedback = SILENT, executor: Executor | None = None
) -> Iterator[Floats]:
    """Blocks of rows from north to south."""
    quantity, lattice = request.quantity, request.lattice
    if request.dem is None:
        resampled = resampled_strips(
            field, quantity, lattice, request.height, feedback.part(0, 0.3), as_means=request.as_means
        )
        # An anomaly is small, so it loses only its seventh digit, as it would in the file.
        strips: Strips = [replace(strip, is_single=find_quantity(quantity).is_anomaly) for strip in resampled]
    else:
        from ...gravity.rasters.terrain import terrain_strips  # here, as routes and readers are slow to import

        strips = terrain_strips(field, quantity, lattice, request.dem)
    feedback = feedback.part(0.3 if request.dem is None else 0, 1).without_repeats()
    missing, total = 0, lattice.rows * lattice.columns
    for values in in_turn(strips, feedback) if executor is None else on_executor(strips, executor, feedback):
        missing += int(np.isnan(values).sum()) if request.dem else 0
        yield values
    if missing == total:
        raise DataError(tr("The DEM {path} has no heights within the extent.", path=request.dem))
    if missing:
        feedback.warn(
            tr("The DEM has no height at {count} of {total} nodes; they are left empty.", count=missing, total=total)
        )
    feedback.progress(1)


def _surface_notes(field: GravityField, request: RasterRequest) -> list[str]:
    quantity, lattice = find_quantity(request.quantity), request.lattice
    notes = [
        tr(
            "{title}, {unit}: {columns} × {rows} nodes, {across:g}′ × {down:g}′ apart.",
            title=tr(quantity.title),
            unit=tr(quantity.unit.symbol),
            columns=lattice.columns,
            rows=lattice.rows,
            across=lattice.longitude_step * 60,
            down=lattice.latitude_step * 60,
        )
    ]
    if request.as_means:
        notes.append(tr("Each value is the mean over the area of its trapezoid."))
    if request.dem is not None:
        return [
            *notes,
            tr("Computed on the ground: the heights of {name} are taken as normal ones.", name=request.dem.name),
        ]
    frame = field.height_frame(request.quantity).name
    return [*notes, tr("Computed {height:g} m above the ellipsoid of {frame}.", height=request.height, frame=frame)]
