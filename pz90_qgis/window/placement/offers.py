"""A layer that arrives with no CRS, or lies where its CRS cannot reach, gets an offer to be placed.

One whose file knows better than QGIS is offered the file's CRS instead.
"""

from __future__ import annotations

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer

from pz90_core.base.messages import tr

from ...running.crs import crs_text, is_on_earth
from ..core_thread import CoreThread
from ..dialogs import Dialogs
from ..message_bar import Question

_LOCAL_PROVIDERS = ("ogr", "gdal", "delimitedtext", "memory", "spatialite")  # sampling a server could hold QGIS up
_PAUSE_MILLISECONDS = 100  # layers that come together get one offer
_INSISTING_SECONDS = 5


class LayerOffers:
    """The layers of a project that is being opened are as their owner left them, and get none."""

    def __init__(self, iface: Any, dialogs: Dialogs) -> None:
        self._iface, self._dialogs, self._project = iface, dialogs, QgsProject.instance()
        self._thread, self._timer = CoreThread(), QTimer()
        self._arrived: list[str] = []
        self._lost: list[str] = []
        self._question: Question | None = None
        self._corrections: list[tuple[Question, list[str]]] = []
        self._offered_at = 0.0
        self._timer.setSingleShot(True)
        self._connections = [
            (self._timer.timeout, self._judge),
            (self._project.layersAdded, self._on_layers),
            (self._project.readProject, self._forget),
            (self._project.layersRemoved, self._look_again),
            (iface.messageBar().widgetAdded, self._on_message),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)

    def remove(self) -> None:
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._forget()
        self._thread.stop()

    def _on_layers(self, layers: Iterable[Any]) -> None:
        self._arrived += [layer.id() for layer in layers if layer.providerType() in _LOCAL_PROVIDERS]
        self._look_again()

    def _look_again(self, *_: object) -> None:
        if self._arrived or self._lost or self._corrections:
            self._timer.start(_PAUSE_MILLISECONDS)

    def _on_message(self, *_: object) -> None:
        """As QGIS first draws a MapInfo plan, it reports several errors, which would bury their remedy."""
        if self._question is not None and time.monotonic() < self._offered_at + _INSISTING_SECONDS:
            QTimer.singleShot(0, self._question.come_forward)

    def _forget(self, *_: object) -> None:
        self._timer.stop()
        self._arrived = []
        self._offer([])
        for question, _layer_ids in self._corrections:
            question.withdraw()
        self._corrections = []

    def _judge(self) -> None:
        arrived, self._arrived = self._arrived, []
        misread = self._offer_corrections(arrived)
        arrived = [layer_id for layer_id in arrived if layer_id not in misread]
        waiting = self._lost if self._question is not None and self._question.is_open else []
        layers = (self._project.mapLayer(layer_id) for layer_id in dict.fromkeys([*waiting, *arrived]))
        lost = [layer for layer in layers if layer is not None and self._is_lost(layer)]
        if [layer.id() for layer in lost] != waiting or not lost:
            self._offer(lost)

    def _offer_corrections(self, arrived: list[str]) -> list[str]:
        """Gives the layers that got one."""
        from .misread_layers import mend, misread

        for question, layer_ids in self._corrections:
            if not any(map(self._project.mapLayer, layer_ids)):
                question.withdraw()
        self._corrections = [each for each in self._corrections if each[0].is_open]
        found = list(filter(None, map(misread, map(self._project.mapLayer, arrived))))
        layer_ids = [each.layer_id for each in found]
        if found:
            text, act = _with_count(found[0].text, len(found)), partial(mend, self._iface, found)
            self._corrections.append((Question(self._iface, text, tr("Assign it"), act), layer_ids))
        return layer_ids

    def _is_lost(self, layer: Any) -> bool:
        from pz90_core.jobs.lookup.placement import is_misplaced

        from ..layer_samples import sample_points

        is_remote = layer.source().startswith(("/vsicurl", "/vsis3", "http"))
        if not (layer.isValid() and layer.isSpatial()) or is_remote or not len((points := sample_points(layer)).x):
            return False
        return not is_on_earth(layer.crs()) or self._thread.call(is_misplaced, crs_text(layer.crs()), points)

    def _offer(self, layers: list[Any]) -> None:
        if self._question is not None:
            self._question.withdraw()
        for layer in self._layers():
            layer.crsChanged.disconnect(self._look_again)
        self._question, self._lost = None, [layer.id() for layer in layers]
        for layer in layers:
            layer.crsChanged.connect(self._look_again)
        if layers:
            self._question = Question(self._iface, _trouble(layers), tr("Find its place…"), self._place)
            self._offered_at = time.monotonic()

    def _layers(self) -> list[Any]:
        return [layer for layer in map(self._project.mapLayer, self._lost) if layer is not None]

    def _place(self) -> None:
        from .dialog import PlacingDialog

        if layers := self._layers():
            dialog = PlacingDialog(self._iface, layers)
            others = [layer.id() for layer in layers[1:]]
            dialog.accepted.connect(lambda: self._judge_later(others))
            self._dialogs.show(dialog)

    def _judge_later(self, layer_ids: list[str]) -> None:
        """Those that are neither placed nor hidden behind a mended copy by then get an offer of their own."""

        def judge() -> None:
            nodes = filter(None, map(self._project.layerTreeRoot().findLayer, layer_ids))
            self._on_layers(node.layer() for node in nodes if node.itemVisibilityChecked())

        QTimer.singleShot(0, judge)


def _trouble(layers: list[Any]) -> str:
    from ..system_choices import crs_entry

    name, crs = layers[0].name(), layers[0].crs()
    if is_on_earth(crs):
        text = tr("The coordinates of “{name}” cannot be in its CRS, {crs}.", name=name, crs=crs_entry(crs)[1])
    else:
        text = tr("The layer “{name}” has no CRS.", name=name)
    return _with_count(text, len(layers))


def _with_count(text: str, count: int) -> str:
    return f"{text} " + tr("Further layers like it: {count}.", count=count - 1) if count > 1 else text
