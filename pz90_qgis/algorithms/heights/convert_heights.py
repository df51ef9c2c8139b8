from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessingFeatureSource

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.routes.description import true_kind
from pz90_core.frames.routes.height_routes import height_route
from pz90_core.frames.routes.route import Route

from ...layers import features
from ...layers.failures import Failures, failures_parameter
from ...layers.transformation import move_layer
from ...parameters import route_parameters
from ...running import definitions as parameters
from ...running.algorithm import Algorithm
from ...running.crs import qgis_crs
from ...running.run import Run


class ConvertHeights(Algorithm):
    ID = "convertheights"
    TITLE = phrase("Convert heights")
    GROUP = "heights"
    HELP = (
        phrase(
            "Converts ellipsoidal (GNSS) heights to normal ones, or back, through a quasigeoid grid in any frame, or "
            "straight from a gravity model at each point's own height."
        ),
        phrase(
            "Heights are taken from Z, which is changed, or, for points, from a field, beside which a new one is "
            "added. Ellipsoidal heights are above the ellipsoid of the layer's own CRS."
        ),
    )
    EXAMPLE = phrase("GNSS points in GSK-2011 and a grid from “Fit quasigeoid to benchmarks” give Baltic heights.")
    TAGS = "height, geoid, quasigeoid, baltic, normal, высота, высоты, геоид, квазигеоид, балтийская, нормальная"

    def define(self) -> None:
        self.add(
            parameters.layer("INPUT", tr("Input layer")),
            parameters.field("HEIGHT_FIELD", tr("Field of heights, if they are not in Z"), optional=True),
            route_parameters.direction_parameter(),
            *route_parameters.quasigeoid_parameters(),
        )
        self.add_advanced(*route_parameters.quasigeoid_details())
        self.add(parameters.sink("OUTPUT", tr("Converted heights")), failures_parameter())

    def execute(self, run: Run) -> None:
        source = run.source("INPUT")
        route = run.core(height_route, run.source_crs(source), *route_parameters.height_conversion(run))
        if run.is_given("HEIGHT_FIELD"):
            _add_field(run, source, route)
        else:
            move_layer(run, source, route, qgis_crs(run.worker, route.target.crs))


def _add_field(run: Run, source: QgsProcessingFeatureSource, route: Route) -> None:
    route.describe(run.feedback)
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
            good, converted = failures.set_aside(moved.failures, batch, moved.z.tolist())
            features.append_values(good, converted)
            sink.add(good)
