"""Reading a layer in batches or as arrays, and writing features with further columns."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFields,
    QgsGeometry,
    QgsLineString,
    QgsPoint,
    QgsPolygon,
    QgsProcessingFeatureSource,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from pz90_core.base.arrays import Floats
from pz90_core.base.errors import DataError, Pz90Error, UsageError
from pz90_core.base.messages import tr
from pz90_core.base.numbers import parse_number
from pz90_core.formats.wkb import Geometries
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.route import Route

from .. import compat
from ..running.layer_files import NAME_FIELDS
from ..running.run import Run
from .field_titles import field_title

_PROMPT = 2000  # features, which take a small part of a second


def batches(run: Run, source: QgsProcessingFeatureSource, size: int = _PROMPT) -> Iterator[list[QgsFeature]]:
    """The features, with progress shown and a cancel obeyed between batches."""
    features, total, done = run.features(source), source.featureCount(), 0
    batch: list[QgsFeature] = []
    while part := list(islice(features, min(size, _PROMPT))):
        run.progress(done / max(total, done + 1))
        batch, done = batch + part, done + len(part)
        if len(batch) >= size:
            yield batch
            batch = []
    if batch:
        yield batch


def batch_size(route: Route) -> int:
    """Larger where heights come from a model, but still written in under a second."""
    return min(max(route.options.geoid.batch if route.options.geoid else 1, _PROMPT), 15 * _PROMPT)


def slices(run: Run, count: int) -> Iterator[slice]:
    """For writing many features, with a cancel obeyed between."""
    for start in range(0, count, _PROMPT):
        run.feedback.check()
        yield slice(start, start + _PROMPT)


def everything(run: Run, source: QgsProcessingFeatureSource) -> list[QgsFeature]:
    """For a job that needs all the features at once, and at least one."""
    found = [feature for batch in batches(run, source) for feature in batch]
    if not found:
        raise DataError(tr("The layer “{name}” has no features.", name=source.sourceName()))
    return found


def feature_name(feature: QgsFeature) -> str:
    """Its id, and its name if a field looks like one."""
    fields = {field.name().casefold(): index for index, field in enumerate(feature.fields())}
    names = (feature.attribute(fields[name]) for name in NAME_FIELDS if name in fields)
    return next((f"{feature.id()} (“{name}”)" for name in names if not compat.is_null(name)), str(feature.id()))


def feature_error(feature: QgsFeature, reason: object) -> DataError:
    return DataError(tr("Feature {name}: {reason}", name=feature_name(feature), reason=reason))


def blobs(features: Sequence[QgsFeature]) -> list[bytes]:
    return list(map(bytes, map(QgsGeometry.asWkb, map(QgsFeature.geometry, features))))


def points(features: Sequence[QgsFeature]) -> Points:
    """One point a feature, in the layer's CRS: NaN where it has no geometry, or, in `z`, no height."""
    shapes = Geometries(blobs(features))
    crowded = np.flatnonzero(np.bincount(shapes.owner, minlength=1) > 1)
    if len(crowded):
        raise feature_error(features[crowded[0]], tr("it has several points. Run “Multipart to singleparts” first."))
    coordinates = np.full((3, len(features)), np.nan)
    coordinates[:, shapes.owner] = shapes.coordinates()
    return Points(*coordinates)


def field_index(source: QgsProcessingFeatureSource, name: str) -> int:
    index = source.fields().lookupField(name)
    if index < 0:
        raise UsageError(tr("The layer “{layer}” has no field “{name}”.", layer=source.sourceName(), name=name))
    return index


def name_index(source: QgsProcessingFeatureSource, chosen: str = "") -> int | None:
    """The field chosen for names, or else one that looks like it."""
    if chosen:
        return field_index(source, chosen)
    return next((index for index in map(source.fields().lookupField, NAME_FIELDS) if index >= 0), None)


def names(features: Sequence[QgsFeature], index: int | None) -> list[str]:
    """The id stands for a missing name."""
    given = [""] * len(features) if index is None else texts(features, index)
    return [name or str(feature.id()) for name, feature in zip(given, features)]


def texts(features: Sequence[QgsFeature], index: int) -> list[str]:
    return [_text(feature.attribute(index)) for feature in features]


def _text(value: Any) -> str:
    if compat.is_null(value):
        return ""
    return value.toString(Qt.DateFormat.ISODate) if isinstance(value, (QDate, QDateTime, QTime)) else str(value)


def numbers(features: Sequence[QgsFeature], index: int, parse: Callable[[str], float] = parse_number) -> Floats:
    """A field's values, NaN where empty. Text is read as a number, with a decimal point or comma."""
    return np.array([_number(feature, index, parse) for feature in features], dtype=float)


def column(run: Run, source: QgsProcessingFeatureSource, features: Sequence[QgsFeature], parameter: str) -> Floats:
    """The numbers of the field that a parameter names; all NaN if it names none."""
    if not run.is_given(parameter):
        return np.full(len(features), np.nan)
    return numbers(features, field_index(source, run.text(parameter)))


def _number(feature: QgsFeature, index: int, parse: Callable[[str], float]) -> float:
    value = feature.attribute(index)
    if isinstance(value, (int, float)):
        return value
    if compat.is_null(value) or not str(value).strip():
        return math.nan
    try:
        return parse(str(value))
    except Pz90Error as error:
        raise feature_error(feature, error) from error


def with_fields(fields: QgsFields, added: Mapping[str, type], *, are_ours: bool = True) -> QgsFields:
    """The fields and further ones of `str`, `float` or `int`; a name that is taken gets a number.

    Those that pz90 names, and not the user's file, get their titles as aliases.
    """
    result = QgsFields(fields)
    for name, kind in added.items():
        taken = {name.casefold() for name in result.names()}
        candidates = (f"{name}_{number}" if number > 1 else name for number in range(1, len(taken) + 3))
        field = compat.field(next(free for free in candidates if free.casefold() not in taken), kind)
        title = field_title(name) if are_ours else ""
        field.setAlias(title if field.name() == name or not title else f"{title} ({field.name()})")
        result.append(field)
    return result


def append_values(features: Sequence[QgsFeature], *columns: Any) -> None:
    """Add to each feature its value of each column; NaN becomes NULL."""
    for feature, *values in zip(features, *(_cells(column) for column in columns)):
        feature.setAttributes([*feature.attributes(), *values])


def new_features(geometries: Sequence[QgsGeometry | None], *columns: Any) -> list[QgsFeature]:
    features = [QgsFeature() for _ in geometries]
    for feature, geometry in zip(features, geometries):
        if geometry is not None:
            feature.setGeometry(geometry)
    append_values(features, *columns)
    return features


def point_geometries(x: Floats, y: Floats, z: Floats | None = None) -> list[QgsGeometry | None]:
    columns = [values.tolist() for values in (x, y, z) if values is not None]
    return [None if math.isnan(point[0]) else QgsGeometry(QgsPoint(*point)) for point in zip(*columns)]


def line_geometries(starts: Points, ends: Points) -> list[QgsGeometry | None]:
    rows = np.column_stack([starts.x, ends.x, starts.y, ends.y])
    return [QgsGeometry(QgsLineString(row[:2], row[2:])) if math.isfinite(sum(row)) else None for row in rows.tolist()]


def polygon_geometries(rings: Iterable[Floats]) -> list[QgsGeometry]:
    """Each ring has rows of x and y, and need not be closed."""
    return [QgsGeometry(QgsPolygon(QgsLineString(*np.vstack([ring, ring[:1]]).T.tolist()))) for ring in rings]


def _cells(column: Any) -> list[Any]:
    values = column.tolist() if isinstance(column, np.ndarray) else column
    return [None if isinstance(value, float) and math.isnan(value) else value for value in values]
