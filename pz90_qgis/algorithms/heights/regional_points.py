from __future__ import annotations

from pz90_core.base.messages import phrase, tr
from pz90_core.jobs.heights.regional_quasigeoid import at_marks

from ... import compat
from ...layers.control_points import Marks
from ...parameters import field_parameters
from ...parameters.gravity_parameters import chosen_gravity, gravity_parameters
from ...parameters.method_parameters import chosen_method, method_parameters
from ...parameters.model_parameters import model_parameters
from ...running import definitions as parameters
from ...running.algorithm import Algorithm
from ...running.run import Run


class RegionalPoints(Algorithm):
    ID = "quasigeoidpoints"
    TITLE = phrase("Regional quasigeoid and deflections at points")
    GROUP = "heights"
    HELP = (
        phrase(
            "The same method as for a grid, at single points and at their own normal heights. On summits and in "
            "gorges, choose Yurkina's simple layer as the terrain correction."
        ),
    )
    EXAMPLE = phrase("deflections at traverse stations in mountains.")
    TAGS = "deflection, vening meinesz, yurkina, уклонение отвесной линии, венинг-мейнес, юркина, квазигеоид"

    def define(self) -> None:
        self.add(parameters.layer("INPUT", tr("Points"), compat.POINTS), parameters.normal_heights())
        self.add(*gravity_parameters(), *model_parameters())
        self.add_advanced(*method_parameters())
        self.add(parameters.sink("OUTPUT", tr("Gravity field"), compat.POINTS))

    def execute(self, run: Run) -> None:
        marks = Marks(run)
        data, field = chosen_gravity(run, marks.frame), field_parameters.chosen_field(run, marks.frame)
        values = run.core(at_marks, data, field, run.raster_file("DEM"), marks.places, chosen_method(run), run.feedback)
        marks.write("OUTPUT", values)
