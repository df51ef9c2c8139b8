"""The dialogs that the plugin opens. None holds up the window, and all close when the plugin is unloaded."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QDialog, QMenu

from pz90_core.base.messages import tr

from .message_bar import say

_LEAST_SIZE = QSize(920, 600)  # at its own size, Processing's dialog cuts Russian labels off


class Dialogs:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._open: list[QDialog] = []

    def show(self, dialog: QDialog) -> None:
        dialog.finished.connect(dialog.deleteLater)
        self._keep(dialog)

    def show_algorithm(self, name: str, parameters: Mapping[str, Any] | None = None) -> None:
        if self._iface.mainWindow().findChild(QMenu, "processing") is None:
            text = tr("Switch on the Processing plugin in Plugins, Manage and Install Plugins.")
            say(self._iface, text, is_warning=True)
            return
        dialog = __import__("processing").createAlgorithmDialog(f"pz90:{name}", dict(parameters or {}))
        self._keep(dialog)
        window = dialog.window()
        window.resize(window.size().expandedTo(_LEAST_SIZE).boundedTo(window.screen().availableSize()))

    def remove(self) -> None:
        for dialog in self._open:
            if not sip.isdeleted(dialog):
                dialog.close()
        self._open = []

    def _keep(self, dialog: QDialog) -> None:
        self._open = [*(each for each in self._open if not sip.isdeleted(each)), dialog]
        dialog.show()
