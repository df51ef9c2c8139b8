from __future__ import annotations

from functools import partial

import numpy as np
from qgis.core import QgsFields

from pz90_core.base.messages import phrase, tr
from pz90_core.regional.classical.ring_sums import SHARE_COLUMNS, RingSums

from ... import compat
from ...layers import features
from ...layers.control_points import ControlPoints
from ...parameters import field_parameters
from ...parameters.gravity_parameters import chosen_gravity, gravity_parameters, has_gravity
from ...parameters.model_parameters import model_details, model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import qgis_crs
from ...running.run import Run
from ...styles.vector_styles import style_outlines

_GRIDS = {
    3: phrase("five circles of 12 points"),
    2: phrase("three circles of 8 points"),
    1: phrase("one circle of 8 points"),
}


class RingTemplate(Algorithm):
    ID = "ringtemplate"
    TITLE = phrase("Ring template (Yeremeyev)")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Lays the template of 26 zones, out to 2000 km, on each point, and gives each zone's share of the height "
            "anomaly and the deflections. The model fills what the measurements do not cover, and gives the far zone."
        ),
        phrase(
            "With measurements and a DEM, the rows “layer” and “slope” add Molodensky's surface layer on the relief."
        ),
    )
    EXAMPLE = phrase("which zones make the deflection at an astronomical point.")
    TAGS = "template, zones, stokes, vening meinesz, палетка, еремеев, зоны, уклонение, стокс"

    def define(self) -> None:
        self.add(definitions.layer("INPUT", tr("Points"), compat.POINTS), definitions.normal_heights())
        self.add(*gravity_parameters(), *model_parameters())
        self.add_advanced(
            definitions.choice("CENTRAL_GRID", tr("Central grid"), _GRIDS),
            *model_details(with_band=False),
            field_parameters.w0_parameter(),
        )
        self.add(
            definitions.sink("OUTPUT", tr("Shares of the zones"), compat.TABLE),
            definitions.sink("SECTORS", tr("Sectors"), compat.POLYGONS, optional=True, by_default=True),
        )

    def execute(self, run: Run) -> None:
        marks = ControlPoints(run)
        data, field = (
            chosen_gravity(run, marks.frame) if has_gravity(run) else None,
            field_parameters.chosen_field(run, marks.frame),
        )
        grid, crs = run.choice("CENTRAL_GRID", _GRIDS), qgis_crs(run.worker, marks.frame.name)
        sums = run.core(
            RingSums, data, field, run.raster_file("DEM"), marks.places[:2], grid, run.feedback.part(0, 0.5)
        )
        named = features.with_fields(QgsFields(), {"name": str, "zone": str})
        fields = features.with_fields(named, {key.replace("-", "_"): float for key in SHARE_COLUMNS})
        table = run.outputs.sink("OUTPUT", fields, compat.wkb_type("NoGeometry"), crs)
        fields = features.with_fields(named, {"azimuth": float, "anomaly": float})
        sectors = run.outputs.optional_sink("SECTORS", fields, compat.wkb_type("Polygon"), crs)
        each = sums.at_each(*marks.places, run.feedback.part(0.5, 1))
        for name, longitude, latitude in zip(marks.names, *marks.places[:2]):
            shares = run.core(next, each)
            table.add(
                features.new_features(
                    [None] * len(shares), *zip(*([name, share.title, *share.row] for share in shares))
                )
            )
            if sectors is None:
                continue
            for share in (share for share in shares if share.ring):
                shapes = features.polygon_geometries(run.core(sums.outlines, share.ring, longitude, latitude))
                labels = [name] * len(shapes), [share.title] * len(shapes)
                values = np.degrees(share.ring.azimuths), np.round(share.anomalies, 2)
                sectors.add(features.new_features(shapes, *labels, *values))
        run.outputs.style("SECTORS", partial(style_outlines, field="anomaly"))
