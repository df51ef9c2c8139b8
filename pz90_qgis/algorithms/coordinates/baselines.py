from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingParameterCrs

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.routes.baselines import describe_baselines, move_baselines
from pz90_core.frames.routes.route import Route

from ... import compat
from ...layers import features
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run


class Baselines(Algorithm):
    ID = "baselines"
    TITLE = phrase("Transform baseline vectors")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Rotates and scales geocentric coordinate differences into another datum, and adds them as new fields. "
            "A vector is not translated, so only the datums of the two CRSs matter."
        ),
    )
    EXAMPLE = phrase("a table of GNSS baselines with fields dX, dY and dZ, from WGS 84 to SK-42.")
    TAGS = "baseline, vector, gnss, базовая линия, вектор, приращения координат"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Baselines"), compat.TABLE),
            *(definitions.field(f"D{axis}", f"d{axis}") for axis in "XYZ"),
            QgsProcessingParameterCrs("SOURCE_CRS", tr("Source CRS"), "EPSG:4326"),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), "EPSG:7683"),
        )
        self.add_advanced(*route_parameters.datum_parameters())
        self.add(definitions.sink("OUTPUT", tr("Transformed baselines"), compat.TABLE))

    def execute(self, run: Run) -> None:
        source, ends = run.source("INPUT"), [crs_text(run.crs(name)) for name in ("SOURCE_CRS", "TARGET_CRS")]
        route = run.core(Route, *ends, route_parameters.datum_options(run))
        describe_baselines(route, run.feedback)
        indices = [features.field_index(source, run.text(f"D{axis}")) for axis in "XYZ"]
        fields = features.with_fields(source.fields(), {f"d{axis}_new": float for axis in "XYZ"})
        sink = run.outputs.sink("OUTPUT", fields, source.wkbType(), source.sourceCrs())
        for batch in features.batches(run, source):
            vectors = np.column_stack([features.numbers(batch, index) for index in indices])
            features.append_values(batch, *move_baselines(route, vectors).T)
            sink.add(batch)
