"""Layers as the tables of a GeoPackage, from which the other formats that need GDAL are made."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ..vectors.access import GdalError, created
from ..vectors.read_back import SAMPLE_SIZE, Expected, Sample, incomplete
from .features import FIELDS, LINES, Layer

# Given no CRS, a GeoPackage says "undefined geographic", and QGIS takes the metres for degrees.
NO_CRS = 'LOCAL_CS["Undefined Cartesian SRS",UNIT["metre",1]]'


def require_gdal() -> None:
    try:
        from osgeo import ogr  # noqa: F401
    except ImportError as error:
        raise UsageError(
            tr("This format needs GDAL's Python bindings, which QGIS has. Without them, write .geojson or .csv.")
        ) from error


def write_layers(
    path: Path, layers: Mapping[str, Layer], definitions: Mapping[str, str], feedback: Feedback
) -> list[Expected]:
    """Layers by their names. `definitions` has the EPSG code or WKT of each CRS. Gives what each table should hold."""
    try:
        with created(path, "GPKG", []) as file:
            for index, (name, layer) in enumerate(layers.items()):
                share = feedback.part(index / len(layers), (index + 1) / len(layers))
                _write(file, name, layer, definitions.get(layer.crs or "", NO_CRS), share)
    except GdalError as error:
        raise incomplete(path.name) from error
    return [
        Expected(path, name, len(layer.features), samples=_samples(layer), is_exact=True)
        for name, layer in layers.items()
    ]


def _samples(layer: Layer) -> dict[int, Sample]:
    return {place: Sample(layer.geometry_of(each), {}) for place, each in enumerate(layer.features[:SAMPLE_SIZE])}


def _write(file: Any, name: str, layer: Layer, definition: str, feedback: Feedback) -> None:
    from osgeo import ogr, osr

    reference = osr.SpatialReference()
    reference.SetFromUserInput(definition)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    table = file.CreateLayer(name, reference, ogr.wkbMultiLineString if layer.key == LINES else ogr.wkbMultiPolygon)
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
