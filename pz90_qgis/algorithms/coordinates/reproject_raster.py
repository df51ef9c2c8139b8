from __future__ import annotations

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterRasterLayer

from pz90_core.base.messages import phrase, tr
from pz90_core.jobs.coordinates.warps import warp_raster

from ...parameters import route_parameters
from ...running import definitions, source_crs
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.run import Run

_RESAMPLINGS = {"nearest": phrase("nearest cell"), "bilinear": phrase("bilinear"), "cubic": phrase("cubic")}


class ReprojectRaster(Algorithm):
    ID = "reprojectraster"
    TITLE = phrase("Reproject raster")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Warps a georeferenced raster into another CRS by the official route. A scan may have control points "
            "only. Values, type, scale, units, palette and mask are kept. The empty corners get a no-data value, or, "
            "in a colour picture, are made transparent."
        ),
    )
    EXAMPLE = phrase("a scanned SK-42 sheet, to GSK-2011, zone 7 (EPSG:20907).")
    TAGS = "warp, raster, scan, sheet, растр, скан, планшет, лист, пересчёт, пересчет, перепроецировать"

    def define(self) -> None:
        self.add(
            QgsProcessingParameterRasterLayer("INPUT", tr("Input raster")),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), "EPSG:7683"),
            definitions.choice("RESAMPLING", tr("Resampling"), _RESAMPLINGS),
        )
        cell = definitions.number("CELL", tr("Cell size, in the target's units"), optional=True, minValue=0)
        self.add_advanced(cell, *route_parameters.datum_parameters(), source_crs.source_parameters()[0])
        self.add(definitions.geotiff("OUTPUT", tr("Reprojected raster")))

    def execute(self, run: Run) -> None:
        path = run.raster_file("INPUT")
        crss = run.raster_crs("INPUT"), crs_text(run.crs("TARGET_CRS"))
        options, resampling = route_parameters.datum_options(run), run.choice("RESAMPLING", _RESAMPLINGS)
        draft, cell = run.outputs.needed_file("OUTPUT"), run.optional_number("CELL")
        run.core(warp_raster, path, draft, crss, options, run.feedback, resampling, cell)
