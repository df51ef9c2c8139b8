"""The lines that end a result of the gravity field: from, to, where, and, for height anomalies, the error."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.grid import Lattice
from ...base.messages import tr
from ...frames.areas.regions import place_name
from ...frames.datums.definitions import Datum
from ...frames.heights.conversion import model_error
from ...gravity.field.gravity_field import GravityField
from ...gravity.field.quantities import HEIGHT_ANOMALY, find_quantity

Places = tuple[Floats, Floats]  # longitudes and latitudes


def places_of(lattice: Lattice) -> Places:
    shares = np.linspace(0.1, 0.9, 5)
    longitude, latitude = np.meshgrid(
        lattice.west + shares * (lattice.east - lattice.west), lattice.south + shares * (lattice.north - lattice.south)
    )
    return longitude.ravel(), latitude.ravel()


def summary_lines(source: str, quantities: Sequence[str], frame: Datum, places: Places) -> list[str]:
    titles, place = [tr(find_quantity(name).title) for name in quantities], place_name(*places)
    return [
        tr("From: {text}.", text=source),
        tr("To: {text}.", text=", ".join([frame.name, *(title[:1].lower() + title[1:] for title in titles)])),
        *[tr("Where: {text}.", text=place)] * bool(place),
    ]


def conclude_field(field: GravityField, quantities: Sequence[str], places: Places, feedback: Feedback) -> None:
    model = field.model
    lines, error = summary_lines(model.name, quantities, field.frame, places), model_error(model.name, model.max_degree)
    if error and HEIGHT_ANOMALY in quantities and not model.is_band:
        part = tr("the quasigeoid {name}", name=model.name)
        lines.append(tr("Total error: {error} m RMS; the largest part is {part}.", error=f"{error:.2g}", part=part))
    feedback.conclude(lines)
