from __future__ import annotations

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.routes.options import RouteOptions

from ...layers.failures import failures_parameter
from ...parameters.epoch_parameters import epoch_parameters, move_in_time, uncertainty_parameter, velocity_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.run import Run


class PropagateEpoch(Algorithm):
    ID = "propagateepoch"
    TITLE = phrase("Propagate to another epoch")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Moves coordinates from one epoch to another, in the layer's own CRS. To change the frame as well, as from "
            "ITRF2020 to GSK-2011, use “Reproject layer” with an epoch."
        ),
        phrase(
            "A feature moves by its own velocity if it has fields vx, vy, vz or vn, ve, vu; or else by your stations, "
            "a velocity grid, or its tectonic plate. A plate is good to about 1 mm a year from Moscow to Yakutsk, but "
            "misses by 4-30 mm a year in the Far East."
        ),
    )
    EXAMPLE = phrase("marks in ITRF2014 measured at 2025.0, to 2011.0.")
    TAGS = "epoch, velocity, plate, itrf, эпоха, скорость, плита"

    def define(self) -> None:
        self.add(definitions.layer("INPUT", tr("Input layer")), *epoch_parameters(needs_target=True))
        self.add_advanced(*velocity_parameters(), uncertainty_parameter(), definitions.check())
        self.add(definitions.sink("OUTPUT", tr("At the new epoch")), failures_parameter())

    def execute(self, run: Run) -> None:
        source = run.source("INPUT")
        move_in_time(
            run, source, run.source_crs(source), source.sourceCrs(), RouteOptions(checks_coordinates=run.flag("CHECK"))
        )
