from __future__ import annotations

import numpy as np

from pz90_core.base.messages import phrase, tr
from pz90_core.formats.wkb import Geometries
from pz90_core.frames.operations.stages import Points
from pz90_core.survey.problems import Solution

from ... import compat
from ...layers import features
from ...layers.failures import failures_parameter
from ...layers.geodetic_problems import Batch, Solver
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class InverseProblem(Algorithm):
    ID = "inverseproblem"
    TITLE = phrase("Inverse problem: distances and azimuths")
    GROUP = "problems"
    HELP = (
        phrase(
            "For each line, from its first vertex to its last: the chord in space, the azimuths of the normal sections "
            "and the zenith distances, and the geodesic's length and azimuths, on the ellipsoid of the layer's CRS. "
            "In a projected CRS it adds the grid distance and bearing. Z is taken as ellipsoidal."
        ),
    )
    EXAMPLE = phrase("the sides of a network, drawn as lines in SK-42.")
    TAGS = "chord, azimuth, geodesic, molodensky, обратная геодезическая задача, хорда, азимут, дирекционный угол"

    def define(self) -> None:
        self.add(definitions.layer("INPUT", tr("Lines"), compat.LINES))
        self.add(definitions.sink("OUTPUT", tr("Solved lines"), compat.LINES), failures_parameter())

    def execute(self, run: Run) -> None:
        solver = Solver(run)
        solver.warn_unless_ellipsoidal()

        def solve(batch: Batch) -> Solution:
            shapes, ends = Geometries(features.blobs(batch)), np.full((2, 3, len(batch)), np.nan)
            owners, firsts, counts = np.unique(shapes.owner, return_index=True, return_counts=True)
            for end, vertices in zip(ends, (firsts, firsts + counts - 1)):
                end[:, owners] = np.array(shapes.coordinates())[:, vertices]
            return run.core(solver.problems.inverse, *map(Points.of, ends))

        solver.write(solve)
