from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsProcessingParameterBoolean

from pz90_core.base.messages import phrase, tr
from pz90_core.survey.problems import Solution

from ... import compat
from ...layers import features
from ...layers.failures import failures_parameter
from ...layers.geodetic_problems import Batch, Solver
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class Triangles(Algorithm):
    ID = "triangles"
    TITLE = phrase("Solve triangles")
    GROUP = "problems"
    HELP = (
        phrase(
            "From a vertex, the azimuth and chord of one side, and the angles on the ellipsoid, gives the spherical "
            "excess and the misclosure in arc-seconds, the plane angles, the other sides by both of Molodensky's "
            "methods, and the other two vertices. It is meant for sides up to 100 km."
        ),
    )
    EXAMPLE = phrase("a triangulation point with its base and three measured angles.")
    TAGS = "triangulation, spherical excess, треугольник, триангуляция, сферический избыток"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("First vertices"), compat.POINTS),
            definitions.field("AZIMUTH", tr("Field of azimuths")),
            definitions.field("DISTANCE", tr("Field of distances, m")),
            *(
                definitions.field(
                    f"ANGLE{at}", tr("Field of the angle at vertex {number}", number=at), optional=at == 3
                )
                for at in (1, 2, 3)
            ),
            QgsProcessingParameterBoolean("RIGHT", tr("The third vertex is to the right of the side"), False),
        )
        self.add(definitions.sink("OUTPUT", tr("Triangles"), compat.POLYGONS), failures_parameter())

    def execute(self, run: Run) -> None:
        solver = Solver(run)

        def solve(batch: Batch) -> Solution:
            side = solver.angles(batch, "AZIMUTH"), solver.numbers(batch, "DISTANCE")
            angles = np.array([solver.angles(batch, f"ANGLE{at}") for at in (1, 2, 3)])
            return run.core(
                solver.problems.triangles, features.points(batch), *side, angles, is_right=run.flag("RIGHT")
            )

        def shapes(batch: Batch, solution: Solution) -> list[QgsGeometry]:
            vertices = np.array([[each.x, each.y] for each in (features.points(batch), *solution.points)])
            return features.polygon_geometries(vertices.transpose(2, 0, 1))

        solver.write(solve, compat.wkb_type("Polygon"), shapes)
