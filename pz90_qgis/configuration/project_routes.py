"""The official operations in a project's transform context, and the record by which they are taken out again."""

from __future__ import annotations

import json
import math
from itertools import combinations

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
    QgsProject,
)

from pz90_core.base.errors import DataError, Pz90Error
from pz90_core.base.messages import tr
from pz90_core.frames.routes.comparison import Place, flat_route, metres_from_official, official_place
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.frames.routes.route import Route

from ..running.crs import crs_text
from ..running.run import Run

_RECORD, _RECORD_VERSION = ("pz90", "routes"), 1
_TOLERANCE = 0.002  # m
_MOSCOW = (37.62, 55.75)


def qgis_place(source: Crs, target: Crs, context: QgsCoordinateTransformContext, place: Place) -> Place:
    """Where QGIS puts a point; NaN if nowhere."""
    try:
        found = QgsCoordinateTransform(source, target, context).transform(QgsPointXY(*place))
    except QgsCsException:
        return math.nan, math.nan
    return found.x(), found.y()


def set_routes(run: Run, project: QgsProject, options: RouteOptions) -> int:
    """Between every two of the layers' CRSs, the project's and WGS 84. Gives the number of operations set."""
    layers = [layer for layer in project.mapLayers().values() if layer.isSpatial()]
    for layer in layers:
        if not layer.crs().isValid():
            run.feedback.warn(
                tr("The layer “{name}” has no CRS. Assign one in the layer's properties.", name=layer.name())
            )
    centres = [(layer, layer.extent().center()) for layer in layers if layer.crs().isValid()]
    places = {crs_text(layer.crs()): (at.x(), at.y()) for layer, at in centres if not layer.extent().isNull()}
    crss = {
        crs_text(crs): crs
        for crs in (*(layer.crs() for layer in layers), project.crs(), Crs("EPSG:4326"))
        if crs.isValid()
    }
    old, new, earlier = project.transformContext(), project.transformContext(), _record(project)
    count = 0
    for first, second in combinations(sorted(crss, key=lambda text: text not in places), 2):
        run.feedback.check()
        try:
            route = run.core(flat_route, first, second, options)
        except Pz90Error as error:
            run.warn_once(str(error))
            continue
        if route.legs:
            if (first, second) not in earlier and (second, first) not in earlier:
                is_reversed = old.mustReverseCoordinateOperation(crss[first], crss[second])
                ends = (second, first) if is_reversed else (first, second)
                earlier[ends] = old.calculateCoordinateOperation(crss[first], crss[second])
            new.removeCoordinateOperation(crss[second], crss[first])
            new.addCoordinateOperation(crss[first], crss[second], route.pipeline, False)
            probe = places.get(first) or run.core(official_place, "EPSG:4326", first, _MOSCOW)
            _verify(run, route, probe, qgis_place(crss[first], crss[second], new, probe))
            count += 1
    for layer, at in centres:
        pair = crs_text(layer.crs()), crs_text(project.crs())
        if pair in earlier or pair[::-1] in earlier:
            route, place = run.core(flat_route, *pair, options), (at.x(), at.y())
            moved = run.core(metres_from_official, route, place, qgis_place(layer.crs(), project.crs(), old, place))
            if math.isfinite(moved):
                run.feedback.note(tr("The layer “{name}” moves by {metres:.3f} m.", name=layer.name(), metres=moved))
    project.setTransformContext(new)
    entries = [[*pair, pipeline] for pair, pipeline in earlier.items()]
    project.writeEntry(*_RECORD, json.dumps({"version": _RECORD_VERSION, "earlier": entries}))
    return count


def undo_routes(project: QgsProject) -> int:
    """Put back what the project had. Gives the number of operations taken out."""
    context, earlier = project.transformContext(), _record(project)
    for pair, pipeline in earlier.items():
        first, second = map(Crs, pair)
        context.removeCoordinateOperation(first, second)
        context.removeCoordinateOperation(second, first)
        if pipeline:
            context.addCoordinateOperation(first, second, pipeline)
    project.setTransformContext(context)
    project.removeEntry(*_RECORD)
    return len(earlier)


def _record(project: QgsProject) -> dict[tuple[str, str], str]:
    text = project.readEntry(*_RECORD)[0]
    return {(first, second): pipeline for first, second, pipeline in json.loads(text)["earlier"]} if text else {}


def _verify(run: Run, route: Route, probe: Place, found: Place) -> None:
    """QGIS falls back on its default without a word when it cannot run a pipeline."""
    miss = run.core(metres_from_official, route, probe, found)
    if miss > _TOLERANCE:
        text = tr(
            "QGIS does not follow the route from {source} to {target}: it misses by {metres:.3f} m. "
            "Nothing was changed."
        )
        raise DataError(text.format(source=route.source.name, target=route.target.name, metres=miss))
