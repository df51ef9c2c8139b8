"""Feature sinks that report a failed write."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsAbstractGeometry,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsGeometry,
    QgsUnitTypes,
)
from qgis.PyQt import sip

from pz90_core.base.errors import DataError
from pz90_core.base.feedback import Feedback
from pz90_core.base.messages import tr
from pz90_core.formats.records import Record
from pz90_core.formats.vectors.kinds import CURVE_TOLERANCE, METRES_IN_A_DEGREE

from .. import compat

_BY_DISTANCE = QgsAbstractGeometry.SegmentationToleranceType.MaximumDifference
_METRES = compat.enum("DistanceUnit.Meters", QgsUnitTypes, "DistanceMeters")


class Sink:
    """QGIS's own sink only returns False when a write fails. `record` is for a layer that has one of its own."""

    holds_curves = True

    def __init__(self, sink: QgsFeatureSink, destination: str) -> None:
        self._sink: Any = sink
        self.destination = destination
        self.count = 0
        self.straightened = 0
        self.record: Record | None = None

    def add(self, features: Sequence[QgsFeature]) -> None:
        if self._sink is not None and features and not self._sink.addFeatures(features, compat.FAST_INSERT):
            raise self._failure()
        self.count += len(features)

    def straighten(self, features: Sequence[QgsFeature], crs: QgsCoordinateReferenceSystem) -> None:
        """Turn the curves of features that are in `crs` into segments."""
        unit = METRES_IN_A_DEGREE if crs.isGeographic() else QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), _METRES)
        for feature in filter(QgsFeature.hasGeometry, features):
            geometry = feature.geometry()
            if geometry.requiresConversionToStraightSegments() or geometry.constGet().hasCurvedSegments():
                self.straightened += geometry.constGet().hasCurvedSegments()
                feature.setGeometry(QgsGeometry(geometry.constGet().segmentize(CURVE_TOLERANCE / unit, _BY_DISTANCE)))

    def finish(self, feedback: Feedback) -> None:
        if self._sink is not None and not self._sink.flushBuffer():
            raise self._failure()
        self._close()

    def abandon(self) -> None:
        self._close()

    def _close(self) -> None:
        # A file is complete, and on Windows can be renamed, only once its writer is destroyed.
        sink, self._sink = self._sink, None
        if sink is not None and sip.ispyowned(sink):
            sip.delete(sink)

    def _failure(self) -> DataError:
        reason = self._sink.lastError() if self._sink is not None else ""
        return DataError(tr("Cannot write to {path}: {reason}", path=self.destination, reason=reason))
