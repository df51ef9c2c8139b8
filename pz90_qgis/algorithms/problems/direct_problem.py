from __future__ import annotations

from qgis.core import QgsGeometry

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.systems import ELLIPSOIDAL, KEEP
from pz90_core.survey.chords import Sight
from pz90_core.survey.problems import CHORD, LINES, Solution

from ... import compat
from ...layers import features
from ...layers.failures import failures_parameter
from ...layers.geodetic_problems import Batch, Solver
from ...layers.heights import points_with_heights
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class DirectProblem(Algorithm):
    ID = "directproblem"
    TITLE = phrase("Direct problem: points by azimuth and distance")
    GROUP = "problems"
    HELP = (
        phrase(
            "From each point, an azimuth and a distance give a new point and the azimuth back. A chord goes by its "
            "zenith distance, or ends at a given height, or else at the height of its start. Angles are decimal "
            "degrees, or text with degrees, minutes and seconds."
        ),
    )
    EXAMPLE = phrase("stations with fields of azimuths and slope distances.")
    TAGS = "chord, azimuth, geodesic, molodensky, прямая геодезическая задача, хорда, азимут"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Points"), compat.POINTS),
            definitions.field("AZIMUTH", tr("Field of azimuths")),
            definitions.field("DISTANCE", tr("Field of distances, m")),
            definitions.choice("LINE", tr("The lines are"), LINES),
        )
        self.add_advanced(
            definitions.field("HEIGHT_FIELD", tr("Field of heights, if they are not in Z"), optional=True),
            definitions.field("ZENITH", tr("Field of zenith distances"), optional=True),
            definitions.field("FAR_HEIGHT", tr("…or of the heights of the far ends"), optional=True),
        )
        self.add(definitions.sink("OUTPUT", tr("Far ends"), compat.POINTS), failures_parameter())

    def execute(self, run: Run) -> None:
        solver, kind = Solver(run), run.choice("LINE", LINES)

        def solve(batch: Batch) -> Solution:
            line = Sight(
                solver.numbers(batch, "DISTANCE"), solver.angles(batch, "AZIMUTH"), solver.angles(batch, "ZENITH")
            )
            start = points_with_heights(run, solver.source, batch, ELLIPSOIDAL if kind == CHORD else KEEP)
            return run.core(solver.problems.direct, start, line, solver.numbers(batch, "FAR_HEIGHT"), kind)

        def shapes(_: Batch, solution: Solution) -> list[QgsGeometry | None]:
            (end,) = solution.points
            return features.point_geometries(end.x, end.y, end.z)

        solver.write(solve, compat.wkb_type("PointZ"), shapes)
