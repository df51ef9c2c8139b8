"""One run of an algorithm: its parameters as plain values, its worker and its outputs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from numbers import Real
from typing import Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProviderRegistry,
)

from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.messages import tr

from .. import compat
from .crs import crs_text, qgis_crs
from .outputs import Outputs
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
        self.qgis_feedback = feedback
        self.worker = Worker(feedback)
        self.feedback = self.worker.feedback
        self.warn_once = self.feedback.without_repeats().warn
        self.core = self.worker.call
        self._stack = ExitStack()
        self.outputs = Outputs(algorithm, parameters, context, self.feedback, self._stack)

    def __enter__(self) -> Run:
        return self

    def __exit__(self, kind: Any, error: BaseException | None, traceback: Any) -> None:
        with self._stack:
            self._stack.push(self._abandon_on_error)
            self._stack.callback(self.worker.close)
            if error is not None:
                raise error
            self.worker.relay()
            self.feedback.check()
            self.outputs.finish(self.worker.log)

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
        """The layer's CRS, which the user may have assigned; None leaves it to the file."""
        layer = self.algorithm.parameterAsRasterLayer(self.parameters, name, self.context)
        return None if layer is None else self.source_crs(layer)

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        """A CRS parameter, which also takes the core's names, such as `SK-42/gk7`."""
        value = self.parameters.get(name)
        crs = self.algorithm.parameterAsCrs(self.parameters, name, self.context)
        if isinstance(value, str) and value.strip():
            crs = qgis_crs(self.worker, value, crs)
        if not crs.isValid():
            raise UsageError(tr("Choose a CRS for “{label}”.", label=self.label(name)))
        return crs

    def source(self, name: str) -> QgsProcessingFeatureSource:
        source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if source is None:
            raise DataError(self.algorithm.invalidSourceError(self.parameters, name))
        value: Any = self.parameters.get(name)
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        layer = QgsProcessingUtils.mapLayerFromString(value, self.context) if isinstance(value, str) else value
        if hasattr(layer, "providerType"):
            parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
            self.outputs.protect(parts.get("path"), parts.get("layerName"))
        return source

    def source_crs(self, source: Any) -> str:
        """A layer's CRS as the core takes it."""
        crs = source.sourceCrs() if hasattr(source, "sourceCrs") else source.crs()
        if not crs.isValid():
            name = source.sourceName() if hasattr(source, "sourceName") else source.name()
            raise DataError(tr("The layer “{name}” has no CRS. Assign one in the layer's properties.", name=name))
        return crs_text(crs)

    def features(self, source: QgsProcessingFeatureSource) -> Iterator[QgsFeature]:
        """Every feature: one with an invalid shape still has coordinates."""
        return source.getFeatures(QgsFeatureRequest(), compat.SKIP_VALIDITY_CHECKS)

    def progress(self, fraction: float) -> None:
        """For loops in QGIS's thread: show progress, and stop if cancelled."""
        self.feedback.progress(fraction)
        self.worker.relay()
