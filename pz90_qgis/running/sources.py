"""An input layer as it really is: with its file's own CRS or the user's, its true geometry type, and its axes right."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from pz90_core.base.messages import tr
from pz90_core.formats.records import NO_RECORD, crs_beside
from pz90_core.formats.vectors import dxf, geopackage, styles
from pz90_core.formats.vectors.access import GdalError, opened
from pz90_core.formats.vectors.contents import collections, layer_names
from pz90_core.formats.vectors.kinds import DXF, GPX, MIF, SHAPEFILE, TAB, exchange_format, is_geopackage
from pz90_core.jobs.coordinates.layer_files import mapinfo_crs

from .. import compat
from .crs import crs_text, is_on_earth
from .layer_files import COLLECTION, address_parts, common_kind, layer_file
from .layer_records import layer_record
from .looks import Look
from .mending import Reading, main_file, mended
from .worker import Worker

_LISTED = 10
_PROMPT = 2000  # features between looks for a cancel


class Source:
    """Stands for QGIS's feature source. `is_whole` says that no selection, limit or filter of the run narrows it."""

    def __init__(
        self,
        features: QgsProcessingFeatureSource,
        layer: Any,
        worker: Worker,
        context: QgsProcessingContext,
        *,
        is_whole: bool,
    ) -> None:
        self._given, self.layer, self._worker, self._context = features, layer, worker, context
        self._is_whole = is_whole
        self.path = None if layer is None else layer_file(layer)
        self.table = None if layer is None else address_parts(layer).get("layerName") or None
        self._is_ogr = self.path is not None and layer.providerType() == "ogr"
        self._file = main_file(layer, self.path, worker) if self.path is not None and self._is_ogr else None
        self.form = None if self._file is None else exchange_format(self._file)
        self.record = NO_RECORD if layer is None else layer_record(layer, worker.feedback)
        self.named_crs: QgsCoordinateReferenceSystem | None = None
        self.is_swapped = False
        self.is_crs_used = False
        self.look: Look | None = None

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._features, name)

    def sourceName(self) -> str:
        name = self._given.sourceName()
        return self.table or (self.path.stem if self.path else name) if "|" in name or not name else name

    def sourceCrs(self) -> QgsCoordinateReferenceSystem:
        return QgsCoordinateReferenceSystem(self._own_crs if self.named_crs is None else self.named_crs)

    def fields(self) -> QgsFields:
        """A MIF's texts may be longer than its columns state, and QGIS would refuse to write them."""
        fields = QgsFields()
        for place, field in enumerate(self._features.fields()):
            if 0 < field.length() < self._reading.lengths.get(place, 0) and not field.isNumeric():
                field.setLength(self._reading.lengths[place])
            fields.append(field)
        return fields if self._reading.lengths else self._features.fields()

    def wkbType(self) -> Any:
        return self._kind

    def getFeatures(self, request: QgsFeatureRequest | None = None, *_: Any) -> Iterator[QgsFeature]:
        """Every feature: one with an invalid shape still has coordinates."""
        found = self._whole_features(request or QgsFeatureRequest())
        if self.may_be_mixed and self._survey[1]:
            found = self._split(found)
        return map(_swapped, found) if self.is_swapped else found

    def _whole_features(self, request: QgsFeatureRequest) -> Iterator[QgsFeature]:
        found = self._features.getFeatures(request, compat.SKIP_VALIDITY_CHECKS)
        if self._mended is not None and not self._is_whole:
            chosen = {each.id() for each in self._given.getFeatures(QgsFeatureRequest(), compat.SKIP_VALIDITY_CHECKS)}
            found = (feature for feature in found if feature.id() in chosen)
        if self.may_be_mixed and not self.layer.isModified():
            found = map(self._with_collection, found)
        return self._as_drawn(found) if self.form is DXF else found

    @cached_property
    def styles(self) -> dict[int, str]:
        """The pens, fills and texts that a DXF or MapInfo file keeps with each feature."""
        if self.form is DXF:
            return {key: entity.style for key, entity in self._entities.items() if entity.style}
        if self.form not in (TAB, MIF) or self.layer.isModified():
            return {}
        layer = self.layer if self._mended is None else self._mended
        path = self._file if self._mended is None else layer_file(layer)
        return self._worker.call(styles.of_mapinfo, path, layer.dataProvider().encoding(), self._worker.feedback)

    def warn_of_other_layers(self) -> None:
        """For a file that was given by its path, of which QGIS takes the first layer."""
        if self.path is not None and self._is_ogr:
            with suppress(GdalError):
                names, _ = layer_names(self.path)
                if len(names) > 1 or (names and not self.featureCount() and self.form is GPX):
                    text = tr(
                        "Only the first layer of {path} is taken, and it holds: {names}. Choose one of them in the "
                        "project, or use “Reproject many layers”."
                    )
                    self._worker.feedback.warn(text.format(path=self.path.name, names=", ".join(names[:_LISTED])))

    @cached_property
    def stored_table(self) -> geopackage.Table | None:
        is_package = self._is_ogr and self.path is not None and is_geopackage(self.path)
        return geopackage.readable_table(self.path, self.table) if self.path and is_package else None

    def whole_table(self) -> geopackage.Table | None:
        """If the layer is all of a GeoPackage's table and no more than that."""
        table = self.stored_table
        if table is None or table.shape is None or not self._is_whole or self.is_swapped:
            return None
        parts = {key for key, value in address_parts(self.layer).items() if value and not compat.is_null(value)}
        if self.layer.isEditable() or self.layer.subsetString() or parts - {"path", "layerName"}:
            return None
        return table if self.fields().names() == [table.key, *table.columns] else None

    @cached_property
    def _reading(self) -> Reading:
        return Reading() if self._file is None else mended(self.layer, self._file, self._worker)

    @property
    def _mended(self) -> Any:
        return self._reading.layer

    @cached_property
    def _features(self) -> QgsProcessingFeatureSource:
        return self._given if self._mended is None else QgsProcessingUtils.variantToSource(self._mended, self._context)

    @cached_property
    def _own_crs(self) -> QgsCoordinateReferenceSystem:
        crs = self._given.sourceCrs()
        if self._is_ogr and not crs.isValid() and QgsWkbTypes.flatType(self._given.wkbType()) == COLLECTION:
            crs = self.layer.dataProvider().crs()  # QGIS takes such a layer for a plain table
        # One that the user has assigned to the layer is believed.
        if self.path is not None and self._is_ogr and _is_same(crs, self.layer.dataProvider().crs()):
            usual = crs_text(crs) if is_on_earth(crs) else None
            text = crs_beside(self.path) or usual
            if text == usual and self.form in (TAB, MIF):
                text = self._worker.call(mapinfo_crs, self._file, usual)
            crs = crs if text == usual else QgsCoordinateReferenceSystem(text or "")
        return crs if is_on_earth(crs) else QgsCoordinateReferenceSystem()

    @cached_property
    def _kind(self) -> Any:
        """QGIS calls a layer of mixed geometries by the type of its first feature."""
        if not self.may_be_mixed:
            return self._features.wkbType()
        kinds = self._survey[0]
        return common_kind(kinds) if kinds else self._features.wkbType()

    @cached_property
    def _survey(self) -> tuple[set[Any], bool]:
        """The geometry types that it gives, and whether it splits collections to give them.

        QGIS writes no collection that has Z, and draws none at all, which in a drawing would hide the blocks.
        """
        whole: set[Any] = set()
        parts: set[Any] = set()
        collected = 0
        for place, feature in enumerate(self._whole_features(QgsFeatureRequest())):
            if not place % _PROMPT:
                self._worker.feedback.check()
            if feature.hasGeometry():
                whole.add(kind := feature.geometry().wkbType())
                if QgsWkbTypes.flatType(kind) == COLLECTION:
                    collected += 1
                    parts.update(each.wkbType() for each in _by_class(feature.geometry()) if not each.isNull())
        if not (collected and (self.form is DXF or any(map(QgsWkbTypes.hasZ, whole)))):
            return whole, False
        if self.form is not DXF:
            text = tr("QGIS cannot write collections with Z, so those of “{name}” are split by class: {count}.")
            self._worker.feedback.warn(text.format(name=self.sourceName(), count=collected))
        return parts | {kind for kind in whole if QgsWkbTypes.flatType(kind) != COLLECTION}, True

    @cached_property
    def may_be_mixed(self) -> bool:
        from osgeo import ogr

        if not self._is_ogr or self.form is not None:
            return self._is_ogr and self.form is not SHAPEFILE
        with suppress(GdalError), opened(str(self.path)) as file:
            any_class = (ogr.wkbUnknown, ogr.wkbGeometryCollection)
            layer = file.GetLayerByName(self.table) if self.table else file.GetLayer(0)
            return layer is not None and ogr.GT_Flatten(layer.GetGeomType()) in any_class
        return False

    @cached_property
    def _collections(self) -> dict[int, bytes]:
        table = self.table if self._file == self.path and self.table else address_parts(self.layer).get("layerId")
        with suppress(GdalError):
            return self._worker.call(collections, self._file, table or 0, self._worker.feedback)
        return {}

    def _with_collection(self, feature: QgsFeature) -> QgsFeature:
        """QGIS 3.22 gives a collection that has Z as no geometry at all."""
        if not feature.hasGeometry() and self.form not in (TAB, MIF) and feature.id() in self._collections:
            geometry = QgsGeometry()
            geometry.fromWkb(self._collections[feature.id()])
            feature.setGeometry(geometry)
        return feature

    def _split(self, features: Iterator[QgsFeature]) -> Iterator[QgsFeature]:
        keys = self.layer.primaryKeyAttributes()[:1]
        spare = count(1 + max((self.layer.maximumValue(key) for key in keys), default=0))
        for feature in features:
            for place, shape in enumerate(_by_class(feature.geometry())):
                part = QgsFeature(feature)
                part.setGeometry(shape)
                for key in keys if place else ():
                    part.setAttribute(key, next(spare))
                yield part

    @cached_property
    def _entities(self) -> dict[int, dxf.Entity]:
        return self._worker.call(dxf.entities, self._file, self._worker.feedback)

    def _as_drawn(self, features: Iterator[QgsFeature]) -> Iterator[QgsFeature]:
        entities, places = self._entities, [self.fields().indexOf(name) for name in (dxf.LAYER, dxf.TEXT)]
        for feature in features:
            if (entity := entities.get(feature.id())) is not None:
                for place, value in zip(places, (entity.layer, entity.text)):
                    if place >= 0:
                        feature.setAttribute(place, value)
                if entity.shift is not None:
                    geometry = feature.geometry()
                    geometry.translate(*entity.shift)
                    feature.setGeometry(geometry)
                yield feature


def _by_class(geometry: QgsGeometry) -> list[QgsGeometry]:
    """A collection as its points, its lines and its polygons. Any other geometry is left whole."""
    if QgsWkbTypes.flatType(geometry.wkbType()) != COLLECTION:
        return [geometry]
    parts: dict[Any, list[QgsGeometry]] = {}
    waiting = [geometry]
    while waiting:
        shape = waiting.pop()
        if shape.isMultipart():
            waiting += reversed(shape.asGeometryCollection())
        else:
            parts.setdefault(shape.type(), []).append(shape)
    return list(map(QgsGeometry.collectGeometry, parts.values())) or [QgsGeometry()]


def _is_same(first: QgsCoordinateReferenceSystem, second: QgsCoordinateReferenceSystem) -> bool:
    return first == second or not first.isValid()


def _swapped(feature: QgsFeature) -> QgsFeature:
    if feature.hasGeometry():
        geometry = feature.geometry()
        geometry.get().swapXy()
        feature.setGeometry(geometry)
    return feature
