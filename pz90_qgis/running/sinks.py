"""Feature sinks that report a failed write, close without holding up a cancel, and record how they were made."""

from __future__ import annotations

import shutil
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsLayerMetadata,
    QgsProviderRegistry,
)
from qgis.PyQt import sip

from pz90_core.base.errors import DataError
from pz90_core.base.feedback import Feedback
from pz90_core.base.messages import tr
from pz90_core.formats.rasters.reader import quiet
from pz90_core.frames.crs.names import portable_wkt
from pz90_core.frames.provider.portable import make_portable

from .. import compat

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 0.4


class Sink:
    """QGIS's own sink only returns False when a write fails."""

    def __init__(self, sink: QgsFeatureSink, destination: str) -> None:
        self._sink: QgsFeatureSink | None = sink
        self.destination = destination
        self.count = 0

    def add(self, features: Sequence[QgsFeature]) -> None:
        if self._sink is not None and features and not self._sink.addFeatures(features, compat.FAST_INSERT):
            raise self._failure()
        self.count += len(features)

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


class DraftSink(Sink):
    """Writes a staged file. A GeoPackage builds its index on closing, for many seconds, so a thread does that."""

    def __init__(self, sink: QgsFeatureSink, destination: str, draft: Path, crs: QgsCoordinateReferenceSystem) -> None:
        super().__init__(sink, destination)
        self._draft, self._crs = draft, crs
        self._closer: threading.Thread | None = None
        self._is_abandoned = False

    def finish(self, feedback: Feedback) -> None:
        super().finish(feedback)
        while self._closer is not None and self._closer.is_alive():
            feedback.check()
            self._closer.join(_POLL_SECONDS)

    def abandon(self) -> None:
        self._is_abandoned = True
        super().abandon()
        if self._closer is not None:
            self._closer.join(_PATIENCE_SECONDS)

    def _close(self) -> None:
        if self._closer is None:
            self._closer = threading.Thread(target=self._close_and_tidy)
            self._closer.start()

    def _close_and_tidy(self) -> None:
        super()._close()
        if self._is_abandoned:
            # Windows could not delete the draft while it was open.
            shutil.rmtree(self._draft.parent, ignore_errors=True)

    def verify(self, metadata: QgsLayerMetadata, feedback: Feedback) -> None:
        """Read the file back: a full disk can fail the last write unseen, and some formats drop the CRS."""
        name, count, wkt = _first_layer(self._draft)
        if 0 <= count < self.count:
            raise DataError(tr("{path} could not be written in full. Check the free space.", path=self.destination))
        if self._draft.suffix.lower() == ".gpkg" and portable_wkt(wkt or "") != (wkt or ""):
            make_portable(self._draft)
        if wkt is not None and self._crs.isValid() and QgsCoordinateReferenceSystem(wkt).toProj() != self._crs.toProj():
            feedback.warn(
                tr(
                    "The format of {path} does not keep this CRS: assign it after loading, or use a GeoPackage.",
                    path=self.destination,
                )
            )
        if name:
            QgsProviderRegistry.instance().saveLayerMetadata("ogr", f"{self._draft}|layername={name}", metadata)


def _first_layer(path: Path) -> tuple[str, int, str | None]:
    """Its name, its feature count, and its CRS unless it has no geometry. A QGIS layer would hold the file open."""
    with quiet(gdal), suppress(RuntimeError):  # GDAL raises it only where some plugin has switched that on
        file = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        if file is not None and file.GetLayerCount():
            layer = file.GetLayer(0)
            crs, is_spatial = layer.GetSpatialRef(), layer.GetLayerDefn().GetGeomFieldCount()
            wkt = crs.ExportToWkt(["FORMAT=WKT2_2019"]) if crs else "" if is_spatial else None
            # GPX and its like spread features over several layers.
            return layer.GetName(), sum(file.GetLayer(i).GetFeatureCount() for i in range(file.GetLayerCount())), wkt
    return "", 0, None
