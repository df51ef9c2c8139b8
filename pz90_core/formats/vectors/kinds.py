"""The formats that offices exchange, and what each cannot hold."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ...base.files import PathLike

CURVE_TOLERANCE = 0.001  # m, between an arc and the segments that stand for it
METRES_IN_A_DEGREE = 111_700.0  # at most
POINTS, LINES, POLYGONS = "points", "lines", "polygons"
CLASSES = (POINTS, LINES, POLYGONS)  # by dimension
_WITH_CURVES = (".gpkg", ".gml", ".fgb", ".sqlite", ".gdb", ".csv")


@dataclass(frozen=True)
class Format:
    """`splits` names the geometries that it holds only part by part. Sizes are in bytes; 0 is no limit."""

    driver: str
    file_options: tuple[str, ...] = ()
    splits: tuple[str, ...] = ()
    name_size: int = 0
    text_size: int = 0
    is_wgs84: bool = False
    layer_options: tuple[str, ...] = ()


_COLLECTION = "GEOMETRYCOLLECTION"
SHAPEFILE = Format("ESRI Shapefile", (), (_COLLECTION,), 10, 254)
TAB = Format("MapInfo File", ("FORMAT=TAB",), (_COLLECTION, "MULTIPOINT"), 31, 254)
MIF = Format("MapInfo File", ("FORMAT=MIF",), TAB.splits, 31, 254)
DXF = Format("DXF", (), (_COLLECTION, "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON"))
KML = Format("KML", is_wgs84=True)
GPX = Format("GPX", ("GPX_USE_EXTENSIONS=YES",), (_COLLECTION, "MULTIPOINT"), is_wgs84=True)
KMZ = Format("LIBKML", is_wgs84=True)
JSON_LINES = Format("GeoJSONSeq", layer_options=("COORDINATE_PRECISION=9",), is_wgs84=True)
_FORMATS = {
    ".shp": SHAPEFILE,
    ".tab": TAB,
    ".mif": MIF,
    ".dxf": DXF,
    ".kml": KML,
    ".kmz": KMZ,
    ".gpx": GPX,
    ".geojsonl": JSON_LINES,
    ".geojsons": JSON_LINES,
}


def exchange_format(path: PathLike) -> Format | None:
    return _FORMATS.get(Path(path).suffix.lower())


def beside(path: Path, suffix: str) -> Path | None:
    """The file of the same name with this suffix, in whichever case."""
    return next(filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper(), suffix.title()))), None)


def holds_curves(path: PathLike) -> bool:
    return Path(path).suffix.lower() in _WITH_CURVES


def is_geopackage(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".gpkg"
