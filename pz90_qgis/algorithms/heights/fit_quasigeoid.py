from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsFields, QgsProcessingOutputNumber

from pz90_core.base.least_squares import kept_points, point_rms
from pz90_core.base.messages import phrase, tr
from pz90_core.base.names import split_names
from pz90_core.frames.crs.systems import ELLIPSOIDAL, NORMAL
from pz90_core.gravity.field.quantities import HEIGHT_ANOMALY
from pz90_core.gravity.models.loading import DEFAULT_MODEL
from pz90_core.jobs.heights.benchmark_fit import write_fitted_quasigeoid
from pz90_core.regional.benchmarks import benchmarks_of
from pz90_core.regional.corrections import SURFACES

from ... import compat
from ...layers import features
from ...layers.heights import points_with_heights
from ...parameters import field_parameters, route_parameters
from ...parameters.controller_file import controller_parameter, write_for_controller
from ...parameters.model_parameters import model_by_position, model_name
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run
from ...styles.raster_styles import style_quantity
from ...styles.vector_styles import label


class FitQuasigeoid(Algorithm):
    ID = "fitquasigeoid"
    TITLE = phrase("Fit quasigeoid to benchmarks")
    GROUP = "heights"
    HELP = (
        phrase(
            "Makes a grid that gives Baltic 1977 heights, from any quasigeoid or gravity model and points that have "
            "both a GNSS height and a levelled one. Five such points around a site are enough, with no gravity data."
        ),
        phrase(
            "The log gives the RMS with each point left out, which is what to expect between the points, and suspected "
            "blunders. The grid's second band is its RMS error."
        ),
    )
    EXAMPLE = phrase("five GNSS points with h in Z and Baltic H in a field.")
    TAGS = (
        "geoid, levelling, baltic, benchmark, calibration, геоид, репер, реперы, балтийская, нивелирование, калибровка"
    )

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Benchmarks"), compat.POINTS),
            definitions.field("NORMAL_FIELD", tr("Field of levelled heights, H")),
            definitions.field("HEIGHT_FIELD", tr("Field of GNSS heights, h, if they are not in Z"), optional=True),
            model_by_position(),
            *route_parameters.quasigeoid_parameters(),
        )
        self.add_advanced(
            definitions.choice("SURFACE", tr("Surface of corrections"), SURFACES),
            definitions.exclude(),
            *field_parameters.extent_parameters(),
            field_parameters.step_parameter(),
            route_parameters.quasigeoid_details()[0],
        )
        self.add(
            definitions.geotiff("OUTPUT", tr("Baltic quasigeoid")),
            definitions.sink("RESIDUALS", tr("Residuals of heights"), compat.POINTS, optional=True, by_default=True),
            controller_parameter(),
        )
        self.addOutput(QgsProcessingOutputNumber("RMS", tr("RMS with each point left out, m")))

    def execute(self, run: Run) -> dict[str, Any]:
        source = run.source("INPUT")
        rows = features.everything(run, source)
        names, points = (
            features.names(rows, features.name_index(source)),
            points_with_heights(run, source, rows, ELLIPSOIDAL),
        )
        normal, excluded = (
            points_with_heights(run, source, rows, NORMAL, "NORMAL_FIELD").z,
            split_names(run.text("EXCLUDE")),
        )
        marks = run.core(benchmarks_of, names, run.source_crs(source), points, normal, excluded)
        name = model_name(run, route_parameters.quasigeoid_file(run)) or run.text("QUASIGEOID")
        base = name or (DEFAULT_MODEL if "MODEL_NAME" in run.parameters else None), route_parameters.geoid_frame(run)
        is_placed = run.is_given("EXTENT") or run.is_given("SHEET")
        nodes = field_parameters.chosen_lattice(run, marks.frame) if is_placed else field_parameters.chosen_step(run)
        draft, surface = run.outputs.needed_file("OUTPUT"), run.choice("SURFACE", SURFACES)
        fit = run.core(write_fitted_quasigeoid, draft, marks, base, surface, nodes, run.feedback)
        write_for_controller(run, draft)
        run.outputs.style("OUTPUT", partial(style_quantity, quantity=HEIGHT_ANOMALY))
        fields = features.with_fields(QgsFields(), {"name": str, **dict.fromkeys(fit.columns, float), "suspect": int})
        sink = run.outputs.optional_sink("RESIDUALS", fields, source.wkbType(), source.sourceCrs())
        if sink is not None:
            shapes = [rows[index].geometry() for index in kept_points(names, excluded)]
            flags = [int(index in fit.suspects) for index in range(len(shapes))]
            sink.add(
                features.new_features(shapes, marks.names, *(each.round(4) for each in fit.columns.values()), flags)
            )
            run.outputs.style("RESIDUALS", partial(label, field="residual"))
        return {"RMS": point_rms(fit.left_out)}
