"""The map tool that takes a point for the calculator."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsPointLocator, QgsProject, QgsSnappingConfig
from qgis.gui import QgsMapCanvasSnappingUtils, QgsMapTool, QgsSnapIndicator
from qgis.PyQt.QtCore import Qt, pyqtSignal

from ... import compat
from ..map_view import bring_forward


class Picked(NamedTuple):
    """A vertex comes in its layer's own coordinates, which no transformation for the map has touched."""

    crs: QgsCoordinateReferenceSystem
    x: float
    y: float
    z: float | None = None
    layer: Any = None


class PointPicker(QgsMapTool):
    """It snaps as the project does, or, where that is switched off, to the vertices of all layers."""

    picked = pyqtSignal(object, bool)  # and whether it is to be added to those before

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._indicator, self._snapping = QgsSnapIndicator(canvas), QgsMapCanvasSnappingUtils(canvas, self)
        config = QgsSnappingConfig(QgsProject.instance())
        config.setEnabled(True)
        config.setMode(compat.SNAP_TO_ALL_LAYERS)
        self._snapping.setConfig(config)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def activate(self) -> None:
        bring_forward(self.canvas())
        super().activate()

    def canvasMoveEvent(self, event: Any) -> None:
        self._indicator.setMatch(self._match(event, may_wait=False))

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        match = self._match(event, may_wait=True)
        point, layer = match.point() if match.isValid() else event.mapPoint(), match.layer()
        picked = Picked(self.canvas().mapSettings().destinationCrs(), point.x(), point.y())
        if match.hasVertex() and layer is not None and layer.crs().isValid():
            vertex = layer.getGeometry(match.featureId()).vertexAt(match.vertexIndex())
            if math.isfinite(vertex.x()):
                picked = Picked(
                    layer.crs(), vertex.x(), vertex.y(), None if math.isnan(vertex.z()) else vertex.z(), layer
                )
        self.picked.emit(picked, bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))

    def deactivate(self) -> None:
        self._indicator.setMatch(QgsPointLocator.Match())
        super().deactivate()

    def _match(self, event: Any, *, may_wait: bool) -> Any:
        own = self.canvas().snappingUtils()
        return (own if own.config().enabled() else self._snapping).snapToMap(event.mapPoint(), None, not may_wait)
