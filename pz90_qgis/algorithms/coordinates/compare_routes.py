from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFields,
    QgsProcessingParameterCrs,
    QgsProcessingParameterPoint,
)

from pz90_core.base.messages import local_terms, phrase, tr
from pz90_core.frames.routes.comparison import compare_routes

from ... import compat
from ...configuration.project_routes import qgis_place
from ...layers import features
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run

_OFFSETS = ("north", "east", "distance")


class CompareRoutes(Algorithm):
    ID = "compare"
    TITLE = phrase("Compare editions and QGIS's default")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Transforms one point by each edition of the state standard, by QGIS's default operation, and as this "
            "project is set, and gives each answer's distance in metres from that of GOST 32453-2017."
        ),
    )
    EXAMPLE = phrase("in Moscow, from SK-42 to GSK-2011, QGIS 3.22 is 2 m from the standard.")
    TAGS = "compare, edition, gost, difference, сравнить, сравнение, гост, расхождение"

    def define(self) -> None:
        self.add(
            QgsProcessingParameterPoint("POINT", tr("Place")),
            QgsProcessingParameterCrs("SOURCE_CRS", tr("Source CRS"), "EPSG:4284"),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), "EPSG:7683"),
            definitions.sink("OUTPUT", tr("Comparison"), compat.POINTS),
        )

    def execute(self, run: Run) -> None:
        source, target = run.crs("SOURCE_CRS"), run.crs("TARGET_CRS")
        point = self.parameterAsPoint(run.parameters, "POINT", run.context, source)
        contexts = {
            tr("QGIS's default"): QgsCoordinateTransformContext(),
            tr("This project"): run.context.transformContext(),
        }
        others = {
            name: qgis_place(source, target, context, (point.x(), point.y())) for name, context in contexts.items()
        }
        case = crs_text(source), crs_text(target), (point.x(), point.y())
        answers = run.core(compare_routes, *case, others, run.feedback)
        for answer in answers[1:]:
            text = tr(
                "{route}: {distance:.3f} m from {first}.",
                route=answer.route,
                distance=answer.distance,
                first=answers[0].route,
            )
            run.feedback.note(text)
        fields = features.with_fields(QgsFields(), {"route": str, **dict.fromkeys(_OFFSETS, float)})
        x, y, *offsets = (np.array([getattr(answer, key) for answer in answers]) for key in ("x", "y", *_OFFSETS))
        rows = features.new_features(
            features.point_geometries(x, y), [local_terms(answer.route) for answer in answers], *offsets
        )
        run.outputs.sink("OUTPUT", fields, compat.wkb_type("Point"), target).add(rows)
