"""The two homes of the preview: the dialog of "Import catalogue", and a small dialog of its own."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsGui, QgsProcessingGui, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QFormLayout, QSplitter, QVBoxLayout, QWidget

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import tr
from pz90_core.formats.catalogue.options import ReadOptions
from pz90_core.formats.catalogue.source import Source
from pz90_core.jobs.lookup.height_column import order_for_heights

from .. import compat
from ..running.crs import crs_text
from ..running.run import Run
from ..running.system_picker import add_pickers
from .catalogue_parameters import read_options
from .catalogue_preview import CataloguePreview

_WIDTH = 1150  # pixels, for the parameters and the preview side by side
_PAUSE_MILLISECONDS = 250  # so that a path is not read at every key
_READING = ("ANGLES", "SEPARATOR", "DECIMAL", "ENCODING", "SKIP_LINES", "WORKSHEET", "EAST_FIRST", "CHECK")
_STANDARD = compat.enum("ProcessingMode.Standard", QgsProcessingGui, "Standard")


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
        try:
            with _run(algorithm, values) as run:
                given = str(run.file("INPUT")), crs_text(run.crs("CRS")), read_options(run), run.text("GROUP_BY")
        except Pz90Error as error:
            self._preview.show_text(str(error))
        else:
            self._preview.show_catalogue(*given)


def _run(algorithm: QgsProcessingAlgorithm, values: dict[str, Any]) -> Run:
    """To read the values as the algorithm will."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return Run(algorithm, values, context, QgsProcessingFeedback())


class _ReadingBox(QgsCollapsibleGroupBoxBasic):
    """The algorithm's own fields for a file that is not read right by itself. The messages name them."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(tr("Advanced parameters"))
        self._algorithm = QgsApplication.processingRegistry().createAlgorithmById("pz90:importcatalogue")
        self._context, self._timer, form = QgsProcessingContext(), QTimer(self), QFormLayout(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.changed)
        self.fields: dict[str, Any] = {}
        for name in _READING:
            parameter = self._algorithm.parameterDefinition(name)
            field = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(parameter, _STANDARD)
            field.setParent(self)
            widget = field.createWrappedWidget(self._context)
            form.addRow(*[parameter.description()] * (parameter.type() != "boolean"), widget)
            field.widgetValueHasChanged.connect(lambda _: self._timer.start(_PAUSE_MILLISECONDS))
            self.fields[name] = field
        self.setCollapsed(True)

    def set(self, name: str, value: Any) -> None:
        self.fields[name].setParameterValue(value, self._context)
        self._timer.stop()
        self.changed.emit()

    def values(self) -> dict[str, Any]:
        return {name: field.parameterValue() for name, field in self.fields.items()}

    def options(self, order: str) -> ReadOptions:
        with _run(self._algorithm, {**self.values(), "COLUMNS": order}) as run:
            return read_options(run)


class PreviewDialog(QDialog):
    """For a file that was dropped, or text that was pasted. Once accepted, it gives the algorithm's `parameters`."""

    shown_anew = pyqtSignal()

    def __init__(self, source: Source, crs: QgsCoordinateReferenceSystem, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._source, self._order, self._group = source, "", ""
        self.crs, self.join, self.preview = QgsProjectionSelectionWidget(), QComboBox(), CataloguePreview()
        self.reading = _ReadingBox()
        self.crs.setCrs(crs)
        for label, output in ((tr("no"), ""), (tr("into lines"), "LINES"), (tr("into polygons"), "POLYGONS")):
            self.join.addItem(label, output)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        form, layout = QFormLayout(), QVBoxLayout(self)
        form.addRow(tr("CRS of the coordinates"), self.crs)
        form.addRow(tr("Join the points"), self.join)
        layout.addLayout(form)
        layout.addWidget(self.reading)
        layout.addWidget(self.preview, 1)
        layout.addWidget(self.buttons)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        for signal in (self.crs.crsChanged, self.reading.changed):
            signal.connect(lambda *_: self._set_roles("", self._group))
        # Not at once: the box that sends the signal is replaced with the table.
        self.preview.roles_changed.connect(self._set_roles, Qt.ConnectionType.QueuedConnection)
        self.setWindowTitle(tr("Import catalogue"))
        self.resize(760, 520)
        add_pickers(self)
        self._set_roles("", "")

    def parameters(self) -> dict[str, Any]:
        """All but INPUT, for `pz90:importcatalogue`, with temporary outputs."""
        outputs = dict.fromkeys(filter(None, ("OUTPUT", self.join.currentData())), "TEMPORARY_OUTPUT")
        roles = {"COLUMNS": self._order, "GROUP_BY": self._group}
        return {"CRS": self.crs.crs(), **self.reading.values(), **roles, **outputs}

    def options(self) -> ReadOptions:
        return self.reading.options(self._order)

    @property
    def is_ready(self) -> bool:
        found = self.preview.found
        return found.points is not None and not (found.problems or found.choices)

    def _set_roles(self, order: str, group: str) -> None:
        self._order, self._group = order, group
        if self.crs.crs().isValid():
            self.preview.show_catalogue(self._source, crs_text(self.crs.crs()), self.options(), group)
            if not order and (better := order_for_heights(self.preview.found)):
                self._set_roles(better, group)
        else:
            text = tr("Choose a CRS for “{label}”.", label=tr("CRS of the coordinates"))
            self.preview.show_unplaced(self._source, self.options(), text)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(self.is_ready)
        self.shown_anew.emit()
