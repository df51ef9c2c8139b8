from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsWkbTypes,
)

from pz90_core.base.errors import Cancelled, DataError, Pz90Error, UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.frames.routes.options import RouteOptions

from ... import compat
from ...layers import features, many_layers
from ...layers.many_layers import Member
from ...parameters import route_parameters
from ...parameters.epoch_parameters import move_in_time, plain_epoch_parameters, velocity_parameters
from ...running import definitions, source_crs
from ...running.algorithm import Algorithm
from ...running.crs import crs_text
from ...running.looks import system_title
from ...running.run import Run
from ...running.sinks import Sink
from ...running.sources import Source

_FORMATS = {
    None: phrase("that of each source"),
    ".gpkg": "GeoPackage",
    ".shp": "Shapefile",
    ".tab": "MapInfo TAB",
    ".mif": "MapInfo MIF",
    ".dxf": "DXF",
    ".kml": "KML",
    ".gpx": "GPX",
    ".geojson": "GeoJSON",
}
_STYLES_TABLE = "layer_styles"
_FOLDER = compat.enum("ProcessingFileParameterBehavior.Folder", QgsProcessingParameterFile, "Folder")


class ReprojectLayers(Algorithm):
    ID = "reprojectlayers"
    TITLE = phrase("Reproject many layers")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Does what “Reproject layer” does for layers of the project, for files, or for a whole folder. A file "
            "stands for all its layers. Tables with no geometry are copied."
        ),
        phrase(
            "The results go to a folder, under their sources' names. The layers of a GeoPackage stay together, and a "
            "DXF keeps its layers and texts. If one layer fails, it is named and nothing is written."
        ),
        phrase("A source CRS that you name serves the layers that have none; if all have one, it serves all."),
    )
    EXAMPLE = phrase("a folder of MapInfo tables in an MSK, to GSK-2011, zone 7 (EPSG:20907).")
    TAGS = "batch, folder, project, geopackage, dxf, mapinfo, пакетный, папка, проект, все слои, пересчёт, пересчет"

    def define(self) -> None:
        from_height, to_height = route_parameters.height_parameters()
        self.add(
            QgsProcessingParameterMultipleLayers("INPUT", tr("Layers or files"), compat.TABLE, optional=True),
            QgsProcessingParameterFile("FOLDER", tr("…or a folder of them"), _FOLDER, optional=True),
            QgsProcessingParameterCrs("TARGET_CRS", tr("Target CRS"), "EPSG:7683"),
            definitions.choice("FORMAT", tr("Format of the results"), _FORMATS),
            QgsProcessingParameterBoolean("LOAD", tr("Add the results to the project"), True),
        )
        self.add_advanced(
            *source_crs.source_parameters(),
            from_height,
            to_height,
            *route_parameters.quasigeoid_parameters(),
            *route_parameters.quasigeoid_details(),
            *plain_epoch_parameters(),
            *velocity_parameters(),
            *route_parameters.datum_parameters(),
        )
        self.add(QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder for the results")))
        self.addOutput(QgsProcessingOutputMultipleLayers("LAYERS", tr("Reprojected")))

    def execute(self, run: Run) -> dict[str, Any]:
        members, crs = many_layers.members(run, "INPUT", "FOLDER"), run.crs("TARGET_CRS")
        if not members:
            raise UsageError(tr("There are no layers to reproject. Choose layers, files, or a folder that has some."))
        options = route_parameters.with_heights(run, route_parameters.datum_options(run))
        placed, addresses, count = _keeping_their_crs(run, members), [], 0
        names = many_layers.destinations(members, run.choice("FORMAT", _FORMATS))
        for at, (member, (file, table)) in enumerate(zip(members, names)):
            if member.table == _STYLES_TABLE and table is None:
                continue
            run.worker.span = (at / len(members), (at + 1) / len(members))
            run.feedback.note(tr("Layer “{name}”, to {path}:", name=member.name, path=file))
            with member.opened(run) as layer:
                try:
                    source = run.source_of(layer, keeps_crs=member in placed)
                    sink = _write(run, source, crs, options, file, table)
                    run.outputs.complete(sink)
                except Cancelled:
                    raise
                except Pz90Error as error:
                    if any(member.name + quote in str(error) for quote in "”»"):
                        raise
                    raise DataError(tr("Layer “{name}”: {reason}", name=member.name, reason=error)) from error
            if member.table != _STYLES_TABLE:
                addresses.append(f"{sink.destination}|layername={table}" if table else sink.destination)
                count += sink.count
        text = tr("Layers: {layers}, features: {count}. They are in “{system}”, in {folder}.")
        system, folder = run.core(system_title, crs_text(crs)), run.outputs.folder("OUTPUT")
        run.feedback.conclude([text.format(layers=len(addresses), count=count, system=system, folder=folder)])
        return {"LAYERS": addresses}


def _keeping_their_crs(run: Run, members: list[Member]) -> list[Member]:
    """The layers that the user's source CRS is not meant for: those that have one, among others that have none."""
    if not run.is_crs_named:
        return []
    placed, is_any_lost = [], False
    for member in members:
        run.feedback.check()
        with member.opened(run) as layer:
            has_crs = run.source_of(layer, keeps_crs=True).sourceCrs().isValid()
            placed += [member] * has_crs
            is_any_lost |= layer.isSpatial() and not has_crs
    if placed and is_any_lost:
        text = tr("The source CRS and the swap serve only the layers with no CRS. These keep their own: {names}.")
        run.feedback.warn(text.format(names=", ".join(member.name for member in placed)))
    return placed * is_any_lost


def _write(
    run: Run, source: Source, crs: QgsCoordinateReferenceSystem, options: RouteOptions, file: str, table: str | None
) -> Sink:
    is_loaded = run.flag("LOAD") and table != _STYLES_TABLE
    open_sink = partial(run.outputs.folder_sink, "OUTPUT", file, table=table, is_loaded=is_loaded)
    if source.wkbType() != compat.wkb_type("NoGeometry"):
        return move_in_time(run, source, crs_text(crs), QgsCoordinateReferenceSystem(crs), options, open_sink)
    sink = open_sink(source.fields(), QgsWkbTypes.flatType(source.wkbType()), QgsCoordinateReferenceSystem())
    for batch in features.batches(run, source):
        sink.add(batch)
    return sink
