"""Layers whose files state another CRS than QGIS reads, such as MapInfo's on SK-95, which it draws 150 m off."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import tr
from pz90_core.jobs.lookup.placement import metres_apart, middle

from ...configuration.project_routes import qgis_place
from ...running.crs import crs_text, is_on_earth
from ...running.looks import system_title
from ...running.sources import Source
from ...running.worker import Worker
from ..layer_samples import sample_points
from .dialog import assign

_NOTICEABLE = 0.01  # m


class Misread(NamedTuple):
    layer_id: str
    crs: QgsCoordinateReferenceSystem
    text: str


def misread(layer: Any) -> Misread | None:
    """The CRS is the one that the algorithms would take."""
    if not (isinstance(layer, QgsVectorLayer) and layer.providerType() == "ogr" and layer.isSpatial()):
        return None
    context = QgsProcessingContext()
    with suppress(Pz90Error), closing(Worker(QgsProcessingFeedback())) as worker:
        features = QgsProcessingUtils.variantToSource(layer, context)
        stated = Source(features, layer, worker, context, is_whole=True).sourceCrs()
        if not stated.isValid() or crs_text(stated) == crs_text(layer.crs()):
            return None
        names = {"name": layer.name(), "system": worker.call(system_title, crs_text(stated))}
        metres = _metres_off(layer, stated, worker) if is_on_earth(layer.crs()) else math.nan
        if math.isnan(metres):
            return Misread(layer.id(), stated, tr("QGIS has not read the CRS of “{name}”: {system}.", **names))
        if metres >= _NOTICEABLE:
            text = tr("“{name}” is {metres:.2f} m off, as QGIS misreads its CRS: {system}.", metres=metres, **names)
            return Misread(layer.id(), stated, text)
    return None


def _metres_off(layer: Any, stated: QgsCoordinateReferenceSystem, worker: Worker) -> float:
    """NaN if either CRS cannot place the layer."""
    points = sample_points(layer)
    if not len(points.x):
        return 0.0
    point, context = points.take([0]), QgsProject.instance().transformContext()
    right, drawn = (worker.call(middle, crs_text(crs), point) for crs in (stated, layer.crs()))
    # A CRS that pz90 refuses is drawn by QGIS's own route.
    drawn = drawn or qgis_place(layer.crs(), QgsCoordinateReferenceSystem("EPSG:4326"), context, (*point.x, *point.y))
    return worker.call(metres_apart, right, drawn) if right else math.nan


def mend(iface: Any, found: Sequence[Misread]) -> None:
    layers = ((QgsProject.instance().mapLayer(each.layer_id), each.crs) for each in found)
    assign(iface, [(layer, crs) for layer, crs in layers if layer is not None])
