"""What happens to a result as QGIS loads it into the project."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, Callable

from qgis.core import (
    QgsFields,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from .crs import crs_text
from .file_sinks import FileSink
from .looks import Look, stored_place
from .sinks import Sink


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


@dataclass
class Arrival:
    """How the output of a parameter comes into the project. `details` are for one that QGIS does not load itself."""

    name: str
    sink: Sink | None = None
    look: Look | None = None
    title: str = ""
    details: QgsProcessingContext.LayerDetails | None = None
    fields: QgsFields | None = None

    def prepare(self, context: QgsProcessingContext, result: Any, style: Callable[[Any], None] | None) -> None:
        """An algorithm's own `style` goes before the source's look."""
        waiting = context.layersToLoadOnCompletion()
        details = self.details or waiting.get(result)
        if details is None:
            return
        addresses = self.sink.addresses() if isinstance(self.sink, FileSink) else [result]
        if self.details is None and result not in addresses:
            context.setLayersToLoadOnCompletion({key: each for key, each in waiting.items() if key != result})
        for address in addresses:
            if not context.willLoadLayerOnCompletion(address):
                context.addLayerToLoadOnCompletion(address, details)
            if self.title and style is None:
                named = context.layerToLoadOnCompletionDetails(address)
                named.name, named.forceName = self.title, True
            dress = partial(_dress, self._crs(), style or (self.look and self.look.apply), self.fields)
            style_when_loaded(context, address, dress)

    def _crs(self) -> Any:
        """A file's format may have lost the CRS, or its name."""
        if not isinstance(self.sink, FileSink) or self.sink.saved.crs != crs_text(self.sink.layout.crs):
            return None
        return self.sink.layout.crs


def _dress(crs: Any, style: Any, fields: QgsFields | None, layer: QgsMapLayer) -> None:
    if crs is not None and layer.isSpatial():
        layer.setCrs(crs)
    if style:
        style(layer)
    for at, field in enumerate(fields or ()):
        place = stored_place(layer, field.name(), at)
        if place >= 0 and field.alias() and not layer.attributeAlias(place):
            layer.setFieldAlias(place, field.alias())
