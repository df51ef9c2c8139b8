"""Running an algorithm with no dialog: as a task that can be cancelled, whose layers are loaded and shown."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from .message_bar import Log, tell

_MARGIN, _POINT_SCALE = 1.25, 5_000  # the message bar covers the top of the map

# A task owns none of what it works with, so these are kept here until it ends.
_running: dict[Log, tuple[Any, ...]] = {}


def run_and_load(
    iface: Any, name: str, parameters: Mapping[str, Any], sinks: Sequence[str], warnings: Sequence[str] = ()
) -> None:
    """The sinks become temporary layers, and the map goes to the first that has anything.

    `warnings` are those of an earlier step, which are yet to be told.
    """

    def load(context: QgsProcessingContext, log: Log, results: dict[str, Any]) -> None:
        layers = _load(context, log)
        shown = [layers.get(results.get(sink)) for sink in sinks]
        first = next((layer for layer in shown if layer is not None and layer.featureCount()), None)
        if first is not None:
            QTimer.singleShot(0, partial(show_layer, iface, first.id()))
        log.warnings[:0] = warnings
        tell(iface, log)

    project = QgsProject.instance()
    outputs = {sink: QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, project) for sink in sinks}
    _start(iface, name, {**parameters, **outputs}, load)


def run_and_hand_over(
    iface: Any,
    name: str,
    parameters: Mapping[str, Any],
    sinks: Sequence[str],
    then: Callable[[list[QgsVectorLayer], Log], None],
) -> None:
    """`then` gets the sinks as layers that are in no project, and what is to be told."""

    def hand_over(context: QgsProcessingContext, log: Log, results: dict[str, Any]) -> None:
        then([context.takeResultLayer(results[sink]) for sink in sinks], log)

    _start(iface, name, {**parameters, **dict.fromkeys(sinks, QgsProcessing.TEMPORARY_OUTPUT)}, hand_over)


def cancel_all() -> None:
    for log in _running:
        log.cancel()


def show_layer(iface: Any, layer_id: str) -> None:
    layer = QgsProject.instance().mapLayer(layer_id)
    if layer is not None:
        iface.setActiveLayer(layer)
        iface.zoomToActiveLayer()
        canvas = iface.mapCanvas()
        if layer.extent().width() or layer.extent().height():
            canvas.zoomByFactor(_MARGIN)
        else:
            canvas.zoomScale(_POINT_SCALE)


def _start(iface: Any, name: str, parameters: dict[str, Any], on_success: Callable[..., None]) -> None:
    context, log = QgsProcessingContext(), Log()

    def finish(is_done: bool, results: dict[str, Any]) -> None:
        QTimer.singleShot(0, partial(_running.pop, log, None))
        if is_done and not log.isCanceled():
            on_success(context, log, results)
        elif not log.isCanceled():
            log.warnings.reverse()  # the error comes last
            tell(iface, log)

    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pz90:{name}")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, log)
    _running[log] = task, context, parameters
    task.executed.connect(finish)
    QgsApplication.taskManager().addTask(task)


def _load(context: QgsProcessingContext, log: Log) -> dict[str | None, QgsVectorLayer]:
    """What the Processing plugin would do, which may be switched off."""
    layers = {
        result: QgsProcessingUtils.mapLayerFromString(result, context) for result in context.layersToLoadOnCompletion()
    }
    # An empty project takes the CRS of its first layer.
    for result, layer in sorted(
        layers.items(), key=lambda item: (not item[1].crs().isValid(), -item[1].featureCount())
    ):
        details = context.layerToLoadOnCompletionDetails(result)
        details.setOutputLayerName(layer)
        context.project().addMapLayer(context.temporaryLayerStore().takeMapLayer(layer))
        if details.postProcessor() is not None:
            details.postProcessor().postProcessLayer(layer, context, log)
    return layers
