"""The calculator's table, and the layer that is made of it."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsFields, QgsMemoryProviderUtils, QgsVectorLayer
from qgis.PyQt.QtCore import QAbstractTableModel, Qt

from pz90_core.base.messages import tr
from pz90_core.jobs.lookup.calculator import Calculation
from pz90_core.jobs.lookup.calculator_table import Column

from ... import compat
from ...layers import features
from ...running.layer_records import add_record
from ...styles.vector_styles import label

_ROLE = Qt.ItemDataRole


class TableModel(QAbstractTableModel):
    columns: Sequence[Column] = ()

    def show(self, columns: Sequence[Column]) -> None:
        self.beginResetModel()
        self.columns = columns
        self.endResetModel()

    def rowCount(self, parent: Any = None) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    def columnCount(self, parent: Any = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Any, role: int = _ROLE.DisplayRole) -> Any:
        is_title = role == _ROLE.DisplayRole and orientation == Qt.Orientation.Horizontal
        return self.columns[section].title if is_title and section < len(self.columns) else None

    def data(self, index: Any, role: int = _ROLE.DisplayRole) -> Any:
        column = self.columns[index.column()]
        if role == _ROLE.DisplayRole:
            return column.cells[index.row()]
        if role == _ROLE.ToolTipRole and (hint := column.hints[index.row() % len(column.hints)]):
            return "<p>" + html.escape(hint).replace("\n", "<br>")
        if role == _ROLE.TextAlignmentRole and not column.is_text:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return None


def points_layer(calculation: Calculation) -> QgsVectorLayer:
    """The points as they were given, with a field for each result."""
    points, fields = calculation.points, QgsFields()
    columns: list[tuple[str, type, Any]] = [("name", str, calculation.names)]
    for result in calculation.results:
        columns += [(result.title, str, result.names)] * bool(result.names)
        columns += [(f"{symbol} {result.title}", float, values) for symbol, values in result.columns.items()]
    columns += [(title, str, cells) for title, cells in calculation.others]
    for name, kind, _ in columns:
        fields = features.with_fields(fields, {name: kind})
    has_z = points is not None and bool(np.isfinite(points.z).any())
    crs = QgsCoordinateReferenceSystem(calculation.crs)
    layer = QgsMemoryProviderUtils.createMemoryLayer(tr("Points"), fields, compat.wkb_type("Point" + "Z" * has_z), crs)
    layer.setCrs(crs)
    if points is not None:
        shapes = features.point_geometries(points.x, points.y, points.z if has_z else None)
        layer.dataProvider().addFeatures(features.new_features(shapes, *(values for _, _, values in columns)))
    metadata = layer.metadata()
    add_record(metadata, calculation.record)
    layer.setMetadata(metadata)
    layer.updateExtents()
    label(layer, "name")
    return layer
