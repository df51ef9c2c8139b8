"""“Which system is this?”: the dialog that lists where a layer may belong, and puts it there."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer
from qgis.gui import QgsFilterLineEdit
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
)

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import tr
from pz90_core.frames.crs.names import crs_definition
from pz90_core.jobs.lookup.placement import Choices, fits_too, hinted_region, likely_systems
from pz90_core.jobs.systems.identification import Match

from ...running.crs import is_on_earth
from ..background import run_and_load, show_layer
from ..core_thread import CoreThread
from ..layer_samples import sample_points, sample_texts
from ..map_view import viewed_place
from ..message_bar import say, without_options

_PAUSE_MILLISECONDS = 300


class PlacingDialog(QDialog):
    """The first of the layers is judged; the others follow it where they can."""

    placed = pyqtSignal()  # the layers themselves, not copies

    def __init__(self, iface: Any, layers: Sequence[Any]) -> None:
        super().__init__(iface.mainWindow())
        self._iface, self._thread, self._timer = iface, CoreThread(), QTimer(self)
        self._ids, self._points = [layer.id() for layer in layers], sample_points(layers[0])
        self._view, self._is_vector = viewed_place(iface.mapCanvas(), layers), isinstance(layers[0], QgsVectorLayer)
        self._matches: Sequence[Match] = ()
        self._advice = ""
        self.region, self.list, self.remark = QgsFilterLineEdit(), QTreeWidget(), QLabel()
        self.others = QCheckBox(tr("Also the other layers that came with it, where it fits"))
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.place = self.buttons.addButton(tr("Place the layer"), QDialogButtonBox.ButtonRole.AcceptRole)
        self.show_all = self.buttons.addButton(tr("Show all on the map"), QDialogButtonBox.ButtonRole.ActionRole)
        self._lay_out(layers[0].name())
        region = hinted_region(f"{layers[0].name()} {layers[0].source()}", sample_texts(layers[0]))
        self.region.setText("" if region is None else region.name)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._ask)
        self.region.textChanged.connect(self._wait)
        self.list.itemSelectionChanged.connect(self._describe)
        self.list.itemActivated.connect(lambda *_: self.place.click())
        self.buttons.accepted.connect(self._place)
        self.buttons.rejected.connect(self.reject)
        self.show_all.clicked.connect(self._show_all)
        self.finished.connect(self._timer.stop)
        self.finished.connect(lambda _: self._thread.stop())
        self._ask()

    def _lay_out(self, name: str) -> None:
        self.setWindowTitle(tr("Which system is this?"))
        heading, layout = QLabel(tr("The coordinates of “{name}” fit these systems:", name=name)), QVBoxLayout(self)
        self.region.setPlaceholderText(tr("its name or number, or a cadastral number, to narrow the list"))
        self.list.setHeaderLabels([tr("System"), tr("Where it puts the layer"), "B, L"])
        self.list.setRootIsDecorated(False)
        self.list.setColumnWidth(0, 270)
        self.list.setColumnWidth(1, 250)
        for label in (heading, self.remark):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        form = QFormLayout()
        form.addRow(tr("Region"), self.region)
        layout.addLayout(form)
        for widget in (heading, self.list, self.remark, self.others, self.buttons):
            layout.addWidget(widget)
        self.others.setChecked(True)
        self.others.setVisible(len(self._ids) > 1)
        self.show_all.setVisible(self._is_vector)
        self.place.setDefault(True)
        self.resize(700, 440)

    def _wait(self) -> None:
        self._thread.forget()
        self._fill((), tr("Computing…"))
        self._timer.start(_PAUSE_MILLISECONDS)

    def _ask(self) -> None:
        self._fill((), tr("Computing…"))
        self._thread.ask(self._on_answer, likely_systems, self._points, self.region.text(), self._view)

    def _on_answer(self, answer: Future[Choices]) -> None:
        try:
            choices = answer.result()
        except Pz90Error as error:
            choices = Choices(advice=str(error))
        self._fill(choices.matches, without_options(choices.advice))
        if choices.is_clear:
            self.list.setCurrentItem(self.list.topLevelItem(0))

    def _fill(self, matches: Sequence[Match], advice: str) -> None:
        self.list.clear()
        self._matches, self._advice = [each for each in matches if self._is_vector or not each.swapped], advice
        for each in self._matches:
            place = tr("{latitude:.2f}°  {longitude:.2f}°", latitude=each.latitude, longitude=each.longitude)
            QTreeWidgetItem(self.list, [each.label, each.place, place])
        self.show_all.setEnabled(bool(self._matches))
        self._describe()

    def _chosen(self) -> Match | None:
        rows = [self.list.indexOfTopLevelItem(item) for item in self.list.selectedItems()]
        return self._matches[rows[0]] if rows else None

    def _describe(self) -> None:
        chosen, lines = self._chosen(), [self._advice]
        if chosen is not None:
            lines += [f"{chosen.title}: {chosen.note}."] * bool(chosen.note)
            lines += [tr("No CRS mends swapped axes, so a mended copy is made.")] * chosen.swapped
        self.remark.setText("\n".join(filter(None, lines)))
        self.place.setEnabled(chosen is not None)

    def _layers(self) -> list[Any]:
        return [layer for layer in map(QgsProject.instance().mapLayer, self._ids) if layer is not None]

    def _show_all(self) -> None:
        layer = QgsProject.instance().mapLayer(self._ids[0])
        if layer is not None:
            run_and_load(self._iface, "identifysystem", {"INPUT": layer, "REGION": self.region.text()}, ["OUTPUT"])

    def _place(self) -> None:
        chosen, layers = self._chosen(), self._layers()
        if chosen is None:
            return
        crs = QgsCoordinateReferenceSystem(self._thread.call(crs_definition, chosen.system))
        placed = [layer for layer in layers if layer.id() == self._ids[0] or self._follows(layer, chosen)]
        self.accept()
        if placed:
            _put(self._iface, placed, chosen, crs)
            if not chosen.swapped:
                self.placed.emit()

    def _follows(self, layer: Any, chosen: Match) -> bool:
        can_be_mended = isinstance(layer, QgsVectorLayer) or not chosen.swapped
        return self.others.isChecked() and can_be_mended and self._thread.call(fits_too, chosen, sample_points(layer))


def assign(iface: Any, placed: Sequence[tuple[Any, QgsCoordinateReferenceSystem]]) -> None:
    """Gives each layer its CRS, and goes to the first."""
    for layer, crs in placed:
        layer.setCrs(crs)
        layer.triggerRepaint()
    if placed:
        _settle_map([layer for layer, _ in placed], placed[0][1])
        show_layer(iface, placed[0][0].id())


def _settle_map(layers: Sequence[Any], crs: QgsCoordinateReferenceSystem) -> None:
    """A map that has no CRS, or has it from these layers alone, takes theirs."""
    project = QgsProject.instance()
    others = [layer for layer in project.mapLayers().values() if layer not in layers and is_on_earth(layer.crs())]
    if not others or not is_on_earth(project.crs()):
        project.setCrs(crs)


def _put(iface: Any, layers: Sequence[Any], chosen: Match, crs: QgsCoordinateReferenceSystem) -> None:
    if chosen.swapped:
        for layer in layers:
            parameters = {"INPUT": layer, "SOURCE_CRS": crs, "SWAP_AXES": True, "TARGET_CRS": crs}
            run_and_load(iface, "reproject", parameters, ["OUTPUT"])
            for node in filter(None, [QgsProject.instance().layerTreeRoot().findLayer(layer)]):
                node.setItemVisibilityChecked(False)
        _settle_map(layers, crs)
    else:
        assign(iface, [(layer, crs) for layer in layers])
        text = tr("“{name}” is in {system} ({place}). The project keeps this; the file is not changed.")
        say(iface, text.format(name=layers[0].name(), system=chosen.title, place=chosen.place), is_warning=False)
