"""The two homes of the preview: the dialog of "Import catalogue", and a small dialog of its own."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import QObject, Qt, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QSplitter, QVBoxLayout, QWidget

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import tr
from pz90_core.formats.catalogue.options import ReadOptions
from pz90_core.formats.catalogue.source import Source

from .. import compat
from ..running.crs import crs_text
from ..running.run import Run
from ..running.system_picker import add_pickers
from .catalogue_parameters import read_options
from .catalogue_preview import CataloguePreview

_WIDTH = 1150  # pixels, for the parameters and the preview side by side
_PAUSE_MILLISECONDS = 250  # so that a path is not read at every key


def dialog_with_preview(algorithm: QgsProcessingAlgorithm, parent: QWidget | None) -> QWidget | None:
    """Processing's own dialog, with the preview beside it. None leaves QGIS to make its plain one."""
    dialog = compat.algorithm_dialog(algorithm, parent)
    if dialog is None:
        return None
    splitter = dialog.findChild(QSplitter, "splitter")
    if splitter is not None and hasattr(dialog.mainWidget(), "wrappers"):  # QGIS 4 is moving this panel to C++
        _Link(dialog, splitter)
    add_pickers(dialog)
    return dialog


class _Link(QObject):
    """Keeps the preview and the parameters in step. The preview takes the help's place once there is a file."""

    def __init__(self, dialog: Any, splitter: QSplitter) -> None:
        super().__init__(dialog)
        self._splitter, self._help, self._preview = splitter, splitter.widget(1), CataloguePreview()
        splitter.insertWidget(1, self._preview)
        self._preview.hide()
        self._preview.roles_changed.connect(self._set_roles)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._refresh)
        inputs = (each for each in dialog.algorithm().parameterDefinitions() if not each.isDestination())
        self._wrappers = {each.name(): dialog.mainWidget().wrappers[each.name()] for each in inputs}
        self._file, self._order = "", ""
        for wrapper in self._wrappers.values():
            wrapper.widgetValueHasChanged.connect(self._wait)

    def _wait(self, *_: object) -> None:
        self._timer.start(_PAUSE_MILLISECONDS)

    def _set_roles(self, order: str, group: str) -> None:
        self._order = order
        self.parent().setParameters({"COLUMNS": order, "GROUP_BY": group})
        self._timer.start(0)

    def _refresh(self) -> None:
        dialog = self.parent()
        values = {name: wrapper.parameterValue() for name, wrapper in self._wrappers.items()}
        if values["INPUT"] != self._file and values["COLUMNS"] and values["COLUMNS"] == self._order:
            self._set_roles("", "")  # they were given to the columns of another file
            return
        self._file = values["INPUT"]
        if bool(self._file) == self._preview.isHidden():
            self._preview.setVisible(bool(self._file))
            self._help.setVisible(not self._file)
            window = dialog.window()
            window.resize(max(window.width(), min(_WIDTH, window.screen().availableSize().width())), window.height())
            self._splitter.setSizes([window.width() // 2, window.width() // 2, window.width() // 4])
        if self._file:
            self._show(dialog.algorithm(), values)

    def _show(self, algorithm: QgsProcessingAlgorithm, values: dict[str, Any]) -> None:
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
        try:
            with Run(algorithm, values, context, QgsProcessingFeedback()) as run:
                given = str(run.file("INPUT")), crs_text(run.crs("CRS")), read_options(run), run.text("GROUP_BY")
        except Pz90Error as error:
            self._preview.show_text(str(error))
        else:
            self._preview.show_catalogue(*given)


class PreviewDialog(QDialog):
    """For a file that was dropped, or text that was pasted. Once accepted, it gives the algorithm's `parameters`."""

    def __init__(self, source: Source, crs: QgsCoordinateReferenceSystem, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._source, self._order, self._group = source, "", ""
        self.crs, self.join, self.preview = QgsProjectionSelectionWidget(), QComboBox(), CataloguePreview()
        self.crs.setCrs(crs)
        for label, output in ((tr("no"), ""), (tr("into lines"), "LINES"), (tr("into polygons"), "POLYGONS")):
            self.join.addItem(label, output)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        form, layout = QFormLayout(), QVBoxLayout(self)
        form.addRow(tr("CRS of the coordinates"), self.crs)
        form.addRow(tr("Join the points"), self.join)
        layout.addLayout(form)
        layout.addWidget(self.preview, 1)
        layout.addWidget(self.buttons)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.crs.crsChanged.connect(lambda _: self._set_roles("", self._group))
        # Not at once: the box that sends the signal is replaced with the table.
        self.preview.roles_changed.connect(self._set_roles, Qt.ConnectionType.QueuedConnection)
        self.setWindowTitle(tr("Import catalogue"))
        self.resize(760, 520)
        add_pickers(self)
        self._set_roles("", "")

    def parameters(self) -> dict[str, Any]:
        """All but INPUT, for `pz90:importcatalogue`, with temporary outputs."""
        outputs = dict.fromkeys(filter(None, ("OUTPUT", self.join.currentData())), "TEMPORARY_OUTPUT")
        return {"CRS": self.crs.crs(), "COLUMNS": self._order, "GROUP_BY": self._group, **outputs}

    def _set_roles(self, order: str, group: str) -> None:
        self._order, self._group = order, group
        if self.crs.crs().isValid():
            options = ReadOptions(columns=order or None)
            self.preview.show_catalogue(self._source, crs_text(self.crs.crs()), options, group)
        else:
            self.preview.show_text(tr("Choose a CRS for “{label}”.", label=tr("CRS of the coordinates")))
        found = self.preview.found
        is_ready = found.points is not None and not (found.problems or found.choices)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(is_ready)
