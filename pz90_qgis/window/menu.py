"""The plugin's menu, its toolbar button and its panel."""

from __future__ import annotations

import html
from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMenu

from pz90_core.base.messages import tr

from .. import compat, resources
from .dock import PointDock

_DIALOGS = ("importcatalogue", "reproject", "convertheights", "fitquasigeoid", "fitsystem", "gravityraster")


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def pushInfo(self, text: str) -> None:
        self.notes.append(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)


class Menu:
    def __init__(self, iface: Any) -> None:
        self._iface, self.dock = iface, PointDock(iface)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self._toggle = self.dock.toggleViewAction()
        self._toggle.setIcon(resources.icon())
        iface.addToolBarIcon(self._toggle)
        self.menu = QMenu(tr("PZ-90 geodesy"), iface.pluginMenu())
        self.menu.setIcon(resources.icon())
        self.menu.addAction(self._toggle)
        for title, is_undo in ((tr("Official routes in this project"), False), (tr("Undo the official routes"), True)):
            self.menu.addAction(title).triggered.connect(partial(self._set_routes, is_undo))
        self.menu.addSeparator()
        for name in _DIALOGS:
            title = QgsApplication.processingRegistry().algorithmById(f"pz90:{name}").displayName()
            self.menu.addAction(title + "…").triggered.connect(partial(self._open, name))
        iface.pluginMenu().addMenu(self.menu)

    def remove(self) -> None:
        self.dock.shut()
        self._iface.removeToolBarIcon(self._toggle)
        self._iface.removeDockWidget(self.dock)
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        for widget in (self.menu, self.dock):
            sip.delete(widget)

    def _open(self, name: str, *_: object) -> None:
        if self._iface.mainWindow().findChild(QMenu, "processing") is None:
            self._say(
                tr("Switch on the Processing plugin in Plugins, Manage and Install Plugins."), "", is_warning=True
            )
            return
        __import__("processing").execAlgorithmDialog(f"pz90:{name}")

    def _set_routes(self, is_undo: bool, *_: object) -> None:
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("pz90:projectroutes")
        context, log = QgsProcessingContext(), _Log()
        context.setProject(QgsProject.instance())
        try:
            algorithm.run({"UNDO": is_undo}, context, log, {}, False)
        except QgsProcessingException as error:
            self._say(str(error), "", is_warning=True)
            return
        self._iface.mapCanvas().refreshAllLayers()
        told = [*log.warnings, *log.notes]
        self._say(" ".join([*told[:-1][:2], told[-1]]), "\n".join(told), is_warning=bool(log.warnings))

    def _say(self, text: str, details: str, *, is_warning: bool) -> None:
        level = compat.WARNING if is_warning else compat.SUCCESS
        plain = html.escape(text), html.escape(details).replace("\n", "<br>")
        self._iface.messageBar().pushMessage(tr("PZ-90 geodesy"), *plain, level, 20)
