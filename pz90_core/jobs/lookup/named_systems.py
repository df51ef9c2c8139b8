"""Systems as people name them in passing: before some coordinates, or as “the MSK of this place”."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...base.errors import DataError
from ...base.messages import local_terms, tr
from ...base.names import name_key
from ...frames.areas.coverage import can_be_in, settled_name
from ...frames.areas.local_systems import system_at
from ...frames.areas.regions import place_name
from ...frames.crs.built_in import BuiltIn, LocalZoning
from ...frames.crs.names import is_own_name
from ...frames.crs.systems import System, system
from ...frames.datums.definitions import find_datum
from ...frames.operations.stages import Points
from ...frames.routes.links import any_system

OWN_MSK = "MSK"  # in place of a system's name: that of the region in which a point lies
_LONGEST_NAME = 6  # words
_CODE = re.compile(r"(?i)epsg[: ]?(\d{4,6})")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_GEOCENTRIC_RADIUS = 6.3e6  # m, a little under the poles


def is_own_msk(name: Any) -> bool:
    return isinstance(name, str) and name_key(name) == name_key(OWN_MSK)


def own_msk(longitude: float, latitude: float) -> BuiltIn:
    found = system_at(longitude, latitude)
    if found is None:
        raise DataError(tr("No MSK is built in for this place: {place}.", place=place_name(longitude, latitude)))
    return found


def system_title(side: System) -> str:
    if isinstance(side.zoning, LocalZoning) or side.identity.key_error:
        zone = side.identity.built_in[0]
        return local_terms(side.name) if side.zoning is not None else zone.title
    if side.zoning is not None:
        return tr("{datum}, {width:g}° zones", datum=side.datum.name, width=side.zoning.width)
    return tr("own CRS") if side.name.lower() in ("unknown", "unnamed") else local_terms(side.name.replace("/x", " x"))


def split_system(line: str) -> tuple[str | None, str]:
    """The name of a system that stands before or after the coordinates, if one does, and the rest of the line."""
    words = line.split()
    for count in range(min(_LONGEST_NAME, len(words) - 1), 0, -1):
        for name, rest in ((words[:count], words[count:]), (words[-count:], words[:-count])):
            found, others = as_system(" ".join(name)), " ".join(rest)
            if found and len(_NUMBER.findall(others)) >= 2:
                return found, others.strip(",;: ")
    return None, line


def system_for(name: str, points: Points) -> System:
    """Beside metres, a datum's name means its zones or its X, Y, Z. The place settles a name that fits several MSKs."""
    datum = find_datum(name)
    if datum is None or max(abs(points.x[0]), abs(points.y[0])) <= 360:
        return any_system(settled_name(name, points.x, points.y))
    first = np.nan_to_num([points.x[0], points.y[0], points.z[0]])
    if abs(first[2]) > 1e5 and np.linalg.norm(first) > _GEOCENTRIC_RADIUS:
        return system(f"{datum.name}/xyz")
    if datum.name.startswith(("WGS", "ITRF")):
        return system(name)  # nobody writes these in Gauss-Kruger zones
    zonings = [system(f"{datum.name}/{suffix}") for suffix in ("gk", "3gk")]
    return next((side for side in zonings if can_be_in(side, points.x, points.y).all()), zonings[0])


def own_zone(side: System, points: Points) -> System:
    """In place of all zones, the one that the points' eastings name, if they agree."""
    zoning = side.zoning
    zones = set() if zoning is None else set(zoning.zone_of_easting(points.x).tolist())
    if zoning is None or len(zones) != 1 or not zoning.first <= min(zones) <= zoning.count:
        return side
    return system(zoning.member(*zones) if isinstance(zoning, LocalZoning) else zoning.name(*zones))


def as_system(text: str) -> str | None:
    name = text.strip(",;:()")
    code = _CODE.fullmatch(name)
    return f"EPSG:{code[1]}" if code else name if name[:1].isalpha() and is_own_name(name) else None
