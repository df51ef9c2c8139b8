"""The heights of a layer's points, in the kind that a job needs. Its record and its fields' names are believed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
from qgis.core import QgsFeature, QgsProcessingFeatureSource, QgsWkbTypes

from pz90_core.base.errors import Pz90Error, UsageError
from pz90_core.base.messages import tr
from pz90_core.formats.catalogue.titles import read_title
from pz90_core.formats.records import Record
from pz90_core.frames.crs.systems import ELLIPSOIDAL, KEEP
from pz90_core.frames.heights.kinds import HEIGHT_KINDS, contradicts
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.height_routes import on_own_ellipsoid
from pz90_core.frames.routes.route import Route

from .. import compat
from ..running.run import Run
from . import features

_SAMPLE = 50  # features
_SAME_HEIGHT, _TALLEST_POLE = 0.05, 3.0  # m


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


def check_z_by_fields(run: Run, source: QgsProcessingFeatureSource, route: Route) -> None:
    """Beside a field `Hэлл` with other values, a Z of unknown kind is not the ellipsoidal height."""
    is_point = QgsWkbTypes.flatType(source.wkbType()) == compat.wkb_type("Point")
    is_presumed = route.options.checks_coordinates and not route.options.record.height
    if not (is_point and is_presumed) or route.from_height in (KEEP, route.to_height):
        return
    kinds = {name: read_title(name).height for name in source.fields().names()}
    names = [name for name, kind in kinds.items() if kind and not contradicts(Record(kind), route.from_height)]
    batch, gaps = list(islice(source.getFeatures(), _SAMPLE)) if names else [], {}
    for name in names:
        with suppress(Pz90Error):  # not numbers
            apart = np.abs(features.numbers(batch, source.fields().indexOf(name)) - features.points(batch).z)
            if np.isfinite(apart).any():
                gaps[name] = float(np.nanmedian(apart))
    name = min(gaps, key=gaps.__getitem__, default=None)
    if name is None or gaps[name] < _SAME_HEIGHT:
        return
    text = tr(
        "Z is taken as {kind}, but the field “{name}” holds such heights, and Z is {gap:.2f} m from them. Choose that "
        "field in “Convert heights”, or, if Z is right, clear “{label}”.",
        kind=tr(HEIGHT_KINDS[route.from_height]),
        name=name,
        label=run.label("CHECK"),
        gap=gaps[name],
    )
    if gaps[name] > _TALLEST_POLE:
        raise UsageError(text)
    run.feedback.warn(text)
