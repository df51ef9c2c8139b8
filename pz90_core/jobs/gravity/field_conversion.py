"""Points and grids that hold values of the field, into another frame or gravity system."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.grid import Grid
from ...base.messages import tr
from ...formats.grids.any_format import read_grid
from ...formats.records import NO_RECORD, Record
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.systems import system
from ...frames.datums.editions import official_chain, reversed_chain
from ...frames.heights.built_in import approximate_anomaly
from ...frames.heights.geoid_grids import grid_datum, grid_quasigeoid
from ...frames.operations.shift import shift_points
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally
from ...gravity.field.conversion import GRAVITY_ANOMALY, Conversion
from ...gravity.field.quantities import HEIGHT_ANOMALY
from ...gravity.rasters.grid_files import METHOD, write_quantity_grid
from .field_summary import places_of, summary_lines

GRAVITY_SYSTEM = "PZ90_GRAVITY_SYSTEM"
_NODES_AT_ONCE = 200_000


class PointConverter:
    def __init__(
        self,
        source: Any,
        target: Any,
        quantities: list[str],
        to_gravity: str | None,
        feedback: Feedback,
        record: Record = NO_RECORD,
    ) -> None:
        self.route, self._feedback = Route(source, target, RouteOptions(record=record)), feedback.without_repeats()
        self._conversion = Conversion(self.route.source.datum, self.route.target.datum, to_gravity)
        self._tally = RouteTally(self.route)
        self.route.describe(feedback, with_pipeline=False)
        for note in self._conversion.notes(quantities):
            feedback.note(note)

    def convert(self, points: Points, values: Mapping[str, Floats]) -> tuple[Points, dict[str, Floats]]:
        moved, degrees = self.route.apply(points), in_own_degrees(self.route.source, points)
        for warning in moved.warnings:
            self._feedback.warn(warning)
        self._tally.add(moved)
        return moved, self._conversion.values(degrees.x + 0 * moved.x, degrees.y + 0 * moved.x, values)

    def conclude(self) -> None:
        self._tally.conclude(self._feedback)


@dataclass(frozen=True)
class GridRequest:
    """The user's word on a grid: None leaves the quantity and the frames to the file."""

    quantity: str | None = None
    source: Any = None
    target: Any = None
    to_gravity: str | None = None
    is_baltic: bool = False


def convert_grid(path: Path, draft: Path, request: GridRequest, feedback: Feedback) -> str:
    """Write any grid in our form, on the same nodes, in its own frame or another. Gives its quantity."""
    # A quasigeoid is read again below, and what there is to say of its reading is said there.
    is_other = request.quantity not in (None, HEIGHT_ANOMALY)
    grid = read_grid(path, feedback) if is_other else read_grid(path, likely=approximate_anomaly)
    quantity = request.quantity or grid.metadata.get(keys.QUANTITY) or HEIGHT_ANOMALY
    if grid.metadata.get(keys.QUANTITY, quantity) != quantity:
        raise DataError(tr("{path} states that it holds {what}.", path=path, what=grid.metadata[keys.QUANTITY]))
    if request.to_gravity is not None and grid.metadata.get(GRAVITY_SYSTEM) == request.to_gravity:
        raise DataError(tr("{path} states that it holds {what}.", path=path, what=request.to_gravity))
    source, metadata = grid_datum(grid, path, request.source), _our_metadata(grid)
    if quantity == HEIGHT_ANOMALY:
        geoid = grid_quasigeoid(path, request.source, is_baltic=request.is_baltic, feedback=feedback)
        source = geoid.datum
        metadata.update({keys.HEIGHT_KIND: geoid.kind or "unknown", keys.HEIGHT_DATUM: keys.BALTIC * geoid.is_baltic})
        for warning in geoid.warnings:
            feedback.warn(warning)
    if source is None:
        raise UsageError(tr("{path} has no CRS. Assign one, or name it (--from).", path=path))
    conversion = Conversion(
        source, source if request.target is None else system(request.target).datum, request.to_gravity
    )
    notes = [tr("Read from {name}, in {datum}.", name=path.name, datum=source.name), *conversion.notes([quantity])]
    for note in notes:
        feedback.note(note)
    metadata.update({keys.FRAME: conversion.target.name, GRAVITY_SYSTEM: request.to_gravity or ""})
    metadata[METHOD] = " ".join([metadata.get(METHOD, ""), *notes]).strip()
    strips = _strips(grid, quantity, conversion, feedback)
    write_quantity_grid(draft, quantity, grid.lattice, conversion.target, strips, metadata, feedback=feedback)
    feedback.conclude(
        summary_lines(f"{path.name}, {source.name}", [quantity], conversion.target, places_of(grid.lattice))
    )
    return quantity


def copy_grid(path: Path, draft: Path, feedback: Feedback) -> None:
    """One of our own grids, in the format that the draft's name asks for."""
    grid = read_grid(path)
    frame, quantity = system(grid.metadata[keys.FRAME]).datum, grid.metadata[keys.QUANTITY]
    write_quantity_grid(draft, quantity, grid.lattice, frame, [grid.values], _our_metadata(grid), feedback=feedback)


def _our_metadata(grid: Grid) -> dict[str, str]:
    return {key: value for key, value in grid.metadata.items() if key.startswith("PZ90_")}


def _strips(grid: Grid, quantity: str, conversion: Conversion, feedback: Feedback) -> Iterator[Floats]:
    lattice, back = grid.lattice, reversed_chain(official_chain(conversion.source, conversion.target))
    # An edge node's place in the other frame may lie just outside the grid.
    wider = grid.widened()
    for rows in lattice.strips(_NODES_AT_ONCE, feedback):
        values = grid.values[rows]
        longitude, latitude = lattice.nodes(rows)
        if back:
            longitude, latitude, _ = shift_points(back, longitude, latitude, 0.0)
        given = wider.interpolate(longitude, latitude) if back else values.ravel()
        if back or quantity == GRAVITY_ANOMALY:
            given = conversion.values(longitude, latitude, {quantity: given})[quantity]
        yield given.reshape(values.shape)
