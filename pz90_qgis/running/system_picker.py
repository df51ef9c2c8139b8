"""Choosing a built-in system by a region's name or number. They are too many to enter in QGIS's own list of CRSs."""

from __future__ import annotations

from contextlib import closing
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingAlgorithm, QgsProcessingFeedback
from qgis.gui import QgsFilterLineEdit, QgsProjectionSelectionWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QLabel,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from pz90_core.base.messages import tr
from pz90_core.frames.areas.local_systems import region_names, search_systems
from pz90_core.frames.crs.built_in import BuiltIn

from .. import compat
from .crs import qgis_crs
from .worker import Worker

_BUTTON = "pz90_system_picker"


class SystemPicker(QWidget):
    """A search line over the built-in systems."""

    changed = pyqtSignal()
    activated = pyqtSignal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.search, self.list, self._details = QgsFilterLineEdit(), QTreeWidget(), QLabel()
        self._found: list[BuiltIn] = []
        self.search.setPlaceholderText(tr("A region's name or number, a cadastral number, or a system's name"))
        self.list.setHeaderLabels([tr("System"), tr("Region"), tr("Meridian"), tr("Register's code")])
        self.list.setRootIsDecorated(False)
        self._details.setWordWrap(True)
        self._details.setTextFormat(Qt.TextFormat.PlainText)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.search, self.list, self._details):
            layout.addWidget(widget)
        self.search.textChanged.connect(self._fill)
        self.list.currentItemChanged.connect(self._describe)
        self.list.itemActivated.connect(lambda *_: self.activated.emit())
        self._fill("")

    def system(self) -> BuiltIn | None:
        item = self.list.currentItem()
        return None if item is None else self._found[self.list.indexOfTopLevelItem(item)]

    def crs(self) -> QgsCoordinateReferenceSystem:
        """Invalid while nothing is chosen."""
        chosen = self.system()
        if chosen is None:
            return QgsCoordinateReferenceSystem()
        with closing(Worker(QgsProcessingFeedback())) as worker:
            return qgis_crs(worker, chosen)

    def _fill(self, text: str) -> None:
        self.list.setCurrentItem(None)
        self.list.clear()
        self._found = search_systems(text)
        for each in self._found:
            meridian = "{:.0f}°{:02.0f}′".format(*divmod(round(each.key.meridian % 360 * 60), 60))
            QTreeWidgetItem(self.list, [each.title, region_names(each), meridian, ", ".join(each.state_codes)])
        for column, width in enumerate((200, 270, 80)):
            self.list.setColumnWidth(column, width)
        if len(self._found) == 1:
            self.list.setCurrentItem(self.list.topLevelItem(0))
        self._describe()

    def _describe(self, *_: object) -> None:
        chosen = self.system()
        if chosen is not None:
            text = tr("{system}, on {datum}: {attestation}. Eastings are near {easting:.0f} m.")
            names = {"system": chosen.title, "datum": chosen.datum_name, "attestation": chosen.attestation}
            self._details.setText(text.format(**names, easting=round(chosen.key.false_easting, -3)))
        elif self._found:
            self._details.setText(tr("The keys are unofficial. A seven-digit y starts with the zone's number."))
        else:
            self._details.setText(tr("No built-in system fits “{text}”.", text=self.search.text()[:80]))
        self.changed.emit()


class SystemDialog(QDialog):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.picker = SystemPicker()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self._accept_button = buttons.button(QDialogButtonBox.StandardButton.Ok)
        self._accept_button.setEnabled(False)
        layout = QVBoxLayout(self)
        layout.addWidget(self.picker)
        layout.addWidget(buttons)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.picker.activated.connect(self.accept)
        self.picker.changed.connect(self._enable)
        self.setWindowTitle(tr("Built-in local systems"))
        self.resize(720, 440)

    def _enable(self) -> None:
        self._accept_button.setEnabled(self.picker.system() is not None)


def add_pickers(window: QWidget) -> None:
    """Put a button beside every CRS field of a window."""
    for widget in window.findChildren(QWidget):
        # A field that C++ made comes to Python as a plain widget.
        if widget.inherits("QgsProjectionSelectionWidget") and widget.findChild(QToolButton, _BUTTON) is None:
            field = sip.cast(widget, QgsProjectionSelectionWidget)
            button = QToolButton(field)
            button.setObjectName(_BUTTON)
            button.setText(tr("MSK") + "…")
            button.setToolTip(tr("Built-in local systems"))
            button.clicked.connect(partial(_pick, field))
            field.layout().addWidget(button)


def dialog_with_pickers(algorithm: QgsProcessingAlgorithm, parent: QWidget | None, **wrappers: Any) -> Any:
    """Processing's own dialog with those buttons. None leaves QGIS to make its plain one."""
    dialog = compat.algorithm_dialog(algorithm, parent, **wrappers)
    if dialog is None:
        return None
    add_pickers(dialog)
    return dialog


def _pick(field: QgsProjectionSelectionWidget, *_: object) -> None:
    dialog = SystemDialog(field)
    dialog.accepted.connect(lambda: field.setCrs(dialog.picker.crs()))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
