"""The stages that keep heights or convert them, handbook (3.1)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.messages import tr
from ...formats.records import Record
from ..crs.saved import saved_datum
from ..crs.systems import ELLIPSOIDAL, NORMAL, ORTHOMETRIC
from ..datums.definitions import Datum, find_datum
from ..datums.editions import Leg, official_chain
from ..operations import pipelines
from ..operations.shift import shift_points
from ..operations.stages import Points, Runner, Stage, in_degrees, obstacle, only_steps

_TM60_ERROR, _COEFFICIENT_ERROR = 3.0, 0.07  # m; the second is about what today's detailed models state
_AT_ZERO = "+proj=set +v_3=0"


@dataclass(frozen=True)
class Quasigeoid:
    """The surface that heights are counted from, above the ellipsoid of `datum`.

    `anomaly(longitude, latitude, ellipsoidal height)` is NaN outside `extent`. `step` is a PROJ step that adds it,
    where there is one. `kind` is the heights it gives, if known; `level` the height its values were computed at.
    `error` is its RMS error in metres, if known, and `error_at(longitude, latitude)` gives it where it varies.
    """

    name: str
    datum: Datum
    anomaly: Callable[[Floats, Floats, Floats], Floats]
    step: str | None = None
    kind: str | None = None
    level: float | None = None
    is_baltic: bool = False
    extent: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    batch: int = 1  # points worth gathering for one call
    error: float | None = None
    error_at: Callable[[Floats, Floats], Floats] | None = None

    def outside(self) -> str:
        return tr(
            "it is outside the quasigeoid {name} ({extent}), or in a gap of it.", name=self.name, extent=self.extent
        )


def model_error(name: str, degree: float | None) -> float | None:
    """The RMS error of a model's height anomalies. Kaula's rule puts what lies past degree n at 64 / n metres."""
    if name.upper() == "TM-60":
        return _TM60_ERROR
    return math.hypot(_COEFFICIENT_ERROR, 64 / degree) if degree else None


def keeping_height(shift: Sequence[Stage], *, is_flat: bool = True) -> list[Stage]:
    """A datum shift that leaves Z as it was. A flat one is computed at height 0, and the other at height Z."""
    if not shift:
        return []
    if only_steps(shift) is None:
        return in_degrees(_KeptHeight([pipelines.TO_RADIANS, *shift, pipelines.TO_DEGREES], is_flat))
    # Z is zeroed at both ends, so that the pipeline also runs backwards.
    return ["+proj=push +v_3", *[_AT_ZERO] * is_flat, *shift, *[_AT_ZERO] * is_flat, "+proj=pop +v_3"]


class _KeptHeight:
    def __init__(self, stages: Sequence[Stage], is_flat: bool) -> None:
        self._runner, self._is_flat = Runner(stages), is_flat
        self.obstacle = obstacle(stages)

    def apply(self, points: Points) -> None:
        heights, points.z = points.z, np.zeros_like(points.z) if self._is_flat else points.z.copy()
        self._runner.run(points)
        points.z = heights


def redoing_shift(record: Record, datum: Datum, kind: str) -> list[Stage]:
    """For points that came to `datum` with Z kept: back to where they were, and here again as heights of this kind."""
    if record.datum in ("", datum.name) or not (record.is_flat or kind == ELLIPSOIDAL):
        return []
    origin = find_datum(record.datum) or saved_datum(record.datum)
    if origin is None:
        if kind != ELLIPSOIDAL:
            return []
        text = tr(
            "These heights are above the ellipsoid of “{datum}”. Convert them in that system, before reprojecting."
        )
        raise DataError(text.format(datum=record.datum))
    there = pipelines.datum_shift(official_chain(datum, origin))
    here = pipelines.inverse(there)
    return [
        *keeping_height(there, is_flat=record.is_flat),
        *(here if kind == ELLIPSOIDAL else keeping_height(here, is_flat=False)),
    ]


def height_conversion(geoid: Quasigeoid, legs: Sequence[Leg], *, to_ellipsoidal: bool) -> list[Stage]:
    """Change Z alone, on the datum from which `legs` lead to the quasigeoid's."""
    if geoid.step is None:
        return in_degrees(_Conversion(geoid, tuple(legs), to_ellipsoidal))
    steps = [geoid.step]
    if legs:
        # The normal height is set aside while the point visits the grid's datum, and its position while Z comes back.
        there = pipelines.datum_shift(legs)
        visit = ["+proj=push +v_3", *there, "+proj=pop +v_3", geoid.step, *pipelines.inverse(there)]
        steps = ["+proj=push +v_1 +v_2", *visit, "+proj=pop +v_1 +v_2"]
    return list(steps if to_ellipsoidal else pipelines.inverse(steps))


@dataclass(frozen=True)
class _Conversion:
    geoid: Quasigeoid
    legs: tuple[Leg, ...]
    to_ellipsoidal: bool

    @property
    def obstacle(self) -> str:
        return tr(
            "PROJ cannot read {name}: it needs a GeoTIFF or GTX grid, as `pz90 grid` makes, with no comma in its path",
            name=self.geoid.name,
        )

    def apply(self, points: Points) -> None:
        usable = points.are_finite
        longitude, latitude, given = points.x[usable], points.y[usable], points.z[usable]
        if self.to_ellipsoidal:
            # The anomaly changes by under 1 mm a metre of height, so two rounds leave micrometres.
            height = given
            for _ in range(2):
                height = height + given - self._normal(longitude, latitude, np.nan_to_num(height))
        else:
            height = self._normal(longitude, latitude, given)
        points.z = np.full(len(usable), np.nan)
        points.z[usable] = height
        points.fail(usable & ~np.isfinite(points.z), lambda _: self.geoid.outside())

    def _normal(self, longitude: Floats, latitude: Floats, height: Floats) -> Floats:
        if not len(height):
            return height
        there = shift_points(self.legs, longitude, latitude, height)
        return there[2] - self.geoid.anomaly(*there)


def true_kind(kind: str, geoid: Quasigeoid | None) -> str:
    """A geoid gives orthometric heights and a quasigeoid normal ones, whichever was asked for."""
    return geoid.kind if geoid is not None and geoid.kind and kind in (NORMAL, ORTHOMETRIC) else kind
