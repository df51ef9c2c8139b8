"""Colour ramps for grids of the gravity field."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from pz90_core.base.messages import tr
from pz90_core.gravity.field.quantities import find_quantity
from pz90_core.jobs.heights.regional_quasigeoid import COVERED

from .. import compat

# ColorBrewer's RdYlBu, reversed, and Matplotlib's viridis: both read well for the colour-blind.
_DIVERGING = ("#313695", "#74add1", "#ffffbf", "#f46d43", "#a50026")
_SEQUENTIAL = ("#440154", "#3b528b", "#21918c", "#5ec962", "#fde725")
_SAMPLE_CELLS = 1_000_000
_LEAST_SHARE = 0.2  # of the larger side of zero, for the other side to earn a ramp about zero


def style_quantity(layer: QgsRasterLayer, quantity: str) -> None:
    """Style a grid of one of the core's quantities, with its unit in the legend."""
    found = find_quantity(quantity)
    style_raster(layer, tr(found.unit.symbol), is_anomaly=found.is_anomaly)


def style_coverage(layer: QgsRasterLayer) -> None:
    """A red veil over the nodes that lack data; the rest is clear, so that the quasigeoid shows through."""
    ramp, item = QgsColorRampShader(0, 1), QgsColorRampShader.ColorRampItem
    ramp.setColorRampType(compat.DISCRETE_RAMP)
    veil, clear = QColor(215, 25, 28, 110), QColor(0, 0, 0, 0)
    ramp.setColorRampItemList([item(COVERED, veil, f"< {COVERED:.0%}"), item(math.inf, clear, f"≥ {COVERED:.0%}")])
    shader = QgsRasterShader(0, 1)
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))


def style_raster(layer: QgsRasterLayer, unit: str, *, is_anomaly: bool = True) -> None:
    """An anomaly with values on both sides of zero is blue below it and red above; all else runs from dark to light."""
    statistics = layer.dataProvider().bandStatistics(1, extent=layer.extent(), sampleSize=_SAMPLE_CELLS)
    low, high = statistics.minimumValue, statistics.maximumValue
    if not low <= high:
        return
    colours = _SEQUENTIAL
    if is_anomaly and min(-low, high) > _LEAST_SHARE * max(-low, high):
        colours, low, high = _DIVERGING, -max(-low, high), max(-low, high)
    decimals = 1 - math.floor(math.log10(high - low)) if high > low else 2
    low, high = math.floor(low * 10**decimals) / 10**decimals, (math.floor(high * 10**decimals) + 1) / 10**decimals
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(_ramp(low, high, colours, unit, max(decimals, 0) + 1))
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)
    layer.triggerRepaint()


def _ramp(low: float, high: float, colours: tuple[str, ...], unit: str, decimals: int) -> QgsColorRampShader:
    shares = np.linspace(0, 1, len(colours)).tolist()
    stops = [QgsGradientStop(share, QColor(colour)) for share, colour in zip(shares, colours)]
    ramp = QgsColorRampShader(low, high, QgsGradientColorRamp(stops[0].color, stops[-1].color, False, stops[1:-1]))
    values = [low + (high - low) * share for share in shares]
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, stop.color, f"{value:.{decimals}f} {unit}")
            for value, stop in zip(values, stops)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setSuffix(f" {unit}")
    ramp.setLegendSettings(legend)
    return ramp
