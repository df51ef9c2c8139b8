"""Which heights go in and come out, and the stages that convert them, handbook (3.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.messages import phrase, tr
from ..crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP, NORMAL, ORTHOMETRIC, System
from ..datums.definitions import Datum
from ..datums.editions import Leg
from ..operations import pipelines
from ..operations.shift import shift_points
from ..operations.stages import Points, Runner, Stage, in_degrees, obstacle, only_steps

HEIGHT_KINDS = {
    ELLIPSOIDAL: phrase("ellipsoidal"),
    NORMAL: phrase("normal"),
    ORTHOMETRIC: phrase("orthometric"),
    KEEP: phrase("kept as they are"),
}
_AT_ZERO = "+proj=set +v_3=0"


@dataclass(frozen=True)
class Quasigeoid:
    """The surface that heights are counted from, above the ellipsoid of `datum`.

    `anomaly(longitude, latitude, ellipsoidal height)` is NaN outside `extent`. `step` is a PROJ step that adds it,
    where there is one. `kind` is the heights it gives, if known; `level` the height its values were computed at.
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

    def outside(self) -> str:
        return tr(
            "it is outside the quasigeoid {name} ({extent}), or in a gap of it.", name=self.name, extent=self.extent
        )


def height_kinds(
    source: System, target: System, from_height: str | None, to_height: str | None, geoid: Quasigeoid | None
) -> tuple[str, str]:
    """The kinds on both sides, from the options, then from the CRSs. Both are KEEP if Z is not to change."""
    before, after = _stated(source, from_height), _stated(target, to_height)
    if KEEP in (before, after):
        if GEOCENTRIC in (source.kind, target.kind) or geoid or {from_height, to_height} - {KEEP, None}:
            raise UsageError(tr("Heights cannot be both kept and converted, nor kept with geocentric coordinates."))
        return KEEP, KEEP
    if before is None and after is None:
        if geoid is not None:
            raise UsageError(
                tr("Say which way the quasigeoid is to be applied: give the kind of the source or target heights.")
            )
        return KEEP, KEEP
    if before is None or after is None:
        known = before or after or ELLIPSOIDAL
        other = known if geoid is None else (geoid.kind or NORMAL) if known == ELLIPSOIDAL else ELLIPSOIDAL
        if other != ELLIPSOIDAL and geoid is None and to_height is not None:
            raise _needs_quasigeoid()
        before, after = before or other, after or other
    if ELLIPSOIDAL not in (before, after):
        _check_same_vertical(source, target, before, after)
        return KEEP, KEEP
    if before != after and geoid is None:
        raise _needs_quasigeoid()
    if before == after and geoid is not None:
        raise UsageError(tr("A quasigeoid is given, but the heights are ellipsoidal on both sides."))
    return before, after


def _stated(system: System, option: str | None) -> str | None:
    if option is not None and option not in HEIGHT_KINDS:
        raise UsageError(tr("“{kind}” is not a kind of height: {known}.", kind=option, known=", ".join(HEIGHT_KINDS)))
    is_fixed = system.kind == GEOCENTRIC or bool(system.vertical_name)
    if is_fixed and option not in (None, KEEP, system.height):
        raise UsageError(
            tr("{crs} does not hold heights that are {kind}.", crs=system.name, kind=tr(HEIGHT_KINDS[option]))
        )
    return option or system.height


def _check_same_vertical(source: System, target: System, before: str, after: str) -> None:
    if before != after or len({source.vertical_name, target.vertical_name} - {""}) > 1:
        raise UsageError(
            tr(
                "Going from one height system to another takes two runs: to ellipsoidal heights through the first "
                "one's grid, and on through the second one's."
            )
        )


def _needs_quasigeoid() -> UsageError:
    return UsageError(
        tr("Converting between ellipsoidal and normal heights needs a quasigeoid grid or model (--geoid).")
    )


def keeping_height(shift: Sequence[Stage]) -> list[Stage]:
    """A datum shift computed at height 0, which leaves Z as it was."""
    if not shift:
        return []
    if only_steps(shift) is None:
        return in_degrees(_AtZeroHeight([pipelines.TO_RADIANS, *shift, pipelines.TO_DEGREES]))
    # Z is zeroed at both ends, so that the pipeline also runs backwards.
    return ["+proj=push +v_3", _AT_ZERO, *shift, _AT_ZERO, "+proj=pop +v_3"]


class _AtZeroHeight:
    def __init__(self, stages: Sequence[Stage]) -> None:
        self._runner = Runner(stages)
        self.obstacle = obstacle(stages)

    def apply(self, points: Points) -> None:
        heights, points.z = points.z, np.zeros_like(points.z)
        self._runner.run(points)
        points.z = heights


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
