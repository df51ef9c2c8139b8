"""Taking a whole layer along a route."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsProcessingFeatureSource, QgsWkbTypes

from pz90_core.base.errors import DataError
from pz90_core.base.messages import tr
from pz90_core.frames.crs.names import horizontal_crs
from pz90_core.frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP
from pz90_core.frames.epochs.motion import UncertaintyRange
from pz90_core.frames.routes.route import Route
from pz90_core.jobs.coordinates.geometries import MovedShapes, move_shapes

from .. import compat
from ..running.crs import qgis_crs
from ..running.run import Run
from . import features
from .epoch_fields import Carried
from .failures import Failures

_BATCH_BYTES = 2_000_000  # about a tenth of a second of PROJ's work, so that a cancel is prompt


def move_layer(
    run: Run,
    source: QgsProcessingFeatureSource,
    route: Route,
    crs: QgsCoordinateReferenceSystem,
    carried: Carried | None = None,
) -> None:
    """Write OUTPUT. A feature that fails goes to FAILURES if that is asked for, and otherwise stops the run."""
    route.describe(run.feedback)
    kind = _output_type(source, route)
    if route.target.height == ELLIPSOIDAL and route.to_height not in (ELLIPSOIDAL, KEEP):
        # A 3D CRS would tell other programs that the normal heights are ellipsoidal.
        epoch, crs = crs.coordinateEpoch(), qgis_crs(run.worker, run.core(horizontal_crs, route.target.crs))
        crs.setCoordinateEpoch(epoch)
    sink = run.outputs.sink("OUTPUT", carried.fields if carried else source.fields(), kind, crs)
    uncertainties = UncertaintyRange()
    with Failures(run, source) as failures:
        for batch, moved in _moved_batches(run, source, route, carried):
            for warning in moved.warnings:
                run.warn_once(warning)
            if carried is not None:
                carried.write(batch, moved)
                uncertainties.add(moved.uncertainty)
            sink.add(_with_geometries(*failures.set_aside(moved.failures, batch, moved.blobs)))
    uncertainties.describe(run.feedback)


def _output_type(source: QgsProcessingFeatureSource, route: Route) -> Any:
    kind = source.wkbType()
    if kind != compat.wkb_type("Unknown") and not QgsWkbTypes.hasZ(kind):
        if route.options.geoid is not None or route.source.kind == GEOCENTRIC:
            raise DataError(
                tr(
                    "The layer “{name}” has no Z, so it has no heights to convert. If they are in a field, use "
                    "“Convert heights”, or “Set Z value” first.",
                    name=source.sourceName(),
                )
            )
        if route.target.kind == GEOCENTRIC:
            return QgsWkbTypes.addZ(kind)
    return kind


def _moved_batches(
    run: Run, source: QgsProcessingFeatureSource, route: Route, carried: Carried | None
) -> Iterator[tuple[list[QgsFeature], MovedShapes]]:
    """The core works on one batch while QGIS writes the one before and reads the next."""
    waiting = None
    for batch, blobs in _small_batches(run, source, route):
        started = batch, run.worker.start(move_shapes, route, blobs, **(carried.read(batch) if carried else {}))
        if waiting is not None:
            yield waiting[0], run.worker.result(waiting[1])
        waiting = started
    if waiting is not None:
        yield waiting[0], run.worker.result(waiting[1])


def _small_batches(
    run: Run, source: QgsProcessingFeatureSource, route: Route
) -> Iterator[tuple[list[QgsFeature], list[bytes]]]:
    needs_z = route.target.kind == GEOCENTRIC
    for batch in features.batches(run, source, features.batch_size(route)):
        blobs = [_with_z(feature.geometry()) for feature in batch] if needs_z else features.blobs(batch)
        size = max(1, len(batch) * _BATCH_BYTES // max(sum(map(len, blobs)), _BATCH_BYTES))
        for start in range(0, len(batch), size):
            run.feedback.check()
            yield batch[start : start + size], blobs[start : start + size]


def _with_z(geometry: QgsGeometry) -> bytes:
    if not geometry.isNull():
        geometry.get().addZValue(float("nan"))
    return geometry.asWkb().data()


def _with_geometries(batch: list[QgsFeature], blobs: list[bytes]) -> list[QgsFeature]:
    geometry = QgsGeometry()
    read, assign = geometry.fromWkb, QgsFeature.setGeometry  # looked up once: this loop is a third of the run
    for feature, blob in zip(batch, blobs):
        if blob:
            read(blob)
            assign(feature, geometry)
    return batch
