from __future__ import annotations

import numpy as np
from qgis.core import QgsGeometry, QgsLineString, QgsMultiLineString, QgsWkbTypes

from pz90_core.base.arrays import Floats
from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.columns import Column
from pz90_core.survey.densify import densify
from pz90_core.survey.median import LEAST_TOLERANCE
from pz90_core.survey.problems import Solution

from ... import compat
from ...layers.failures import failures_parameter
from ...layers.geodetic_problems import Batch, Solver
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class Densify(Algorithm):
    ID = "densify"
    TITLE = phrase("Densify lines along the geodesic")
    GROUP = "problems"
    HELP = (
        phrase(
            "Adds Yeremeyev's median points to each segment, until the line as drawn in the layer's CRS keeps to the "
            "geodesic within the tolerance, and gives its length on the ellipsoid. Z and M are interpolated; "
            "arcs become segments."
        ),
    )
    EXAMPLE = phrase("a boundary defined by a few far-apart points, to 0.1 m.")
    TAGS = "median point, geodesic, length, срединная точка, геодезическая линия, сгущение, длина"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Lines"), compat.LINES),
            definitions.number("TOLERANCE", tr("Tolerance, m"), 1.0, minValue=LEAST_TOLERANCE),
        )
        self.add(definitions.sink("OUTPUT", tr("Densified lines"), compat.LINES), failures_parameter())

    def execute(self, run: Run) -> None:
        solver = Solver(run)
        geometries: list[QgsGeometry] = []

        def solve(batch: Batch) -> Solution:
            given = [feature.geometry() for feature in batch]
            parts = [(at, part.curveToLine()) for at, geometry in enumerate(given) for part in geometry.constParts()]
            rows = [(at, v.x(), v.y(), v.z(), v.m()) for at, (_, line) in enumerate(parts) for v in line.vertices()]
            table, owners = np.reshape(rows, (-1, 5)), np.array([at for at, _ in parts], dtype=int)
            found = run.core(
                densify, solver.problems, table[:, 0].astype(int), table[:, 1:], run.number("TOLERANCE"), run.feedback
            )
            lines: list[list[QgsLineString]] = [[] for _ in batch]
            for (at, old), vertices in zip(
                parts, np.split(found.vertices, np.searchsorted(found.owner, range(1, len(parts))))
            ):
                run.feedback.check()
                lines[at].append(_line(vertices, old))
            geometries[:] = map(_geometry, lines, given)
            lengths = np.bincount(owners[: len(found.lengths)], found.lengths, len(batch))
            return Solution([(Column("length"), lengths)], {int(owners[at]): why for at, why in found.failures.items()})

        solver.write(solve, QgsWkbTypes.linearType(solver.source.wkbType()), lambda *_: geometries)


def _line(vertices: Floats, like: QgsLineString) -> QgsLineString:
    x, y, z, m = vertices.T.tolist()
    return QgsLineString(x, y, z if like.is3D() else [], m if like.isMeasure() else [])


def _geometry(lines: list[QgsLineString], like: QgsGeometry) -> QgsGeometry:
    if not like.isMultipart():
        return QgsGeometry(lines[0]) if lines else like
    whole = QgsMultiLineString()
    for line in lines:
        whole.addGeometry(line)
    return QgsGeometry(whole)
