"""The calculator: typed, pasted or clicked points in the systems that the user chose."""

from __future__ import annotations

import html
from collections.abc import Mapping
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsProject, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt.QtCore import QLocale, Qt, QTimer
from qgis.PyQt.QtGui import QColor, QKeySequence
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from pz90_core.base.errors import Pz90Error, UsageError
from pz90_core.base.messages import tr
from pz90_core.formats.records import ELLIPSOIDAL, NO_RECORD, NORMAL, Record
from pz90_core.jobs.lookup.calculator import Calculation, Request, calculate, point_text
from pz90_core.jobs.lookup.calculator_table import error_line, for_spreadsheet, table
from pz90_core.jobs.lookup.named_systems import OWN_MSK

from ... import compat
from ...parameters import choices
from ...running.crs import crs_text
from ...running.layer_records import layer_record
from ..core_thread import CoreThread
from ..map_view import go_to, on_map, to_wgs84, viewed_place
from ..message_bar import without_options
from ..system_choices import crs_entry, further_choices, usual_systems
from .point_picker import Picked, PointPicker
from .state import State
from .table import TableModel, points_layer

_PAUSE_MILLISECONDS = 300  # so that nothing is computed at every key
_MOST_PROBLEMS, _LONGEST_PROBLEM = 4, 300


class Calculator(QWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._canvas, self._thread, self._state = iface.mapCanvas(), CoreThread(), State.stored()
        self._found, self._timer = Calculation(), QTimer(self)
        self.entry, self.view, self.model, self.remark = QPlainTextEdit(), QTableView(), TableModel(self), QLabel()
        self.source, self.heights, self.quasigeoid = QComboBox(), QComboBox(), QComboBox()
        self.readings = QComboBox()
        self.pick, self.systems, self.dms = QPushButton(tr("From the map")), QMenu(self), QCheckBox("° ′ ″")
        self.copy, self.zoom, self.add = (
            QPushButton(text) for text in (tr("Copy"), tr("Zoom there"), tr("Add as a layer"))
        )
        self.tool = PointPicker(self._canvas)
        self._marks = QgsRubberBand(self._canvas, QgsWkbTypes.geometryType(compat.wkb_type("Point")))
        self._lay_out()
        self._show_state()
        self._connect()
        self._ask()

    @property
    def is_busy(self) -> bool:
        return self._timer.isActive() or self._thread.is_busy

    def shut(self) -> None:
        self._timer.stop()
        self._thread.stop()
        self._state.store()
        self._canvas.unsetMapTool(self.tool)
        self._canvas.destinationCrsChanged.disconnect(self._mark)
        self._canvas.scene().removeItem(self._marks)
        self.tool.deleteLater()

    def showEvent(self, event: Any) -> None:
        self._list_choices()
        self._marks.show()

    def hideEvent(self, event: Any) -> None:
        self._canvas.unsetMapTool(self.tool)
        self._marks.hide()

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        line = self.fontMetrics().height()
        self.entry.setPlaceholderText(tr("Type or paste points: B L h, or x y H. A system's name may come first."))
        self.entry.setFixedHeight(5 * line)
        self.entry.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.pick.setCheckable(True)
        self.pick.setToolTip(tr("It snaps to vertices. With Shift, the point is added to the list."))
        self.dms.setToolTip(tr("Angles as degrees, minutes and seconds"))
        self.copy.setToolTip(tr("The selected rows, or all, for a spreadsheet"))
        for box in (self.readings, self.source, self.heights, self.quasigeoid):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMaxVisibleItems(30)
        for title, kind in (
            (tr("as the titles say, or as is usual"), ""),
            (tr("ellipsoidal"), ELLIPSOIDAL),
            (tr("normal"), NORMAL),
        ):
            self.heights.addItem(title, kind)
        self.view.setModel(self.model)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.view.verticalHeader().hide()
        self.view.verticalHeader().setDefaultSectionSize(line + 6)
        self.view.horizontalHeader().setResizeContentsPrecision(50)
        self.remark.setWordWrap(True)
        self.remark.setTextFormat(Qt.TextFormat.RichText)
        self.remark.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._marks.setIcon(QgsRubberBand.IconType.ICON_X)
        self._marks.setColor(QColor("#d7191c"))
        self._marks.setWidth(2)
        self._marks.setIconSize(12)
        systems, form, layout = QPushButton(tr("Systems")), QFormLayout(), QVBoxLayout(self)
        systems.setMenu(self.systems)
        form.addRow(tr("Given in"), _row(self.source, self.pick))
        form.addRow(tr("Heights"), self.heights)
        form.addRow(tr("Quasigeoid"), self.quasigeoid)
        form.addRow(tr("Show in"), _row(systems, self.dms))
        layout.addWidget(self.entry)
        layout.addWidget(self.readings)
        self.readings.hide()
        layout.addLayout(form)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.remark)
        layout.addLayout(_row(self.copy, self.zoom, self.add))

    def _connect(self) -> None:
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._ask)
        self.entry.textChanged.connect(self._on_typing)
        self.source.activated.connect(self._on_source)
        self.readings.activated.connect(self._ask)
        self.heights.activated.connect(self._ask)
        self.quasigeoid.activated.connect(self._ask)
        self.systems.aboutToShow.connect(self._list_systems)
        self.dms.toggled.connect(self._show)
        self.pick.clicked.connect(
            lambda is_on: (self._canvas.setMapTool if is_on else self._canvas.unsetMapTool)(self.tool)
        )
        self.tool.deactivated.connect(partial(self.pick.setChecked, False))
        self.tool.picked.connect(self._take_from_map)
        self._canvas.destinationCrsChanged.connect(self._mark)
        self.copy.clicked.connect(self._copy)
        self.zoom.clicked.connect(self._zoom)
        self.add.clicked.connect(lambda _: QgsProject.instance().addMapLayer(points_layer(self._found)))

    def _show_state(self) -> None:
        self.entry.setPlainText(self._state.text)
        self.heights.setCurrentIndex(max(self.heights.findData(self._state.heights), 0))
        self.dms.setChecked(self._state.dms)
        self._list_choices()

    def _list_choices(self) -> None:
        state = self._state
        self.source.clear()
        for system, title in {state.source: state.source, **state.added, **usual_systems()}.items():
            self.source.addItem(title, system)
        self.source.insertSeparator(self.source.count())
        self.source.addItems(list(further_choices()))
        self.quasigeoid.clear()
        first, *others = choices.names(choices.QUASIGEOIDS)
        for name in dict.fromkeys(["", *others, state.quasigeoid]):
            self.quasigeoid.addItem(Path(name or first).name, name)
        self.quasigeoid.setCurrentIndex(self.quasigeoid.findData(state.quasigeoid))

    def _list_systems(self) -> None:
        self.systems.clear()
        state = self._state
        known = {OWN_MSK: tr("The place's own MSK"), **usual_systems(), **state.added}
        for system, title in {**known, **{each: each for each in state.systems if each not in known}}.items():
            action = self.systems.addAction(title.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(system in state.systems)
            action.toggled.connect(partial(self._switch_system, system))
        self.systems.addSeparator()
        for title, pick in further_choices().items():
            self.systems.addAction(title).triggered.connect(lambda _, pick=pick: pick(self, self._add_system))

    def _switch_system(self, system: str, is_on: bool) -> None:
        self._state.systems = [each for each in self._state.systems if each != system] + [system] * is_on
        self._ask()

    def _add_system(self, system: str, title: str) -> None:
        self._state.add(system, title)
        self._switch_system(system, True)

    def _on_source(self, *_: object) -> None:
        system, pick = self.source.currentData(), further_choices().get(self.source.currentText())
        if system is not None:
            self._set_source(system, self.source.currentText())
        elif pick is not None:
            self.source.setCurrentIndex(0)
            pick(self, self._set_source)

    def _set_source(self, system: str, title: str) -> None:
        self._state.source = system
        self._list_readings({})
        if system not in usual_systems():
            self._state.add(system, title)
        self._list_choices()
        self._ask()

    def _on_typing(self) -> None:
        self._state.record = {}
        self._list_readings({})
        self._thread.forget()
        self._take(Calculation())  # no answer stands beside other points
        self._timer.start(_PAUSE_MILLISECONDS)

    def _take_from_map(self, picked: Picked, is_added: bool) -> None:
        try:
            if not picked.crs.isValid():
                raise UsageError(tr("The project has no CRS."))
            crs, x, y = _without_mercator(picked)
            record = NO_RECORD if picked.layer is None else layer_record(picked.layer)
            line = self._thread.call(point_text, crs_text(crs), x, y, picked.z, record)
            system, title = crs_entry(crs)
            is_added = is_added and bool(self._state.text.strip())
            if is_added and (system != self._state.source or record != self._record()):
                raise UsageError(tr("This point is in another system than the list, or has another kind of height."))
        except Pz90Error as error:
            self._say([], [str(error)])
            return
        self.entry.setPlainText(f"{self._state.text.rstrip()}\n{line}" if is_added else line)
        self._state.record = record.items() if record else {}
        self._set_source(system, title)

    def _record(self) -> Record:
        return Record.from_items(self._state.record, tr("Coordinate calculator")) if self._state.record else NO_RECORD

    def _ask(self, *_: object) -> None:
        self._timer.stop()
        state = self._state
        state.text, state.heights = self.entry.toPlainText(), self.heights.currentData()
        state.quasigeoid = self.quasigeoid.currentData()
        state.store()
        self._take(Calculation())
        if state.text.strip():
            self._say([tr("Computing…")], [])
            given = state.text, state.source, tuple(state.systems), state.heights or None, state.quasigeoid
            request = Request(*given, self._record(), self.readings.currentData() or "", viewed_place(self._canvas))
            self._thread.ask(self._on_answer, calculate, request)

    def _on_answer(self, answer: Future[Calculation]) -> None:
        self._take(answer.result())
        if not self.readings.currentData():
            self._list_readings(self._found.readings)

    def _list_readings(self, readings: Mapping[str, str]) -> None:
        """A choice holds for this text alone."""
        self.readings.clear()
        self.readings.addItem(tr("Choose how to read the text"))
        for reading, title in readings.items():
            self.readings.addItem(title, reading)
        self.readings.setVisible(bool(readings))

    def _take(self, found: Calculation) -> None:
        self._found = found
        self._show()
        self._mark()
        for button in (self.copy, self.zoom, self.add):
            button.setEnabled(bool(found.results))

    def _show(self, *_: object) -> None:
        found, mark = self._found, QLocale().decimalPoint()
        self._state.dms = self.dms.isChecked()
        self.model.show(table(found, dms=self._state.dms, decimal_mark=mark))
        self.view.resizeColumnsToContents()
        self._say([" ".join(found.notes), error_line(found, mark)], found.problems)

    def _say(self, notes: list[str], problems: list[str]) -> None:
        texts = (html.escape(without_options(text)[:_LONGEST_PROBLEM]) for text in problems[:_MOST_PROBLEMS])
        lines = [*(f'<span style="color: #c62828">{text}</span>' for text in texts), *map(html.escape, notes)]
        self.remark.setText("<br>".join(filter(None, lines)))

    def _mark(self) -> None:
        points = on_map(self._canvas, self._thread, self._found.places) if self._found.places else []
        self._marks.reset(QgsWkbTypes.geometryType(compat.wkb_type("Point")))
        if points and self.isVisible():
            self._marks.setToGeometry(QgsGeometry.fromMultiPointXY(points), None)

    def _rows(self) -> list[int]:
        chosen = sorted(index.row() for index in self.view.selectionModel().selectedRows())
        return chosen or list(range(self.model.rowCount()))

    def _copy(self, *_: object) -> None:
        QgsApplication.clipboard().setText(for_spreadsheet(self.model.columns, self._rows()))

    def _zoom(self, *_: object) -> None:
        places = self._found.places
        try:
            go_to(self._canvas, self._thread, [places[row] for row in self._rows()] if len(places) > 1 else places)
        except Pz90Error as error:
            self._say([], [str(error)])


def _row(first: QWidget, *others: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.addWidget(first, 1)
    for widget in others:
        row.addWidget(widget)
    return row


def _without_mercator(picked: Picked) -> tuple[QgsCoordinateReferenceSystem, float, float]:
    """Nobody reads the metres of a web map."""
    if picked.crs.authid() != "EPSG:3857":
        return picked.crs, picked.x, picked.y
    point = to_wgs84(picked.crs).transform(QgsPointXY(picked.x, picked.y))
    return QgsCoordinateReferenceSystem("EPSG:4326"), point.x(), point.y()
