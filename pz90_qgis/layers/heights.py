"""The heights of a layer's points, in the kind that a job needs. Its record and its fields' names are believed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qgis.core import QgsFeature, QgsProcessingFeatureSource

from pz90_core.base.errors import UsageError
from pz90_core.base.messages import tr
from pz90_core.formats.catalogue.titles import read_title
from pz90_core.formats.records import Record
from pz90_core.frames.crs.systems import ELLIPSOIDAL
from pz90_core.frames.heights.kinds import HEIGHT_KINDS, contradicts
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.height_routes import on_own_ellipsoid

from ..running.run import Run
from . import features


def heights_record(run: Run, layer: str = "INPUT", parameter: str = "HEIGHT_FIELD") -> Record:
    """Of the field that the parameter names, or else of Z. A field came with the layer from where that began."""
    record = run.record(layer)
    if run.algorithm.parameterDefinition(parameter) is None or not run.is_given(parameter):
        return record
    return Record(read_title(run.text(parameter)).height, record.datum, epoch=record.epoch)


def points_with_heights(
    run: Run,
    source: QgsProcessingFeatureSource,
    batch: Sequence[QgsFeature],
    kind: str,
    parameter: str = "HEIGHT_FIELD",
    layer: str = "INPUT",
) -> Points:
    """The heights come from the field that the parameter names, if it names one."""
    points, record = features.points(batch), heights_record(run, layer, parameter)
    is_field = run.is_given(parameter)
    if contradicts(record, kind):
        text = tr(
            "{holder} holds heights that are {stated}, but they are taken here as {needed}. Run “Convert heights” "
            "first, or choose the right field in “{label}”."
        )
        raise UsageError(
            text.format(
                holder=f"“{run.text(parameter) if is_field else source.sourceName()}”",
                stated=tr(HEIGHT_KINDS[str(record.height)]),
                needed=tr(HEIGHT_KINDS[kind]),
                label=run.label(parameter),
            )
        )
    if is_field:
        points = replace(points, z=features.column(run, source, batch, parameter))
    if kind == ELLIPSOIDAL and record.datum:
        return run.core(on_own_ellipsoid, run.source_crs(source), points, record)
    return points
