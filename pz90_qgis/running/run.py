"""One run of an algorithm: its parameters as plain values, its worker and its outputs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)

from pz90_core.base.errors import Cancelled, DataError, Pz90Error, UsageError
from pz90_core.base.messages import tr
from pz90_core.formats.records import NO_RECORD, Record
from pz90_core.frames.crs.names import is_own_name

from .. import compat
from . import source_crs
from .crs import crs_text, qgis_crs
from .layer_files import address_parts
from .looks import Look
from .mending import openable
from .outputs import Outputs
from .sources import Source
from .worker import Worker

Value = TypeVar("Value")


class Run:
    """Outputs take their names only when the `with` block ends without an error."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context
        self.worker = Worker(feedback, algorithm)
        self.feedback = self.worker.feedback
        self.warn_once = self.feedback.without_repeats().warn
        self.core = self.worker.call
        self._stack = ExitStack()
        self._sources: dict[str, Source] = {}
        self._main: Source | None = None
        self._raster_look: Look | None = None
        self.outputs = Outputs(algorithm, parameters, context, self.worker, self._stack)

    def __enter__(self) -> Run:
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        with self._stack:
            self._stack.push(self._abandon_on_error)
            self._stack.callback(self.worker.close)
            if error is not None:
                raise self._with_remedy(error)
            self.worker.relay()
            self.feedback.check()
            if self._raster_look is not None and "OUTPUT" in self.outputs.results:
                crs = self.crs("TARGET_CRS") if self.algorithm.parameterDefinition("TARGET_CRS") else None
                self.outputs.resemble("OUTPUT", self._raster_look, crs)
            self.outputs.finish()
        self.worker.conclude()

    def _with_remedy(self, error: BaseException) -> BaseException:
        """A refusal that comes of the main layer's CRS says how to name another."""
        source = self._main
        if (
            source is None
            or not self._names_source_crs
            or not isinstance(error, Pz90Error)
            or isinstance(error, Cancelled)
        ):
            return error
        remedy = source_crs.remedy(source, self.worker) if source.is_crs_used else ""
        return DataError(f"{error} {remedy}") if remedy else error

    @property
    def _names_source_crs(self) -> bool:
        return self.algorithm.parameterDefinition(source_crs.SWAP) is not None

    def _abandon_on_error(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        if error is not None:
            self.outputs.abandon()

    def is_given(self, name: str) -> bool:
        value = self.parameters.get(name, self.algorithm.parameterDefinition(name).defaultValue())
        return not compat.is_null(value) and not (isinstance(value, str) and not value.strip())

    def label(self, name: str) -> str:
        return self.algorithm.parameterDefinition(name).description()

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.parameters, name, self.context).strip()

    def flag(self, name: str) -> bool:
        return self.algorithm.parameterAsBoolean(self.parameters, name, self.context)

    def number(self, name: str) -> float:
        given = self.parameters.get(name)
        # QGIS would read a NumPy number as zero.
        plain = {name: float(given)} if isinstance(given, Real) else self.parameters
        value = self.algorithm.parameterAsDouble(plain, name, self.context)
        if not math.isfinite(value):
            raise UsageError(tr("“{label}” must be a number.", label=self.label(name)))
        return value

    def optional_number(self, name: str) -> float | None:
        return self.number(name) if self.is_given(name) else None

    def choice(self, name: str, options: Mapping[Value, str]) -> Value:
        return list(options)[self.algorithm.parameterAsEnum(self.parameters, name, self.context)]

    def file(self, name: str) -> str | None:
        path = self.algorithm.parameterAsFile(self.parameters, name, self.context) if self.is_given(name) else None
        self.outputs.protect(path)
        return path

    def raster_file(self, name: str) -> str | None:
        """The file behind a raster-layer parameter. A grid that GDAL cannot open is given by its path."""
        if not self.is_given(name):
            return None
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        path = self.text(name) if layer is None else layer.source()
        self.outputs.protect(path)
        return path

    def raster_crs(self, name: str) -> str | None:
        """The CRS that the user names or has assigned to the layer; None leaves it to the file."""
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        if layer is not None and name == "INPUT":
            self._raster_look = self._look(layer, layer.name())
            if self.algorithm.parameterDefinition(source_crs.CRS) is not None:
                if self.is_crs_named:
                    return crs_text(self.crs(source_crs.CRS))
                if not (layer.crs().isValid() or layer.dataProvider().crs().isValid()):
                    return None  # a .tab beside a scan may have one that QGIS does not find
        return None if layer is None else self.source_crs(layer)

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        """A CRS parameter, which also takes the core's names, such as `SK-42/gk7`."""
        value = self.parameters.get(name)
        if isinstance(value, str) and self.core(is_own_name, value):  # QGIS would try it as a layer's address
            return qgis_crs(self.worker, value)
        crs = self.algorithm.parameterAsCrs(self.parameters, name, self.context)
        if isinstance(value, str) and value.strip():
            crs = qgis_crs(self.worker, value, crs)
        if not crs.isValid():
            raise UsageError(tr("Choose a CRS for “{label}”.", label=self.label(name)))
        return crs

    def source(self, name: str) -> Source:
        value: Any = openable(self.parameters.get(name))
        features = self.algorithm.parameterAsSource({**self.parameters, name: value}, name, self.context)
        if features is None:
            raise DataError(self.algorithm.invalidSourceError(self.parameters, name))
        if isinstance(value, str):
            self.outputs.protect(self.parameters[name])
        is_whole = True
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            is_whole = not (
                value.selectedFeaturesOnly or value.featureLimit >= 0 or getattr(value, "filterExpression", "")
            )
            value = value.source
        if hasattr(value, "valueAsString"):
            value = value.valueAsString(self.context.expressionContext())[0]
        layer = QgsProcessingUtils.mapLayerFromString(value, self.context) if isinstance(value, str) else value
        layer = layer if hasattr(layer, "providerType") else None
        source = Source(features, layer, self.worker, self.context, is_whole=is_whole)
        if source.layer is not None:
            self.outputs.protect(address_parts(layer).get("path"), source.table)
        self._sources[name] = source
        if name == source_crs.main_layer(self.algorithm):
            self._make_main(source, is_carried_on=name == "INPUT")
            if isinstance(value, str) and source.path == Path(value) and self._is_opened_by_run(layer):
                source.warn_of_other_layers()
        return source

    def source_of(self, layer: Any, *, keeps_crs: bool = False) -> Source:
        """One of many layers, which now stands as INPUT. `keeps_crs` shields it from the CRS that the user names."""
        features = QgsProcessingUtils.variantToSource(layer, self.context)
        source = Source(features, layer, self.worker, self.context, is_whole=True)
        self._sources["INPUT"] = source
        self._make_main(source, is_carried_on=True, keeps_crs=keeps_crs or not layer.isSpatial())
        return source

    @property
    def is_crs_named(self) -> bool:
        """A dialog gives an empty CRS for "not set"."""
        value = self.parameters.get(source_crs.CRS)
        return value.isValid() if isinstance(value, QgsCoordinateReferenceSystem) else self.is_given(source_crs.CRS)

    def _make_main(self, source: Source, *, is_carried_on: bool, keeps_crs: bool = False) -> None:
        self._main = source
        if is_carried_on:
            self.outputs.source, self.outputs.usual_record = source, source.record
        if source.layer is not None:
            source.look = self._look(source.layer, source.sourceName())
        if keeps_crs or not self._names_source_crs:
            return
        source.is_swapped = self.flag(source_crs.SWAP)
        value = self.parameters.get(source_crs.CRS)
        if isinstance(value, str) and self.core(is_own_name, value):
            source.named_crs = qgis_crs(self.worker, self.core(source_crs.settled, value, *source_crs.sample(source)))
        elif self.is_crs_named:
            source.named_crs = self.crs(source_crs.CRS)

    def _look(self, layer: Any, name: str) -> Look:
        return Look(layer, name, is_opened_by_run=self._is_opened_by_run(layer))

    def _is_opened_by_run(self, layer: Any) -> bool:
        return self.context.temporaryLayerStore().mapLayer(layer.id()) is not None and layer.providerType() != "memory"

    def record(self, name: str = "INPUT") -> Record:
        """What a layer that `source` has opened says of its heights and epoch."""
        return self._sources[name].record if name in self._sources else NO_RECORD

    def source_crs(self, source: Any) -> str:
        """A layer's CRS as the core takes it."""
        is_vector = isinstance(source, Source)
        crs, name = (source.sourceCrs(), source.sourceName()) if is_vector else (source.crs(), source.name())
        if is_vector:
            source.is_crs_used = True
        if crs.isValid():
            return crs_text(crs)
        if source is self._main and self._names_source_crs:
            raise DataError(tr("The layer “{name}” has no CRS.", name=name))
        raise DataError(tr("The layer “{name}” has no CRS. Assign one in the layer's properties.", name=name))

    def features(self, source: Source) -> Iterator[QgsFeature]:
        return source.getFeatures()

    def progress(self, fraction: float) -> None:
        """For loops in QGIS's thread: show progress, and stop if cancelled."""
        self.feedback.progress(fraction)
        self.worker.relay()
