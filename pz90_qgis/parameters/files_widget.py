"""A field for several files or a folder.

QGIS's own takes three dialogs to choose a file, and forgets what is no layer when a run is opened from the history.
"""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsFileWidget
from qgis.PyQt.QtWidgets import QFileDialog, QHBoxLayout, QToolButton, QWidget

from pz90_core.base.messages import tr


class FilesWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """Processing makes it from a parameter's metadata, with its dialog and its place in a batch table."""

    def __init__(self, parameter: Any, *_: object, file_filter: str) -> None:
        super().__init__(parameter)
        self._files = QgsFileWidget()
        self._files.setStorageMode(QgsFileWidget.StorageMode.GetMultipleFiles)
        self._files.setFilter(file_filter)
        self._files.fileChanged.connect(self._tell)

    def createWidget(self) -> QWidget:
        row, button = QWidget(), QToolButton()
        button.setText(tr("Folder…"))
        button.clicked.connect(self._choose_folder)
        layout = QHBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._files)
        layout.addWidget(button)
        return row

    def setWidgetValue(self, value: Any, context: Any) -> None:
        paths = value if isinstance(value, list) else [value or ""]
        self._files.setFilePath(str(paths[0]) if len(paths) == 1 else " ".join(f'"{path}"' for path in paths))

    def widgetValue(self) -> list[str]:
        return [path for path in QgsFileWidget.splitFilePaths(self._files.filePath()) if path]

    def _tell(self, *_: object) -> None:
        self.widgetValueHasChanged.emit(self)

    def _choose_folder(self, *_: object) -> None:
        if folder := QFileDialog.getExistingDirectory(self._files):
            self._files.setFilePath(folder)
