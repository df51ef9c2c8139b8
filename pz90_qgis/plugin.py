"""What QGIS loads and unloads."""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from qgis.core import QgsApplication, QgsProject

from pz90_core.base.messages import set_language

from .configuration.crs_picker import catch_up_with_saved_systems
from .configuration.portable_project import PortableProject
from .provider import Provider
from .window.expressions import Expressions


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface, self._undoing = iface, ExitStack()
        self._provider: Provider | None = None
        set_language(QgsApplication.locale())

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider(is_lazy=self._iface is not None)
            QgsApplication.processingRegistry().addProvider(self._provider)
            self._undoing.callback(QgsApplication.processingRegistry().removeProvider, self._provider)
            self._undoing.callback(PortableProject(QgsProject.instance()).stop)
            self._keep(Expressions(QgsProject.instance()))

    def initGui(self) -> None:
        # Not above, as qgis_process has no widgets.
        from .window.background import cancel_all
        from .window.calculator.dock import CalculatorDock
        from .window.dialogs import Dialogs
        from .window.dropping.drops import Drops
        from .window.layer_menu import LayerMenu
        from .window.locator import Locator
        from .window.menu import Menu
        from .window.placement.offers import LayerOffers

        self.initProcessing()
        iface, dialogs = self._iface, self._keep(Dialogs(self._iface))
        self.dock = self._keep(CalculatorDock(iface))
        self.menu = self._keep(Menu(iface, dialogs, self.dock.toggleViewAction()))
        for part in (LayerMenu, LayerOffers, Drops):
            self._keep(part(iface, dialogs))
        self._keep(Locator(iface))
        self._undoing.callback(cancel_all)
        self._undoing.callback(iface.mapCanvas().stopRendering)  # labels may be calling our functions
        catch_up_with_saved_systems()

    def unload(self) -> None:
        self._undoing.close()
        self._provider = None

    def _keep(self, part: Any) -> Any:
        self._undoing.callback(part.remove)
        return part
