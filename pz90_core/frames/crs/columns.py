"""The columns of a catalogue that hold a CRS's coordinates. Catalogues are north first."""

from __future__ import annotations

from collections.abc import Sequence

from ...formats.catalogue.columns import EASTING, HEIGHT, LATITUDE, LONGITUDE, METRES, NORTHING, Column, Rows
from ..operations.stages import Points
from .systems import ELLIPSOIDAL, GEOCENTRIC, GEOGRAPHIC, KEEP, NORMAL, ORTHOMETRIC, System

_HEIGHT_KEYS = {ELLIPSOIDAL: "h", KEEP: "H", NORMAL: "H", ORTHOMETRIC: "H_orthometric"}


def coordinate_columns(system: System, height: str = ELLIPSOIDAL) -> tuple[Column, Column, Column]:
    """The three columns of a system in catalogue order; the height may be absent."""
    if system.kind == GEOCENTRIC:
        return Column("X", METRES), Column("Y", METRES), Column("Z", METRES)
    third = Column(_HEIGHT_KEYS[height], HEIGHT, required=False, height=None if height == KEEP else height)
    if system.kind == GEOGRAPHIC:
        return Column("B", LATITUDE), Column("L", LONGITUDE), third
    return Column("x", NORTHING), Column("y", EASTING), third


def points_of(rows: Rows, system: System, height: str = ELLIPSOIDAL) -> Points:
    first, second, third = rows.of(*coordinate_columns(system, height))
    return Points(first, second, third) if system.kind == GEOCENTRIC else Points(second, first, third)


def pair_points(rows: Rows, columns: Sequence[Column]) -> tuple[Points, Points]:
    values = rows.of(*columns)
    first, second = (
        Points.of(values[at : at + 3])
        if columns[at].key[0] == "X"
        else Points(values[at + 1], values[at], values[at + 2])
        for at in (0, 3)
    )
    return first, second
