"""Sorting geometries into Gauss-Kruger zones, and cutting those that span several."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.messages import tr
from ...base.optional import made_valid, shapely_module
from ...formats.wkb import Geometries
from ...frames.crs.standard import datum_crs
from ...frames.crs.zones import Zoning
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally
from .geometries import move_geometries

_EDGE_POINTS = 400  # along a zone's edge, over the length of one geometry
_TOUCH = 1e-8  # degrees, a millimetre: a shape that reaches no further into a zone is not cut


@dataclass
class Split:
    """`parts` gives each zone its (index of the geometry, WKB in that zone)."""

    parts: dict[int, list[tuple[int, bytes]]] = field(default_factory=dict)
    failures: dict[int, str] = field(default_factory=dict)


class ZoneSplitter:
    def __init__(self, source: Any, zoning: Zoning, options: RouteOptions) -> None:
        self._zoning, self._options = zoning, options
        self.to_degrees = Route(source, datum_crs(zoning.datum), options)
        self.tally = RouteTally(self.to_degrees, zoning.name())
        self._back = self.to_degrees.reversed()
        self._routes: dict[int, Route] = {}

    def split(self, blobs: Sequence[bytes]) -> Split:
        moved = move_geometries(self.to_degrees, blobs, self.tally)
        result, boxes = Split(failures=moved.failures), _boxes(moved.blobs)
        for index, (blob, box) in enumerate(zip(blobs, boxes)):
            if not np.isfinite(box).all():
                result.failures.setdefault(index, tr("it has no coordinates, so it is in no zone."))
            if index not in result.failures:
                for zone, part in self._parts(blob, box):
                    result.parts.setdefault(zone, []).append((index, part))
        for zone, members in result.parts.items():
            indices, parts = zip(*members)
            result.parts[zone] = list(zip(indices, move_geometries(self._route(zone), parts).blobs))
        return result

    def _route(self, zone: int) -> Route:
        if zone not in self._routes:
            self._routes[zone] = Route(self.to_degrees.source, self._zoning.name(zone), self._options)
        return self._routes[zone]

    def _parts(self, blob: bytes, box: Floats) -> Iterator[tuple[int, bytes]]:
        west, _, east, _ = box
        inset, width = min(_TOUCH, (east - west) / 2), self._zoning.width
        first, last = np.floor((np.array([west + inset, east - inset]) - self._zoning.western_edge(1)) / width)
        if first == last:
            yield int(self._zoning.zone_at(np.array((west + east) / 2))), blob
            return
        wkb = shapely_module("wkb")
        whole = wkb.loads(blob)
        dimension = _dimension(whole)
        whole = whole if whole.is_valid else made_valid(whole)
        for step in range(int(first), int(last) + 1):
            edge = self._zoning.western_edge(step + 1)
            strip = self._strip(box, edge if step > first else None, edge + width if step < last else None)
            pieces = [piece for piece in _singles(whole.intersection(strip)) if _dimension(piece) == dimension]
            if pieces:
                kind = ("MultiPoint", "MultiLineString", "MultiPolygon")[dimension]
                yield step % self._zoning.count + 1, wkb.dumps(getattr(shapely_module("geometry"), kind)(pieces))

    def _strip(self, box: Floats, west: float | None, east: float | None) -> Any:
        """A zone around the box, drawn in the source CRS, so that cuts fall on the geometry's own straight sides."""
        margin = 0.1 * max(box[2:] - box[:2])
        west, east = box[0] - margin if west is None else west, box[2] + margin if east is None else east
        south, north = max(box[1] - margin, -90), min(box[3] + margin, 90)
        corners = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
        sides = [np.linspace(start, end, _EDGE_POINTS, endpoint=False) for start, end in zip(corners, corners[1:])]
        outline = shapely_module("geometry").Polygon(np.concatenate(sides)).wkb
        return shapely_module("wkb").loads(move_geometries(self._back, [outline]).blobs[0])


def _boxes(blobs: Sequence[bytes]) -> Floats:
    """West, south, east and north of each geometry."""
    shapes = Geometries(blobs)
    vertices = np.column_stack(shapes.coordinates()[:2])
    least, greatest = np.full((2, len(blobs), 2), np.nan)
    np.fmin.at(least, shapes.owner, vertices)
    np.fmax.at(greatest, shapes.owner, vertices)
    return np.hstack([least, greatest])


def _singles(shape: Any) -> list[Any]:
    if hasattr(shape, "geoms"):
        return [single for part in shape.geoms for single in _singles(part)]
    return [] if shape.is_empty else [shape]


def _dimension(shape: Any) -> int:
    return max(("Point", "LineString", "Polygon").index(single.geom_type) for single in _singles(shape))
