"""Between places in WGS 84 and the map."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)
from qgis.PyQt.QtWidgets import QStackedWidget

from pz90_core.base.errors import Pz90Error, UsageError
from pz90_core.base.messages import tr

from ..running.crs import crs_text, is_on_earth
from .core_thread import CoreThread

Degrees = tuple[float, float]
_CLOSE_SCALE, _FAR_SCALE, _MARGIN = 5_000, 25_000, 1.2
_WIDEST_VIEW = 30.0  # degrees; a wider one says nothing of where the user works


def to_wgs84(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateTransform:
    return QgsCoordinateTransform(crs, QgsCoordinateReferenceSystem("EPSG:4326"), QgsProject.instance())


def viewed_place(canvas: Any, ignored: Sequence[Any] = ()) -> Degrees | None:
    """Roughly the middle of the map, if it shows some layer but the `ignored`."""
    crs = canvas.mapSettings().destinationCrs()
    if is_on_earth(crs) and any(layer.crs().isValid() and layer not in ignored for layer in canvas.layers()):
        with suppress(QgsCsException):
            box = to_wgs84(crs).transformBoundingBox(canvas.extent())
            if box.width() < _WIDEST_VIEW and abs(box.center().y()) < 90:
                return box.center().x(), box.center().y()
    return None


def on_map(canvas: Any, thread: CoreThread, places: Sequence[Degrees]) -> list[QgsPointXY]:
    """By the official route, or by QGIS's own on a CRS that pz90 does not know."""
    from pz90_core.jobs.lookup import place_search

    crs, points = canvas.mapSettings().destinationCrs(), []
    if not is_on_earth(crs):
        return []
    with suppress(Pz90Error):
        return [QgsPointXY(*each) for each in thread.call(place_search.on_map, crs_text(crs), tuple(places))]
    transform = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), crs, QgsProject.instance())
    for place in places:
        with suppress(QgsCsException):
            points.append(transform.transform(QgsPointXY(*place)))
    return points


def bring_forward(canvas: Any) -> None:
    """After its start, QGIS shows its welcome page in the map's place."""
    if isinstance(canvas.parentWidget(), QStackedWidget):
        canvas.parentWidget().setCurrentWidget(canvas)


def go_to(canvas: Any, thread: CoreThread, places: Sequence[Degrees], *, is_frame: bool = False) -> None:
    bring_forward(canvas)
    project = QgsProject.instance()
    if not project.crs().isValid() and not any(layer.isSpatial() for layer in project.mapLayers().values()):
        project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    if not project.crs().isValid():
        raise UsageError(tr("The project has no CRS."))
    points = on_map(canvas, thread, places)
    if not points:
        raise UsageError(tr("The map's CRS does not reach this place."))
    shape = QgsGeometry.fromPolylineXY([*points, points[0]]) if is_frame else QgsGeometry.fromMultiPointXY(points)
    box = shape.boundingBox()
    if box.width() or box.height():
        box.grow(max(box.width(), box.height()) * (_MARGIN - 1) / 2)
        canvas.setExtent(box)
    else:
        canvas.setCenter(points[0])
        if not 0 < canvas.scale() < _FAR_SCALE:
            canvas.zoomScale(_CLOSE_SCALE)
    canvas.refresh()
    canvas.flashGeometries([shape])
