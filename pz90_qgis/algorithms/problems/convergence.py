from __future__ import annotations

from pz90_core.base.messages import phrase, tr
from pz90_core.survey.problems import Solution

from ... import compat
from ...layers import features
from ...layers.failures import failures_parameter
from ...layers.geodetic_problems import Batch, Solver
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class Convergence(Algorithm):
    ID = "convergence"
    TITLE = phrase("Meridian convergence and scale factor")
    GROUP = "problems"
    HELP = (
        phrase(
            "Adds the meridian convergence in degrees, which is positive east of the central meridian, and the scale "
            "factor; from azimuths, also grid bearings. Points in degrees are taken each in its own 6-degree zone."
        ),
    )
    EXAMPLE = phrase("points in a Gauss-Kruger zone or a local system.")
    TAGS = "convergence, scale, bearing, gauss-kruger, сближение меридианов, масштаб, дирекционный угол"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Points"), compat.POINTS),
            definitions.field("AZIMUTH", tr("Field of azimuths"), optional=True),
        )
        self.add(definitions.sink("OUTPUT", tr("Convergence and scale"), compat.POINTS), failures_parameter())

    def execute(self, run: Run) -> None:
        solver = Solver(run)

        def solve(batch: Batch) -> Solution:
            azimuth = solver.angles(batch, "AZIMUTH") if run.is_given("AZIMUTH") else None
            return run.core(solver.problems.factors, features.points(batch), azimuth)

        solver.write(solve)
