from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsProcessingParameterRasterDestination, QgsProcessingParameterRasterLayer

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.datums.definitions import Datum
from pz90_core.gravity.field.quantities import QUANTITIES
from pz90_core.jobs.gravity.field_rasters import RasterRequest, lattice_of_means, write_raster

from ...layers.contours import contours_parameter, interval_parameter, write_contours
from ...parameters import field_parameters
from ...parameters.model_parameters import model_details, model_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import qgis_crs
from ...running.run import Run
from ...styles.raster_styles import style_quantity

TITLES = {name: quantity.title for name, quantity in QUANTITIES.items()}
MEANS = {
    None: phrase("at the nodes"),
    "5x7.5": phrase("means over 5′ × 7.5′"),
    "10x15": phrase("means over 10′ × 15′"),
    "15x15": phrase("means over 15′ × 15′"),
    "20x30": phrase("means over 20′ × 30′"),
    "30x30": phrase("means over 30′ × 30′"),
    "60x60": phrase("means over 1° × 1°"),
}


class GravityRaster(Algorithm):
    ID = "gravityraster"
    TITLE = phrase("Gravity field raster (quasigeoid)")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Computes a grid of height anomalies, gravity anomalies, deflections of the vertical or another quantity "
            "from a gravity model, in any of the frames, on the ellipsoid, at a height or on a DEM."
        ),
        phrase(
            "A grid of height anomalies converts ellipsoidal heights to normal ones, here and in PROJ. In mountains, "
            "give a DEM: the anomaly on the ground can be half a metre from that on the ellipsoid."
        ),
        phrase("The built-in EGM2008 ends at degree 360, and TM-60 is good to only 3 m. Download a model for detail."),
    )
    EXAMPLE = phrase("the canvas extent, the model EGM2008 and the frame GSK-2011 give a quasigeoid for GNSS heights.")
    TAGS = "geoid, quasigeoid, anomaly, deflection, egm, icgem, геоид, квазигеоид, аномалия, уклонение, Буге"

    def define(self) -> None:
        self.add(
            definitions.choice("QUANTITY", tr("Quantity"), TITLES),
            *field_parameters.extent_parameters(),
            field_parameters.step_parameter(),
            *model_parameters(),
            field_parameters.frame_parameter(),
            QgsProcessingParameterRasterLayer("DEM", tr("DEM, to compute on the ground"), optional=True),
        )
        self.add_advanced(
            definitions.number("HEIGHT", tr("Height above the ellipsoid, m"), 0),
            definitions.choice("MEANS", tr("Values"), MEANS),
            interval_parameter(),
            *model_details(),
            field_parameters.w0_parameter(),
            field_parameters.density_parameter(),
        )
        self.add(QgsProcessingParameterRasterDestination("OUTPUT", tr("Gravity field")), contours_parameter())

    def execute(self, run: Run) -> None:
        frame = field_parameters.chosen_frame(run)
        request = _request(run, frame)
        field = field_parameters.chosen_field(run, frame)
        draft = run.outputs.needed_file("OUTPUT")
        run.core(write_raster, draft, field, request, run.feedback)
        write_contours(run, draft, qgis_crs(run.worker, frame.name))
        run.outputs.style("OUTPUT", partial(style_quantity, quantity=request.quantity))


def _request(run: Run, frame: Datum) -> RasterRequest:
    means, dem = run.choice("MEANS", MEANS), run.raster_file("DEM")
    if means is None:
        lattice = field_parameters.chosen_lattice(run, frame)
    else:
        lattice = lattice_of_means(field_parameters.chosen_box(run, frame), means, field_parameters.chosen_step(run))
    quantity = run.choice("QUANTITY", TITLES)
    return RasterRequest(quantity, lattice, run.number("HEIGHT"), Path(dem) if dem else None, means is not None)
