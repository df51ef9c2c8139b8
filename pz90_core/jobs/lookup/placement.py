"""Whether a layer lies where its CRS allows, and where else it may belong."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.ellipsoids import WGS84 as WGS84_ELLIPSOID
from ...base.errors import Pz90Error
from ...base.feedback import Feedback
from ...base.messages import tr
from ...frames.areas.coverage import can_be_in
from ...frames.areas.regions import Place, region_numbered
from ...frames.crs.systems import GEOCENTRIC, System, degrees_system
from ...frames.datums.definitions import WGS84
from ...frames.operations.stages import Points
from ...frames.routes.links import any_system
from ...frames.routes.route import Route
from ..systems.identification import SAME_PLACE, SAME_RESULT, Match, distinct, identify_points
from .named_systems import own_msk
from .place_search import Degrees, in_wgs84

_CADASTRAL_NUMBER = re.compile(r"(?<![\d:])(\d\d):\d\d:\d{6,7}(?!\d)")
_IN_A_NAME = re.compile(r"(?i)(?:(?:мск|msk)[\W_]?(\d\d)(?!\d)|(?<!\d)(\d\d)[_ ]\d\d[_ ]\d{6,7}(?!\d))")
_NEARBY = 100_000.0  # m


@dataclass(frozen=True)
class Choices:
    """`is_clear` says that the first may be proposed: the region or the view points to it, and no other is close."""

    matches: tuple[Match, ...] = ()
    is_clear: bool = False
    advice: str = ""


def is_misplaced(crs: str, points: Points) -> bool:
    """Whether most of the points cannot be in the CRS. One that pz90 does not know is believed."""
    try:
        side = any_system(crs, "as-written")
    except Pz90Error:
        return False
    return side.kind != GEOCENTRIC and bool(len(points.x)) and bool(can_be_in(side, points.x, points.y).mean() < 0.5)


def hinted_region(name: str, values: Iterable[str]) -> Place | None:
    """By the cadastral numbers among a layer's values, or else by its name, as in `дороги_мск50`."""
    numbers = [found[1] for value in values if (found := _CADASTRAL_NUMBER.search(value[:500]))]
    numbers = numbers or [found[1] or found[2] for found in _IN_A_NAME.finditer(name)]
    known = Counter(filter(None, map(region_numbered, map(int, numbers))))
    return known.most_common(1)[0][0] if known else None


def likely_systems(points: Points, region: str, view: Degrees | None) -> Choices:
    """Those that put the points near the `view` come first."""

    def is_far(match: Match) -> bool:
        return view is None or metres_apart(view, (match.longitude, match.latitude)) > _NEARBY

    warnings: list[str] = []
    matches = sorted(identify_points(points, region, Feedback(warn=warnings.append)), key=is_far)
    if not matches:
        return Choices(advice=" ".join(warnings))
    first = matches[0]
    rivals = [each for each in matches if SAME_RESULT < _apart(first, each) < SAME_PLACE]
    near = [each for each in matches if not is_far(each)] or matches
    is_clear = not rivals and (bool(region.strip()) or len(distinct(near, SAME_PLACE)) == 1)
    if rivals:
        warnings.append(tr("Some of these give nearly the same place; only a known point can tell them apart."))
    return Choices(tuple(matches), is_clear, " ".join(warnings))


def metres_apart(one: Degrees, other: Degrees) -> float:
    return WGS84_ELLIPSOID.geod.inv(*one, *other)[2]


def _apart(one: Match, other: Match) -> float:
    return metres_apart((one.longitude, one.latitude), (other.longitude, other.latitude))


def fits_too(chosen: Match, points: Points) -> bool:
    """Whether other points can be in the system that was chosen for some."""
    x, y = (points.y, points.x) if chosen.swapped else (points.x, points.y)
    return bool(len(x)) and bool(can_be_in(any_system(chosen.system), x, y).mean() >= 0.5)


def middle(crs: str, points: Points) -> Degrees | None:
    try:
        moved = in_wgs84(crs, points)
    except Pz90Error:
        return None
    usable = np.flatnonzero(moved.are_finite)
    if not len(usable):
        return None
    return float(np.median(moved.x[usable])), float(np.median(moved.y[usable]))


def usual_target(crs: str, points: Points, choices: Sequence[str] = ()) -> str | None:
    """The first of the `choices` that is another system and holds the place, or else its MSK if it is in none."""
    place = middle(crs, points)
    if place is None:
        return None
    side, one = any_system(crs), Points.of(np.array([*place, np.nan])[:, None])
    try:
        msk = [] if side.identity.built_in else [own_msk(*place).name]
    except Pz90Error:
        msk = []
    return next((name for name in (*choices, *msk) if _is_target(name, side, one)), None)


def _is_target(name: str, side: System, place: Points) -> bool:
    try:
        target = any_system(name)
        moved = Route(degrees_system(WGS84), target).apply(place)
    except Pz90Error:
        return False
    is_same = (target.datum, target.steps) == (side.datum, side.steps)
    return target.key is not None and not is_same and bool(moved.are_finite.all()) and not moved.warnings
