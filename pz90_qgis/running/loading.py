"""What happens to a result as QGIS loads it into the project."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Callable[[Any], None]) -> None:
        super().__init__()
        self._style = style

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        self._style(layer)
        if isinstance(layer, QgsVectorLayer) and context.project() is not None:
            QTimer.singleShot(0, partial(_lift_over_rasters, context.project(), layer.id()))


def _lift_over_rasters(project: QgsProject, layer_id: str) -> None:
    """QGIS stacks results by their file names, so a run's raster may hide its contours."""
    node = None if sip.isdeleted(project) else project.layerTreeRoot().findLayer(layer_id)
    if node is not None:
        group = node.parent()
        place = top = group.children().index(node)
        while top and isinstance(getattr(group.children()[top - 1], "layer", lambda: None)(), QgsRasterLayer):
            top -= 1
        if top < place:
            group.insertChildNode(top, node.clone())
            group.removeChildNode(node)


# QGIS owns a post-processor's C++ half only; without a reference here its Python half would be gone when it is called.
_stylers: list[_Styler] = []


def style_when_loaded(context: QgsProcessingContext, result: str, style: Callable[[Any], None]) -> None:
    _stylers[:] = [styler for styler in _stylers if not sip.isdeleted(styler)]
    if context.willLoadLayerOnCompletion(result):
        _stylers.append(_Styler(style))
        context.layerToLoadOnCompletionDetails(result).setPostProcessor(_stylers[-1])
