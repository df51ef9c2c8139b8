"""Moving a GeoPackage's table with no Python object for each feature but its geometry's bytes."""

from __future__ import annotations

import sqlite3
from typing import Callable

import numpy as np
from qgis.core import QgsFeatureRequest

from pz90_core.base.errors import DataError
from pz90_core.base.messages import tr
from pz90_core.formats.vectors import geopackage
from pz90_core.formats.vectors.read_back import SAMPLE_SIZE, Sample
from pz90_core.jobs.coordinates.geometries import MovedGeometries

from ..running.file_sinks import TableSink
from ..running.run import Run
from ..running.sinks import Sink
from ..running.sources import Source
from .failures import Failures

_BATCH_ROWS, _BATCH_BYTES = 25_000, 2_000_000


def copy_moved(
    run: Run,
    source: Source,
    sink: Sink,
    move: Callable[[list[bytes]], MovedGeometries],
    heed: Callable[[MovedGeometries], None],
    failures: Failures,
) -> bool:
    """Fill the sink, which has the source's fields. False, with nothing done, if either does not allow it."""
    if not (isinstance(sink, TableSink) and sink.takes_bulk and source.path is not None):
        return False
    table = source.whole_table()
    if table is None:
        return False
    sink.release()
    total = max(source.featureCount(), 1)
    try:
        with geopackage.copying(source.path, table, sink.file, sink.table) as copier:
            started = (
                (keys, run.worker.start(move, blobs)) for keys, blobs in copier.batches(_BATCH_ROWS, _BATCH_BYTES)
            )
            for keys, moved in run.worker.one_behind(started):
                run.progress(min(copier.count / total, 1))
                heed(moved)
                blobs, envelopes = moved.blobs, moved.envelopes
                if moved.failures:
                    _set_aside(source, {keys[at]: reason for at, reason in moved.failures.items()}, failures)
                    kept = [at for at in range(len(keys)) if at not in moved.failures]
                    keys, blobs = [keys[at] for at in kept], [blobs[at] for at in kept]
                    envelopes = np.delete(envelopes, list(moved.failures), axis=0)
                for place, blob in zip(range(copier.count, SAMPLE_SIZE), blobs):
                    sink.expected.samples[place] = Sample(blob, {})
                copier.write(keys, blobs, envelopes)
    except sqlite3.Error as error:
        text = tr("Cannot copy “{name}” to {path}: {reason}.", name=table.name, path=sink.destination, reason=error)
        raise DataError(text) from error
    sink.count = copier.count
    return True


def _set_aside(source: Source, reasons: dict[int, str], failures: Failures) -> None:
    failed = sorted(source.getFeatures(QgsFeatureRequest().setFilterFids(list(reasons))), key=lambda each: each.id())
    failures.set_aside({at: reasons[feature.id()] for at, feature in enumerate(failed)}, failed)
