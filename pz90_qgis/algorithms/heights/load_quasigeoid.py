from __future__ import annotations

from functools import partial
from pathlib import Path

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.field.quantities import HEIGHT_ANOMALY
from pz90_core.jobs.gravity.field_conversion import GridRequest, convert_grid

from ...parameters import route_parameters
from ...parameters.controller_file import controller_parameter, write_for_controller
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run
from ...styles.raster_styles import style_quantity


class LoadQuasigeoid(Algorithm):
    ID = "loadquasigeoid"
    TITLE = phrase("Load quasigeoid")
    GROUP = "heights"
    HELP = (
        phrase(
            "Reads a geoid or quasigeoid as GeoTIFF, GTX, ISG, netCDF, Surfer, GRAVSOFT .gri, ICGEM .gdf, Trimble "
            ".ggf, Carlson .gsf, GeographicLib .pgm, NGS .asc or .bin, or rows of B, L and the value, also from an "
            "archive. Makes it a styled layer that records its frame and is ready for “Convert heights”."
        ),
    )
    EXAMPLE = phrase("egm2008.gtx, in the frame WGS 84.")
    TAGS = "geoid, gtx, isg, gri, gdf, ggf, gsf, pgm, netcdf, surfer, геоид, квазигеоид, загрузить, сетка"

    def define(self) -> None:
        self.add(definitions.file("INPUT", tr("Quasigeoid grid")), *route_parameters.quasigeoid_details())
        self.add(definitions.geotiff("OUTPUT", tr("Quasigeoid")), controller_parameter())

    def execute(self, run: Run) -> None:
        request = GridRequest(HEIGHT_ANOMALY, route_parameters.geoid_frame(run), is_baltic=run.flag("BALTIC"))
        path, draft = Path(str(run.file("INPUT"))), run.outputs.needed_file("OUTPUT")
        run.core(convert_grid, path, draft, request, run.feedback)
        write_for_controller(run, draft)
        run.outputs.style("OUTPUT", partial(style_quantity, quantity=HEIGHT_ANOMALY))
