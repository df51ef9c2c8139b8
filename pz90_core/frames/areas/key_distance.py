"""How far a user's key lies from the built-in system whose name it bears."""

from __future__ import annotations

import math
import re

from ...base.ellipsoids import KRASOVSKY
from ...base.messages import tr
from ..crs.built_in import BuiltIn, named
from ..crs.saved import LocalSystem
from ..crs.systems import System
from ..crs.tmerc_keys import TmercKey
from .atlas import METRES_PER_DEGREE
from .regions import region_bounds

_FAR, _MISTYPED = 5.0, 1000.0  # m
_USUAL_LATITUDE = 55.0
_NAME_START = re.compile(r"(?i)(?<![^\W_])(?:[мm][сsc][кk]|[сsc][кk]|[мm][гg]{2}[тt]|пмск)")


def key_warning(saved: LocalSystem) -> str:
    """Empty unless the name is that of a built-in system, and the same coordinates lie elsewhere in every such one."""
    key, namesakes = TmercKey.of_step(saved.projection), _namesakes(saved.name)
    if key is None or saved.plane is not None or not namesakes or not saved.projection.endswith("+units=m"):
        return ""
    return _warning(saved.name, key, namesakes, _FAR)


def key_warning_in_use(side: System) -> str:
    """A key may have been saved long ago, or have come with a layer. Only a gross miss is worth a word at each run."""
    namesakes = [] if side.identity.key_error or side.zoning is not None else named(side.name)
    if not namesakes or side.key is None or any(each.warning for each in namesakes):
        return ""
    return _warning(side.name, side.key, namesakes, _MISTYPED)


def _warning(name: str, key: TmercKey, namesakes: list[BuiltIn], least: float) -> str:
    distance, nearest = min(((_distance(key, each), each) for each in namesakes), key=lambda pair: pair[0])
    if distance < least:
        return ""
    return tr(
        "The key of “{name}” puts points {distance} from where the built-in {system} does ({attestation}). "
        "Check it on a known point.",
        name=name,
        distance=tr("{value:.0f} km", value=distance / 1000)
        if distance >= 2000
        else tr("{value:.0f} m", value=distance),
        system=nearest.title,
        attestation=nearest.attestation,
    )


def _namesakes(name: str) -> list[BuiltIn]:
    """Lists put words of their own before and after a name: "Russia-MSK50-Zona2", "МСК-50 зона 2 (Московская)"."""
    start = _NAME_START.search(name)
    rest = name[start.start() :] if start else ""
    ends = [len(rest), *reversed([gap.start() for gap in re.finditer(r"\s*[(,;]|\s+[^\W\d]{5}", rest)])]
    return next(filter(None, (named(rest[:end]) for end in ends)), [])


def _distance(key: TmercKey, built_in: BuiltIn) -> float:
    """At a point on the built-in system's meridian, in the middle of its region."""
    own = built_in.key
    latitude = sum(region_bounds(built_in.regions)[1::2]) / 2 if built_in.regions else _USUAL_LATITUDE
    point = own.false_easting, own.equator + latitude * METRES_PER_DEGREE
    distance = KRASOVSKY.geod.inv(*own.rough_degrees(*point), *key.rough_degrees(*point))[2]
    return float(distance) if math.isfinite(distance) else math.inf
