"""Labelled contours of a grid that an algorithm has just written."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsCoordinateReferenceSystem, QgsFields, QgsGeometry

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import tr
from pz90_core.base.numbers import round_below
from pz90_core.formats.rasters.reader import quiet

from .. import compat
from ..running import definitions
from ..running.run import Run
from ..styles.vector_styles import style_contours
from . import features

_USUAL_LEVELS, _MOST_LEVELS = 12, 2000


def interval_parameter() -> Any:
    return definitions.number("INTERVAL", tr("Contour interval (a round one if not set)"), optional=True, minValue=0)


def contours_parameter() -> Any:
    return definitions.sink("CONTOURS", tr("Contours"), compat.LINES, optional=True)


def write_contours(run: Run, grid: Path, crs: QgsCoordinateReferenceSystem) -> None:
    fields = features.with_fields(QgsFields(), {"value": float})
    sink = run.outputs.optional_sink("CONTOURS", fields, compat.wkb_type("LineString"), crs)
    if sink is not None:
        with quiet(gdal):
            lines = _trace(run, grid)
        shapes = [QgsGeometry() for _ in lines]
        for shape, (blob, _) in zip(shapes, lines):
            shape.fromWkb(blob)
        sink.add(features.new_features(shapes, [level for _, level in lines]))
        run.outputs.style("CONTOURS", style_contours)


def _trace(run: Run, grid: Path) -> list[tuple[bytes, float]]:
    file = band = None
    try:
        file = gdal.Open(str(grid))
        band = file.GetRasterBand(1)
        low, high = band.ComputeRasterMinMax(False)
        interval = run.optional_number("INTERVAL") or round_below((high - low) / _USUAL_LEVELS or 1)
        if not math.isfinite(interval) or high - low > _MOST_LEVELS * interval:
            raise UsageError(tr("The interval gives more than {limit} levels. Take a longer one.", limit=_MOST_LEVELS))
        run.feedback.note(tr("Contour interval: {interval:g}.", interval=interval))
        store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
        layer = store.CreateLayer("contours", geom_type=ogr.wkbLineString)
        layer.CreateField(ogr.FieldDefn("value", ogr.OFTReal))
        nodata = band.GetNoDataValue()
        gdal.ContourGenerate(
            band,
            interval,
            0,
            [],
            nodata is not None,
            nodata or 0,
            layer,
            -1,
            0,
            lambda *_: not run.feedback.is_cancelled(),
        )
    except RuntimeError:
        run.feedback.check()
        raise
    finally:
        del band, file  # so that Windows can rename the file
    run.feedback.check()
    return [(bytes(line.GetGeometryRef().ExportToWkb(ogr.wkbNDR)), round(line.GetField(0), 9)) for line in layer]
