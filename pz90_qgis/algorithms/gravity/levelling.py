from __future__ import annotations

import numpy as np
from qgis.core import QgsFields

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.route import in_degrees_on
from pz90_core.gravity.field.quantities import HEIGHT_ANOMALY, QUANTITIES
from pz90_core.regional.classical.levelling import AstroPoints, Line, drawn_lines, level

from ... import compat
from ...layers import features
from ...layers.control_points import ControlPoints
from ...parameters import field_parameters
from ...parameters.gravity_parameters import chosen_gravity, gravity_parameters, has_gravity
from ...parameters.model_parameters import model_details, model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class Levelling(Algorithm):
    ID = "levelling"
    TITLE = phrase("Astro-gravimetric levelling")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Carries the height anomaly from one astronomical point to the next by their deflections, with "
            "Molodensky's gravimetric correction for what lies between. A network is adjusted, and the log gives "
            "each loop's misclosure."
        ),
    )
    EXAMPLE = phrase("points 50 km apart with ξ and η in fields, and a layer of the lines that join them.")
    TAGS = "astrogeodetic, levelling, molodensky, астрономо-гравиметрическое нивелирование, астропункт, молоденский"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Astronomical points"), compat.POINTS),
            *(definitions.field(name.upper(), tr(QUANTITIES[name].title) + ", ″") for name in ("xi", "eta")),
            definitions.normal_heights(),
            definitions.layer(
                "LINES", tr("Lines between them (each point joins the next if not set)"), compat.LINES, optional=True
            ),
            *gravity_parameters(),
            *model_parameters(),
        )
        start = definitions.number(
            "START", tr("Height anomaly of the first point, m (the model's if not set)"), optional=True
        )
        self.add_advanced(start, *model_details(with_band=False), field_parameters.w0_parameter())
        self.add(
            definitions.sink("OUTPUT", tr("Points"), compat.POINTS),
            definitions.sink(
                "DIFFERENCES", tr("Differences along the lines"), compat.LINES, optional=True, by_default=True
            ),
        )

    def execute(self, run: Run) -> None:
        marks = ControlPoints(run)
        points = AstroPoints(marks.names, *marks.places, marks.column("XI"), marks.column("ETA"))
        data, field = (
            chosen_gravity(run, marks.frame) if has_gravity(run) else None,
            field_parameters.chosen_field(run, marks.frame),
        )
        lines = _lines(run, marks, points) if run.is_given("LINES") else None
        found = run.core(
            level, points, lines, run.optional_number("START"), data, field, run.raster_file("DEM"), run.feedback
        )
        marks.write("OUTPUT", {HEIGHT_ANOMALY: found.anomalies})
        fields = features.with_fields(QgsFields(), {"start": str, "end": str, **dict.fromkeys(found.columns, float)})
        sink = run.outputs.optional_sink("DIFFERENCES", fields, compat.wkb_type("LineString"), marks.source.sourceCrs())
        if sink is not None:
            ends = list(map(list, zip(*found.lines)))
            shapes = features.line_geometries(*map(marks.points.take, ends))
            sink.add(
                features.new_features(
                    shapes, *([marks.names[index] for index in end] for end in ends), *found.columns.values()
                )
            )


def _lines(run: Run, marks: ControlPoints, points: AstroPoints) -> list[Line]:
    layer, chains = run.source("LINES"), []
    for feature in features.everything(run, layer):
        for part in feature.geometry().constParts():
            vertices = Points.of(
                np.array([(vertex.x(), vertex.y(), 0.0) for vertex in part.vertices()]).reshape(-1, 3).T
            )
            chains.append(
                run.core(
                    in_degrees_on,
                    marks.frame,
                    run.source_crs(layer),
                    vertices,
                    [features.feature_name(feature)] * len(vertices.x),
                )
            )
    return drawn_lines(points, chains)
