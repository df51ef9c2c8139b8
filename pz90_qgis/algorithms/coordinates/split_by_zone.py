from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingOutputMultipleLayers,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFolderDestination,
    QgsWkbTypes,
)

from pz90_core.base.messages import phrase, tr
from pz90_core.frames.crs.systems import system
from pz90_core.frames.crs.zones import Zoning
from pz90_core.jobs.coordinates.zone_split import ZoneSplitter

from ... import compat
from ...layers import features
from ...layers.failures import Failures, failures_parameter
from ...parameters import route_parameters
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import crs_text, qgis_crs
from ...running.run import Run
from ...running.sinks import Sink

_WIDTHS = {6: phrase("6 degrees"), 3: phrase("3 degrees")}


class SplitByZone(Algorithm):
    ID = "splitbyzone"
    TITLE = phrase("Split by Gauss-Kruger zone")
    GROUP = "coordinates"
    HELP = (
        phrase(
            "Writes one GeoPackage for each zone that the layer reaches, in that zone's CRS. A line or polygon that "
            "crosses a zone's edge is cut there, which needs Shapely. Curves become segments, and M is dropped."
        ),
    )
    EXAMPLE = phrase("a pipeline across three zones, in WGS 84, to three layers in GSK-2011.")
    TAGS = "zone, gauss-kruger, split, cut, зона, зоны, гаусс-крюгер, разбить, разрезать"

    def define(self) -> None:
        self.add(
            definitions.layer("INPUT", tr("Input layer")),
            QgsProcessingParameterCrs("FRAME", tr("Datum of the zones"), "EPSG:7683"),
            definitions.choice("WIDTH", tr("Zone width"), _WIDTHS),
        )
        self.add_advanced(*route_parameters.datum_parameters())
        self.add(QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder for the zones")), failures_parameter())
        self.addOutput(QgsProcessingOutputMultipleLayers("LAYERS", tr("Zones")))

    def execute(self, run: Run) -> dict[str, Any]:
        source = run.source("INPUT")
        zoning = Zoning(run.core(system, crs_text(run.crs("FRAME"))).datum, run.choice("WIDTH", _WIDTHS))
        options = replace(route_parameters.datum_options(run), record=run.record())
        splitter = run.core(ZoneSplitter, run.source_crs(source), zoning, options)
        run.outputs.records["OUTPUT"] = splitter.to_degrees.record
        splitter.to_degrees.describe(run.feedback, with_pipeline=False)
        kind = QgsWkbTypes.dropM(QgsWkbTypes.linearType(source.wkbType()))
        kind = kind if QgsWkbTypes.flatType(kind) == compat.wkb_type("Point") else QgsWkbTypes.multiType(kind)
        sinks: dict[int, Sink] = {}
        with Failures(run, source) as failures:
            for batch in features.batches(run, source, 500):
                split = run.core(splitter.split, [_plain(feature.geometry()) for feature in batch])
                failures.set_aside(split.failures, batch)
                for zone, parts in split.parts.items():
                    if zone not in sinks:
                        name, crs = f"{zoning.suffix}{zone}.gpkg", qgis_crs(run.worker, zoning.name(zone))
                        sinks[zone] = run.outputs.folder_sink("OUTPUT", name, source.fields(), kind, crs)
                    sinks[zone].add([_part(batch[index], blob, kind) for index, blob in parts])
        for zone, sink in sorted(sinks.items()):
            run.feedback.note(tr("Features in zone {zone}: {count}.", zone=zone, count=sink.count))
        run.core(splitter.tally.conclude, run.feedback)
        return {"OUTPUT": run.outputs.folder("OUTPUT"), "LAYERS": [sinks[zone].destination for zone in sorted(sinks)]}


def _plain(geometry: QgsGeometry) -> bytes:
    """As Shapely can read it."""
    if not geometry.isNull():
        geometry.convertToStraightSegment()
        geometry.get().dropMValue()
    return bytes(geometry.asWkb())


def _part(feature: QgsFeature, blob: bytes, kind: Any) -> QgsFeature:
    part, geometry = QgsFeature(feature), QgsGeometry()
    geometry.fromWkb(blob)
    if QgsWkbTypes.isMultiType(kind):
        geometry.convertToMultiType()
    part.setGeometry(geometry)
    return part
