"""The parameters that move a layer between epochs."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeatureSource,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterRasterLayer,
)

from pz90_core.base.dates import parse_epoch
from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.projection import in_own_degrees
from pz90_core.frames.crs.systems import GEOGRAPHIC, system
from pz90_core.frames.epochs.outlines import own_outlines
from pz90_core.frames.epochs.plates import AUTO, PLATE_MODELS
from pz90_core.frames.epochs.stations import Stations, stations_at
from pz90_core.frames.epochs.velocities import VelocitySources
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.frames.routes.route import Route

from .. import compat
from ..layers import features
from ..layers.epoch_fields import EpochFields
from ..layers.transformation import OpenSink, move_layer
from ..running import definitions
from ..running.run import Run
from ..running.sinks import Sink
from ..running.sources import Source

_UNITS = {None: phrase("m/yr, unless the names say mm"), "mm/yr": phrase("mm/yr")}


def epoch_parameters(*, needs_target: bool) -> list[Any]:
    return [
        definitions.text(
            "FROM_EPOCH", tr("Epoch of the coordinates: 2025.5 or 02.07.2025 (the layer's if empty)"), optional=True
        ),
        definitions.field("EPOCH_FIELD", tr("…or the field of each feature's epoch"), optional=True),
        definitions.text("TO_EPOCH", tr("Epoch of the result"), optional=not needs_target),
    ]


def plain_epoch_parameters() -> list[Any]:
    """For many layers, which share no field."""
    return [each for each in epoch_parameters(needs_target=False) if each.type() != "field"]


def velocity_parameters() -> list[Any]:
    return [
        definitions.text("PLATE", tr("Plate: auto, EURA, AMUR, OKHO, NOAM…"), AUTO),
        definitions.choice("PLATE_MODEL", tr("Plate model"), {name: name for name in PLATE_MODELS}),
        definitions.layer("PLATES", tr("Your own outlines of the plates, in degrees"), compat.POLYGONS, optional=True),
        definitions.file("STATIONS_FILE", tr("Stations with velocities: an SSC or SINEX file"), optional=True),
        definitions.layer("STATIONS", tr("…or a layer of them"), compat.POINTS, optional=True),
        QgsProcessingParameterRasterLayer("VELOCITY_GRID", tr("Velocity grid"), optional=True),
        definitions.choice("VELOCITY_UNIT", tr("Unit of the fields vx vy vz or vn ve vu"), _UNITS),
    ]


def uncertainty_parameter() -> Any:
    return QgsProcessingParameterBoolean("UNCERTAINTY", tr("Add a field of the RMS error of each move"), False)


def velocity_sources(run: Run) -> VelocitySources:
    model = run.choice("PLATE_MODEL", {name: name for name in PLATE_MODELS})
    sources = VelocitySources.named(
        run.text("PLATE") or AUTO, model, None, run.file("STATIONS_FILE"), run.raster_file("VELOCITY_GRID")
    )
    if run.is_given("STATIONS"):
        if sources.stations is not None:
            raise UsageError(tr("Give the stations either as a file or as a layer, not both."))
        sources = replace(sources, stations=_stations(run, run.source("STATIONS")))
    if run.is_given("PLATES"):
        layer = run.source("PLATES")
        if run.core(system, run.source_crs(layer), allow_unknown=True).kind != GEOGRAPHIC:
            raise DataError(tr("The layer “{name}” must be in degrees.", name=layer.sourceName()))
        shapes = [
            (dict(enumerate(each.attributes())), json.loads(each.geometry().asJson()))
            for each in features.everything(run, layer)
        ]
        sources = replace(sources, outlines=own_outlines(shapes, layer.sourceName()))
    return sources


def _stations(run: Run, layer: QgsProcessingFeatureSource) -> Stations:
    epoch_fields, marks = EpochFields(layer, run.choice("VELOCITY_UNIT", _UNITS)), features.everything(run, layer)
    if epoch_fields.velocities is None:
        raise DataError(tr("The layer “{name}” has no fields vx vy vz or vn ve.", name=layer.sourceName()))
    side = run.core(system, run.source_crs(layer))
    place, vectors = run.core(in_own_degrees, side, features.points(marks)), epoch_fields.read(marks)["velocity"]
    return run.core(stations_at, layer.sourceName(), side.datum, place.x, place.y, epoch_fields.velocities, vectors)


def move_in_time(
    run: Run,
    source: Source,
    target: str,
    crs: QgsCoordinateReferenceSystem,
    options: RouteOptions,
    open_sink: OpenSink | None = None,
) -> Sink:
    """Take the layer to `target`, which QGIS knows as `crs`, and to the epoch asked for."""
    start, end = (parse_epoch(run.text(name)) if run.is_given(name) else None for name in ("FROM_EPOCH", "TO_EPOCH"))
    own = source.sourceCrs().coordinateEpoch()
    start = own if start is None and math.isfinite(own) and own else start
    if end is None and crs != source.sourceCrs() and math.isfinite(crs.coordinateEpoch()):
        end = crs.coordinateEpoch() or None
    field = run.text("EPOCH_FIELD")
    is_timed = {start, end, run.record().epoch} != {None} or bool(field)
    epoch_fields = (
        EpochFields(source, run.choice("VELOCITY_UNIT", _UNITS), field, run.flag("UNCERTAINTY")) if is_timed else None
    )
    options = replace(
        options,
        from_epoch=start,
        to_epoch=end,
        velocities=velocity_sources(run),
        has_own_epochs=bool(field),
        own_velocities=epoch_fields.velocities if epoch_fields else None,
    )
    route = run.core(Route, run.source_crs(source), target, options.for_data(run.record()))
    crs.setCoordinateEpoch(route.options.to_epoch or math.nan)
    return move_layer(run, source, route, crs, epoch_fields, open_sink)
