"""A grid of velocities for PROJ's +proj=deformation."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import local_axes
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.grid import FRAME, HISTORY, Lattice
from ...base.messages import tr
from ...base.units import MILLIMETRE
from ...formats.rasters.geotiff import Band, Header, write_geotiff
from ...frames.datums.definitions import Datum
from ...frames.epochs.velocities import VelocityField, VelocitySources

_BANDS = [Band(f"{axis}_velocity", "millimetres per year") for axis in ("east", "north", "up")]
_NODES_AT_ONCE = 50_000


def local_velocities(
    field: VelocityField, frame: Datum, longitude: Floats, latitude: Floats
) -> tuple[Floats, list[str]]:
    """Rows of north, east, up and the RMS error, in mm/yr, and what to beware of."""
    estimate = field.at(frame.ellipsoid.geocentric(longitude, latitude))
    local = np.einsum("pij,pj->pi", local_axes(longitude, latitude), estimate.velocity)
    return np.column_stack([local, estimate.error + 0 * local[:, 0]]) / MILLIMETRE, estimate.warnings


def write_velocity_grid(
    path: Path, sources: VelocitySources, frame: Datum, lattice: Lattice, feedback: Feedback
) -> None:
    if path.suffix.lower() not in (".tif", ".tiff") or frame.geographic_code is None:
        raise UsageError(tr("A velocity grid is a GeoTIFF (.tif) in an official frame."))
    note = tr("Velocities: {sources}.", sources=tr("; or else ").join(sources.summary))
    feedback.note(note)
    header = Header(lattice, frame.geographic_code, _BANDS, {"TYPE": "VELOCITY", FRAME: frame.name, HISTORY: note})
    write_geotiff(path, header, _strips(VelocityField(sources, frame), frame, lattice, feedback.without_repeats()))


def _strips(field: VelocityField, frame: Datum, lattice: Lattice, feedback: Feedback) -> Iterator[Floats]:
    for rows in lattice.strips(_NODES_AT_ONCE, feedback):
        longitude, latitude = lattice.nodes(rows)
        values, warnings = local_velocities(field, frame, longitude, latitude)
        # PROJ would interpolate a no-data value as if it were a velocity.
        for index in np.flatnonzero(np.isnan(values[:, 0]))[:1]:
            reason = tr("it is outside the outlines of the plates. Name its plate (--plate).")
            raise DataError(
                tr("The cell at {place}: {reason}", place=f"{latitude[index]:g}, {longitude[index]:g}", reason=reason)
            )
        for warning in warnings:
            feedback.warn(warning)
        yield values[:, [1, 0, 2]]
