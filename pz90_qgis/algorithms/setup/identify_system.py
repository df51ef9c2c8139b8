from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from qgis import utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingUtils,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QTimer

from pz90_core.base.errors import DataError, UsageError
from pz90_core.base.messages import phrase, tr
from pz90_core.formats.catalogue.options import ReadOptions
from pz90_core.formats.wkb import Geometries
from pz90_core.frames.operations.stages import Points
from pz90_core.jobs.systems.identification import SAME_RESULT, Match, catalogue_points, distinct, identify_points

from ... import compat
from ...layers import features
from ...running import definitions
from ...running.algorithm import Algorithm
from ...running.crs import qgis_crs
from ...running.run import Run
from ...styles.vector_styles import label

_SAMPLE = 500  # features
_AROUND = 0.02  # degrees
_CATALOGUES = (".txt", ".csv", ".xlsx", ".dat", ".xyz")
_FIELDS = {"number": int, "system": str, "swapped": int, "place": str, "note": str, "label": str}


class IdentifySystem(Algorithm):
    ID = "identifysystem"
    TITLE = phrase("Which system is this?")
    GROUP = "setup"
    HELP = (
        phrase(
            "Tries every built-in MSK, SK-63 and state zone, in both axis orders, on a layer, a catalogue or typed "
            "coordinates, and puts on the map the place that each fitting system gives. The layer's own CRS is ignored."
        ),
        phrase(
            "With a region, there is mostly one place. If there are several, look at the map, and run it again with "
            "the number of the right one. That system can be assigned to the layer, or to a copy of it, whose axes are "
            "swapped if they must be."
        ),
    )
    EXAMPLE = phrase("the coordinates “470000 2220000” and the region “Moscow region”.")
    TAGS = "identify, unknown, crs, msk, guess, assign, определить, неизвестная, система, мск, регион, назначить"
    TAKES_LAYER_CRS = False
    _assignment: tuple[Any, QgsCoordinateReferenceSystem] | None = None

    def define(self) -> None:
        self.add(
            definitions.text("COORDINATES", tr("x and y of a point"), optional=True),
            definitions.file("CATALOGUE", tr("…or a catalogue"), optional=True),
            definitions.layer("INPUT", tr("…or a layer"), optional=True),
            definitions.text("REGION", tr("Region, or a cadastral number"), optional=True),
            definitions.integer("CHOICE", tr("Number of the system, if several fit"), optional=True, minValue=1),
            QgsProcessingParameterBoolean("ASSIGN", tr("Assign it to the layer itself"), False),
            definitions.sink("OUTPUT", tr("Possible places"), compat.POINTS),
            definitions.sink("ASSIGNED", tr("Copy of the layer in that system"), optional=True),
        )
        self.addOutput(QgsProcessingOutputString("SYSTEM", tr("System")))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        return super().checkParameterValues(_catalogue_apart(parameters), context)

    def processAlgorithm(self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any) -> Any:
        return super().processAlgorithm(_catalogue_apart(parameters), context, feedback)

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: Any) -> dict[str, Any]:
        """Here, as only the main thread may change a layer of the project."""
        if self._assignment is not None:
            layer, crs = self._assignment
            layer.setCrs(crs)
            layer.triggerRepaint()
        self._assignment = None
        return {}

    def execute(self, run: Run) -> dict[str, Any]:
        matches = run.core(identify_points, _given_points(run), run.text("REGION"), run.feedback)
        if not matches:
            raise DataError(tr("There is no system to list."))
        _write_places(run, matches)
        if not (run.flag("ASSIGN") or run.is_given("ASSIGNED") or run.is_given("CHOICE")):
            return {"SYSTEM": matches[0].system}
        chosen = _chosen(run, matches)
        crs = qgis_crs(run.worker, chosen.system)
        if run.flag("ASSIGN"):
            self._assignment = _layer_to_assign(run, chosen), crs
        if run.is_given("ASSIGNED"):
            _write_copy(run, chosen, crs)
        return {"SYSTEM": chosen.system}


def _catalogue_apart(parameters: dict[str, Any]) -> dict[str, Any]:
    """A script may give a catalogue's path as INPUT."""
    given = parameters.get("INPUT")
    if isinstance(given, (str, Path)) and Path(given).suffix.lower() in _CATALOGUES and Path(given).is_file():
        return {**parameters, "INPUT": None, "CATALOGUE": str(given)}
    return parameters


def _given_points(run: Run) -> Points:
    typed, path = run.text("COORDINATES"), run.file("CATALOGUE")
    if typed or path:
        if run.flag("ASSIGN") or run.is_given("ASSIGNED"):
            raise UsageError(tr("To assign a system to a layer, give that layer alone."))
        return run.core(catalogue_points, typed.encode() or path, ReadOptions(), run.feedback)
    if not run.is_given("INPUT"):
        raise UsageError(tr("Give the coordinates of a point, a catalogue or a layer."))
    sample = list(islice(run.features(run.source("INPUT")), _SAMPLE))
    return Points.of(Geometries(features.blobs(sample)).coordinates())


def _write_places(run: Run, matches: Sequence[Match]) -> None:
    fields, wgs84 = features.with_fields(QgsFields(), _FIELDS), QgsCoordinateReferenceSystem("EPSG:4326")
    places = features.point_geometries(*np.array([(match.longitude, match.latitude) for match in matches]).T)
    labels = [f"{number}. {match.label}" for number, match in enumerate(matches, 1)]
    rows = [
        (number, match.system, int(match.swapped), match.place, match.note, text)
        for number, (match, text) in enumerate(zip(matches, labels), 1)
    ]
    run.outputs.sink("OUTPUT", fields, compat.wkb_type("Point"), wgs84).add(features.new_features(places, *zip(*rows)))
    run.outputs.style("OUTPUT", _show)
    for text, match in zip(labels, matches):
        degrees = tr("{latitude:.6f}, {longitude:.6f}", latitude=match.latitude, longitude=match.longitude)
        run.feedback.note(f"{text}: {degrees} ({match.place})")


def _show(layer: Any) -> None:
    """QGIS would leave the places out of sight, or zoom in on a single one without end."""
    label(layer, "label")
    if utils.iface is not None:
        canvas = utils.iface.mapCanvas()
        box = layer.extent().scaled(1.2).buffered(_AROUND)
        QTimer.singleShot(0, partial(_zoom, canvas, QgsReferencedRectangle(box, layer.crs())))


def _zoom(canvas: Any, box: QgsReferencedRectangle) -> None:
    with suppress(QgsCsException):  # the map's CRS does not reach that far
        canvas.setReferencedExtent(box)
        canvas.refresh()


def _chosen(run: Run, matches: Sequence[Match]) -> Match:
    number = run.optional_number("CHOICE")
    if number is None and len(run.core(distinct, matches, SAME_RESULT)) == 1:
        return matches[0]
    if number is None or not 1 <= number <= len(matches):
        text = tr("Systems that fit: {count}. Give the number of one in “{label}”.")
        raise UsageError(text.format(count=len(matches), label=run.label("CHOICE")))
    return matches[int(number) - 1]


def _layer_to_assign(run: Run, chosen: Match) -> Any:
    if chosen.swapped:
        text = tr("The layer's axes are swapped, which no CRS mends. Ask for “{label}” instead.")
        raise UsageError(text.format(label=run.label("ASSIGNED")))
    given: Any = run.parameters["INPUT"]
    given = given.source.staticValue() if hasattr(given, "selectedFeaturesOnly") else given
    layer = QgsProcessingUtils.mapLayerFromString(given, run.context, False) if isinstance(given, str) else given
    if layer is None or run.context.temporaryLayerStore().mapLayer(layer.id()) is not None:
        text = tr("The layer is not in the project. Ask for “{label}” instead.")
        raise UsageError(text.format(label=run.label("ASSIGNED")))
    return layer


def _write_copy(run: Run, chosen: Match, crs: QgsCoordinateReferenceSystem) -> None:
    source = run.source("INPUT")
    sink = run.outputs.sink("ASSIGNED", source.fields(), source.wkbType(), crs)
    for batch in features.batches(run, source):
        for feature in batch if chosen.swapped else ():
            shape = feature.geometry()
            if not shape.isNull():
                shape.get().swapXy()
                feature.setGeometry(shape)
        sink.add(batch)
