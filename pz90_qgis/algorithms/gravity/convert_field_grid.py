from __future__ import annotations

from functools import partial
from pathlib import Path

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterRasterLayer

from pz90_core.base.messages import phrase, tr
from pz90_core.gravity.field.conversion import CONVERTIBLE
from pz90_core.gravity.field.quantities import QUANTITIES
from pz90_core.jobs.gravity.field_conversion import GridRequest, convert_grid

from ...parameters import field_parameters, route_parameters
from ...parameters.controller_file import controller_parameter, write_for_controller
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run
from ...styles.raster_styles import style_quantity

_QUANTITIES = dict(
    [
        (None, phrase("as the file states, or height anomalies")),
        *((name, QUANTITIES[name].title) for name in CONVERTIBLE),
    ]
)


class ConvertFieldGrid(Algorithm):
    ID = "convertfieldgrid"
    TITLE = phrase("Convert a field to another frame")
    GROUP = "gravity"
    HELP = (
        phrase(
            "Converts a grid of height anomalies or deflections to another frame, or one of gravity anomalies between "
            "the system of 1971 and PZ-90.11. A quasigeoid can also be saved for a field controller, as .ggf or "
            ".gsf, or as .gtx or .isg."
        ),
    )
    EXAMPLE = phrase("a quasigeoid in WGS 84, to the Krasovsky ellipsoid of SK-42.")
    TAGS = (
        "frame, 1971, gtx, isg, ggf, gsf, trimble, carlson, deflection, "
        "система 1971 года, пересчёт, уклонение, квазигеоид, контроллер"
    )

    def define(self) -> None:
        self.add(
            QgsProcessingParameterRasterLayer("INPUT", tr("Input raster")),
            definitions.choice("QUANTITY", tr("Quantity"), _QUANTITIES),
            QgsProcessingParameterCrs("FRAME", tr("Frame of the result (the same if not set)"), optional=True),
            field_parameters.gravity_system_parameter(),
        )
        self.add_advanced(*route_parameters.quasigeoid_details())
        self.add(definitions.geotiff("OUTPUT", tr("Converted field")), controller_parameter())

    def execute(self, run: Run) -> None:
        request = GridRequest(
            run.choice("QUANTITY", _QUANTITIES),
            route_parameters.geoid_frame(run),
            crs_text(run.crs("FRAME")) if run.is_given("FRAME") else None,
            run.choice("TO_GRAVITY", field_parameters.GRAVITY_SYSTEMS),
            run.flag("BALTIC"),
        )
        path, draft = Path(str(run.raster_file("INPUT"))), run.outputs.needed_file("OUTPUT")
        quantity = run.core(convert_grid, path, draft, request, run.feedback)
        write_for_controller(run, draft)
        run.outputs.style("OUTPUT", partial(style_quantity, quantity=quantity))
