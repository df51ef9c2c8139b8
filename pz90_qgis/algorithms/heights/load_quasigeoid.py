from __future__ import annotations

from functools import partial
from pathlib import Path

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.field.conversion import GridRequest, convert_grid
from pz90_core.gravity.field.quantities import HEIGHT_ANOMALY

from ...parameters import route_parameters
from ...running import definitions as parameters
from ...running.algorithm import Algorithm
from ...running.run import Run
from ...styles.raster_styles import style_quantity


class LoadQuasigeoid(Algorithm):
    ID = "loadquasigeoid"
    TITLE = phrase("Load quasigeoid")
    GROUP = "heights"
    HELP = (
        phrase(
            "Reads a geoid or quasigeoid as GeoTIFF, GTX, ISG, GRAVSOFT .gri, ICGEM .gdf, Surfer or rows of B, L and "
            "the value, and makes it a styled layer that records its frame and is ready for “Convert heights”."
        ),
    )
    EXAMPLE = phrase("egm2008.gtx, in the frame WGS 84.")
    TAGS = "geoid, gtx, isg, gri, gdf, surfer, геоид, квазигеоид, загрузить, сетка"

    def define(self) -> None:
        self.add(parameters.file("INPUT", tr("Quasigeoid grid")), *route_parameters.quasigeoid_details())
        self.add(parameters.geotiff("OUTPUT", tr("Quasigeoid")))

    def execute(self, run: Run) -> None:
        request = GridRequest(HEIGHT_ANOMALY, route_parameters.geoid_frame(run), is_baltic=run.flag("BALTIC"))
        run.core(convert_grid, Path(str(run.file("INPUT"))), run.outputs.needed_file("OUTPUT"), request, run.feedback)
        run.outputs.style("OUTPUT", partial(style_quantity, quantity=HEIGHT_ANOMALY))
