"""Records as features: their fields, their geometry as WKB, and the layers that they fall into."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.messages import phrase
from . import schemas

LINES = "line"
# The name and the title of each layer, from the top of the map down. A layer cannot mix lines with polygons.
LAYERS = {
    LINES: ("lines", phrase("Linear structures and boundaries")),
    schemas.STRUCTURE: ("structures", phrase("Structures")),
    schemas.BUILDING: ("buildings", phrase("Buildings")),
    schemas.PARCEL: ("parcels", phrase("Parcels")),
    schemas.QUARTER: ("quarters", phrase("Cadastral quarters")),
    schemas.ZONE: ("zones", phrase("Zones")),
    schemas.BOUNDARY: ("boundaries", phrase("Boundaries")),
}
# The type and the alias of each field, in the order of `Feature`. Aliases are in Russian, as the values are.
FIELDS: dict[str, tuple[type, str]] = {
    "cad_number": (str, "Кадастровый номер"),
    "kind": (str, "Вид записи"),
    "type": (str, "Вид объекта"),
    "stated_area": (float, "Площадь по ЕГРН, м²"),
    "area": (float, "Площадь по координатам, м²"),
    "category": (str, "Категория земель"),
    "permitted_use": (str, "Разрешённое использование"),
    "purpose": (str, "Назначение"),
    "cadastral_value": (float, "Кадастровая стоимость, руб."),
    "point_error": (float, "Погрешность точек по ЕГРН, м"),
    "system": (str, "Система координат"),
    "stated_system": (str, "Система по выписке"),
    "problem": (str, "Замечания"),
    "date": (str, "Дата выписки"),
    "file": (str, "Файл выписки"),
}
_LINE, _POLYGON, _MULTI_LINE, _MULTI_POLYGON = 2, 3, 5, 6
_HEADER = struct.Struct("<BII")  # byte order, type, count
_COUNT = struct.Struct("<I")


class Feature(NamedTuple):
    """A record, or its part in one system. `polygons` and `lines` are WKB, east first, in `crs`; empty if none."""

    cad_number: str
    kind: str
    type: str | None
    stated_area: float | None
    area: float | None
    category: str | None
    permitted_use: str | None
    purpose: str | None
    cadastral_value: float | None
    point_error: float | None
    system: str | None
    stated_system: str | None
    problem: str | None
    date: str | None
    file: str
    crs: str | None
    polygons: bytes
    lines: bytes

    @property
    def has_geometry(self) -> bool:
        return bool(self.polygons or self.lines)

    @property
    def properties(self) -> dict[str, Any]:
        return dict(zip(FIELDS, self))

    @property
    def geometry(self) -> dict[str, Any] | None:
        """As GeoJSON has it."""
        parts = [
            {"type": name, "coordinates": coordinates_of(blob)}
            for name, blob in (("MultiPolygon", self.polygons), ("MultiLineString", self.lines))
            if blob
        ]
        return {"type": "GeometryCollection", "geometries": parts} if len(parts) > 1 else next(iter(parts), None)

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "Feature", "properties": self.properties, "geometry": self.geometry}


@dataclass(frozen=True)
class Layer:
    """The features of one key of `LAYERS` in one CRS. A key's main layer is in the parcels' CRS, if one is."""

    key: str
    crs: str | None
    features: list[Feature]
    is_main: bool

    @property
    def name(self) -> str:
        """Fit for a file or a table."""
        return LAYERS[self.key][0]

    def geometry_of(self, feature: Feature) -> bytes:
        return feature.lines if self.key == LINES else feature.polygons


def layers_of(features: Iterable[Feature], target: str | None) -> list[Layer]:
    """Records with no geometry go with the main layer of their kind, which is the one in `target` if there is one."""
    groups: dict[str, dict[str | None, list[Feature]]] = {key: {} for key in LAYERS}
    bare: dict[str, list[Feature]] = {key: [] for key in LAYERS}
    for feature in features:
        if feature.polygons:
            groups[feature.kind].setdefault(feature.crs, []).append(feature)
        if feature.lines:
            groups[LINES].setdefault(feature.crs, []).append(feature)
        if not feature.has_geometry:
            bare[feature.kind].append(feature)
    usual = next(filter(None, (_commonest(groups[key]) for key in (schemas.PARCEL, *LAYERS))), None)
    layers = []
    for key, by_crs in groups.items():
        main = target or (usual if usual in by_crs or not by_crs else _commonest(by_crs))
        layers.append(Layer(key, main, by_crs.pop(main, []) + bare[key], is_main=True))
        layers += [Layer(key, crs, others, is_main=False) for crs, others in by_crs.items()]
    return layers


def _commonest(by_crs: Mapping[str | None, Sequence[Feature]]) -> str | None:
    return max(by_crs, key=lambda crs: (crs is not None, len(by_crs[crs])), default=None)


def polygons_wkb(polygons: Sequence[Sequence[Floats]]) -> bytes:
    parts = [_HEADER.pack(1, _MULTI_POLYGON, len(polygons))] if polygons else []
    for rings in polygons:
        parts.append(_HEADER.pack(1, _POLYGON, len(rings)))
        parts += [_COUNT.pack(len(ring)) + ring.astype("<f8", copy=False).tobytes() for ring in rings]
    return b"".join(parts)


def lines_wkb(lines: Sequence[Floats]) -> bytes:
    parts = [_HEADER.pack(1, _LINE, len(line)) + line.astype("<f8", copy=False).tobytes() for line in lines]
    return _HEADER.pack(1, _MULTI_LINE, len(lines)) + b"".join(parts) if lines else b""


def coordinates_of(blob: bytes) -> list[Any]:
    """Nested lists from what `polygons_wkb` or `lines_wkb` made."""
    position = _HEADER.size

    def count(skipped: int = 0) -> int:
        nonlocal position
        position += skipped + _COUNT.size
        return int(_COUNT.unpack_from(blob, position - _COUNT.size)[0])

    def points(size: int) -> Any:
        nonlocal position
        position += 16 * size
        return np.frombuffer(blob, "<f8", 2 * size, position - 16 * size).reshape(-1, 2).tolist()

    _, kind, parts = _HEADER.unpack_from(blob)
    type_bytes = _HEADER.size - _COUNT.size
    if kind == _MULTI_LINE:
        return [points(count(type_bytes)) for _ in range(parts)]
    return [[points(count()) for _ in range(count(type_bytes))] for _ in range(parts)]
