"""A dropped catalogue or instrument file: its preview, and the layer that is made of it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout

from pz90_core.base.messages import tr
from pz90_core.formats.records import ELLIPSOIDAL, NORMAL
from pz90_core.frames.crs.names import crs_definition
from pz90_core.jobs.lookup.catalogue_guess import Content, content, guess_crs

from ...parameters.catalogue_dialogs import PreviewDialog
from ...parameters.route_parameters import HEIGHTS
from ...running.crs import crs_text
from ...running.system_picker import add_pickers
from ...styles.vector_styles import label
from ..background import run_and_hand_over, run_and_load, show_layer
from ..core_thread import CoreThread
from ..dialogs import Dialogs
from ..map_view import viewed_place
from ..message_bar import Log, tell

_SINKS = ("POLYGONS", "LINES", "OUTPUT")  # from the bottom of the map


def show_catalogue(iface: Any, dialogs: Dialogs, path: str) -> None:
    dialogs.show(CatalogueDialog(iface, path))


class CatalogueDialog(PreviewDialog):
    """The preview, with the systems that the numbers fit, and the step on to the place's MSK and normal heights."""

    def __init__(self, iface: Any, path: str) -> None:
        self._iface, self._path, self._thread = iface, path, CoreThread()
        guess = self._thread.call(guess_crs, path, Path(path).name, viewed_place(iface.mapCanvas()))
        super().__init__(path, QgsCoordinateReferenceSystem(guess.crs), iface.mainWindow())
        self.setWindowTitle(f"{self.windowTitle()} — {Path(path).name}")
        self.fitting, self.target = QComboBox(), QgsProjectionSelectionWidget()
        self.convert, self.normal = (
            QCheckBox(tr("Convert to")),
            QCheckBox(tr("and GNSS heights to normal ones, by EGM2008")),
        )
        self.fitting.addItem(tr("choose one"))
        self.fitting.setMaxVisibleItems(25)
        for match in guess.matches:
            self.fitting.addItem(f"{match.label} — {match.place}", match.system)
        self.fitting.setCurrentIndex(int(bool(guess.crs and guess.matches)))
        form = self.findChild(QFormLayout)
        if guess.matches:
            form.insertRow(0, tr("Systems that fit"), self.fitting)
        form.addRow(self.convert, self.target)
        form.addRow("", self.normal)
        add_pickers(self)
        self._content, self._matches = Content(), guess.matches
        self._take_axes()
        self._offer_conversion()
        self.fitting.activated.connect(self._take_system)
        self.shown_anew.connect(self._offer_conversion)
        for signal in (self.convert.toggled, self.normal.toggled, self.target.crsChanged):
            signal.connect(self._enable)
        self.accepted.connect(self._import)
        self.finished.connect(lambda _: self._thread.stop())
        self.resize(820, 600)

    def _take_system(self) -> None:
        if self.fitting.currentData():
            self.crs.setCrs(QgsCoordinateReferenceSystem(self._thread.call(crs_definition, self.fitting.currentData())))
            self._take_axes()

    def _take_axes(self) -> None:
        if self.fitting.currentIndex() and self._matches[self.fitting.currentIndex() - 1].swapped:
            self.reading.set("EAST_FIRST", True)

    def _offer_conversion(self, *_: object) -> None:
        crs, before = crs_text(self.crs.crs()), self._content
        self._content = self._thread.call(content, self._path, crs, self.options()) if crs else Content()
        if crs_text(self.target.crs()) == crs_text(QgsCoordinateReferenceSystem(before.msk)):
            self.target.setCrs(QgsCoordinateReferenceSystem(self._content.msk))  # unless the user has chosen another
        self.normal.setChecked(self._content.has_gnss_heights)
        self._enable()

    def _enable(self, *_: object) -> None:
        self.target.setEnabled(self.convert.isChecked())
        self.normal.setVisible(self._content.has_heights and self._content.heights in (None, ELLIPSOIDAL))
        self.normal.setEnabled(self.convert.isChecked())
        is_aimless = self.convert.isChecked() and not (self.target.crs().isValid() or self.normal.isChecked())
        self.buttons.button(self.buttons.StandardButton.Ok).setEnabled(self.is_ready and not is_aimless)

    def _import(self) -> None:
        given, conversion = self.parameters(), {}
        if self.convert.isChecked():
            conversion["CHECK"] = given["CHECK"]
            conversion["TARGET_CRS"] = self.target.crs() if self.target.crs().isValid() else self.crs.crs()
            if self.normal.isChecked():
                conversion.update(FROM_HEIGHT=list(HEIGHTS).index(ELLIPSOIDAL), TO_HEIGHT=list(HEIGHTS).index(NORMAL))
        sinks = [sink for sink in _SINKS if sink in given]
        then = partial(_go_on, self._iface, Path(self._path).stem, conversion)
        run_and_hand_over(self._iface, "importcatalogue", {**given, "INPUT": self._path}, sinks, then)


def _go_on(iface: Any, name: str, conversion: Mapping[str, Any], layers: list[QgsVectorLayer], log: Log) -> None:
    for layer in layers:
        layer.setName(name)
        if layer.fields().lookupField("name") >= 0:
            label(layer, "name")
        if conversion:
            run_and_load(iface, "reproject", {**conversion, "INPUT": layer}, ["OUTPUT"], log.warnings)
        else:
            QgsProject.instance().addMapLayer(layer)
    if not conversion:
        show_layer(iface, layers[-1].id())
        tell(iface, log)
