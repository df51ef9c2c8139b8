from __future__ import annotations

import numpy as np
from qgis.core import QgsFields, QgsProcessingParameterCrs

from pz90_core.base.grid import Lattice
from pz90_core.base.messages import phrase, tr
from pz90_core.base.units import MILLIMETRE
from pz90_core.frames.datums.definitions import ITRF2020, Datum
from pz90_core.frames.epochs.velocities import VelocityField, VelocitySources
from pz90_core.frames.operations.stages import Points
from pz90_core.frames.routes.arrows import arrows
from pz90_core.jobs.coordinates.velocity_grids import local_velocities, write_velocity_grid

from ... import compat
from ...layers import features
from ...parameters import field_parameters
from ...parameters.epoch_parameters import velocity_parameters, velocity_sources
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import qgis_crs
from ...running.run import Run
from ...styles.vector_styles import style_arrows

_ARROWS_A_SIDE = 15


class Velocities(Algorithm):
    ID = "velocities"
    TITLE = phrase("Velocity grid and arrows")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Writes the velocities of the crust, from your stations or the plate model, as a GeoTIFF for PROJ's "
            "+proj=deformation (east, north and up, in mm/yr), and as a layer of arrows."
        ),
    )
    EXAMPLE = phrase("the extent of a region, and its reference stations in an SSC file.")
    TAGS = "velocity, plate, deformation, tectonics, скорость, скорости, плита, деформация, тектоника"

    def define(self) -> None:
        self.add(*field_parameters.extent_parameters(), field_parameters.step_parameter())
        self.add_advanced(
            QgsProcessingParameterCrs("FRAME", tr("Frame (ITRF2020 if not set)"), optional=True), *velocity_parameters()
        )
        self.add(
            definitions.geotiff("OUTPUT", tr("Velocity grid")),
            definitions.sink("ARROWS", tr("Velocity arrows"), compat.LINES, optional=True),
        )

    def execute(self, run: Run) -> None:
        frame, sources = field_parameters.chosen_frame(run, ITRF2020), velocity_sources(run)
        lattice = field_parameters.chosen_lattice(run, frame)
        run.core(write_velocity_grid, run.outputs.needed_file("OUTPUT"), sources, frame, lattice, run.feedback)
        fields = features.with_fields(QgsFields(), dict.fromkeys(("vn_mm", "ve_mm", "vu_mm", "sigma_mm"), float))
        sink = run.outputs.optional_sink(
            "ARROWS", fields, compat.wkb_type("LineString"), qgis_crs(run.worker, frame.name)
        )
        if sink is not None:
            starts, tips, values = run.core(_arrows, sources, frame, lattice)
            sink.add(features.new_features(features.line_geometries(starts, tips), *values.T))
            run.outputs.style("ARROWS", style_arrows)


def _arrows(sources: VelocitySources, frame: Datum, lattice: Lattice) -> tuple[Points, Points, np.ndarray]:
    sparse = slice(None, None, 1 + max(lattice.shape) // _ARROWS_A_SIDE)
    longitude, latitude = lattice.nodes(sparse, sparse)
    values = local_velocities(VelocityField(sources, frame), frame, longitude, latitude)[0]
    starts = Points(longitude, latitude, 0 * longitude)
    return starts, arrows(frame.name, starts, values[:, :2] * MILLIMETRE)[0], values
