"""A few of a layer's coordinates and values, by which to judge where it belongs."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest, QgsRasterLayer, QgsVectorLayer

from pz90_core.frames.operations.stages import Points

_FEATURES, _VERTICES = 200, 4


def sample_points(layer: Any) -> Points:
    """None of a raster with no georeference, whose extent counts its pixels."""
    rows: list[tuple[float, float]] = []
    if isinstance(layer, QgsVectorLayer):
        for feature in layer.getFeatures(QgsFeatureRequest().setNoAttributes().setLimit(_FEATURES)):
            shape = feature.geometry()
            rows += [(vertex.x(), vertex.y()) for vertex, _ in zip(shape.vertices(), range(_VERTICES))]
    elif isinstance(layer, QgsRasterLayer):
        box = layer.extent()
        if (box.xMinimum(), box.yMaximum(), box.width()) != (0, 0, layer.width()):
            rows = [(box.center().x(), box.center().y())]
    x, y = np.array(rows, dtype=float).reshape(-1, 2).T
    # Empty rows of a table become points at zero.
    usable = np.isfinite(x) & np.isfinite(y) & ((x != 0) | (y != 0))
    return Points(x[usable], y[usable], np.full(usable.sum(), np.nan))


def sample_texts(layer: Any) -> list[str]:
    found = layer.getFeatures(QgsFeatureRequest().setLimit(_FEATURES)) if isinstance(layer, QgsVectorLayer) else ()
    return [value for feature in found for value in feature.attributes() if isinstance(value, str)]
