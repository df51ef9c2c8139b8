"""The pairs of CRSs that are simply pyproj's."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pyproj
from pyproj.exceptions import ProjError

from ..base.ellipsoids import GSK2011, KRASOVSKY, PZ90
from ..base.messages import tr
from ..frames.crs import names
from ..frames.crs.fitted import distortion_of
from ..frames.crs.systems import system
from ..frames.datums.definitions import find_datum
from ..frames.errors import CrsError
from ..frames.routes.links import RUSSIAN_DATUMS, any_system, is_foreign, is_russian

_RUSSIAN_AXES = tuple(each.semimajor_axis for each in (KRASOVSKY, PZ90, GSK2011))


def is_foreign_pair(source: Any, target: Any) -> bool:
    """Neither is Russian, and pz90 has no route of its own between them."""
    kinds = {_kind(source), _kind(target)}
    return "foreign" in kinds and "russian" not in kinds


def is_plain_conversion(source: Any, target: Any) -> bool:
    """Within WGS 84 or one ITRF, with no heights to convert."""
    if any(_kind(name) != "known" or names.all_zones(name) for name in (source, target)):
        return False
    first, second = system(source), system(target)
    return first.datum == second.datum and not (first.vertical_name or second.vertical_name)


def plain_transformer(source: Any, target: Any, always_xy: bool, keywords: dict[str, Any]) -> pyproj.Transformer:
    """A ballpark is refused, unless the call allows it."""
    ends = [names.crs(name) if isinstance(name, str) and names.is_own_name(name) else name for name in (source, target)]
    try:
        found = pyproj.Transformer.from_crs(*ends, always_xy, **keywords)
    except ProjError as error:
        raise CrsError(str(error)) from error
    if keywords.get("allow_ballpark") is None and _is_harmful_ballpark(found, ends):
        text = tr(
            "PROJ has only a ballpark between these CRSs, which can be hundreds of metres off: {name}. "
            "Give helmert, shift_grid or geoid, or accept it with allow_ballpark=True."
        )
        raise CrsError(text.format(name=found.description))
    return found


def _is_harmful_ballpark(found: pyproj.Transformer, ends: Sequence[Any]) -> bool:
    """A bare ellipsoid that is the other end's own, or a map's sphere, claims no datum to shift from."""
    words = found.description.casefold()
    if "ballpark" not in words or "ballpark vertical" in words:
        return "ballpark" in words
    crss = [pyproj.CRS.from_user_input(end) for end in ends]
    if any(each.ellipsoid.semi_major_metre == each.ellipsoid.semi_minor_metre for each in crss):
        return False
    is_bare = any(each.datum.name.casefold().startswith("unknown") for each in crss)
    return not is_bare or len({round(each.ellipsoid.semi_minor_metre, 2) for each in crss}) > 1


def _kind(name: Any) -> str:
    try:
        side = any_system(name)
    except CrsError:
        return "russian" if _may_be_russian(name) else "foreign"
    if is_russian(side.datum) or side.identity.saved or (side.crs is not None and distortion_of(side.crs)):
        return "russian"  # only pz90 knows what was fitted
    return "foreign" if is_foreign(side.datum) else "known"


def _may_be_russian(name: Any) -> bool:
    """Of what pz90 cannot take as it is: the route then says what is wrong with it."""
    try:
        crs = names.crs(name)
    except CrsError:
        return True
    if distortion_of(crs) or (crs.datum is not None and find_datum(crs.datum.name) in RUSSIAN_DATUMS):
        return True
    return crs.ellipsoid is not None and crs.ellipsoid.semi_major_metre in _RUSSIAN_AXES
