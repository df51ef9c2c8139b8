"""The plugin's menu."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAction, QMenu

from pz90_core.base.messages import tr

from .. import resources
from .automatic_routes import AutomaticRoutes, is_switched_on
from .dialogs import Dialogs
from .message_bar import Log, say

_DIALOGS = (
    ("importcatalogue", "importextract", "identifysystem", "reproject", "convertheights", "exportcatalogue"),
    ("fitsystem", "fitquasigeoid", "gravityraster"),
)


class Menu:
    def __init__(self, iface: Any, dialogs: Dialogs, calculator: QAction) -> None:
        self._iface, self._dialogs, self._routes = iface, dialogs, AutomaticRoutes(iface)
        self.menu = QMenu(tr("PZ-90 geodesy"), iface.pluginMenu())
        self.menu.setIcon(resources.icon())
        self.menu.addAction(calculator)
        for names in _DIALOGS:
            self.menu.addSeparator()
            for name in names:
                title = QgsApplication.processingRegistry().algorithmById(f"pz90:{name}").displayName()
                self.menu.addAction(title + "…" * (title[-1] != "?")).triggered.connect(partial(self._open, name))
        self.menu.addSeparator()
        for title, is_undo in ((tr("Official routes in this project"), False), (tr("Undo the official routes"), True)):
            self.menu.addAction(title).triggered.connect(partial(self._set_routes, is_undo))
        switch = self.menu.addAction(tr("Set the official routes automatically"))
        switch.setObjectName("pz90AutomaticRoutes")
        switch.setCheckable(True)
        switch.setChecked(is_switched_on())
        switch.toggled.connect(self._routes.switch)
        iface.pluginMenu().addMenu(self.menu)

    def remove(self) -> None:
        self._routes.stop()
        self._iface.pluginMenu().removeAction(self.menu.menuAction())
        sip.delete(self.menu)

    def _open(self, name: str, *_: object) -> None:
        self._dialogs.show_algorithm(name)

    def _set_routes(self, is_undo: bool, *_: object) -> None:
        algorithm = QgsApplication.processingRegistry().createAlgorithmById("pz90:projectroutes")
        context, log = QgsProcessingContext(), Log()
        context.setProject(QgsProject.instance())
        try:
            algorithm.run({"UNDO": is_undo}, context, log, {}, False)
        except QgsProcessingException as error:
            say(self._iface, str(error), is_warning=True)
            return
        self._routes.settle()
        self._iface.mapCanvas().refreshAllLayers()
        told = [*log.warnings, *log.notes]
        say(self._iface, " ".join([*told[:-1][:2], told[-1]]), "\n".join(told), is_warning=bool(log.warnings))
