"""Values of the field from one frame to another, and gravity anomalies from the system of 1971: handbook 4.3."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import local_axes
from ...base.errors import UsageError
from ...base.messages import tr
from ...base.units import ARCSECOND, DEGREE
from ...frames.datums.definitions import PZ90_11, Datum
from ...frames.datums.editions import GOST_2017, official_chain
from ...frames.operations.shift import shift_points, shift_vectors
from .quantities import HEIGHT_ANOMALY

GRAVITY_ANOMALY, XI, ETA = "gravity-anomaly", "xi", "eta"
CONVERTIBLE = (HEIGHT_ANOMALY, XI, ETA, GRAVITY_ANOMALY)
SYSTEM_1971 = "1971"
GRAVITY_SYSTEMS = (SYSTEM_1971, PZ90_11.name)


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
