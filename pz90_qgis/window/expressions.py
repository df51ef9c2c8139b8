"""Expression functions. They run in QGIS's rendering threads, and touch neither pyproj nor the project there."""

from __future__ import annotations

import html
import math
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionFunction,
    QgsGeometry,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThreadPool

from pz90_core.base.errors import Pz90Error, UsageError
from pz90_core.base.files import systems_path
from pz90_core.base.messages import phrase, tr

from .. import compat
from ..running.crs import crs_text
from ..running.field_names import with_field_names
from .core_thread import CoreThread

if TYPE_CHECKING:
    from pz90_core.formats.records import Record

_PREFIX = "pz90_"
_KEPT_ANSWERS, _PATIENCE_MILLISECONDS = 50_000, 2000
_NEEDED = object()
_ARGUMENTS = {
    "geometry": phrase("a point; of another shape, its centroid is taken"),
    "system": phrase("a name such as 'MSK-50/2', 'SK-42/gk' or 'EPSG:20907'; 'MSK' is that of the point's region"),
    "zones": phrase("a system of zones, such as 'SK-42/gk', 'GSK-2011/3gk', 'MSK-50' or 'MSK'"),
    "decimals": phrase("of metres, or of seconds of arc"),
    "separator": phrase("what stands between the coordinates"),
    "quasigeoid": phrase("a grid's file or a model; the built-in EGM2008 grid if empty"),
    "scale": phrase("the denominator, from 10000 to 1000000"),
    "datum": phrase("whose parallels and meridians the frames follow"),
    "crs": phrase("the geometry's CRS, if it is not the layer's; in a layout, @map_crs_wkt"),
}


class _Definition(NamedTuple):
    """`job` is a function of the core's point_values, and `arguments` have their defaults."""

    job: str
    purpose: str
    arguments: dict[str, Any]
    example: str


DEFINITIONS = {
    "coordinates": _Definition(
        "coordinates_text",
        phrase("A point's coordinates as text, north first, with angles in degrees, minutes and seconds."),
        {"system": _NEEDED, "decimals": 2, "separator": " "},
        "$geometry, 'MSK-50', 2, '\\n'",
    ),
    "north": _Definition(
        "north", phrase("A point's northing x, or its latitude in degrees."), {"system": _NEEDED}, "$geometry, 'MSK-50'"
    ),
    "east": _Definition(
        "east",
        phrase("A point's easting y, or its longitude in degrees."),
        {"system": _NEEDED},
        "$geometry, 'SK-42/gk'",
    ),
    "normal_height": _Definition(
        "normal_height",
        phrase("The normal height of a point whose Z is ellipsoidal. If the layer says that Z is normal, it is kept."),
        {"quasigeoid": ""},
        'make_point($x, $y, "h")',
    ),
    "zone": _Definition(
        "zone", phrase("The number of the zone that a point is in."), {"zones": "GSK-2011/gk"}, "$geometry, 'SK-42/3gk'"
    ),
    "msk": _Definition("msk_title", phrase("The name of the MSK of a point's region, with its zone."), {}, "$geometry"),
    "sheet": _Definition(
        "sheet_name",
        phrase("The name of the map sheet that a point is on."),
        {"scale": 100_000, "datum": "SK-42"},
        "@map_extent_center, 25000, crs:=@map_crs_wkt",
    ),
}


class Expressions:
    """Registers the functions, and notes in the main thread what each layer says of its heights and epoch."""

    def __init__(self, project: QgsProject) -> None:
        self._project, self._thread = project, CoreThread()
        self._records: dict[str, Record | str] = {}  # or why it cannot be read
        self._watched: dict[str, Any] = {}
        self.answer = lru_cache(_KEPT_ANSWERS)(partial(self._thread.call, _answer))
        self._functions = [_Function(self, name) for name in DEFINITIONS]
        for function in self._functions:
            QgsExpression.registerFunction(function)
        project.layersAdded.connect(self._watch)
        project.layersRemoved.connect(self._forget)
        self._watch(project.mapLayers().values())
        self._parse_fields_again()

    def remove(self) -> None:
        self._project.layersAdded.disconnect(self._watch)
        self._project.layersRemoved.disconnect(self._forget)
        for layer_id, slot in self._watched.items():
            with suppress(AttributeError, TypeError):
                self._project.mapLayer(layer_id).metadataChanged.disconnect(slot)
        if self.answer.cache_info().misses:
            QThreadPool.globalInstance().waitForDone(_PATIENCE_MILLISECONDS)  # for a drawing that is being cancelled
        for function in self._functions:
            QgsExpression.unregisterFunction(function.name())
        self._parse_fields_again()
        self._thread.stop()

    def record(self, context: QgsExpressionContext) -> Record | None:
        layer_id = context.variable("layer_id")
        found = self._records.get(layer_id)
        if found is None:
            found = _cached(context, f"pz90 record {layer_id}", lambda: _record_of_file(context) or "") or None
        if isinstance(found, str):
            raise UsageError(found)
        return found

    def _watch(self, layers: Iterable[Any]) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                self._watched[layer.id()] = partial(self._note, layer.id())
                layer.metadataChanged.connect(self._watched[layer.id()])
                self._note(layer.id())

    def _note(self, layer_id: str) -> None:
        layer = self._project.mapLayer(layer_id)
        if layer is not None:
            self._records[layer_id] = _record(layer)

    def _forget(self, layer_ids: Sequence[str]) -> None:
        for layer_id in layer_ids:
            self._records.pop(layer_id, None)
            self._watched.pop(layer_id, None)

    def _parse_fields_again(self) -> None:
        """A parsed expression knows a function by its place in QGIS's list, which has just changed."""
        for layer in self._project.mapLayers().values():
            for index in range(layer.fields().count() if isinstance(layer, QgsVectorLayer) else 0):
                if layer.fields().fieldOrigin(index) == compat.VIRTUAL_FIELD:
                    layer.updateExpressionField(index, layer.expressionField(index))


class _Function(QgsExpressionFunction):
    def __init__(self, owner: Expressions, name: str) -> None:
        self._owner, self._definition = owner, DEFINITIONS[name]
        self._defaults = {"geometry": _NEEDED, **self._definition.arguments, "crs": ""}
        parameters = [
            self.Parameter(key) if default is _NEEDED else self.Parameter(key, True, default)
            for key, default in self._defaults.items()
        ]
        super().__init__(_PREFIX + name, parameters, tr("PZ-90 geodesy"), self._help(_PREFIX + name))

    def usesGeometry(self, node: Any) -> bool:
        return False  # its argument says so, if it does

    def referencedColumns(self, node: Any) -> set[str]:
        return set()

    def func(self, values: Any, context: Any, parent: Any, node: Any) -> Any:
        try:
            return self._evaluate(list(values), context or QgsExpressionContext())
        except Pz90Error as error:
            parent.setEvalErrorString(with_field_names(str(error)))
            return None

    def _evaluate(self, values: list[Any], context: QgsExpressionContext) -> Any:
        geometry, *arguments, crs = values
        if any(map(compat.is_null, values[:-1])):
            return None
        if not isinstance(geometry, QgsGeometry):
            raise UsageError(tr("The first argument must be a geometry, such as $geometry."))
        if geometry.isEmpty():
            return None
        is_point = geometry.constGet().nCoordinates() == 1
        vertex = (geometry if is_point else geometry.centroid()).vertexAt(0)
        z = vertex.z() if math.isfinite(vertex.z()) else None
        is_of_layer = compat.is_null(crs) or crs == ""
        own = (_layer_crs(context), self._owner.record(context)) if is_of_layer else (_crs(crs, context), None)
        given = tuple(map(_plain, self._definition.arguments, arguments))
        # A saved system or a grid's file may change between two drawings of the map.
        stamp = _cached(context, f"pz90 stamp {given}", lambda: _stamp(given))
        return self._owner.answer(self._definition.job, (own[0], vertex.x(), vertex.y(), z, own[1]), given, stamp)

    def _help(self, name: str) -> str:
        def shown(key: str) -> str:
            default = self._defaults[key]
            return key if default is _NEEDED else f"[{key}={default!r}]" if default != "" else f"[{key}]"

        rows = (f"<tr><td><i>{key}</i></td><td>{html.escape(tr(_ARGUMENTS[key]))}</td></tr>" for key in self._defaults)
        return (
            f"<h3>{name}</h3><p>{html.escape(tr(self._definition.purpose))}</p>"
            f"<p><code>{name}({html.escape(', '.join(map(shown, self._defaults)))})</code></p>"
            f"<table cellspacing=4>{''.join(rows)}</table>"
            f"<p>{tr('Example: {text}', text='')}<code>{name}({html.escape(self._definition.example)})</code></p>"
        )


def _answer(job: str, point: tuple[Any, ...], arguments: tuple[Any, ...], _changed: str) -> Any:
    from pz90_core.jobs.lookup import point_values

    *place, record = point
    return getattr(point_values, job)(point_values.Point(*place, *[record] * bool(record)), *arguments)


def _plain(key: str, value: Any) -> Any:
    if key == "decimals":
        if not str(value).removesuffix(".0").isdecimal():
            raise UsageError(tr("“{label}” must be a number.", label=key))
        return int(float(value))
    if isinstance(value, QgsCoordinateReferenceSystem):
        return crs_text(value)
    return f"{value:.0f}" if isinstance(value, float) else str(value)


def _cached(context: QgsExpressionContext, key: str, make: Any) -> Any:
    """For one drawing of a layer, or one pass over it."""
    if not context.hasCachedValue(key):
        context.setCachedValue(key, make())
    return context.cachedValue(key)


def _layer_crs(context: QgsExpressionContext) -> str:
    crs = context.variable("_layer_crs")
    if not isinstance(crs, QgsCoordinateReferenceSystem) or not crs.isValid():
        raise UsageError(tr("There is no layer with a CRS here. Name the geometry's, as in crs:='EPSG:4326'."))
    return _cached(context, f"pz90 crs of {context.variable('layer_id')}", lambda: crs_text(crs))


def _crs(value: Any, context: QgsExpressionContext) -> str:
    name = _plain("crs", value)
    if name.upper().startswith("USER:"):  # only QGIS knows these
        return _cached(context, f"pz90 crs {name}", lambda: crs_text(QgsCoordinateReferenceSystem(name)) or name)
    return name


def _stamp(arguments: Sequence[Any]) -> str:
    paths = map(str, (systems_path(), *arguments))
    return " ".join(str(Path(path).stat().st_mtime_ns) for path in paths if os.path.isfile(path))  # noqa: PTH113


def _record(layer: QgsVectorLayer) -> Record | str:
    from ..running.layer_records import layer_record

    try:
        return layer_record(layer)
    except Pz90Error as error:
        return str(error)


def _record_of_file(context: QgsExpressionContext) -> Record | str | None:
    """A layer outside the project is opened anew, since the original may belong to another thread."""
    source = QgsExpression("if(layer_property(@layer, 'provider') = 'ogr', layer_property(@layer, 'source'), '')")
    options = QgsVectorLayer.LayerOptions()
    options.skipCrsValidation, address = True, source.evaluate(context)
    return _record(QgsVectorLayer(address, "", "ogr", options)) if address else None
