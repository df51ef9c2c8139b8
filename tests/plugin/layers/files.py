"""The parcel of tests/cases/layers, and files as plain GDAL reads them."""

from typing import NamedTuple

import numpy as np
from osgeo import gdal, ogr

from ...conftest import ROOT

CASES = ROOT / "tests" / "cases" / "layers"
CORNER = (2220000, 470000)  # in MSK-50, zone 2
CORNER_WGS84 = (38.003509756, 55.767659697)  # from the cases' own description
MILLIMETRE = 0.001 / 111_000


class Row(NamedTuple):
    vertices: np.ndarray
    values: dict
    style: str


def read(path, table=None):
    """The CRS, and the rows of every layer but a GPX's repeated points."""
    as_in_qgis = gdal.GetConfigOption("SHAPE_ENCODING")
    gdal.SetConfigOption("SHAPE_ENCODING", None)
    file = ogr.Open(str(path))
    gdal.SetConfigOption("SHAPE_ENCODING", as_in_qgis)
    layers = [each for each in file if table in (None, each.GetName()) and each.GetName() != "track_points"]
    rows = [
        Row(np.array(_vertices(row.GetGeometryRef())), row.items(), row.GetStyleString() or "")
        for layer in layers
        for row in layer
    ]
    crs = layers[0].GetSpatialRef()
    return None if crs is None or crs.IsLocal() else crs.Clone(), rows


def _vertices(shape):
    if shape is None:
        return []
    parts = [shape.GetGeometryRef(at) for at in range(shape.GetGeometryCount())]
    return [vertex for part in parts for vertex in _vertices(part)] or [
        shape.GetPoint(at) for at in range(shape.GetPointCount())
    ]


def nearest(vertices, place):
    """Formats may start a ring anywhere."""
    return np.hypot(*(np.asarray(vertices)[:, :2] - place[:2]).T).min()


def write_mif(path, data, rows, *, columns=("n Integer",), charset="WindowsCyrillic", encoding="cp1251"):
    head = ["Version 300", f'Charset "{charset}"', 'Delimiter ","']
    head.append('CoordSys Earth Projection 8, 1001, "m", 38.48333333333, 0, 1, 2250000, -5712900.566')
    path.write_bytes("\r\n".join([*head, f"Columns {len(columns)}", *columns, "Data", data, ""]).encode(encoding))
    path.with_suffix(".mid").write_bytes("".join(f"{row}\r\n" for row in rows).encode(encoding))
    return str(path)


def write_dxf(path, *entities, encoding="cp1251", blocks=""):
    """Each entity is its group codes and values, joined by `|`."""
    pairs = ["0|SECTION|2|ENTITIES", *entities, "0|ENDSEC|0|SECTION|2|OBJECTS|0|ENDSEC|0|EOF|"]
    pairs[:0] = [f"0|SECTION|2|HEADER|0|ENDSEC|0|SECTION|2|BLOCKS|{blocks}|0|ENDSEC"] * bool(blocks)
    path.write_bytes("|".join(pairs).replace("|", "\n").encode(encoding))
    return str(path)
