"""Layers in the formats that need GDAL. Each file is read back, since formats round coordinates and drop CRSs."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ..rasters.reader import quiet
from ..wkb import Geometries
from .features import FIELDS, LINES, Layer

# Given no CRS, a GeoPackage says "undefined geographic", and QGIS takes the metres for degrees.
NO_CRS = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]'
_SAMPLE = 50
_LONGEST_TEXT = 254  # of dBase and MapInfo


class Format(NamedTuple):
    driver: str
    holds_many: bool
    options: tuple[str, ...] = ()


_MAPINFO = Format("MapInfo File", False, ("ENCODING=CP1251",))
FORMATS = {
    ".gpkg": Format("GPKG", True),
    ".shp": Format("ESRI Shapefile", False, ("ENCODING=UTF-8",)),
    ".tab": _MAPINFO,
    ".mif": _MAPINFO,
}


def gdal_modules() -> tuple[Any, Any, Any]:
    try:
        from osgeo import gdal, ogr, osr
    except ImportError as error:
        raise UsageError(
            tr("This format needs GDAL's Python bindings, which QGIS has. Without them, write .geojson or .csv.")
        ) from error
    return gdal, ogr, osr


def write_layers(path: Path, layers: Mapping[str, Layer], definitions: Mapping[str, str], feedback: Feedback) -> None:
    """Layers by their names, into one file. `definitions` has the EPSG code or WKT of each layer's CRS."""
    gdal, _, _ = gdal_modules()
    form = FORMATS[path.suffix.lower()]
    failure = DataError(tr("{path} could not be written in full. Check the free space.", path=path.name))
    with quiet(gdal):
        try:
            file = gdal.GetDriverByName(form.driver).Create(str(path), 0, 0, 0, gdal.GDT_Unknown)
            if file is None:
                raise failure
            try:
                for index, (name, layer) in enumerate(layers.items()):
                    share = feedback.part(index / len(layers), (index + 1) / len(layers))
                    _write(file, name, layer, _reference(definitions.get(layer.crs or "")), form, share)
            finally:
                del file  # which closes it
            for index, layer in enumerate(layers.values()):
                _read_back(path, index, layer, _reference(definitions.get(layer.crs or "")), feedback)
        except RuntimeError as error:
            raise failure from error


def _reference(definition: str | None) -> Any:
    if definition is None:
        return None
    _, _, osr = gdal_modules()
    reference = osr.SpatialReference()
    reference.SetFromUserInput(definition)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def _write(file: Any, name: str, layer: Layer, reference: Any, form: Format, feedback: Feedback) -> None:
    _, ogr, osr = gdal_modules()
    options = list(form.options)
    if form is _MAPINFO:
        options.append(_bounds(layer, is_in_degrees=reference is not None and reference.IsGeographic()))
    elif reference is None and form.holds_many:
        reference = osr.SpatialReference(NO_CRS)
    table = file.CreateLayer(
        name, reference, ogr.wkbMultiLineString if layer.key == LINES else ogr.wkbMultiPolygon, options
    )
    if table is None:
        raise RuntimeError(name)
    for field, (kind, _) in FIELDS.items():
        table.CreateField(ogr.FieldDefn(field, ogr.OFTReal if kind is float else ogr.OFTString))
    table.StartTransaction()
    for index, feature in enumerate(layer.features):
        feedback.progress(index / len(layer.features))
        row = ogr.Feature(table.GetLayerDefn())
        for place, value in enumerate(feature[: len(FIELDS)]):
            if value is not None:
                row.SetField(place, value)
        if layer.geometry_of(feature):
            row.SetGeometryDirectly(ogr.CreateGeometryFromWkb(layer.geometry_of(feature)))
        if table.CreateFeature(row):
            raise RuntimeError(name)
    table.CommitTransaction()
    if not form.holds_many:
        feedback.warn(
            tr(
                "This format may shorten field names, and texts to {size} bytes. A GeoPackage does not.",
                size=_LONGEST_TEXT,
            )
        )


def _bounds(layer: Layer, *, is_in_degrees: bool) -> str:
    """MapInfo stores 2·10⁹ steps between the bounds. Round ones make a step a power of ten, so centimetres are kept."""
    x, y, _ = Geometries([layer.geometry_of(feature) for feature in layer.features]).coordinates()
    half = 1.0 if is_in_degrees else 1e5
    middle = [round(float(values.min() + values.max()) / 2) if len(values) else 0 for values in (x, y)]
    while len(x) and max(np.abs(x - middle[0]).max(), np.abs(y - middle[1]).max()) >= half:
        half *= 10
    return "BOUNDS=" + ",".join(str(centre + sign * half) for sign in (-1, 1) for centre in middle)


def _read_back(path: Path, index: int, layer: Layer, reference: Any, feedback: Feedback) -> None:
    gdal, ogr, _ = gdal_modules()
    file = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    table = None if file is None else file.GetLayer(index)
    if table is None or table.GetFeatureCount() != len(layer.features):
        raise RuntimeError(path.name)
    shift = 0.0
    for feature, row in zip(layer.features[:_SAMPLE], table):
        if layer.geometry_of(feature) and row.GetGeometryRef() is not None:
            meant = ogr.CreateGeometryFromWkb(layer.geometry_of(feature)).GetEnvelope()
            shift = max(shift, float(np.abs(np.subtract(meant, row.GetGeometryRef().GetEnvelope())).max()))
    shift *= 111_000 if reference is not None and reference.IsGeographic() else 1
    if shift > 0.001:
        feedback.warn(tr("The format of {path} rounds the coordinates by {size:.3f} m.", path=path.name, size=shift))
    stored = table.GetSpatialRef()
    if reference is not None and (stored is None or stored.ExportToProj4() != reference.ExportToProj4()):
        text = tr(
            "The format of {path} does not keep this CRS: assign it after loading, or use a GeoPackage.", path=path.name
        )
        feedback.warn(text)
