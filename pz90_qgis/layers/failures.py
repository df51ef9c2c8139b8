"""What becomes of a feature that a job cannot handle: it stops the run by name, or goes to an output of its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsFeature, QgsProcessingFeatureSource

from pz90_core.base.messages import tr

from ..running import definitions
from ..running.run import Run
from . import features


def failures_parameter() -> Any:
    return definitions.sink("FAILURES", tr("Features that could not be transformed"), optional=True)


class Failures:
    """The end of the `with` block says how many there were."""

    def __init__(self, run: Run, source: QgsProcessingFeatureSource) -> None:
        fields = features.with_fields(source.fields(), {"error": str})
        self._sink = None
        if run.algorithm.parameterDefinition("FAILURES") is not None:
            self._sink = run.outputs.optional_sink("FAILURES", fields, source.wkbType(), source.sourceCrs())
        self._feedback = run.feedback

    def __enter__(self) -> Failures:
        return self

    def __exit__(self, *_: object) -> None:
        if self._sink is not None and self._sink.count:
            text = tr(
                "Features that could not be transformed: {count}. They are in their own output.", count=self._sink.count
            )
            self._feedback.warn(text)

    def set_aside(self, reasons: Mapping[int, str], batch: list[QgsFeature], *columns: Sequence[Any]) -> list[Any]:
        """The batch, and the columns that go with it, without the features that `reasons` has by index."""
        if not reasons:
            return [batch, *columns]
        indices = sorted(reasons)
        if self._sink is None:
            raise features.feature_error(batch[indices[0]], reasons[indices[0]])
        failed = [batch[index] for index in indices]
        features.append_values(failed, [reasons[index] for index in indices])
        self._sink.add(failed)
        return [[item for index, item in enumerate(items) if index not in reasons] for items in (batch, *columns)]
