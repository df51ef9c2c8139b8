"""The file behind a layer, and the geometry types that it really has."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qgis.core import QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from .. import compat

NAME_FIELDS = ("name", "имя", "название", "наименование", "пункт", "номер", "point", "id")
UNKNOWN, COLLECTION = compat.wkb_type("Unknown"), compat.wkb_type("GeometryCollection")
# As `|geometrytype=` takes them, from the bottom of a map to the top.
_CLASS_NAMES = {QgsWkbTypes.geometryType(compat.wkb_type(name)): name for name in ("Polygon", "LineString", "Point")}


def address_parts(layer: Any) -> dict[str, Any]:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())


def layer_file(layer: Any) -> Path | None:
    path = address_parts(layer).get("path")
    return Path(path) if path and Path(path).is_file() else None


class _FileLayer(QgsVectorLayer):
    def isSpatial(self) -> bool:
        """QGIS takes a file for a plain table if its first feature is a collection, such as a drawing's block."""
        return bool(self.isValid() and self.wkbType() != compat.wkb_type("NoGeometry"))


def open_layer(address: str, name: str) -> QgsVectorLayer:
    """With no question to the user about its CRS."""
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation = True
    return _FileLayer(address, name, "ogr", options)


def class_names(kinds: Iterable[Any]) -> list[str]:
    classes = set(map(QgsWkbTypes.geometryType, kinds))
    return [name for each, name in _CLASS_NAMES.items() if each in classes]


def is_mixed(kind: Any) -> bool:
    return QgsWkbTypes.flatType(kind) in (UNKNOWN, COLLECTION)


def common_kind(kinds: set[Any]) -> Any:
    """The one geometry type that holds them all.

    For several classes it is Unknown; with Z or M, which QGIS's writer drops from Unknown, it is a collection.
    """
    if len(kinds) == 1:
        return next(iter(kinds))
    if len(set(map(QgsWkbTypes.geometryType, kinds))) > 1 or not class_names(kinds):
        kind = QgsWkbTypes.zmType(COLLECTION, any(map(QgsWkbTypes.hasZ, kinds)), any(map(QgsWkbTypes.hasM, kinds)))
        return UNKNOWN if kind == COLLECTION else kind
    kind = compat.wkb_type(class_names(kinds)[0])
    for has, add in (
        (QgsWkbTypes.isCurvedType, QgsWkbTypes.curveType),
        (QgsWkbTypes.isMultiType, QgsWkbTypes.multiType),
        (QgsWkbTypes.hasZ, QgsWkbTypes.addZ),
        (QgsWkbTypes.hasM, QgsWkbTypes.addM),
    ):
        kind = add(kind) if any(map(has, kinds)) else kind
    return kind
