"""Layers and files that appear whole, with a record of how they were made, or not at all."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack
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
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.feedback import Feedback
from pz90_core.base.files import cannot_write, refuse_overwriting, staged
from pz90_core.base.messages import tr

from .. import compat
from .loading import style_when_loaded
from .sinks import DraftSink, Sink

_PROVIDER_PREFIX = re.compile(r"[a-z]{2,}:", re.IGNORECASE)  # two letters or more: C: is a drive


class Outputs:
    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: Feedback,
        stack: ExitStack,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self._feedback, self._stack = feedback, stack
        self._inputs: list[tuple[str, str | None]] = []
        self._files: set[Path] = set()
        self._sinks: list[Sink] = []
        self._finishers: list[Callable[[Sequence[str]], None]] = []
        self._styles: dict[str, Callable[[Any], None]] = {}
        self.results: dict[str, Any] = {}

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
        destination = self._destination(name)
        layout = (fields, geometry, crs)
        if destination in ("", QgsProcessing.TEMPORARY_OUTPUT) or destination.startswith("memory:"):
            opened, self.results[name] = self._open(name, value or QgsProcessing.TEMPORARY_OUTPUT, layout)
            sink = Sink(opened, destination)
            self._finishers.append(lambda log: self._layer(self.results[name]).setMetadata(self._metadata(log)))
            self._layer(self.results[name]).setCrs(crs)  # a memory layer is made without the coordinate epoch
        elif _PROVIDER_PREFIX.match(destination) or "|" in destination or (definition and definition.useRemapping()):
            sink = self._table_sink(name, destination, layout)
        else:
            sink = self._file_sink(name, definition, layout)
        self._sinks.append(sink)
        return sink

    def optional_sink(self, name: str, fields: QgsFields, geometry: Any, crs: Any) -> Sink | None:
        return self.sink(name, fields, geometry, crs) if self._is_wanted(name) else None

    def folder(self, name: str) -> str:
        if name not in self.results:
            self.results[name] = self._algorithm.parameterAsFileOutput(self._parameters, name, self._context)
        return self.results[name]

    def folder_sink(self, name: str, file_name: str, fields: QgsFields, geometry: Any, crs: Any) -> Sink:
        """One of several layers in a folder output. It is loaded into the project."""
        destination = Path(self.folder(name), file_name)
        try:
            destination.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(destination, error) from error
        draft = self._stage(str(destination))
        opened, _ = QgsProcessingUtils.createFeatureSink(str(draft), self._context, fields, geometry, crs)
        sink = DraftSink(opened, str(destination), draft, crs)
        self._sinks.append(sink)
        details = QgsProcessingContext.LayerDetails(destination.stem, self._context.project(), name)
        self._finishers.append(lambda log: sink.verify(self._metadata(log), self._feedback))
        self._finishers.append(lambda _: self._context.addLayerToLoadOnCompletion(str(destination), details))
        return sink

    def style(self, name: str, style: Callable[[Any], None]) -> None:
        """Have `style(layer)` called, in the main thread, if this output is loaded into the project."""
        self._styles[name] = style

    def finish(self, log: Sequence[str]) -> None:
        for sink in self._sinks:
            sink.finish(self._feedback)
        for finisher in self._finishers:
            finisher(log)
        for name, style in self._styles.items():
            if name in self.results:
                style_when_loaded(self._context, self.results[name], style)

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
        if Path(destination).resolve() in self._files:
            raise UsageError(tr("Two outputs are both named {path}. Give each its own file.", path=destination))
        self._files.add(Path(destination).resolve())
        return self._stack.enter_context(staged(destination))

    def _open(self, name: str, value: Any, layout: tuple[Any, Any, Any]) -> tuple[QgsFeatureSink, str]:
        sink, identifier = self._algorithm.parameterAsSink({name: value}, name, self._context, *layout)
        if sink is None:
            raise DataError(self._algorithm.invalidSinkError(self._parameters, name))
        return sink, identifier

    def _file_sink(self, name: str, definition: Any, layout: tuple[Any, Any, Any]) -> Sink:
        destination = self._destination(name)
        if not Path(destination).suffix:
            destination += "." + self._algorithm.parameterDefinition(name).defaultFileExtension()
        path = self._stage(destination)
        draft = QgsProcessingOutputLayerDefinition(str(path))
        final = QgsProcessingOutputLayerDefinition(destination)
        if definition is not None:
            draft.createOptions = definition.createOptions
            final.destinationProject = definition.destinationProject
            final.destinationName = definition.destinationName
        sink = DraftSink(self._open(name, draft, layout)[0], destination, path, layout[2])
        self.results[name] = self._algorithm.parameterAsOutputLayer({name: final}, name, self._context)
        self._finishers.append(lambda log: sink.verify(self._metadata(log), self._feedback))
        return sink

    def _table_sink(self, name: str, destination: str, layout: tuple[Any, Any, Any]) -> Sink:
        """A database table cannot be renamed into place, so it is opened only once every feature is ready."""
        uri = QgsDataSourceUri(destination.partition(":")[2])
        for path, table in self._inputs:
            if uri.database() and (table or Path(path).stem) == uri.table():
                refuse_overwriting(uri.database(), path)
        spool = QgsMemoryProviderUtils.createMemoryLayer("", *layout)

        def copy(log: Sequence[str]) -> None:
            opened, self.results[name] = self._open(name, self._parameters[name], layout)
            sink = Sink(opened, destination)
            sink.add(list(spool.getFeatures()))
            sink.finish(self._feedback)

        self._finishers.append(copy)
        return Sink(spool.dataProvider(), destination)

    def _layer(self, identifier: str) -> QgsMapLayer:
        return QgsProcessingUtils.mapLayerFromString(identifier, self._context)

    def _metadata(self, log: Sequence[str]) -> QgsLayerMetadata:
        metadata = QgsLayerMetadata()
        metadata.setHistory([f"pz90:{self._algorithm.name()}", *log])
        return metadata
