"""Taking whole geometries along a route."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats, Integers
from ...base.messages import tr
from ...formats.wkb import Geometries
from ...frames.crs.systems import GEOGRAPHIC
from ...frames.operations.stages import Points
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally


@dataclass(frozen=True)
class MovedGeometries:
    """`failures` gives the reason for each geometry that has a vertex that could not be moved.

    `envelopes` are as `Geometries` gives them. The other arrays are those of `Points`, at each geometry's last vertex.
    """

    blobs: list[bytes]
    failures: dict[int, str]
    warnings: list[str]
    envelopes: Floats
    velocity: Floats | None = None
    epoch: Floats | None = None
    uncertainty: Floats | None = None


def move_geometries(
    route: Route,
    blobs: Sequence[bytes],
    tally: RouteTally | None = None,
    velocity: Floats | None = None,
    epoch: Floats | None = None,
) -> MovedGeometries:
    """Geometries as WKB in the target CRS. `velocity` and `epoch` are given for each geometry."""
    shapes = Geometries(blobs)
    given = Points.of(shapes.coordinates())
    given.velocity, given.epoch = (None if values is None else values[shapes.owner] for values in (velocity, epoch))
    # An empty point is all NaN; half a coordinate is a fault.
    given.fail(np.isnan(given.x) != np.isnan(given.y), lambda _: tr("a coordinate is not a number."))
    moved = route.apply(given)
    if tally is not None:
        tally.add(moved)
    failures: dict[int, str] = {}
    for vertex in sorted(moved.failures):
        failures.setdefault(int(shapes.owner[vertex]), moved.failures[vertex])
    x = _untorn(route, given.x, moved.x, shapes.owner) if route.target.kind == GEOGRAPHIC else moved.x
    carried = (
        _by_shape(values, shapes.owner, len(blobs)) for values in (moved.velocity, moved.epoch, moved.uncertainty)
    )
    results = shapes.with_coordinates(x, moved.y, moved.z)
    return MovedGeometries(results, failures, moved.warnings, shapes.envelopes(), *carried)


def local_turn(route: Route, x: Floats, y: Floats) -> complex:
    """What a step northwards near these points is multiplied by: the route's turn and its change of unit."""
    step = 1e-5 if route.source.kind == GEOGRAPHIC else 1.0
    start, end = (route.apply(Points(x, y + each, 0 * x)) for each in (0, step))
    factors = ((end.x - start.x) + 1j * (end.y - start.y)) / (1j * step)
    factors = factors[np.isfinite(factors) & (factors != 0)]
    if not len(factors):
        return 1
    factor = complex(factors[len(factors) // 2])
    return abs(factor) if GEOGRAPHIC in (route.source.kind, route.target.kind) else factor


def _by_shape(values: Floats | None, owner: Integers, count: int) -> Floats | None:
    if values is None:
        return None
    result = np.full((count, *values.shape[1:]), np.nan)
    result[owner] = values
    return result


def _untorn(route: Route, before: Floats, longitude: Floats, owner: Integers) -> Floats:
    """PROJ wraps longitudes at 180°, which would stretch a shape in Chukotka round the globe."""
    if route.source.kind == GEOGRAPHIC:
        return longitude_near(longitude, before)
    if route.check.domain.false_easting is None:
        return longitude
    is_torn = np.isin(owner, np.intersect1d(owner[longitude > 90], owner[longitude < -90]))
    return np.where(is_torn & (longitude < 0), longitude + 360, longitude)
