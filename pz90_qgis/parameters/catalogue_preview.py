"""A panel that shows how a catalogue will be read and where its points lie, and lets a column's role be changed."""

from __future__ import annotations

import html
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsApplication, QgsProcessingFeedback
from qgis.PyQt.QtCore import QPointF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.columns import EASTING, GROUP, HEIGHT, LATITUDE, LONGITUDE, NAME, NORTHING
from pz90_core.formats.catalogue.options import ReadOptions
from pz90_core.formats.catalogue.source import Source
from pz90_core.frames.operations.stages import Points
from pz90_core.jobs.coordinates.catalogue_preview import Preview, preview

from ..running.field_names import with_field_names
from ..running.worker import Worker

_ROLES = {
    LATITUDE: phrase("latitude B"),
    LONGITUDE: phrase("longitude L"),
    NORTHING: phrase("northing x"),
    EASTING: phrase("easting y"),
    HEIGHT: phrase("height"),
}
_MOST_COLUMNS, _MOST_POINTS, _MOST_JOINED, _PLOT_SIZE, _WIDEST = 60, 2000, 300, 130, 220
_ANY_PLANE = "SK-42/gk7"


class CataloguePreview(QWidget):
    """`roles_changed` gives the order of the columns, and the title of the one to group by, for the algorithm."""

    roles_changed = pyqtSignal(str, str)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.found, self._group = Preview(), ""
        self.readings, self.table, self.message, self._plot = QComboBox(), QTableWidget(), QLabel(), _Plot()
        self.readings.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.readings.activated.connect(self._take_reading)
        self.table.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.table.verticalHeader().hide()
        self.message.setWordWrap(True)
        self.message.setTextFormat(Qt.TextFormat.RichText)
        self.message.setAlignment(Qt.AlignmentFlag.AlignTop)
        below, layout = QHBoxLayout(), QVBoxLayout(self)
        below.addWidget(self.message, 1)
        below.addWidget(self._plot)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.readings)
        layout.addWidget(self.table, 1)
        layout.addLayout(below)
        self.readings.hide()

    def show_catalogue(self, source: Source, crs: Any, options: ReadOptions, group: str = "") -> None:
        """`source` is a path, or text in an `io.StringIO`; `crs` is as the core takes it."""
        found = _read(source, crs, options)
        if options.columns and self.found.cells and not any(found.keys) and any(self.found.keys):
            # The roles are half given, and the table must stay as it is until they are whole.
            self.found.problems, self.found.points, self.found.place = found.problems, None, ""
        else:
            self.found = found
        self._group = group
        self._fill_readings(options.columns)
        self._fill_table()
        self._say()

    def show_unplaced(self, source: Source, options: ReadOptions, text: str) -> None:
        """While there is no CRS: the numbers, which help to choose one."""
        read = _read(source, _ANY_PLANE, replace(options, checks=False))
        self.show_text(text, Preview(titles=read.titles, cells=read.cells))

    def show_text(self, text: str, table: Preview | None = None) -> None:
        self.found = table or Preview()
        self._fill_readings(None)
        self._fill_table()
        self._plot.show_points(None)
        self.message.setText(html.escape(text))

    def role_box(self, place: int) -> QComboBox:
        return self.table.cellWidget(0, place)

    def _fill_readings(self, order: str | None) -> None:
        if self.found.choices or self.readings.findData(order) < 1:
            self.readings.clear()
            self.readings.addItem(tr("The file can be read in several ways: choose one"))
            for choice, row in self.found.choices.items():
                self.readings.addItem(row, choice)
        self.readings.setVisible(self.readings.count() > 1)

    def _fill_table(self) -> None:
        found = self.found
        columns = [*found.cells[:_MOST_COLUMNS], *[found.groups] * bool(found.groups)]
        self.table.clear()
        self.table.setRowCount(0)  # which also deletes the boxes of the roles
        self.table.setColumnCount(len(columns))
        self.table.setRowCount(1 + max(map(len, columns), default=-1))
        titles = [title or str(place) for place, title in enumerate(found.titles[:_MOST_COLUMNS], 1)]
        self.table.setHorizontalHeaderLabels([*titles, tr("Heading")])
        for place, cells in enumerate(columns):
            if place < len(titles) and found.columns:
                self.table.setCellWidget(0, place, self._new_box(place))
            for row, cell in enumerate(cells, 1):
                self.table.setItem(row, place, QTableWidgetItem(cell.strip()))
        self.table.setRowHidden(0, not found.columns)
        self.table.resizeColumnsToContents()
        for place in range(len(columns)):
            self.table.setColumnWidth(place, min(self.table.columnWidth(place), _WIDEST))

    def _new_box(self, place: int) -> QComboBox:
        box, key = QComboBox(), self.found.keys[place]
        roles = {column.key: tr(_ROLES.get(column.kind, column.key)) for column in self.found.columns}
        for role, label in {"": tr("other"), NAME: tr("name"), **roles, GROUP: tr("group")}.items():
            box.addItem(label, role)
        is_group = not key and self._title(place).casefold() == self._group.casefold()
        box.setCurrentIndex(max(box.findData(GROUP if is_group else key), 0))
        box.activated.connect(lambda _: self._give_role(place, box.currentData()))
        return box

    def _title(self, place: int) -> str:
        return self.found.titles[place] or f"column{place + 1}"

    def _give_role(self, place: int, role: str) -> None:
        """The column that had the role takes this one's in exchange."""
        keys, group = list(self.found.keys), self._group
        if role and role in keys:
            keys[keys.index(role)] = keys[place]
        keys[place] = "" if role == GROUP else role
        if role == GROUP or self._title(place) == group:
            group = self._title(place) if role == GROUP else ""
        self.found.keys = keys
        self.roles_changed.emit(",".join(key or "-" for key in keys), group)

    def _take_reading(self, index: int) -> None:
        if index:
            self.roles_changed.emit(self.readings.itemData(index), self._group)

    def _say(self) -> None:
        found = self.found
        lines = [_coloured(text, "#c62828") for text in found.problems]
        lines += [f"<b>{html.escape(tr('Where: {text}.', text=found.place))}</b>"] * bool(found.place)
        lines += [_coloured(text, "#b26a00") for text in dict.fromkeys(found.warnings)]
        self.message.setText("<br>".join(lines))
        self._plot.show_points(found.points)


def _read(source: Source, crs: Any, options: ReadOptions) -> Preview:
    with closing(Worker(QgsProcessingFeedback())) as worker:
        return worker.call(preview, source, crs, options)


def _coloured(text: str, colour: str) -> str:
    text = with_field_names(text, QgsApplication.processingRegistry().algorithmById("pz90:importcatalogue"))
    return f'<span style="color: {colour}">{html.escape(text[:400])}</span>'


class _Plot(QWidget):
    """The points to scale, north up, and joined in their order if they are few."""

    def __init__(self) -> None:
        super().__init__()
        self.setFixedSize(_PLOT_SIZE, _PLOT_SIZE)
        self._places: Sequence[QPointF] = ()

    def show_points(self, points: Points | None) -> None:
        self._places = ()
        if points is not None and len(points.x):
            x, y = (values[:: 1 + len(values) // _MOST_POINTS] for values in (points.x, points.y))
            if max(np.abs(x).max(), np.abs(y).max()) <= 360:
                x = x * np.cos(np.radians(y.mean()))
            scale = 0.85 * _PLOT_SIZE / (max(np.ptp(x), np.ptp(y)) or 1.0)
            across, down = (_PLOT_SIZE / 2 + scale * (each - (each.min() + each.max()) / 2) for each in (x, -y))
            self._places = list(map(QPointF, across.tolist(), down.tolist()))
        self.setVisible(bool(self._places))
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), self.palette().base())
        if len(self._places) <= _MOST_JOINED:
            painter.setPen(QColor("#b0bec5"))
            painter.drawPolyline(QPolygonF(self._places))
        painter.setPen(QPen(QColor("#1976d2"), 4, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap))
        painter.drawPoints(QPolygonF(self._places))
        painter.end()
