"""Styles for the vector layers that algorithms make."""

from __future__ import annotations

from qgis.core import (
    QgsArrowSymbolLayer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from .. import compat


def label(layer: QgsVectorLayer, field: str) -> None:
    halo, text, settings = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setSize(8)
    text.setBuffer(halo)
    settings.fieldName = field
    settings.setFormat(text)
    if "Line" in QgsWkbTypes.displayString(layer.wkbType()):
        settings.placement = compat.ALONG_LINES
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
    layer.triggerRepaint()


def style_arrows(layer: QgsVectorLayer) -> None:
    """A suspected blunder is red."""
    arrow = QgsArrowSymbolLayer()
    for set_size, size in (
        (arrow.setArrowStartWidth, 0.5),
        (arrow.setArrowWidth, 0.5),
        (arrow.setHeadLength, 2.0),
        (arrow.setHeadThickness, 0.9),
    ):
        set_size(size)
    arrow.setSubSymbol(QgsFillSymbol.createSimple({"color": "#0072b2", "outline_style": "no"}))
    if layer.fields().lookupField("suspect") >= 0:
        colour = QgsProperty.fromExpression("if(\"suspect\" = 1, '#d7191c', '#0072b2')")
        arrow.subSymbol().symbolLayer(0).setDataDefinedProperty(compat.FILL_COLOUR, colour)
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, arrow)  # the constructor would leave it Python's, to be freed under QGIS
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    if layer.fields().lookupField("name") >= 0:
        label(layer, "name")


def style_contours(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(QgsLineSymbol.createSimple({"color": "#303030", "width": "0.2"})))
    label(layer, "value")


def style_outlines(layer: QgsVectorLayer, field: str = "name") -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple({"style": "no", "outline_color": "#303030"})))
    label(layer, field)
