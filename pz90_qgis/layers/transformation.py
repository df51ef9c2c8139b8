"""Taking a whole layer along a route."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsWkbTypes

from pz90_core.base.errors import DataError
from pz90_core.base.messages import tr
from pz90_core.formats.vectors.styles import is_label, turned
from pz90_core.frames.crs.names import horizontal_crs
from pz90_core.frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP
from pz90_core.frames.epochs.motion import UncertaintyRange
from pz90_core.frames.routes.route import Route
from pz90_core.frames.routes.summary import RouteTally
from pz90_core.jobs.coordinates.geometries import MovedGeometries, local_turn, move_geometries

from .. import compat
from ..running import source_crs
from ..running.crs import qgis_crs
from ..running.file_sinks import ExchangeSink, may_have_curves
from ..running.layer_files import COLLECTION, UNKNOWN
from ..running.run import Run
from ..running.sinks import Sink
from ..running.sources import Source
from . import bulk, features
from .epoch_fields import EpochFields
from .failures import Failures
from .heights import check_z_by_fields

_BATCH_BYTES = 2_000_000  # about a tenth of a second of PROJ's work, so that a cancel is prompt
_BATCH_FEATURES = 10_000  # enough points for the route's fast way

OpenSink = Callable[..., Sink]  # from fields, a geometry type and a CRS


def move_layer(
    run: Run,
    source: Source,
    route: Route,
    crs: QgsCoordinateReferenceSystem,
    epoch_fields: EpochFields | None = None,
    open_sink: OpenSink | None = None,
) -> Sink:
    """Write OUTPUT. A feature that fails goes to FAILURES if that is asked for, and otherwise stops the run."""
    route.describe(run.feedback)
    kind = _output_type(source, route)
    check_z_by_fields(run, source, route)
    if route.target.height == ELLIPSOIDAL and route.to_height not in (ELLIPSOIDAL, KEEP):
        # A 3D CRS would tell other programs that the normal heights are ellipsoidal.
        epoch, crs = crs.coordinateEpoch(), qgis_crs(run.worker, run.core(horizontal_crs, route.target.crs))
        crs.setCoordinateEpoch(epoch)
    open_sink = open_sink or partial(run.outputs.sink, "OUTPUT")
    sink = open_sink(epoch_fields.fields if epoch_fields else source.fields(), kind, crs)
    sink.record = route.record
    if isinstance(sink, ExchangeSink) and any(map(is_label, sink.styles.values())):
        sink.styles = turned(sink.styles, run.core(local_turn, route, *source_crs.sample(source)))
    is_plain = kind == source.wkbType() and (epoch_fields is None or epoch_fields.is_idle)
    uncertainties, tally = UncertaintyRange(), RouteTally(route)
    with Failures(run, source) as failures:

        def heed(moved: MovedGeometries) -> None:
            for warning in moved.warnings:
                run.warn_once(warning)
            uncertainties.add(moved.uncertainty if epoch_fields else None)

        move = partial(move_geometries, route, tally=tally)
        if not (is_plain and bulk.copy_moved(run, source, sink, move, heed, failures)):
            for batch, moved in _moved_batches(run, source, route, sink, move, epoch_fields):
                heed(moved)
                if epoch_fields is not None:
                    epoch_fields.write(batch, moved)
                sink.add(_with_geometries(*failures.set_aside(moved.failures, batch, moved.blobs)))
    uncertainties.describe(run.feedback)
    run.core(tally.conclude, run.feedback)
    return sink


def _output_type(source: Source, route: Route) -> Any:
    kind = source.wkbType()
    if kind == UNKNOWN:
        return QgsWkbTypes.addZ(COLLECTION) if route.target.kind == GEOCENTRIC else kind
    if not QgsWkbTypes.hasZ(kind):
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
    run: Run,
    source: Source,
    route: Route,
    sink: Sink,
    move: Callable[..., MovedGeometries],
    epoch_fields: EpochFields | None,
) -> Iterator[tuple[list[QgsFeature], MovedGeometries]]:
    started = (
        (batch, run.worker.start(move, blobs, **(epoch_fields.read(batch) if epoch_fields else {})))
        for batch, blobs in _small_batches(run, source, route, sink)
    )
    return run.worker.one_behind(started)


def _small_batches(
    run: Run, source: Source, route: Route, sink: Sink
) -> Iterator[tuple[list[QgsFeature], list[bytes]]]:
    needs_z = route.target.kind == GEOCENTRIC
    is_point = QgsWkbTypes.flatType(source.wkbType()) == compat.wkb_type("Point")
    for batch in features.batches(run, source, max(features.batch_size(route), _BATCH_FEATURES * is_point)):
        if may_have_curves(source.wkbType()):
            _mind_curves(run, batch, source, route, sink)
        blobs = [_with_z(feature.geometry()) for feature in batch] if needs_z else features.blobs(batch)
        size = max(1, len(batch) * _BATCH_BYTES // max(sum(map(len, blobs)), _BATCH_BYTES))
        for start in range(0, len(batch), size):
            run.feedback.check()
            yield batch[start : start + size], blobs[start : start + size]


def _mind_curves(run: Run, batch: list[QgsFeature], source: Source, route: Route, sink: Sink) -> None:
    """A circle on the map is none in degrees, so segments are made before the move."""
    if not sink.holds_curves:
        sink.straighten(batch, source.sourceCrs())
    elif route.source.kind != route.target.kind and any(
        feature.hasGeometry() and feature.geometry().constGet().hasCurvedSegments() for feature in batch
    ):
        text = tr(
            "Arcs keep their three points, but between degrees and metres they change shape by a good part of their "
            "height. To keep the shape, run “Segmentize by maximum distance” first."
        )
        run.warn_once(text)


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
