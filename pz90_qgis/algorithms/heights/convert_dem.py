from __future__ import annotations

from qgis.core import QgsProcessingParameterRasterLayer

from pz90_core.base.messages import phrase, tr
from pz90_core.jobs.heights.dems import convert_dem

from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class ConvertDem(Algorithm):
    ID = "convertdem"
    TITLE = phrase("Convert the heights of a DEM")
    GROUP = "heights"
    HELP = (
        phrase(
            "Converts every cell of a DEM from ellipsoidal to normal heights, or back, through a quasigeoid grid or a "
            "gravity model. The cells stay where they are; the result is a 32-bit GeoTIFF."
        ),
    )
    EXAMPLE = phrase("a drone survey's DEM in UTM with ellipsoidal heights, to normal heights.")
    TAGS = "dem, raster, height, geoid, quasigeoid, цмр, рельеф, растр, высоты, геоид, квазигеоид"

    def define(self) -> None:
        self.add(
            QgsProcessingParameterRasterLayer("INPUT", tr("DEM")),
            route_parameters.direction_parameter(),
            *route_parameters.quasigeoid_parameters(),
        )
        self.add_advanced(*route_parameters.quasigeoid_details(), definitions.check())
        self.add(definitions.geotiff("OUTPUT", tr("Converted DEM")))

    def execute(self, run: Run) -> None:
        path, crs = run.raster_file("INPUT"), run.raster_crs("INPUT")
        options = route_parameters.conversion_options(run)
        run.core(convert_dem, path, run.outputs.needed_file("OUTPUT"), options, run.feedback, crs)
