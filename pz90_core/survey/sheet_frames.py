"""The frames of map sheets in a CRS."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats
from ..base.errors import UsageError
from ..base.messages import tr
from ..frames.crs.projection import from_own_degrees
from ..frames.crs.systems import GEOCENTRIC, GEOGRAPHIC, System
from ..frames.operations.stages import Points
from .map_plane import by_zone
from .sheet_grid import Sheet
from .sheets import find_sheet

CORNERS = ("nw", "ne", "se", "sw")


def named_sheets(text: str, scale: int | None, alphabet: str | None) -> list[Sheet]:
    """Names are parted by semicolons or line ends: a comma joins sheets."""
    return [find_sheet(name, scale, alphabet) for name in re.split(r"[;\n]", text) if name.strip()]


def sheet_frames(sheets: Sequence[Sheet], side: System, per_side: int = 1) -> Floats:
    """As [sheet, vertex, (x, y)], clockwise from the north-west. Among all zones, a sheet is in that of its middle."""
    if side.kind == GEOCENTRIC:
        raise UsageError(tr("Map sheets need a geographic or a projected CRS."))
    west, south, east, north = np.array([sheet.bounds for sheet in sheets]).reshape(-1, 4).T
    corners = np.array([[west, north], [east, north], [east, south], [west, south]]).transpose(2, 0, 1)
    steps = (np.roll(corners, -1, axis=1) - corners)[:, :, None] * (np.arange(per_side) / per_side)[:, None]
    frames = (corners[:, :, None] + steps).reshape(len(sheets), 4 * per_side, 2)
    if side.kind == GEOGRAPHIC:
        return frames
    zones = np.zeros(len(sheets)) if side.zoning is None else side.zoning.zone_at((west + east) / 2 - 1e-6)
    for which, plane in by_zone(side, zones):
        longitude, latitude = frames[which].reshape(-1, 2).T
        moved = from_own_degrees(plane, Points(longitude, latitude, 0 * latitude))
        frames[which] = np.column_stack([moved.x, moved.y]).reshape(-1, 4 * per_side, 2)
    for index in np.flatnonzero(~np.isfinite(frames).all(axis=(1, 2)))[:1]:
        raise UsageError(tr("The sheet {name} is beyond the reach of {crs}.", name=sheets[index].name(), crs=side.name))
    return frames
