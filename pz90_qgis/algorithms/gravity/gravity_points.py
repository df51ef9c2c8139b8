from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingParameterEnum

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.systems import system
from pz90_core.gravity.field.gravity_field import SHARED_BATCH
from pz90_core.gravity.field.quantities import QUANTITIES
from pz90_core.jobs.gravity.field_at_points import POINT_HEIGHTS, FieldAtPoints

from ... import compat
from ...layers import features
from ...layers.failures import Failures, failures_parameter
from ...layers.heights import points_with_heights
from ...parameters import field_parameters
from ...parameters.model_parameters import model_details, model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class GravityPoints(Algorithm):
    ID = "gravitypoints"
    TITLE = phrase("Gravity field at points")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Adds fields with height anomalies, gravity, deflections of the vertical or other quantities of a model, "
            "at each point's own height, from the ground to orbit. The results are in the frame of the layer's CRS."
        ),
    )
    EXAMPLE = phrase("GNSS points in GSK-2011 and EGM2008 give each point's height anomaly and deflections.")
    TAGS = "geoid, anomaly, deflection, gravity, геоид, аномалия, уклонение, сила тяжести, точки"

    def define(self) -> None:
        titles = [tr(quantity.title) for quantity in QUANTITIES.values()]
        self.add(
            definitions.layer("INPUT", tr("Points"), compat.POINTS),
            QgsProcessingParameterEnum("QUANTITIES", tr("Quantities"), titles, True, [0]),
            *model_parameters(),
            definitions.field("HEIGHT_FIELD", tr("Field of heights, if they are not in Z"), optional=True),
            definitions.choice("HEIGHTS", tr("The heights are"), POINT_HEIGHTS),
        )
        self.add_advanced(*model_details(), field_parameters.w0_parameter(), field_parameters.density_parameter())
        self.add(definitions.sink("OUTPUT", tr("Gravity field"), compat.POINTS), failures_parameter())

    def execute(self, run: Run) -> None:
        source = run.source("INPUT")
        side = run.core(system, run.source_crs(source))
        names = [list(QUANTITIES)[index] for index in self.parameterAsEnums(run.parameters, "QUANTITIES", run.context)]
        field = field_parameters.chosen_field(run, side.datum)
        marks = run.core(FieldAtPoints, field, side, names, run.choice("HEIGHTS", POINT_HEIGHTS))
        run.core(marks.describe, run.feedback)
        fields = features.with_fields(
            source.fields(), {each.name.replace("-", "_"): float for each in marks.quantities}
        )
        sink, feedback = (
            run.outputs.sink("OUTPUT", fields, source.wkbType(), source.sourceCrs()),
            run.feedback.without_repeats(),
        )
        with Failures(run, source) as failures:
            for batch in features.batches(run, source, SHARED_BATCH):
                points = points_with_heights(run, source, batch, run.choice("HEIGHTS", POINT_HEIGHTS))
                values, reasons = run.core(marks.compute, points, replace(feedback, show_progress=lambda _: None))
                good, *columns = failures.set_aside(reasons, batch, *(column.tolist() for column in values))
                for part in features.slices(run, len(good)):
                    features.append_values(good[part], *(column[part] for column in columns))
                    sink.add(good[part])
        run.core(marks.conclude, run.feedback)
