"""Judging the points that enter and leave a route."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...base.arrays import Floats
from ...base.messages import tr
from ..crs.projection import in_own_degrees
from ..crs.systems import GEOCENTRIC, GEOGRAPHIC, System
from ..datums.editions import Leg
from ..operations.stages import Points
from ..operations.tiling import CROWD
from .coverage import NEAR, Area
from .mistakes import SwappedRows
from .plausibility import Domain
from .reach import Reach
from .strays import Strays, refuse_swapped

_AREA_SAMPLE, _STAND_INS = 32, 256
_MESH, _MOST_MESHES = 20_000.0, 40  # m, in which straying changes by well under NEAR
_AREA_MARGIN = 1.0  # degrees
_LEAST_SWAP_DEGREES, _LEAST_SWAP_METRES = 0.5, 2_000.0  # a row that a swap moves by less is not suspected


class PointCheck:
    """Refusals go into the points' `failures`, and doubts into their `warnings`."""

    def __init__(self, source: System, target: System, legs: Sequence[Leg], *, refuses: bool) -> None:
        self._source, self._target, self._legs, self._refuses = source, target, legs, refuses
        self.domain, self._target_domain = Domain.of(source), Domain.of(target)
        given, wanted = (Area.of(side) if refuses else None for side in (source, target))
        self._given = Strays(source, given) if given else None
        self._results = Strays(target, wanted) if wanted and wanted.regions and wanted != given else None
        self._given_reach, self._result_reach = (Reach.of(side) if refuses else None for side in (source, target))
        self._swapped_rows = SwappedRows(_LEAST_SWAP_DEGREES if source.kind == GEOGRAPHIC else _LEAST_SWAP_METRES)

    def is_plain_point(self, x: float, y: float, z: float | None = None) -> bool:
        """Whether `before` would have nothing to say, found without NumPy. It may say no to a good point."""
        if self.domain.excludes(x, y, z):  # type: ignore[arg-type]
            return False
        if self._given_reach is not None and self._given_reach.is_past(x, y):
            return False
        return self._given is None or (math.isfinite(x + y) and self._given.area.is_near(x, y))

    def is_plain_result_point(self, x: float, y: float) -> bool:
        if self._result_reach is not None and self._result_reach.is_past(x, y):
            return False
        return self._results is None or self._results.area.is_near(x, y)

    def is_plain(self, x: Floats, y: Floats, z: Floats | None = None) -> bool:
        """The same for arrays."""
        if self._given_reach is not None and self._given_reach.is_past(x, y).any():
            return False
        few = _stand_ins(x, y, self.domain, self._given)
        if few is not None:
            is_swapped = self._refuses and self._swapped_rows.among(x, y).any()
            return not is_swapped and (self._given is None or self._given.is_plain(few.x, few.y))
        if self.domain.excludes(x, y, z).any():
            return False
        if not self._refuses or self._source.kind == GEOCENTRIC:
            return True
        if not math.isfinite(x.sum() + y.sum()) or self._swapped_rows.among(x, y).any():
            return False
        return self._given is None or self._given.is_plain(x, y)

    def is_plain_result(self, x: Floats, y: Floats) -> bool:
        """For finite points."""
        if self._result_reach is not None and self._result_reach.is_past(x, y).any():
            return False
        if self._results is None or _stand_ins(x, y, self._target_domain, self._results) is not None:
            return True
        return self._results.area.past_regions(x, y).max() <= 1

    def before(self, points: Points) -> None:
        x, y, z = points.x, points.y, points.z
        if self._given_reach is not None:
            self._given_reach.judge(points)
        few = _stand_ins(x, y, self.domain, self._given)
        if few is not None and not np.isinf(z).any() and not (self._refuses and self._swapped_rows.among(x, y).any()):
            few.warnings = points.warnings
            if self._given is not None:
                self._given.judge_given(few)
            self._warn_of_area(few)
            return
        points.fail(np.isinf(x) | np.isinf(y) | np.isinf(z), lambda _: tr("a coordinate is infinite."))
        if self._source.kind == GEOCENTRIC:
            points.fail(points.are_finite & np.isnan(z), lambda _: tr("geocentric coordinates need Z too."))
        if self._refuses:
            self.domain.refuse(points)
            self._refuse_swapped_rows(points)
        if self._given is not None:
            self._given.judge_given(points)
        self._warn_of_area(points)

    def after(self, moved: Points) -> None:
        if self._result_reach is not None:
            self._result_reach.judge(moved)
        if self._results is None and self._target_domain.false_easting is None:
            return
        few = _stand_ins(moved.x, moved.y, self._target_domain, self._results)
        moved = moved if few is None else replace(few, warnings=moved.warnings)
        if self._results is not None:
            self._results.judge_results(moved)
        if self._target_domain.false_easting is not None and self._target_domain.excludes(moved.x, moved.y).any():
            moved.warn(
                tr(
                    "Some points lie so far from the central meridian of {crs} that their eastings read as another "
                    "zone's. Take the zone that they are in.",
                    crs=self._target.name,
                )
            )

    def _refuse_swapped_rows(self, points: Points) -> None:
        usable = points.are_finite
        if self._source.kind != GEOCENTRIC and usable.any():
            usable[usable] = self._swapped_rows.among(points.x[usable], points.y[usable])
            refuse_swapped(points, usable, self._source)

    def _warn_of_area(self, points: Points) -> None:
        """Warn of points far from where the parameters hold; a sample and the outermost ones stand for all."""
        bounded = [datum for leg in self._legs for datum in (leg.source, leg.target) if datum.area is not None]
        chosen = points.representatives(_AREA_SAMPLE) if bounded else ()
        if not len(chosen):
            return
        sample = in_own_degrees(self._source, points.take(chosen))
        longitude, latitude = sample.x[sample.are_finite] % 360, sample.y[sample.are_finite]
        for datum in bounded:
            west, south, east, north = np.add(datum.area or (), np.array([-1, -1, 1, 1]) * _AREA_MARGIN)
            if ((longitude < west) | (longitude > east) | (latitude < south) | (latitude > north)).any():
                text = tr(
                    "Some points lie outside the area of {datum}. Are the CRS and the axis order right?",
                    datum=datum.name,
                )
                points.warn(text)
                break


def _stand_ins(x: Floats, y: Floats, domain: Domain, strays: Strays | None) -> Points | None:
    """A few points to judge in place of a crowd, if all are finite and no place in their box could be refused."""
    if len(x) < CROWD or domain.system.kind == GEOCENTRIC:
        return None
    low, high = np.array([x.min(), y.min()]), np.array([x.max(), y.max()])
    if not np.isfinite([low, high]).all():
        return None
    # The domain is a box too, less its corner about the origin.
    if domain.excludes(*np.transpose([low, high, np.clip(0, low, high)])).any():
        return None
    if strays is not None:
        meshes = np.ceil(high / _MESH - low / _MESH)
        if meshes.max() > _MOST_MESHES:
            return None
        east, north = np.meshgrid(*map(np.linspace, low, high, meshes.astype(int) + 1))
        if strays.area.straying(east.ravel(), north.ravel()).max() > NEAR:
            return None
    points = Points(x, y, np.broadcast_to(0.0, x.shape))
    return points.take(points.representatives(_STAND_INS))
