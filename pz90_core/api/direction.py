"""One direction of a `Transformer`: pyproj's axis order, units and containers around a route."""

from __future__ import annotations

import array
import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.dates import FIRST_YEAR, LAST_YEAR
from ..base.messages import tr
from ..base.units import DEGREE
from ..frames.crs.systems import GEOCENTRIC, GEOGRAPHIC
from ..frames.errors import PointError
from ..frames.operations import pipelines
from ..frames.operations.patches import Mover
from ..frames.operations.stages import Points
from ..frames.operations.tiling import CROWD, mover
from ..frames.routes.bounds import Box, move_bounds
from ..frames.routes.route import Route
from ..frames.routes.summary import RouteTally, Summary

_WORTH_SAMPLING = 50_000  # points, beside which a look at a few for warnings costs nothing
_SAMPLE = 64


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, UserWarning, stacklevel=3)


class Direction:
    def __init__(self, route: Route, always_xy: bool) -> None:
        self._route = route
        sides = (route.source, route.target)
        self._swaps_in, self._swaps_out = (side.is_north_first and not always_xy for side in sides)
        self._radian_in, self._radian_out = (DEGREE if side.kind == GEOGRAPHIC else 1.0 for side in sides)
        self._bare = pipelines.compiled(route.pipeline) if route.is_pipeline and route.options.geoid is None else None
        self._is_new = True

    @property
    def pipeline(self) -> str:
        swap = [pipelines.SWAP_AXES]
        route = self._route.for_export()
        warn(text for text in route.warnings if text not in self._route.warnings)
        return pipelines.as_text([*swap * self._swaps_in, *route.steps, *swap * self._swaps_out])

    def transform(self, xx: Any, yy: Any, zz: Any, radians: bool, inplace: bool) -> tuple[Any, ...]:
        given = (xx, yy) if zz is None else (xx, yy, zz)
        if not radians and type(xx) is type(yy) is float and (zz is None or type(zz) is float):
            moved = self._one_point(*given)
            if moved is not None:
                return moved
        x, y, *z = self._inward(given, radians)
        return self._outward(
            given, self._through_bare_pipeline(x, y, *z) or self._through_route(x, y, *z), radians, inplace
        )

    def transform_in_time(self, xx: Any, yy: Any, zz: Any, tt: Any, radians: bool, inplace: bool) -> tuple[Any, ...]:
        """With the epochs of the result last. A datum that is fixed to the ground has no use for them."""
        epochs = self._epochs(tt)
        if epochs is None:
            return (*self.transform(xx, yy, zz, radians, inplace), tt)
        given = (xx, yy) if zz is None else (xx, yy, zz)
        moved = self._moved(self._timed, self._inward(given, radians), epochs)
        results = (moved.x, moved.y, moved.z)[: len(given)]
        ends = _like(xx, np.reshape(np.asarray(moved.epoch), np.shape(xx)), False)
        return (*self._outward(given, results, radians, inplace), ends)

    def uncertainty(self, xx: Any, yy: Any, zz: Any, tt: Any) -> Any:
        moved = self._moved_in_time(xx, yy, zz, tt)[1]
        return _like(xx, (0 * moved.x if moved.uncertainty is None else moved.uncertainty).reshape(np.shape(xx)), False)

    def summary(self, xx: Any, yy: Any, zz: Any, tt: Any) -> Summary:
        route, moved = self._moved_in_time(xx, yy, zz, tt)
        tally = RouteTally(route)
        tally.add(moved)
        return tally.summary()

    def _moved_in_time(self, xx: Any, yy: Any, zz: Any, tt: Any) -> tuple[Route, Points]:
        epochs = None if tt is None else self._epochs(tt)
        route = self._route if epochs is None else self._timed
        return route, self._moved(route, self._inward((xx, yy) if zz is None else (xx, yy, zz), False), epochs)

    def _epochs(self, tt: Any) -> Floats | None:
        """As in PROJ, 0 and infinity are no epoch."""
        epochs = _as_array(tt).ravel()
        epochs = np.where((epochs >= FIRST_YEAR) & (epochs <= LAST_YEAR), epochs, np.nan)
        is_fixed = self._route.source.datum.fixed_epoch and not self._route.options.has_own_epochs
        return None if is_fixed or np.isnan(epochs).all() else epochs

    @cached_property
    def _timed(self) -> Route:
        return Route(self._route.source, self._route.target, replace(self._route.given_options, has_own_epochs=True))

    def _inward(self, given: Sequence[Any], radians: bool) -> list[Floats]:
        arrays = [_as_array(values).ravel() for values in given]
        if len({values.size for values in arrays}) > 1:
            raise PointError(tr("The coordinates must all be of the same length."))
        x, y, *z = arrays
        x, y = (y, x) if self._swaps_in else (x, y)
        return [x / self._radian_in, y / self._radian_in, *z] if radians else [x, y, *z]

    def _outward(self, given: Sequence[Any], moved: Sequence[Floats], radians: bool, inplace: bool) -> tuple[Any, ...]:
        x, y, *z = moved
        x, y = (x * self._radian_out, y * self._radian_out) if radians else (x, y)
        results = (y, x, *z) if self._swaps_out else (x, y, *z)
        return tuple(_like(model, values.reshape(np.shape(model)), inplace) for model, values in zip(given, results))

    def bounds(self, box: Box, between: int, radians: bool) -> Box:
        order = [1, 0, 3, 2]
        given = np.array(box, dtype=float) / (self._radian_in if radians else 1)
        moved = np.array(move_bounds(self._route, tuple(given[order] if self._swaps_in else given), between))
        return tuple(((moved[order] if self._swaps_out else moved) * (self._radian_out if radians else 1)).tolist())

    def _one_point(self, x: float, y: float, z: float | None = None) -> tuple[float, ...] | None:
        """Without NumPy, which would cost more than the transformation. None if the point needs a closer look."""
        if self._swaps_in:
            x, y = y, x
        if self._bare is None or self._is_new or not self._route.check.is_plain_point(x, y, z):
            return None
        moved = self._bare.transform(x, y, z)
        if not math.isfinite(sum(moved)) or not self._route.check.is_plain_result_point(*moved[:2]):
            return None
        return (moved[1], moved[0], *moved[2:]) if self._swaps_out else moved

    def _through_bare_pipeline(self, *coordinates: Floats) -> tuple[Floats, ...] | None:
        """The pipeline alone. None if some point needs a closer look."""
        size = len(coordinates[0])
        lacks_z = len(coordinates) < 3 and self._route.source.kind == GEOCENTRIC
        if self._bare is None or size < 2 or lacks_z or not self._route.check.is_plain(*coordinates):
            return None
        if size < CROWD:
            moved = self._bare.transform(*coordinates)
        else:
            x, y, *z = coordinates
            moved = self._crowd_mover(x, y, z[0] if z else np.zeros(size))[: len(coordinates)]
        if not all(np.isfinite(values).all() for values in moved) or not self._route.check.is_plain_result(*moved[:2]):
            return None
        if self._is_new or size >= _WORTH_SAMPLING:
            self._through_route(*(values[:: 1 + size // _SAMPLE] for values in coordinates))
        return moved

    @cached_property
    def _crowd_mover(self) -> Mover:
        return mover(self._route.steps)

    def _through_route(self, *coordinates: Floats) -> tuple[Floats, ...]:
        self._is_new = False
        moved = self._moved(self._route, coordinates)
        return (moved.x, moved.y, moved.z)[: len(coordinates)]

    def _moved(self, route: Route, coordinates: Sequence[Floats], epochs: Floats | None = None) -> Points:
        x, y, *z = coordinates
        if epochs is not None and len(epochs) not in (1, len(x)):
            raise PointError(tr("The coordinates must all be of the same length."))
        # As in pyproj, a height that is left out is 0.
        absent = np.nan if route.source.kind == GEOCENTRIC else 0.0
        heights = z[0] if z else np.full(len(x), absent)
        moved = route.apply(Points(x, y, heights, epoch=epochs, lists_all_failures=False))
        if moved.failures:
            index = min(moved.failures)
            point = ", ".join(f"{values[index]:.12g}" for values in ((y, x) if self._swaps_in else (x, y)))
            text = tr("Point {index} ({point}): {reason}", index=index, point=point, reason=moved.failures[index])
            raise PointError(text)
        warn(moved.warnings)
        return moved


def _as_array(values: Any) -> Floats:
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(float), np.nan)
    return np.asarray(values, dtype=float)


def _like(model: Any, values: Floats, inplace: bool) -> Any:
    """The values in the kind of container that `model` is."""
    if isinstance(model, (list, tuple)):
        return values.tolist() if isinstance(model, list) else tuple(values.tolist())
    if not values.ndim:
        return float(values)
    if isinstance(model, np.ma.MaskedArray):
        return np.ma.masked_array(values, np.ma.getmaskarray(model) | np.isnan(values))
    if inplace and isinstance(model, (np.ndarray, array.array)) and np.asarray(model).dtype == np.float64:
        np.asarray(model)[...] = values
        return model
    return array.array("d", values.tolist()) if isinstance(model, array.array) else values
