from __future__ import annotations

from pz90_core.base.messages import phrase, tr
from pz90_core.jobs.heights.regional_quasigeoid import regional_at_points
from pz90_core.jobs.heights.regional_report import report_page

from ... import compat
from ...layers.control_points import ControlPoints
from ...parameters.gravity_parameters import gravity_parameters
from ...parameters.method_parameters import benchmark_parameters, chosen_request, method_parameters
from ...parameters.model_parameters import model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class RegionalPoints(Algorithm):
    ID = "quasigeoidpoints"
    TITLE = phrase("Regional quasigeoid and deflections at points")
    GROUP = "heights"
    HELP = (
        phrase(
            "The same method as for a grid, at single points and at their own normal heights. Prisms add "
            "what a fine DEM shows around each point, which deflections in mountains need."
        ),
    )
    EXAMPLE = phrase("deflections at traverse stations in mountains.")
    TAGS = "deflection, vening meinesz, yurkina, уклонение отвесной линии, венинг-мейнес, юркина, квазигеоид"

    def define(self) -> None:
        self.add(definitions.layer("INPUT", tr("Points"), compat.POINTS), definitions.normal_heights())
        self.add(*gravity_parameters(), *model_parameters())
        self.add_advanced(*benchmark_parameters(), *method_parameters())
        self.add(definitions.sink("OUTPUT", tr("Gravity field"), compat.POINTS))
        self.add(definitions.file_output("REPORT", tr("Report"), "html", optional=True))

    def execute(self, run: Run) -> None:
        marks = ControlPoints(run)
        result = run.core(regional_at_points, chosen_request(run, marks.frame), marks.places, run.feedback)
        marks.write("OUTPUT", result.values)
        if report := run.outputs.file("REPORT"):
            report_page(result).write(report)
