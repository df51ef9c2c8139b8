from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessingFeatureSource, QgsProcessingParameterCrs

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.systems import ELLIPSOIDAL, system
from pz90_core.frames.heights.conversion import true_kind
from pz90_core.frames.routes.height_routes import height_route
from pz90_core.frames.routes.route import Route
from pz90_core.frames.routes.summary import RouteTally

from ...layers import features
from ...layers.failures import Failures, failures_parameter
from ...layers.heights import heights_record
from ...layers.transformation import move_layer
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text, qgis_crs
from ...running.run import Run


class ConvertHeights(Algorithm):
    ID = "convertheights"
    TITLE = phrase("Convert heights")
    GROUP = "heights"
    HELP = (
        phrase(
            "Converts ellipsoidal (GNSS) heights to normal ones, or back. The built-in EGM2008 grid is good to about "
            "5 cm on plains; you can also take your own grid in any frame, or a gravity model."
        ),
        phrase(
            "Heights are taken from Z, which is changed, or, for points, from a field, beside which a new one is "
            "added. Ellipsoidal heights are above the ellipsoid of the layer's CRS, or, if pz90 has reprojected the "
            "layer, of the CRS that they came in."
        ),
    )
    EXAMPLE = phrase("GNSS points in GSK-2011 and a grid from “Fit quasigeoid to benchmarks” give Baltic heights.")
    TAGS = "height, geoid, quasigeoid, baltic, normal, высота, высоты, геоид, квазигеоид, балтийская, нормальная"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Input layer")),
            definitions.field("HEIGHT_FIELD", tr("Field of heights, if they are not in Z"), optional=True),
            route_parameters.direction_parameter(),
            *route_parameters.quasigeoid_parameters(),
        )
        self.add_advanced(
            *route_parameters.quasigeoid_details(),
            QgsProcessingParameterCrs(
                "HEIGHTS_FRAME", tr("Frame of the ellipsoidal heights (as the layer records if not set)"), optional=True
            ),
            definitions.check(),
        )
        self.add(definitions.sink("OUTPUT", tr("Converted heights")), failures_parameter())

    def execute(self, run: Run) -> None:
        source = run.source("INPUT")
        record = heights_record(run)
        if run.is_given("HEIGHTS_FRAME"):
            record = replace(record, datum=run.core(system, crs_text(run.crs("HEIGHTS_FRAME"))).datum.name)
        options = replace(route_parameters.conversion_options(run), record=record)
        route = run.core(height_route, run.source_crs(source), options)
        if run.is_given("HEIGHT_FIELD"):
            _add_field(run, source, route)
        else:
            crs = qgis_crs(run.worker, route.target.crs)
            crs.setCoordinateEpoch(source.sourceCrs().coordinateEpoch())
            move_layer(run, source, route, crs)


def _add_field(run: Run, source: QgsProcessingFeatureSource, route: Route) -> None:
    route.describe(run.feedback)
    tally, origin = RouteTally(route), route.options.record.datum
    if (
        route.from_height == ELLIPSOIDAL
        and origin not in ("", route.source.datum.name)
        and not run.is_given("HEIGHTS_FRAME")
    ):
        text = tr(
            "The layer came from {datum}, so the field's heights are taken above that ellipsoid. If they were added "
            "later, set “{label}”."
        )
        run.feedback.warn(text.format(datum=origin, label=run.label("HEIGHTS_FRAME")))
    index, kind = (
        features.field_index(source, run.text("HEIGHT_FIELD")),
        true_kind(route.to_height, route.options.geoid),
    )
    fields = features.with_fields(source.fields(), {f"h_{kind}"[:10]: float})  # a shapefile holds ten letters
    sink = run.outputs.sink("OUTPUT", fields, source.wkbType(), source.sourceCrs())
    with Failures(run, source) as failures:
        for batch in features.batches(run, source, features.batch_size(route)):
            points, heights = features.points(batch), features.numbers(batch, index)
            moved = run.core(route.apply, replace(points, x=np.where(np.isnan(heights), np.nan, points.x), z=heights))
            for warning in moved.warnings:
                run.warn_once(warning)
            tally.add(moved)
            good, converted = failures.set_aside(moved.failures, batch, moved.z.tolist())
            features.append_values(good, converted)
            sink.add(good)
    run.core(tally.conclude, run.feedback)
