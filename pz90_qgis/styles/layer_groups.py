"""A run's layers in one group of the layer tree, in a set order."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer


class LayerGroup:
    """QGIS loads results in no useful order, so the group is made once all of them are in the project."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._members: list[tuple[int, str]] = []
        self._gathered: set[str] = set()

    def add(self, layer: QgsMapLayer, place: int, project: QgsProject) -> None:
        """The least `place` is on top."""
        self._members.append((place, layer.id()))
        QTimer.singleShot(0, partial(self._gather, project))

    def _gather(self, project: QgsProject) -> None:
        if sip.isdeleted(project):
            return
        root = project.layerTreeRoot()
        nodes = [node for _, member in sorted(self._members) if (node := root.findLayer(member)) is not None]
        # Loading may let timers run between two layers, so some may be in the group already.
        grouped = [node for node in nodes if node.layerId() in self._gathered]
        if len(grouped) < len(nodes):
            group = grouped[0].parent() if grouped else root.insertGroup(0, self._title)
            for node in nodes:
                self._gathered.add(node.layerId())
                group.addChildNode(node.clone())
                node.parent().removeChildNode(node)
