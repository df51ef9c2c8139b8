"""One point in all the main systems, as text to copy."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...base.dms import format_dms
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.catalogue.options import ReadOptions
from ...frames.crs.names import horizontal_crs
from ...frames.crs.systems import GEOGRAPHIC, degrees_system, system
from ...frames.operations.stages import Points
from ...frames.routes.route import Route, in_degrees_on
from ...gravity.field.gravity_field import GravityField
from ...gravity.field.quantities import HEIGHT_ANOMALY
from ...gravity.models.loading import load_model
from ..coordinates.catalogues import checked_points

SYSTEMS = ("GSK-2011", "GSK-2011/gk", "SK-42", "SK-42/gk", "SK-95", "SK-95/gk", "PZ-90.11", "WGS84")
_FRAMES = ("GSK-2011", "WGS84")  # of the height anomalies


@dataclass(frozen=True)
class Overview:
    """`rows` have a title and two cells, north first."""

    rows: Sequence[tuple[str, str, str]]
    warnings: Sequence[str]


def point_text(crs: Any, east: float, north: float) -> str:
    """As `point_overview` reads it."""
    digits = 8 if system(horizontal_crs(crs)).kind == GEOGRAPHIC else 3
    return f"{north:.{digits}f} {east:.{digits}f}"


def point_overview(text: str, crs: Any, model: str, local_systems: Sequence[str] = ()) -> Overview:
    """`text` is a row of a catalogue. A system that cannot hold the point has empty cells."""
    warnings: list[str] = []
    batches = list(
        checked_points(text.strip() + "\n", crs, ReadOptions(), Feedback(warn=warnings.append), None, checks=True)
    )
    if sum(len(rows) for rows, _, _ in batches) != 1:
        raise DataError(tr("Give one point: its latitude and longitude, or its x and y."))
    side = system(crs)
    place = in_degrees_on(side.datum, side, batches[0][1], [text])
    rows, places = [], {}
    for name in (*local_systems, *SYSTEMS):
        route = Route(degrees_system(side.datum), name)
        moved = places[name] = route.apply(place)
        warnings += moved.warnings
        rows.append((name, *_cells(moved, route.target.kind == GEOGRAPHIC)))
    for frame in _FRAMES:
        field = _field(model, frame)
        anomaly = field.at_points([HEIGHT_ANOMALY], places[frame].x, places[frame].y)[HEIGHT_ANOMALY].item()
        rows.append((f"ζ, {frame}", f"{anomaly:.3f}", ""))
    return Overview(rows, [text for text in dict.fromkeys([*warnings, field.model.caution]) if text])


@lru_cache(maxsize=len(_FRAMES))
def _field(model: str, frame: str) -> GravityField:
    return GravityField(load_model(model), system(frame).datum)


def _cells(point: Points, is_geographic: bool) -> tuple[str, str]:
    north, east = point.y.item(), point.x.item()
    if not np.isfinite(north + east):
        return "", ""
    return (format_dms(north, 4), format_dms(east, 4)) if is_geographic else (f"{north:.3f}", f"{east:.3f}")
