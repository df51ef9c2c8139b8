"""Values of the field from one frame to another, and gravity anomalies from the system of 1971: handbook 4.3."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.ellipsoids import local_axes
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.grid import Grid
from ...base.messages import tr
from ...base.units import ARCSECOND, DEGREE
from ...formats.grids.any_format import read_grid
from ...frames.crs.systems import system
from ...frames.datums.definitions import PZ90_11, Datum
from ...frames.datums.editions import GOST_2017, official_chain, reversed_chain
from ...frames.heights.geoid_grids import grid_datum, grid_quasigeoid
from ...frames.operations.shift import shift_points, shift_vectors
from ..rasters.grid_files import METHOD, write_quantity_grid
from .quantities import HEIGHT_ANOMALY

GRAVITY_ANOMALY, XI, ETA = "gravity-anomaly", "xi", "eta"
CONVERTIBLE = (HEIGHT_ANOMALY, XI, ETA, GRAVITY_ANOMALY)
SYSTEM_1971 = "1971"
GRAVITY_SYSTEMS = (SYSTEM_1971, PZ90_11.name)
GRAVITY_SYSTEM = "PZ90_GRAVITY_SYSTEM"
_NODES_AT_ONCE = 200_000


def from_1971(latitude: Floats) -> Floats:
    """What (4.36) adds to an anomaly, in mGal. It includes the atmosphere's 0.87."""
    return -15.9 - 0.40 * np.sin(latitude * DEGREE) ** 2 - 1.17 * np.sin(2 * latitude * DEGREE) ** 2


@dataclass(frozen=True)
class Conversion:
    """`to_gravity` is the system that gravity anomalies are to be in; they come in the other one."""

    source: Datum
    target: Datum
    to_gravity: str | None = None

    def notes(self, quantities: Any) -> list[str]:
        """Also refuses what cannot be converted."""
        for quantity in quantities:
            if quantity not in CONVERTIBLE:
                text = tr("“{name}” cannot be converted. Choose from: {known}.")
                raise UsageError(text.format(name=quantity, known=", ".join(CONVERTIBLE)))
        if (GRAVITY_ANOMALY in quantities) != (self.to_gravity is not None):
            raise UsageError(
                tr("Gravity anomalies, and they alone, need the gravity system to convert to (--to-gravity).")
            )
        text = tr("From {source} to {target}, by {edition}: each point and its plumb line are carried exactly.")
        notes = [text.format(source=self.source.name, target=self.target.name, edition=GOST_2017.title)]
        notes = notes if self.source != self.target else []
        if self.to_gravity is not None:
            notes.append(
                tr(
                    "Gravity anomalies are converted to the system {name}, by the handbook's (4.36).",
                    name=self.to_gravity,
                )
            )
        return notes

    def values(self, longitude: Floats, latitude: Floats, given: Mapping[str, Floats]) -> dict[str, Floats]:
        """At places in the source frame. Either deflection changes alike whatever the other is, to 0.001″."""
        legs = official_chain(self.source, self.target)
        height = np.nan_to_num(given.get(HEIGHT_ANOMALY, np.zeros(len(longitude))))
        *there, new_height = shift_points(legs, longitude, latitude, height)
        tilts = [np.tan(np.nan_to_num(given.get(key, 0 * height)) * ARCSECOND) for key in (XI, ETA)]
        zenith = np.einsum("ip,pij->pj", [*tilts, 1 + 0 * height], local_axes(longitude, latitude))
        north, east, up = np.einsum("pij,pj->ip", local_axes(*there), shift_vectors(legs, zenith))
        change = from_1971(latitude) * (-1 if self.to_gravity == SYSTEM_1971 else 1)
        found = {
            HEIGHT_ANOMALY: new_height,
            XI: np.arctan2(north, up) / ARCSECOND,
            ETA: np.arctan2(east, up) / ARCSECOND,
        }
        return {
            key: values + change if key == GRAVITY_ANOMALY else found[key] + 0 * values for key, values in given.items()
        }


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
    grid = read_grid(path)
    quantity = request.quantity or grid.metadata.get(keys.QUANTITY) or HEIGHT_ANOMALY
    if grid.metadata.get(keys.QUANTITY, quantity) != quantity:
        raise DataError(tr("{path} states that it holds {what}.", path=path, what=grid.metadata[keys.QUANTITY]))
    if request.to_gravity is not None and grid.metadata.get(GRAVITY_SYSTEM) == request.to_gravity:
        raise DataError(tr("{path} states that it holds {what}.", path=path, what=request.to_gravity))
    source, metadata = (
        grid_datum(grid, path, request.source),
        {key: value for key, value in grid.metadata.items() if key.startswith("PZ90_")},
    )
    if quantity == HEIGHT_ANOMALY:
        geoid = grid_quasigeoid(path, request.source, is_baltic=request.is_baltic)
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
    write_quantity_grid(
        draft, quantity, grid.lattice, conversion.target, _strips(grid, quantity, conversion, feedback), metadata
    )
    return quantity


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
