"""Which layers a file holds, and the geometries in them that QGIS may lose."""

from __future__ import annotations

import sqlite3
from contextlib import suppress
from pathlib import Path

from ...base.feedback import Feedback
from .access import layers_of, legible, opened, rows_of
from .geopackage import connect
from .mapinfo import is_raster_table

_WITH_ONE_LAYER = (".shp", ".tab", ".mif", ".dxf", ".geojson", ".fgb")
_RASTER_KINDS = {"tiles", "2d-gridded-coverage"}


def gdal_address(path: Path) -> str:
    return f"/vsizip/{path.as_posix()}" if path.suffix.lower() == ".zip" else str(path)


def layer_names(path: Path) -> tuple[list[str], bool]:
    """The file's layers, and whether it has a raster. A .tab may be a scan's, and a GPX repeats its lines as points."""
    suffix = path.suffix.lower()
    if suffix == ".tab" and is_raster_table(path):
        return [], True
    if suffix in _WITH_ONE_LAYER:
        return [path.stem], False
    has_raster = False
    if suffix == ".gpkg":
        with suppress(sqlite3.Error), connect(path) as database:
            kinds = {kind for (kind,) in database.execute("SELECT data_type FROM gpkg_contents")}
            has_raster = bool(kinds & _RASTER_KINDS)
            if has_raster and kinds <= _RASTER_KINDS:
                return [], True
    with opened(gdal_address(path)) as file:
        layers = layers_of(file)
        if suffix == ".gpx":
            layers = [each for each in layers if not each.GetName().endswith("_points") and each.GetNextFeature()]
        return [legible(layer.GetName()) for layer in layers], has_raster


def collections(path: Path, table: str | int, feedback: Feedback) -> dict[int, bytes]:
    """The WKB of a layer's collections, by feature id. `table` is the layer's name or its place."""
    from osgeo import ogr

    with opened(gdal_address(path)) as file:
        layer = file.GetLayer(table)
        shapes = ((row, row.GetGeometryRef()) for row in (() if layer is None else rows_of(layer, feedback)))
        return {
            row.GetFID(): bytes(shape.ExportToIsoWkb(ogr.wkbNDR))
            for row, shape in shapes
            if shape is not None and shape.GetGeometryName() == "GEOMETRYCOLLECTION"
        }
