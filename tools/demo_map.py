"""The demo's sheet: parcels and what QGIS's default would have missed by, beside a quasigeoid."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayerLegendUtils,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsPrintLayout,
    QgsProject,
    QgsRasterLayer,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QRectF, QSize, QSizeF
from qgis.PyQt.QtGui import QFont

_PAGE = (297, 172)  # mm, as are the boxes
_LEFT, _RIGHT = QRectF(8, 30, 124, 108), QRectF(140, 30, 112, 108)
_DPI = 140


def draw(official: Any, unaided: Any, quasigeoid: Any, contours: Any, picture: Path) -> None:
    """`official` and `unaided` are the same parcels in one CRS, by pz90 and by QGIS alone."""
    layout = QgsPrintLayout(QgsProject.instance())
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(*_PAGE))
    _text(layout, "What pz90 does that QGIS alone does not", QRectF(8, 6, 280, 12), 18, is_bold=True)
    _draw_parcels(layout, official, unaided)
    _draw_quasigeoid(layout, quasigeoid, contours, official)
    if not QgsLayoutExporter(layout).renderPageToImage(0, QSize(), _DPI).save(str(picture)):
        raise SystemExit(f"Cannot write {picture}")


def _draw_parcels(layout: Any, official: Any, unaided: Any) -> None:
    first, second = (next(layer.getFeatures()).geometry().vertexAt(0) for layer in (official, unaided))
    official.setName("By pz90: GOST 32453-2017")
    official.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "#fdf0c2", "outline_color": "#5c4a12"}))
    _label(official, "':' || string_to_array(cad_number, ':')[3]")
    unaided.setName(f"By QGIS's default: {first.distance(second):.2f} m away")
    dashed = {"style": "no", "outline_color": "#d7191c", "outline_style": "dash", "outline_width": "0.35"}
    unaided.renderer().setSymbol(QgsFillSymbol.createSimple(dashed))
    QgsProject.instance().addMapLayer(unaided)
    _text(layout, "Parcels in MSK-50, taken to WGS 84", QRectF(_LEFT.left(), 21, _LEFT.width(), 8), 12, is_bold=True)
    view = QgsRectangle(first.x() - 26, first.y() - 6, first.x() + 74, first.y() + 81)
    frame = _map(layout, [unaided, official], official.crs(), view, _LEFT)
    _scale(layout, frame, 10, QgsUnitTypes.DistanceMeters, "m")
    _legend(layout, frame, [official, unaided], QRectF(_LEFT.left() - 2, 151, 124, 20))
    _text(layout, "Invented parcels; UTM zone 37N.", QRectF(_LEFT.right() - 48, 141, 50, 6), 8)


def _draw_quasigeoid(layout: Any, quasigeoid: Any, contours: Any, parcels: Any) -> None:
    place = QgsVectorLayer("Point", "The parcels", "memory")
    place.setCrs(parcels.crs())
    middle = QgsFeature()
    middle.setGeometry(QgsGeometry.fromPointXY(parcels.extent().center()))
    place.dataProvider().addFeature(middle)
    place.renderer().setSymbol(QgsMarkerSymbol.createSimple({"name": "star", "color": "#d7191c", "size": "5"}))
    QgsProject.instance().addMapLayer(place)
    quasigeoid.setName("Height anomaly ζ")
    contours.setName("Contours, m")
    _text(layout, "The quasigeoid around Moscow", QRectF(_RIGHT.left(), 21, 150, 8), 12, is_bold=True)
    to_map = QgsCoordinateTransform(quasigeoid.crs(), parcels.crs(), QgsProject.instance())
    view = to_map.transformBoundingBox(quasigeoid.extent()).scaled(0.8)
    frame = _map(layout, [place, contours, quasigeoid], parcels.crs(), view, _RIGHT)
    _scale(layout, frame, 50, QgsUnitTypes.DistanceKilometers, "km")
    _legend(layout, frame, [place, contours, quasigeoid], QRectF(_RIGHT.right() + 1, _RIGHT.top() - 2, 42, 110))
    text = (
        "A GNSS height less ζ is a normal height. QGIS alone leaves Z as it is, and so is off by all of ζ. "
        "Here ζ is that of EGM2008 to degree 360, above the GSK-2011 ellipsoid."
    )
    _text(layout, text, QRectF(_RIGHT.left(), 153, 148, 20), 10)


def _add(layout: Any, item: Any, box: QRectF) -> Any:
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(box)
    return item


def _font(size: int, is_bold: bool = False) -> QFont:
    font = QFont("DejaVu Sans", size)
    font.setBold(is_bold)
    return font


def _text(layout: Any, text: str, box: QRectF, size: int, *, is_bold: bool = False) -> None:
    label = _add(layout, QgsLayoutItemLabel(layout), box)
    label.setText(text)
    label.setFont(_font(size, is_bold))


def _map(layout: Any, layers: list[Any], crs: Any, view: QgsRectangle, box: QRectF) -> Any:
    frame = _add(layout, QgsLayoutItemMap(layout), box)
    frame.setCrs(crs)
    frame.setLayers(layers)
    frame.zoomToExtent(view)
    frame.setFrameEnabled(True)
    return frame


def _scale(layout: Any, frame: Any, step: float, unit: Any, unit_name: str) -> None:
    bar = _add(
        layout, QgsLayoutItemScaleBar(layout), QRectF(frame.x() - 1, frame.y() + frame.rect().height() + 1, 60, 10)
    )
    bar.setLinkedMap(frame)
    bar.setUnits(unit)
    bar.setUnitLabel(unit_name)
    bar.setUnitsPerSegment(step)
    bar.setNumberOfSegments(3)
    bar.setNumberOfSegmentsLeft(0)
    bar.setHeight(1.5)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(QgsTextFormat.fromQFont(_font(8)))
    bar.update()


def _legend(layout: Any, frame: Any, layers: list[Any], box: QRectF) -> None:
    legend = _add(layout, QgsLayoutItemLegend(layout), box)
    legend.setLinkedMap(frame)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    for layer in layers:
        node = legend.model().rootGroup().addLayer(layer)
        if isinstance(layer, QgsRasterLayer):  # only the ramp, not the band's name
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, [len(legend.model().layerLegendNodes(node)) - 1])
            QgsMapLayerLegendUtils.setLegendNodeSymbolSize(node, 1, QSizeF(7, 40))
            legend.model().refreshLayerLegend(node)
    for part in (QgsLegendStyle.Subgroup, QgsLegendStyle.SymbolLabel):
        legend.setStyleFont(part, _font(9))
    legend.setBackgroundEnabled(False)


def _label(layer: Any, expression: str) -> None:
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.isExpression = expression, True
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
