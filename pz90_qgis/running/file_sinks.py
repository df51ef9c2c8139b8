"""Sinks that write the draft of a file, close it without holding up a cancel, and have it read back."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsLayerMetadata,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from pz90_core.base.errors import DataError
from pz90_core.base.feedback import Feedback
from pz90_core.base.messages import tr
from pz90_core.formats.records import Record, write_beside
from pz90_core.formats.vectors.geopackage import Table, add_index
from pz90_core.formats.vectors.kinds import CURVE_TOLERANCE, GPX, SHAPEFILE, holds_curves, is_geopackage
from pz90_core.formats.vectors.read_back import SAMPLE_SIZE, Expected, Sample, incomplete, stored_wkt
from pz90_core.formats.vectors.writing import STYLE_FIELD, Export
from pz90_core.frames.crs.names import portable_wkt
from pz90_core.frames.provider.portable import make_portable
from pz90_core.jobs.coordinates.layer_files import Saved, export_layer, verify_layer

from .. import compat
from .crs import crs_text
from .layer_files import NAME_FIELDS, class_names, is_mixed
from .layer_records import add_record
from .sinks import Sink
from .worker import Worker

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 0.4


class Layout(NamedTuple):
    fields: QgsFields
    kind: Any
    crs: QgsCoordinateReferenceSystem


def may_have_curves(kind: Any) -> bool:
    return QgsWkbTypes.isCurvedType(kind) or is_mixed(kind)


def _unrounded(fields: QgsFields) -> QgsFields:
    """QGIS's writer rounds to a field's stated precision, though the layer may hold more."""
    result = QgsFields()
    for field in map(QgsField, fields):
        if field.isNumeric() and field.precision() > 0:
            field.setLength(0)
            field.setPrecision(0)
        result.append(field)
    return result


class FileSink(Sink):
    """Through QGIS's writer for the format, which `open_writer` makes."""

    def __init__(self, open_writer: Callable[[Layout], Any], destination: str, draft: Path, layout: Layout) -> None:
        self.holds_curves = holds_curves(draft)
        self._straightens = not self.holds_curves and may_have_curves(layout.kind)
        self.layout = layout._replace(kind=QgsWkbTypes.linearType(layout.kind)) if self._straightens else layout
        super().__init__(open_writer(self.layout._replace(fields=_unrounded(layout.fields))), destination)
        self.draft, self.saved = draft, Saved([], None, Record(), True)
        names = layout.fields.names()
        self.expected = Expected(draft, names=dict(zip(names, names)), is_exact=is_geopackage(draft))
        self._kinds: set[Any] = set()
        self._closer: threading.Thread | None = None
        self._closing_error: Exception | None = None
        self._is_abandoned = False

    def add(self, features: Sequence[QgsFeature]) -> None:
        if self._straightens:
            self.straighten(features, self.layout.crs)
        if is_mixed(self.layout.kind):
            self._kinds.update(feature.geometry().wkbType() for feature in features)
        for place, feature in zip(range(self.count, SAMPLE_SIZE), features):
            values = (None if compat.is_null(value) else value for value in feature.attributes())
            self.expected.samples[place] = Sample(
                bytes(feature.geometry().asWkb()), dict(zip(self.expected.names, values))
            )
        super().add(self._as_written(features))

    def finish(self, feedback: Feedback) -> None:
        super().finish(feedback)
        while self._closer is not None and self._closer.is_alive():
            feedback.check()
            self._closer.join(_POLL_SECONDS)
        if self._closing_error is not None:
            raise incomplete(self.destination) from self._closing_error

    def abandon(self) -> None:
        self._is_abandoned = True
        super().abandon()
        if self._closer is not None:
            self._closer.join(_PATIENCE_SECONDS)

    def verify(self, worker: Worker, record: Record, history: Callable[[], list[str]]) -> None:
        """Read the file back, and give it its record. `history` gives the log, with all that this has added to it."""
        self.expected.count = self.count
        if self.straightened:
            text = tr("{path} holds no curves, so they became segments within {size:g} mm of them. Features: {count}.")
            worker.feedback.warn(
                text.format(path=self.draft.name, size=CURVE_TOLERANCE * 1000, count=self.straightened)
            )
        self.saved = self._save(worker, crs_text(self.layout.crs) if self.layout.crs.isValid() else None, record)
        worker.relay()
        for path in filter(Path.is_file, self.saved.paths):
            metadata = QgsLayerMetadata()
            metadata.setHistory(history())
            add_record(metadata, self.saved.record, "" if is_geopackage(path) else path.name)
            address = f"{path}|layername={self.expected.table or path.stem}" if is_geopackage(path) else str(path)
            QgsProviderRegistry.instance().saveLayerMetadata("ogr", address, metadata)
            if not is_geopackage(path):
                write_beside(path, self.saved.record, None if self.saved.keeps_crs else self.saved.crs)

    def addresses(self) -> list[str]:
        """Of the layers that show the result: QGIS draws one class of geometry in each."""
        address = f"{self.destination}|layername={self.expected.table}" if self.expected.table else self.destination
        classes = class_names(self._kinds)
        return [f"{address}|geometrytype={name}" for name in classes] if len(classes) > 1 else [address]

    def _as_written(self, features: Sequence[QgsFeature]) -> Sequence[QgsFeature]:
        return features

    def _save(self, worker: Worker, crs: str | None, record: Record) -> Saved:
        return Saved([self.draft], crs, record, worker.call(verify_layer, self.expected, crs, worker.feedback))

    def _close(self) -> None:
        # It may take many seconds, so a thread does it.
        if self._closer is None:
            self._closer = threading.Thread(target=self._close_and_tidy)
            self._closer.start()

    def _close_and_tidy(self) -> None:
        Sink._close(self)
        try:
            if not self._is_abandoned:
                self._after_closing()
        except DataError as error:
            self._closing_error = error
        if self._is_abandoned:
            # Windows could not delete the draft while it was open.
            shutil.rmtree(self.draft.parent, ignore_errors=True)

    def _after_closing(self) -> None:
        pass


class TableSink(FileSink):
    """Writes the `table` of the GeoPackage `file`, which a job may also fill in bulk."""

    def __init__(self, destination: str, draft: Path, layout: Layout, file: Path, table: str, *options: str) -> None:
        self.file, self.table = file, table
        super().__init__(lambda given: self._open(destination, given, options), destination, draft, layout)

    @property
    def takes_bulk(self) -> bool:
        return not may_have_curves(self.layout.kind) and not self._straightens

    def release(self) -> None:
        """Leave the empty table to another writer, who sets `count`."""
        Sink._close(self)

    def _open(self, destination: str, layout: Layout, layer_options: Sequence[str]) -> QgsVectorFileWriter:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", self.table, "UTF-8"
        options.layerOptions = ["SPATIAL_INDEX=NO", *layer_options]
        if self.file.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        fields = self._written_fields(layout.fields)
        writer = QgsVectorFileWriter.create(
            str(self.file), fields, *layout[1:], QgsCoordinateTransformContext(), options
        )
        if writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise DataError(tr("Cannot write to {path}: {reason}", path=destination, reason=writer.errorMessage()))
        return writer

    def _written_fields(self, fields: QgsFields) -> QgsFields:
        return fields


class GeoPackageSink(TableSink):
    """`like` is the source's table. The names of its key and geometry are kept, as stored styles refer to them."""

    def __init__(
        self, destination: str, draft: Path, layout: Layout, table: str | None = None, like: Table | None = None
    ) -> None:
        options = [] if like is None else [f"GEOMETRY_NAME={like.shape or 'geom'}", f"FID={like.key}"]
        super().__init__(destination, draft, layout, draft, table or draft.stem, *options)
        self.expected.table = table

    def _after_closing(self) -> None:
        add_index(self.file, self.table)

    def _save(self, worker: Worker, crs: str | None, record: Record) -> Saved:
        saved = super()._save(worker, crs, record)
        wkt = stored_wkt(self.expected) or ""
        if portable_wkt(wkt) != wkt:
            make_portable(self.draft)
        return saved


class ExchangeSink(TableSink):
    """Gathers the features in a GeoPackage, from which the core writes the format. `styles` are by feature id."""

    def __init__(
        self, destination: str, draft: Path, layout: Layout, export: Export, styles: Mapping[int, str]
    ) -> None:
        sizes = {field.name(): (field.length(), field.precision()) for field in layout.fields}
        by_key = {name.casefold(): name for name in sizes}
        name_field = next((by_key[key] for key in (*NAME_FIELDS, "text") if key in by_key), "")
        self._export, self.styles = replace(export, sizes=sizes, name_field=name_field), styles
        file = draft.with_name("pz90-table.gpkg")
        super().__init__(destination, draft, layout, file, "features", "FID=pz90_row", "GEOMETRY_NAME=pz90_shape")

    def addresses(self) -> list[str]:
        if self._export.form is SHAPEFILE:
            return [
                self.destination,
                *(str(Path(self.destination).with_name(each.name)) for each in self.saved.paths[1:]),
            ]
        if self._export.form is GPX:
            classes = class_names(self._kinds or [self.layout.kind])
            names = dict.fromkeys("waypoints" if name == "Point" else "tracks" for name in classes)
            return [f"{self.destination}|layername={name}" for name in names]
        return super().addresses()

    def _written_fields(self, fields: QgsFields) -> QgsFields:
        written = QgsFields(fields)
        if self.styles:
            written.append(compat.field(STYLE_FIELD, str))
        return written

    def _as_written(self, features: Sequence[QgsFeature]) -> Sequence[QgsFeature]:
        if not self.styles:
            return features
        copies = list(map(QgsFeature, features))
        for copy in copies:
            copy.setAttributes([*copy.attributes(), self.styles.get(copy.id())])
        return copies

    def _save(self, worker: Worker, crs: str | None, record: Record) -> Saved:
        worker.call(verify_layer, Expected(self.file, count=self.count), None, worker.feedback)
        saved = worker.call(export_layer, self.file, self.draft, self._export, crs, record, worker.feedback)
        self.file.unlink()
        return saved
