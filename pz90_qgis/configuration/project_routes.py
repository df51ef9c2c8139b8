"""The official operations in a project's transform context."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import combinations

from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDistanceArea,
    QgsMapLayer,
    QgsPointXY,
    QgsProject,
)

from pz90_core.base.errors import DataError
from pz90_core.base.messages import tr
from pz90_core.frames.crs.names import portable_wkt
from pz90_core.frames.provider.map_routes import map_routes
from pz90_core.frames.routes.comparison import Place, metres_from_official
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.frames.routes.route import Route

from ..running.crs import crs_text, is_on_earth
from ..running.worker import Worker
from .route_record import Pair, Record

_TOLERANCE = 0.002  # m
_MOSCOW = (37.62, 55.75)
_WGS84 = "EPSG:4326"
# The middle of a layer wider than this, such as a base map, says nothing of where the work is.
_WIDE_DEGREES, _WIDE_METRES = 60, 6e6


@dataclass
class Plan:
    """The project's context and record as they would be with `count` operations changed."""

    context: QgsCoordinateTransformContext
    record: Record
    count: int = 0

    def carry_out(self, project: QgsProject) -> None:
        self.record.write(project)
        project.setTransformContext(self.context)


def qgis_place(source: Crs, target: Crs, context: QgsCoordinateTransformContext, place: Place) -> Place:
    """Where QGIS puts a point; NaN if nowhere."""
    try:
        found = QgsCoordinateTransform(source, target, context).transform(QgsPointXY(*place))
    except QgsCsException:
        return math.nan, math.nan
    return found.x(), found.y()


def placed_layers(project: QgsProject) -> list[QgsMapLayer]:
    return [layer for layer in project.mapLayers().values() if layer.isSpatial() and is_on_earth(layer.crs())]


def project_crss(project: QgsProject) -> dict[str, Crs]:
    """Those of the layers, the project's and WGS 84, by their text."""
    crss = (*(layer.crs() for layer in placed_layers(project)), project.crs(), Crs(_WGS84))
    return {_text(crs): crs for crs in crss if is_on_earth(crs)}


def all_routes(worker: Worker, project: QgsProject, options: RouteOptions) -> Plan:
    """An operation for every pair of the project's CRSs, in place of any that it has."""
    record = replace(Record.of(project), edition=options.edition, reversed_signs=options.reversed_signs)
    crss = project_crss(project)
    routes = worker.call(map_routes, list(combinations(crss, 2)), options, worker.feedback)
    return _plan(worker, project, record, routes)


def missing_routes(worker: Worker, project: QgsProject, *, restores: bool = False) -> Plan:
    """Operations for the pairs that have none. One of ours that was deleted stays so, unless it `restores` them."""
    record, crss, context = Record.of(project), project_crss(project), project.transformContext()
    settled = set() if restores else set(record.earlier)
    pairs = [
        pair
        for pair in combinations(crss, 2)
        if not context.hasTransform(*map(crss.get, pair)) and not {pair, pair[::-1]} & settled
    ]
    options = RouteOptions(edition=record.edition, reversed_signs=record.reversed_signs)
    return _plan(worker, project, record, worker.call(map_routes, pairs, options, worker.feedback, is_unasked=True))


def routes_undone(project: QgsProject) -> Plan:
    """What the project had before, except where the user has chosen an operation since."""
    record, plan = Record.of(project), Plan(project.transformContext(), Record(is_declined=True))
    known = project_crss(project)
    for pair, earlier in record.earlier.items():
        first, second = (known.get(text) or Crs(text) for text in pair)
        present = plan.context.calculateCoordinateOperation(first, second)
        if present and present == record.ours.get(pair, present):
            _put(plan.context, first, second, earlier, allows_fallback=True)
            plan.count += 1
    return plan


def layer_moves(
    project: QgsProject, before: QgsCoordinateTransformContext, after: QgsCoordinateTransformContext
) -> list[tuple[str, float]]:
    """The name of each layer whose operation to the map differs, and by how many metres; the furthest first."""
    target, moves = project.crs(), []
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(Crs(_WGS84), after)
    ruler.setEllipsoid("EPSG:7030")
    for layer in placed_layers(project):
        source = layer.crs()
        if before.calculateCoordinateOperation(source, target) != after.calculateCoordinateOperation(source, target):
            place = _centre(layer) or _place_of_work(project, source)
            ends = [qgis_place(source, target, context, place) for context in (before, after)]
            degrees = [qgis_place(target, Crs(_WGS84), after, end) for end in ends]
            if all(math.isfinite(value) for end in degrees for value in end):
                moves.append((layer.name(), ruler.measureLine(*(QgsPointXY(*end) for end in degrees))))
    return sorted(moves, key=lambda move: -move[1])


def _plan(worker: Worker, project: QgsProject, record: Record, routes: dict[Pair, Route]) -> Plan:
    crss, context = project_crss(project), project.transformContext()
    places = {text: _place_of_work(project, crss[text]) for text in {first for first, _ in routes}}
    for pair, route in routes.items():
        worker.feedback.check()
        first, second = crss[pair[0]], crss[pair[1]]
        key = pair[::-1] if pair[::-1] in record.earlier else pair
        present = context.calculateCoordinateOperation(first, second)
        if key not in record.earlier or present != record.ours.get(key, present):
            record.earlier.pop(key, None)
            record.ours.pop(key, None)
            key = pair[::-1] if context.mustReverseCoordinateOperation(first, second) else pair
            record.earlier[key] = present
        record.ours[key] = route.pipeline
        _put(context, first, second, route.pipeline, allows_fallback=False)
        _verify(worker, route, places[pair[0]], qgis_place(first, second, context, places[pair[0]]))
    return Plan(context, replace(record, is_declined=False), len(routes))


def _put(
    context: QgsCoordinateTransformContext, first: Crs, second: Crs, pipeline: str, *, allows_fallback: bool
) -> None:
    # Adding comes first, since it gives the context data of its own; removing would change the project's as well.
    context.addCoordinateOperation(first, second, pipeline, allows_fallback)
    context.removeCoordinateOperation(second, first)
    if not pipeline:
        context.removeCoordinateOperation(first, second)


def _text(crs: Crs) -> str:
    return portable_wkt(crs_text(crs))


def _centre(layer: QgsMapLayer) -> Place | None:
    extent = layer.extent()
    if extent.isNull() or not extent.width() < (_WIDE_DEGREES if layer.crs().isGeographic() else _WIDE_METRES):
        return None
    return extent.center().x(), extent.center().y()


def _place_of_work(project: QgsProject, crs: Crs) -> Place:
    """A point in this CRS: the middle of a layer in it, or else of another, or else Moscow."""
    context = project.transformContext()
    for layer in sorted(placed_layers(project), key=lambda layer: layer.crs() != crs):
        centre = _centre(layer)
        if centre is not None and math.isfinite((place := qgis_place(layer.crs(), crs, context, centre))[0]):
            return place
    return qgis_place(Crs(_WGS84), crs, context, _MOSCOW)


def _verify(worker: Worker, route: Route, probe: Place, found: Place) -> None:
    """QGIS falls back on its default without a word when it cannot run a pipeline."""
    miss = worker.call(metres_from_official, route, probe, found)
    # Infinite where QGIS rejects the point itself, as in a layer with a wrong CRS; that says nothing of the route.
    if _TOLERANCE < miss < math.inf:
        text = tr(
            "QGIS does not follow the route from {source} to {target}: it misses by {metres:.3f} m. "
            "Nothing was changed."
        )
        raise DataError(text.format(source=route.source.name, target=route.target.name, metres=miss))
