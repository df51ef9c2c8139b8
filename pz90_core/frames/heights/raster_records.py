"""What a raster says of its heights and epoch."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...formats.rasters.reader import Raster
from ...formats.records import Record
from ..crs.systems import system
from ..errors import CrsError
from .kinds import with_crs_heights


def raster_record(raster: Raster, crs: Any = None) -> Record:
    """By its metadata, or else by a 3D or compound CRS. `crs` stands in for its own, which may still tell the kind."""
    record = Record.from_items(raster.metadata, raster.path)
    for name in filter(None, (crs, raster.crs)):
        # A CRS that is overruled, or that pz90 cannot follow, says nothing.
        with suppress(CrsError):
            record = with_crs_heights(record, system(name, "as-written", allow_unknown=True))
    return replace(record, is_flat=True)  # cells are placed by shifts at height 0
