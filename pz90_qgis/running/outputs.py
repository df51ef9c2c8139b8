"""Layers and files that appear whole, with a record of how they were made, or not at all."""

from __future__ import annotations

import re
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataSourceUri,
    QgsFeatureSink,
    QgsFields,
    QgsLayerMetadata,
    QgsMapLayer,
    QgsMemoryProviderUtils,
    QgsNotSupportedException,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsWkbTypes,
)

from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.files import cannot_write, refuse_overwriting, staged
from pz90_core.base.messages import tr
from pz90_core.formats.records import NO_RECORD, Record
from pz90_core.formats.vectors.kinds import DXF, MIF, TAB, exchange_format, is_geopackage
from pz90_core.formats.vectors.styles import is_label
from pz90_core.formats.vectors.writing import Export

from .. import compat
from .crs import crs_text
from .file_sinks import ExchangeSink, FileSink, GeoPackageSink, Layout
from .layer_files import UNKNOWN, is_mixed
from .layer_records import add_record
from .loading import Arrival
from .looks import Look, system_title
from .sinks import Sink
from .sources import Source
from .worker import Worker

_PROVIDER_PREFIX = re.compile(r"[a-z]{2,}:", re.IGNORECASE)  # two letters or more: C: is a drive
_CODE_PAGES = {"windows-1251": "CP1251", "cp1251": "CP1251", "cp866": "CP866", "ibm866": "CP866", "koi8-r": "KOI8-R"}


class Outputs:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        worker: Worker,
        stack: ExitStack,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._worker, self._feedback, self._stack = worker, worker.feedback, stack
        self._inputs: list[tuple[str, str | None]] = []
        self._drafts: dict[Path, Path] = {}
        self._sinks: list[Sink] = []
        self._finishers: dict[Sink, Callable[[], None]] = {}
        self._arrivals: list[Arrival] = []
        self._styles: dict[str, Callable[[Any], None]] = {}
        self._log_start = 0
        self.results: dict[str, Any] = {}
        # The main input. A layer that has its fields takes its look, and any layer carries its record on,
        # unless it has one of its own by its parameter's name.
        self.source: Source | None = None
        self.usual_record = NO_RECORD
        self.records: dict[str, Record] = {}

    def protect(self, path: str | None, table: str | None = None) -> None:
        """Note an input, so that no output takes its place."""
        if path:
            self._inputs.append((path, table))

    def file(self, name: str) -> Path | None:
        """Where to write a file or raster output; None if it is optional and was not asked for."""
        if not self._is_wanted(name):
            return None
        return self.needed_file(name)

    def needed_file(self, name: str) -> Path:
        is_layer = self._algorithm.parameterDefinition(name).type() != "fileDestination"
        resolve = self._algorithm.parameterAsOutputLayer if is_layer else self._algorithm.parameterAsFileOutput
        self.results[name] = resolve(self._parameters, name, self._context)
        return self._stage(self.results[name])

    def sink(self, name: str, fields: QgsFields, geometry: Any, crs: QgsCoordinateReferenceSystem) -> Sink:
        """A vector output. One that is optional and was not asked for is an error here: see `optional_sink`."""
        value = self._parameters.get(name)
        definition = value if isinstance(value, QgsProcessingOutputLayerDefinition) else None
        destination, layout = self._destination(name), Layout(fields, geometry, crs)
        sink: Sink
        if destination in ("", QgsProcessing.TEMPORARY_OUTPUT) or destination.startswith("memory:"):
            sink = (
                self._mixed_sink(name, definition, layout) if self._mixes(geometry) else self._memory_sink(name, layout)
            )
        elif _PROVIDER_PREFIX.match(destination) or "|" in destination or (definition and definition.useRemapping()):
            sink = self._table_sink(name, destination, layout)
        else:
            if not Path(destination).suffix:
                destination += "." + self._algorithm.parameterDefinition(name).defaultFileExtension()
            options = {} if definition is None else definition.createOptions
            sink = self._file_sink(name, destination, self._stage(destination), layout, options)
            self._announce(name, destination, definition)
        self._sinks.append(sink)
        self._arrivals.append(self._arrival(name, sink, layout))
        self._warn_of_lost_texts(sink, layout)
        return sink

    def optional_sink(self, name: str, fields: QgsFields, geometry: Any, crs: Any) -> Sink | None:
        return self.sink(name, fields, geometry, crs) if self._is_wanted(name) else None

    def folder(self, name: str) -> str:
        if name not in self.results:
            self.results[name] = self._algorithm.parameterAsFileOutput(self._parameters, name, self._context)
        return self.results[name]

    def folder_sink(
        self, name: str, file_name: str, *layout: Any, table: str | None = None, is_loaded: bool = True
    ) -> Sink:
        """One of several layers in a folder output; `layout` is its fields, geometry type and CRS.

        Layers that have a `table` may share a GeoPackage, if each is completed before the next is begun.
        """
        destination = Path(self.folder(name), file_name)
        try:
            if not destination.parent.exists():
                self._stack.callback(_remove_if_empty, destination.parent)
            destination.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(destination, error) from error
        draft = (table and self._drafts.get(destination.resolve())) or self._stage(str(destination))
        sink = self._file_sink(name, str(destination), draft, Layout(*layout), {}, table)
        self._sinks.append(sink)
        self._warn_of_lost_texts(sink, Layout(*layout))
        if is_loaded:
            arrival = self._arrival(name, sink, Layout(*layout))
            arrival.details = QgsProcessingContext.LayerDetails(
                table or destination.stem, self._context.project(), name
            )
            self._arrivals.append(arrival)
        return sink

    def style(self, name: str, style: Callable[[Any], None]) -> None:
        """Have `style(layer)` called, in the main thread, if this output is loaded into the project."""
        self._styles[name] = style

    def resemble(self, name: str, look: Look, crs: QgsCoordinateReferenceSystem | None) -> None:
        """Give a raster output the look of its source, and a name with its new CRS if it has one."""
        self._arrivals.append(Arrival(name, look=look, title=look.name(self._ending(name, crs))))

    def complete(self, sink: Sink) -> None:
        """Finish one of many layers now, with the log since the one before as its history."""
        sink.finish(self._feedback)
        self._finishers.pop(sink)()
        self._worker.conclude()
        self._log_start = len(self._worker.log)

    def finish(self) -> None:
        for sink in self._sinks:
            sink.finish(self._feedback)
        for finisher in self._finishers.values():
            finisher()
        plain = set(self._styles) - {arrival.name for arrival in self._arrivals}
        for arrival in [*self._arrivals, *map(Arrival, plain)]:
            arrival.prepare(self._context, self.results.get(arrival.name), self._styles.get(arrival.name))

    def abandon(self) -> None:
        """After a failure there is nothing of this run to load."""
        for sink in self._sinks:
            sink.abandon()
        waiting = self._context.layersToLoadOnCompletion()
        if any(result in waiting for result in self.results.values()):
            others = {key: details for key, details in waiting.items() if key not in self.results.values()}
            self._context.setLayersToLoadOnCompletion(others)

    def _destination(self, name: str) -> str:
        value: Any = self._parameters.get(name)
        value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
        if hasattr(value, "valueAsString"):
            value = value.valueAsString(self._context.expressionContext())[0]
        return "" if compat.is_null(value) else str(value)

    def _is_wanted(self, name: str) -> bool:
        return bool(self._destination(name)) or not self._algorithm.parameterDefinition(name).flags() & compat.OPTIONAL

    def _stage(self, destination: str) -> Path:
        refuse_overwriting(destination, *(path for path, _ in self._inputs))
        key = Path(destination).resolve()
        if key in self._drafts:
            raise UsageError(tr("Two outputs are both named {path}. Give each its own file.", path=destination))
        self._drafts[key] = self._stack.enter_context(staged(destination))
        return self._drafts[key]

    def _open(self, name: str, value: Any, layout: Layout) -> tuple[QgsFeatureSink, str]:
        sink, identifier = self._algorithm.parameterAsSink({name: value}, name, self._context, *layout)
        if sink is None:
            raise DataError(self._algorithm.invalidSinkError(self._parameters, name))
        return sink, identifier

    def _memory_sink(self, name: str, layout: Layout) -> Sink:
        opened, self.results[name] = self._open(
            name, self._parameters.get(name) or QgsProcessing.TEMPORARY_OUTPUT, layout
        )
        sink, layer = Sink(opened, self._destination(name)), self._layer(self.results[name])
        layer.setCrs(layout.crs)  # a memory layer is made without the coordinate epoch
        self._finishers[sink] = lambda: layer.setMetadata(self._metadata(name, sink))
        return sink

    def _mixes(self, kind: Any) -> bool:
        """A layer that declares collections holds nothing else."""
        return kind == UNKNOWN or (is_mixed(kind) and self.source is not None and self.source.may_be_mixed)

    def _mixed_sink(self, name: str, definition: Any, layout: Layout) -> Sink:
        """A memory layer holds one class of geometry, so a temporary GeoPackage stands for it."""
        path = QgsProcessingUtils.generateTempFilename(f"{name}.gpkg")
        sink = GeoPackageSink(path, Path(path), layout)
        self._announce(name, path, definition)

        def finish() -> None:
            self._verify(name, sink)
            if not self._context.willLoadLayerOnCompletion(path):
                layer = QgsVectorLayer(path, self._algorithm.parameterDefinition(name).description())
                self.results[name] = self._context.temporaryLayerStore().addMapLayer(layer).id()

        self._finishers[sink] = finish
        return sink

    def _announce(self, name: str, destination: str, definition: Any) -> None:
        """Make a file the result, to be loaded if that was asked for."""
        final = QgsProcessingOutputLayerDefinition(destination)
        if definition is not None:
            final.destinationProject = definition.destinationProject
            final.destinationName = definition.destinationName
        self.results[name] = self._algorithm.parameterAsOutputLayer({name: final}, name, self._context)

    def _file_sink(
        self,
        name: str,
        destination: str,
        draft: Path,
        layout: Layout,
        options: dict[str, Any],
        table: str | None = None,
    ) -> FileSink:
        form, source = exchange_format(draft), self._resembled(layout)
        sink: FileSink
        if is_geopackage(draft):
            stored = source.stored_table if source else None
            sink = GeoPackageSink(destination, draft, layout, table or options.get("layerName"), stored)
        elif form is not None:
            encoding = _CODE_PAGES.get(str(options.get("fileEncoding")).casefold())
            export = Export(form, title=source.sourceName() if source else draft.stem, encoding=encoding)
            is_styled = source is not None and (form is DXF or (form in (TAB, MIF) and source.form is not DXF))
            sink = ExchangeSink(destination, draft, layout, export, source.styles if source and is_styled else {})
        else:
            definition = QgsProcessingOutputLayerDefinition(str(draft))
            definition.createOptions = options
            sink = FileSink(lambda given: self._open(name, definition, given)[0], destination, draft, layout)
        self._finishers[sink] = partial(self._verify, name, sink)
        return sink

    def _verify(self, name: str, sink: FileSink) -> None:
        sink.verify(self._worker, self._record(name, sink), self._history)
        final = Path(sink.destination)
        for sibling in (final.with_name(path.name) for path in sink.saved.paths[1:]):
            refuse_overwriting(sibling, *(path for path, _ in self._inputs))
            if sibling.resolve() in self._drafts or (sibling.exists() and not final.exists()):
                text = tr("A shapefile holds one class of geometry, and {path}, the name for another, is taken.")
                raise UsageError(text.format(path=sibling))

    def _warn_of_lost_texts(self, sink: Sink, layout: Layout) -> None:
        """MapInfo keeps the words of a text object in its style, not in a field."""
        source = self._resembled(layout)
        if source is not None and source.form in (TAB, MIF) and not (isinstance(sink, ExchangeSink) and sink.styles):
            count = sum(map(is_label, source.styles.values()))
            if count:
                text = tr("Text objects of “{name}” that become bare points: {count}. TAB, MIF and DXF keep them.")
                self._feedback.warn(text.format(name=source.sourceName(), count=count))

    def _resembled(self, layout: Layout) -> Source | None:
        """The main input, if this output is that layer again: with its fields first, and its class of geometry."""
        source = self.source
        if source is None or layout.fields.names()[: source.fields().count()] != source.fields().names():
            return None
        return source if QgsWkbTypes.geometryType(layout.kind) == QgsWkbTypes.geometryType(source.wkbType()) else None

    def _arrival(self, name: str, sink: Sink, layout: Layout) -> Arrival:
        source = self._resembled(layout)
        if source is None or source.look is None:
            return Arrival(name, sink, fields=layout.fields)
        crs = None if layout.crs == source.sourceCrs() and source.named_crs is None else layout.crs
        is_named = getattr(self._parameters.get(name), "destinationName", "")  # as in a model
        title = "" if is_named else source.look.name(self._ending(name, crs))
        return Arrival(name, sink, source.look, title, fields=layout.fields)

    def _ending(self, name: str, crs: QgsCoordinateReferenceSystem | None) -> str:
        if crs is None or not crs.isValid() or name != "OUTPUT":
            return self._algorithm.parameterDefinition(name).description()
        return self._worker.call(system_title, crs_text(crs))

    def _table_sink(self, name: str, destination: str, layout: Layout) -> Sink:
        """A database table cannot be renamed into place, so it is opened only once every feature is ready."""
        uri = QgsDataSourceUri(destination.partition(":")[2])
        for path, table in self._inputs:
            if uri.database() and (table or Path(path).stem) == uri.table():
                refuse_overwriting(uri.database(), path)
        spool = QgsMemoryProviderUtils.createMemoryLayer("", *layout)
        waiting = Sink(spool.dataProvider(), destination)

        def copy() -> None:
            opened, self.results[name] = self._open(name, self._parameters[name], layout)
            sink = Sink(opened, destination)
            sink.add(list(spool.getFeatures()))
            sink.finish(self._feedback)
            self._save_in_table(name, waiting)

        self._finishers[waiting] = copy
        return waiting

    def _save_in_table(self, name: str, sink: Sink) -> None:
        layer, metadata = self._layer(self.results[name]), self._metadata(name, sink)
        is_saved = False
        if layer is not None:
            layer.setMetadata(metadata)
            with suppress(QgsNotSupportedException):
                is_saved = QgsProviderRegistry.instance().saveLayerMetadata(
                    layer.providerType(), layer.source(), metadata
                )[0]
        if not is_saved and self._record(name, sink):
            self._feedback.warn(
                tr("This database cannot record what the heights and the epoch are: note them yourself.")
            )

    def _layer(self, identifier: str) -> QgsMapLayer:
        return QgsProcessingUtils.mapLayerFromString(identifier, self._context)

    def _record(self, name: str, sink: Sink) -> Record:
        return self.records.get(name, self.usual_record) if sink.record is None else sink.record

    def _history(self) -> list[str]:
        self._worker.relay()
        return [f"pz90:{self._algorithm.name()}", *self._worker.log[self._log_start :], *self._worker.summary]

    def _metadata(self, name: str, sink: Sink) -> QgsLayerMetadata:
        metadata = QgsLayerMetadata()
        metadata.setHistory(self._history())
        add_record(metadata, self._record(name, sink))
        return metadata


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
