from __future__ import annotations

from qgis.core import QgsProcessingParameterCrs

from pz90_core.base.messages import phrase, tr

from ...layers.failures import failures_parameter
from ...parameters import route_parameters
from ...parameters.epoch_parameters import epoch_parameters, move_in_time, uncertainty_parameter, velocity_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run


class Reproject(Algorithm):
    ID = "reproject"
    TITLE = phrase("Reproject layer")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Transforms a layer among SK-42, SK-95, GSK-2011, PZ-90, WGS 84, ITRF and the projections and local "
            "systems on them, by the parameters of GOST 32453-2017. The log gives the route and its accuracy."
        ),
        phrase(
            "Between 2D CRSs, Z is kept as it is, since it is nearly always a Baltic height. For GNSS heights, choose "
            "“normal” as the target heights. To move between epochs, open the advanced parameters."
        ),
        phrase(
            "A feature that cannot be transformed stops the run and is named, unless you ask for the output that "
            "collects such features."
        ),
    )
    EXAMPLE = phrase("parcels in SK-42, zone 7 (EPSG:28407), to GSK-2011, zone 7 (EPSG:20907).")
    TAGS = "transform, datum, crs, gost, sk-42, gsk-2011, пересчёт, пересчет, перепроецировать, ск-42, гск-2011, мск"

    def define(self) -> None:
        from_height, to_height = route_parameters.height_parameters()
        self.add(
            definitions.layer("INPUT", tr("Input layer")),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), "EPSG:7683"),
            to_height,
        )
        self.add_advanced(
            from_height,
            *route_parameters.quasigeoid_parameters(),
            *route_parameters.quasigeoid_details(),
            *epoch_parameters(needs_target=False),
            *velocity_parameters(),
            uncertainty_parameter(),
            *route_parameters.datum_parameters(),
        )
        self.add(definitions.sink("OUTPUT", tr("Reprojected")), failures_parameter())

    def execute(self, run: Run) -> None:
        source, crs = run.source("INPUT"), run.crs("TARGET_CRS")
        options = route_parameters.with_heights(run, route_parameters.datum_options(run))
        move_in_time(run, source, crs_text(crs), crs, options)
