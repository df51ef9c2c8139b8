"""Grids in latitude and longitude, in whichever format."""

from __future__ import annotations

from pathlib import Path

from ...base.errors import DataError
from ...base.files import PathLike
from ...base.grid import Grid, Lattice
from ...base.messages import tr
from ...base.text import Decoder, read_text
from ..rasters.reader import open_raster
from .gdf import parse_gdf
from .gri import gri_lattice, parse_gri
from .isg import parse_isg
from .xyz import read_xyz

MAX_NODES_IN_MEMORY = 400_000_000
XYZ = "xyz"
_PARSERS = {"isg": parse_isg, "gdf": parse_gdf, "gri": parse_gri}


def read_grid(path: PathLike) -> Grid:
    """The first band. `crs` is None where the format does not state one."""
    kind = text_grid_kind(path)
    if kind is None:
        return _read_raster(path)
    if kind == XYZ:
        return read_xyz(path)
    try:
        return _PARSERS[kind](read_text(path), Path(path))
    except (ValueError, LookupError, ZeroDivisionError) as error:
        raise DataError(tr("{path} is damaged or cut off.", path=path)) from error


def text_grid_kind(path: PathLike) -> str | None:
    """By its contents. None for what is GDAL's to read: GeoTIFF, GTX, Surfer and the rest."""
    try:
        with Path(path).open("rb") as file:
            start = Decoder().feed(file.read(2**16)).lstrip()
    except (OSError, DataError):
        return XYZ if Path(path).suffix.lower() == ".xlsx" else None
    if "end_of_head" in start:
        return "gdf" if "number_of_gridpoints" in start else "isg"
    if start.lower().startswith(("dsaa", "ncols", "<vrt", "<?xml")):
        return None
    return "gri" if Path(path).suffix.lower() == ".gri" or gri_lattice(start.partition("\n")[0]) else XYZ


def _read_raster(path: PathLike) -> Grid:
    with open_raster(path) as raster:
        west, across, skew_x, north, skew_y, down = raster.transform
        if skew_x or skew_y or across <= 0 or not down or abs(north + down / 2) > 90.001 or abs(west) > 541:
            raise DataError(tr("{path} is not a grid of meridians and parallels in degrees.", path=path))
        if raster.columns * raster.rows > MAX_NODES_IN_MEMORY:
            raise DataError(
                tr(
                    "{path} has more than {limit} nodes. Cut out the area you need.",
                    path=path,
                    limit=MAX_NODES_IN_MEMORY,
                )
            )
        values = raster.read()
        if down > 0:
            values, north, down = values[::-1], north + down * raster.rows, -down
        lattice = Lattice(west + across / 2, north + down / 2, across, -down, raster.columns, raster.rows)
        # GDAL calls every GTX WGS 84, though the format does not say.
        return Grid(lattice, values, raster.metadata, None if raster.driver == "GTX" else raster.crs, raster.unit)
