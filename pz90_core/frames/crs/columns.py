"""The columns of a catalogue that hold a CRS's coordinates. Catalogues are north first."""

from __future__ import annotations

from ...formats.catalogue.columns import EASTING, HEIGHT, LATITUDE, LONGITUDE, METRES, NORTHING, Column
from .systems import ELLIPSOIDAL, GEOCENTRIC, GEOGRAPHIC, KEEP, NORMAL, ORTHOMETRIC, System

_HEIGHT_KEYS = {ELLIPSOIDAL: "h", KEEP: "H", NORMAL: "H", ORTHOMETRIC: "H_orthometric"}


def coordinate_columns(system: System, height: str = ELLIPSOIDAL) -> tuple[Column, Column, Column]:
    """The three columns of a system in catalogue order; the height may be absent."""
    if system.kind == GEOCENTRIC:
        return Column("X", METRES), Column("Y", METRES), Column("Z", METRES)
    third = Column(_HEIGHT_KEYS[height], HEIGHT, required=False)
    if system.kind == GEOGRAPHIC:
        return Column("B", LATITUDE), Column("L", LONGITUDE), third
    return Column("x", NORTHING), Column("y", EASTING), third
