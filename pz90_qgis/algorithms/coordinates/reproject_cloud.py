from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterCrs, QgsProcessingParameterFile

from pz90_core.base.dates import parse_epoch
from pz90_core.base.messages import phrase, tr
from pz90_core.jobs.clouds.transformation import move_cloud

from ...parameters import route_parameters
from ...parameters.epoch_parameters import epoch_parameters, velocity_parameters, velocity_sources
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run


class ReprojectCloud(Algorithm):
    ID = "reprojectcloud"
    TITLE = phrase("Reproject point cloud")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Transforms a LAS or LAZ file by the official route. All attributes are kept, coordinates are stored to "
            "1 mm or finer, and the header gets the new CRS. For GNSS heights, choose “normal” as the target heights."
        ),
        phrase("This tool is there only where QGIS's Python has laspy. LAZ needs lazrs too."),
    )
    EXAMPLE = phrase("a drone's cloud in UTM zone 37 (EPSG:32637), to GSK-2011, zone 7 (EPSG:20907).")
    TAGS = "las, laz, lidar, cloud, облако, точек, лидар, сканирование, влс, пересчёт, пересчет, перепроецировать"
    NEEDS = ("laspy",)

    def define(self) -> None:
        from_height, to_height = route_parameters.height_parameters()
        self.add(
            QgsProcessingParameterFile("INPUT", tr("Point cloud"), fileFilter="LAS, LAZ (*.las *.laz *.LAS *.LAZ)"),
            QgsProcessingParameterCrs("SOURCE_CRS", tr("Source CRS, if not the header's"), optional=True),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), "EPSG:20907"),
            to_height,
        )
        self.add_advanced(
            QgsProcessingParameterBoolean("NORTH_FIRST", tr("The cloud's X is the northing"), False),
            from_height,
            *route_parameters.quasigeoid_parameters(),
            *route_parameters.quasigeoid_details(),
            *(each for each in epoch_parameters(needs_target=False) if each.name() != "EPOCH_FIELD"),
            *velocity_parameters(),
            *route_parameters.datum_parameters(),
        )
        self.add(
            definitions.file_output("OUTPUT", tr("Reprojected cloud"), "las", "laz"),
            definitions.file_output("REJECTS", tr("Points that fail"), "las", "laz", optional=True),
        )

    def execute(self, run: Run) -> None:
        path, source = run.file("INPUT"), crs_text(run.crs("SOURCE_CRS")) if run.is_given("SOURCE_CRS") else None
        start, end = (
            parse_epoch(run.text(name)) if run.is_given(name) else None for name in ("FROM_EPOCH", "TO_EPOCH")
        )
        options = route_parameters.with_heights(run, route_parameters.datum_options(run))
        options = replace(options, from_epoch=start, to_epoch=end, velocities=velocity_sources(run))
        crss, rejects = (source, crs_text(run.crs("TARGET_CRS"))), run.outputs.file("REJECTS")
        draft = run.outputs.needed_file("OUTPUT")
        run.core(move_cloud, path, draft, crss, options, run.feedback, rejects, run.flag("NORTH_FIRST"))
