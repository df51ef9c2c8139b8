"""The panel that shows one point in all the main systems."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsPointXY
from qgis.gui import QgsDockWidget, QgsMapToolEmitPoint, QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLineEdit,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import tr
from pz90_core.formats.catalogue.excel import guarded
from pz90_core.frames.crs.saved import saved_systems
from pz90_core.gravity.models.downloads import stored_models
from pz90_core.gravity.models.loading import DEFAULT_MODEL
from pz90_core.jobs.gravity.field_summary import Overview, point_overview, point_text

from ..running.crs import crs_text
from ..running.worker import THREAD_NAME

_POLL_MILLISECONDS = 30


class PointDock(QgsDockWidget):
    """The work goes to a thread made by Python, for pyproj's sake and since a large model takes seconds to load."""

    def __init__(self, iface: Any) -> None:
        super().__init__(tr("Point in all systems"), iface.mainWindow())
        self.setObjectName("pz90_point")
        self._canvas, self._executor = iface.mapCanvas(), ThreadPoolExecutor(1, THREAD_NAME)
        self._answer: Future[Overview] | None = None
        self._timer, self.tool = QTimer(self), QgsMapToolEmitPoint(self._canvas)
        self.entry, self.crs, self.table, self.remark = (
            QLineEdit(),
            QgsProjectionSelectionWidget(),
            QTableWidget(0, 3),
            QLabel(),
        )
        self.pick, self.copy = QPushButton(tr("From the map")), QPushButton(tr("Copy"))
        self.model, self.local = QComboBox(), QComboBox()
        self._lay_out()
        self._timer.timeout.connect(self._show_answer)
        self.tool.canvasClicked.connect(self._take_from_map)
        self.tool.deactivated.connect(lambda: self.pick.setChecked(False))
        self.pick.clicked.connect(self._switch_tool)
        self.copy.clicked.connect(self._copy_rows)
        self.entry.textEdited.connect(lambda _: self.table.setRowCount(0))  # no answer stands beside another point
        self.visibilityChanged.connect(self._list_choices)
        for signal in (self.entry.returnPressed, self.crs.crsChanged, self.model.activated, self.local.activated):
            signal.connect(self._ask)

    def shut(self) -> None:
        self._timer.stop()
        self._canvas.unsetMapTool(self.tool)
        self._executor.shutdown(wait=False)

    def _lay_out(self) -> None:
        self.entry.setPlaceholderText(tr("B L, or x y; then Enter"))
        self.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
        self.pick.setCheckable(True)
        self.remark.setWordWrap(True)
        self.remark.setTextFormat(Qt.TextFormat.PlainText)
        self.table.setHorizontalHeaderLabels([tr("System"), "B, x", "L, y"])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.verticalHeader().hide()
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setMinimumWidth(27 * self.fontMetrics().height())
        self.copy.setToolTip(tr("The selected rows, or all, for a spreadsheet"))
        body, first = QWidget(), QHBoxLayout()
        first.addWidget(self.entry)
        first.addWidget(self.pick)
        form = QFormLayout(body)
        form.addRow(first)
        for label, widget in (
            (tr("CRS"), self.crs),
            (tr("Local system"), self.local),
            (tr("Gravity model"), self.model),
        ):
            form.addRow(label, widget)
        for widget in (self.table, self.remark, self.copy):
            form.addRow(widget)
        self.setWidget(body)

    def _list_choices(self, *_: object) -> None:
        try:
            systems = [saved.name for saved in saved_systems()]
        except Pz90Error as error:
            systems = []
            self.remark.setText(str(error))
        for box, names in ((self.local, ["", *systems]), (self.model, [DEFAULT_MODEL.upper(), *stored_models()])):
            chosen = box.currentText()
            box.clear()
            box.addItems(names)
            box.setCurrentText(chosen)

    def _switch_tool(self, is_on: bool) -> None:
        (self._canvas.setMapTool if is_on else self._canvas.unsetMapTool)(self.tool)

    def _take_from_map(self, point: QgsPointXY, *_: object) -> None:
        crs = self._canvas.mapSettings().destinationCrs()
        self.table.setRowCount(0)
        try:
            if not crs.isValid():
                raise Pz90Error(tr("The project has no CRS."))
            self.entry.setText(self._executor.submit(point_text, crs_text(crs), point.x(), point.y()).result())
        except Pz90Error as error:
            self.remark.setText(str(error))
            return
        self.crs.setCrs(crs)
        self._ask()

    def _ask(self, *_: object) -> None:
        self._list_choices()
        if self.entry.text().strip():
            self.table.setRowCount(0)
            self.remark.setText(tr("Computing…"))
            chosen = self.entry.text(), crs_text(self.crs.crs()), self.model.currentText()
            self._answer = self._executor.submit(
                point_overview, *chosen, list(filter(None, [self.local.currentText()]))
            )
            self._timer.start(_POLL_MILLISECONDS)

    def _show_answer(self) -> None:
        if self._answer is None or not self._answer.done():
            return
        self._timer.stop()
        try:
            overview = self._answer.result()
        except Pz90Error as error:
            overview = Overview([], [str(error)])
        self.remark.setText("\n".join(overview.warnings))
        self.table.setRowCount(len(overview.rows))
        for row, cells in enumerate(overview.rows):
            for column, text in enumerate(cells):
                self.table.setItem(row, column, QTableWidgetItem(text))

    def _copy_rows(self, *_: object) -> None:
        rows = sorted({index.row() for index in self.table.selectedIndexes()}) or range(self.table.rowCount())
        lines = (
            "\t".join([*guarded([self.table.item(row, 0).text()]), *(self.table.item(row, at).text() for at in (1, 2))])
            for row in rows
        )
        QgsApplication.clipboard().setText("\n".join(lines))
