"""What a user does in the QGIS window, for scenarios that `tools.window` runs."""

from __future__ import annotations

import faulthandler
import importlib
import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any, Callable

from qgis import utils
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingOutputLayerDefinition, QgsProject
from qgis.PyQt.QtCore import QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialog, QMessageBox, QPushButton, QTextEdit


class User:
    def __init__(self, folder: Path) -> None:
        self.folder, self.iface, self.project = folder, utils.iface, QgsProject.instance()
        self.clicks = 0  # since the last drop

    def install(self) -> None:
        import pyplugin_installer

        pyplugin_installer.instance().installFromZipFile(str(self.folder / "pz90.zip"))
        if "pz90" not in utils.plugins:
            raise RuntimeError("The plugin did not start.")
        self.iface.messageBar().clearWidgets()

    def wait(self, is_done: Callable[[], object] = lambda: True, seconds: float = 60) -> None:
        start = time.monotonic()
        while time.monotonic() < start + 0.2 or not is_done():
            if time.monotonic() > start + seconds:
                raise TimeoutError("QGIS did not get there in time")
            QgsApplication.processEvents()
            time.sleep(0.01)

    def open_layer(self, name: str) -> Any:
        path = self.folder / name
        add = self.iface.addRasterLayer if path.suffix in (".tif", ".png") else self.iface.addVectorLayer
        return add(str(path), path.stem, "gdal" if path.suffix in (".tif", ".png") else "ogr")

    def drop(self, *names: str) -> None:
        """Let files go over the window."""
        files = QMimeData()
        files.setUrls([QUrl.fromLocalFile(str(self.folder / name)) for name in names])
        how = Qt.DropAction.CopyAction, files, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        place, self.clicks = QPointF(600, 10), 0
        for event in (QDragEnterEvent(place.toPoint(), *how), QDropEvent(place, *how)):
            QgsApplication.sendEvent(self.iface.mainWindow(), event)

    def click(self, widget: Any, place: QPoint | None = None) -> None:
        """With the mouse, so only on what can be seen and is enabled."""
        self.wait(lambda: widget.isVisible() and widget.isEnabled(), 30)
        self.clicks += 1
        place = QPoint(8, widget.height() // 2) if place is None else place
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, place)

    def offer(self) -> Any:
        """The button of the plugin's message that is in view."""

        def button() -> Any:
            item = self.iface.messageBar().currentItem()
            return item.findChild(QPushButton) if item is not None and "-90" in item.title() else None

        self.wait(button, 30)
        return button()

    def open_dialog(self) -> Any:
        """The one that has come up."""

        def shown() -> list[Any]:
            return [each for each in QgsApplication.topLevelWidgets() if isinstance(each, QDialog) and each.isVisible()]

        self.wait(shown, 30)
        (dialog,) = shown()
        return dialog

    def dialog(self, algorithm: str, **parameters: Any) -> Any:
        """The algorithm's dialog, filled in."""
        import processing

        dialog = processing.createAlgorithmDialog(f"pz90:{algorithm}", parameters)
        dialog.resize(940, 640)
        dialog.show()
        self.wait()
        return dialog

    def run(self, algorithm: str, picture: str | None = None, **parameters: Any) -> dict[str, Any]:
        """Fill in the dialog and press Run. Outputs that are layers come back as the layers loaded."""
        definition = QgsApplication.processingRegistry().algorithmById(f"pz90:{algorithm}")
        for output in definition.destinationParameterDefinitions():
            if output.name() in parameters and output.type() != "fileDestination":
                parameters[output.name()] = QgsProcessingOutputLayerDefinition(parameters[output.name()], self.project)
        dialog = self.dialog(algorithm, **parameters)
        if picture:
            self.photograph(picture, dialog)
        dialog.runButton().click()
        self.wait(dialog.runButton().isEnabled)
        log, results = self.log_of(dialog), dict(dialog.results())
        log += "".join(item.text() for item in dialog.messageBar().items())
        dialog.close()
        if not results:
            raise RuntimeError(f"pz90:{algorithm} gave nothing:\n{log}")
        layers = {layer.source().partition("|")[0]: layer for layer in self.project.mapLayers().values()}
        layers.update(self.project.mapLayers())
        return {"log": log, **{name: layers.get(str(value), value) for name, value in results.items()}}

    def run_batch(self, algorithm: str, *rows: dict[str, Any], loads: bool = False) -> str:
        """Fill in the batch table, press Run, and give the log."""
        from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

        dialog = BatchAlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById(f"pz90:{algorithm}"))
        panel, context = dialog.mainWidget(), QgsProcessingContext()
        context.setProject(self.project)
        panel.checkLoadLayersOnCompletion.setChecked(loads)
        while panel.batchRowCount() < len(rows):
            panel.addRow()
        for index, row in enumerate(rows):
            for name, value in row.items():
                column = panel.parameter_to_column[name]
                if dialog.algorithm().parameterDefinition(name).isDestination():
                    panel.tblParameters.cellWidget(index + 1, column).setValue(value)
                else:
                    panel.wrappers[index][column].setParameterValue(value, context)
        dialog.show()
        dialog.runAlgorithm()
        self.wait(lambda: not dialog.cancelButton().isEnabled())  # a newer QGIS runs the rows in the background
        return self.log_of(dialog)

    def log_of(self, dialog: Any) -> str:
        return dialog.findChild(QTextEdit, "txtLog").toPlainText()

    def look_at(self, layer: Any, margin: float = 1.1) -> None:
        canvas = self.iface.mapCanvas()
        self.project.setCrs(layer.crs())
        canvas.setExtent(layer.extent().scaled(margin))
        canvas.refresh()
        self.wait(lambda: not canvas.isDrawing())

    def start_again(self) -> None:
        self.project.clear()
        self.iface.messageBar().clearWidgets()

    def clipboard(self) -> str:
        return QgsApplication.clipboard().text()

    def show_toolbox(self) -> None:
        """With the plugin's groups in view."""
        toolbox = utils.plugins["processing"].toolbox
        toolbox.show()
        tree = toolbox.algorithmTree
        ours = tree.model().index(tree.model().rowCount() - 1, 0)
        for row in range(tree.model().rowCount()):
            ours = tree.model().index(row, 0) if "-90" in tree.model().index(row, 0).data() else ours
        tree.expand(ours)
        tree.expand(tree.model().index(2, 0, ours))
        tree.scrollTo(ours, tree.ScrollHint.PositionAtTop)

    def photograph(self, name: str, widget: Any = None) -> None:
        self.wait(lambda: not self.iface.mapCanvas().isDrawing())
        (widget or self.iface.mainWindow()).grab().save(str(self.folder / f"{name}.png"))


def start(scenario: str, folder: str) -> None:
    """Play the scenario once the window is up, write what went wrong, if anything, and leave."""

    def finish(problem: str) -> None:
        Path(folder, "outcome.txt").write_text(problem, encoding="utf-8")
        os._exit(0)  # QGIS would ask about the unsaved project

    def watch() -> None:
        """A message box would wait for ever."""
        box = QgsApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            finish(f"QGIS asks: {box.text()}\n{box.informativeText()}")
        QTimer.singleShot(1000, watch)

    def play() -> None:
        faulthandler.enable(sys.__stderr__)  # where it crashed or hung, for the log
        faulthandler.dump_traceback_later(120, file=sys.__stderr__)
        watch()
        sys.excepthook = lambda *error: finish("".join(traceback.format_exception(*error)))
        utils.showException = lambda *error, **_: sys.excepthook(*error[:3])  # as a plugin starts or unloads
        user, (module, function) = User(Path(folder)), scenario.split(":")
        user.iface.mainWindow().resize(1280, 760)
        if (user.folder / "pz90.zip").exists():
            user.install()
        getattr(importlib.import_module(module), function)(user)
        finish("")

    QTimer.singleShot(0, play)
