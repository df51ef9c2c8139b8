"""What a right click on a layer offers."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsProviderRegistry, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QAction

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import tr

from .. import compat, resources
from ..running.crs import is_on_earth
from .core_thread import CoreThread
from .dialogs import Dialogs
from .dropping.drops import TABLE_SUFFIXES
from .message_bar import say


class LayerMenu:
    def __init__(self, iface: Any, dialogs: Dialogs) -> None:
        self._iface, self._dialogs, self._thread = iface, dialogs, CoreThread()
        self.actions: dict[str, QAction] = {}
        for name, title, kind in (
            ("identifysystem", tr("Which system is this?"), compat.VECTOR_LAYER),
            ("reproject", tr("Reproject…"), compat.VECTOR_LAYER),
            ("convertheights", tr("Convert heights") + "…", compat.VECTOR_LAYER),
            ("exportcatalogue", tr("Export catalogue") + "…", compat.VECTOR_LAYER),
            ("importcatalogue", tr("Import catalogue") + "…", compat.VECTOR_LAYER),
            ("identifyraster", tr("Which system is this?"), compat.RASTER_LAYER),
            ("reprojectraster", tr("Reproject…"), compat.RASTER_LAYER),
            ("convertdem", tr("Convert heights") + "…", compat.RASTER_LAYER),
        ):
            action = self.actions[name] = QAction(resources.icon(), title, iface.mainWindow())
            action.triggered.connect(partial(self._open, name))
            iface.addCustomActionForLayerType(action, "", kind, True)
        iface.currentLayerChanged.connect(self._fit)
        self._fit(iface.activeLayer())

    def remove(self) -> None:
        self._iface.currentLayerChanged.disconnect(self._fit)
        for action in self.actions.values():
            self._iface.removeCustomActionForLayerType(action)
            sip.delete(action)
        self._thread.stop()

    def _fit(self, layer: Any) -> None:
        """A table may be a catalogue. A web map can be neither placed nor warped."""
        is_vector = isinstance(layer, QgsVectorLayer)
        is_raster = isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
        for name, action in self.actions.items():
            if name == "importcatalogue":
                action.setVisible(is_vector and not layer.isSpatial() and bool(_table_file(layer)))
            else:
                is_apt = is_raster and (name != "convertdem" or layer.bandCount() == 1)
                action.setVisible(is_apt or (is_vector and layer.isSpatial()))

    def _open(self, name: str, *_: object) -> None:
        from .dropping.catalogues import show_catalogue
        from .known_parameters import known_parameters
        from .placement.dialog import PlacingDialog

        layer = self._iface.activeLayer()
        try:
            if layer is None:
                return
            if name == "importcatalogue":
                show_catalogue(self._iface, self._dialogs, _table_file(layer))
            elif name.startswith("identify"):
                self._dialogs.show(PlacingDialog(self._iface, [layer]))
            elif is_on_earth(layer.crs()):
                self._dialogs.show_algorithm(name, known_parameters(name, layer, self._thread))
            else:
                dialog = PlacingDialog(self._iface, [layer])
                dialog.placed.connect(partial(self._open, name))
                self._dialogs.show(dialog)
        except Pz90Error as error:
            say(self._iface, str(error), is_warning=True)


def _table_file(layer: QgsVectorLayer) -> str:
    path = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path") or ""
    return path if path.lower().endswith(TABLE_SUFFIXES) else ""
