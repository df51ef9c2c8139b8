"""CRSs by name: `SK-42`, `ПЗ-90.11/xyz`, `GSK-2011/gk7`, or anything that pyproj accepts."""

from __future__ import annotations

import re
from typing import Any

import pyproj
from pyproj.exceptions import CRSError

from ...base.messages import tr
from ...base.names import name_key
from ..datums.definitions import DATUMS, Datum, find_datum
from ..errors import CrsError
from .built_in import BuiltIn, LocalZoning, find_built_in
from .local_crs import local_crs
from .local_names import parse_name
from .saved import AUTHORITY, find_saved
from .standard import datum_crs, without_identity, zone_crs
from .zones import Zoning

_SUFFIX = re.compile(r"(?P<plain>|xyz|3d)|(?P<narrow>3?)gk(?P<zone>\d{0,3})")


def crs(name: Any) -> pyproj.CRS:
    """The CRS of a name such as `SK-42/gk7` or `ГСК-2011`, or of anything that pyproj accepts."""
    own = _parse(name)
    if own is None:
        return _local_or_foreign_crs(name)
    datum, suffix = own
    if suffix["plain"] is not None:
        return datum_crs(datum, suffix["plain"])
    zoning = _zoning(datum, suffix)
    if not suffix["zone"]:
        raise _not_one_crs(name, zoning.name(7 if zoning.width == 6 else 13))
    return zone_crs(zoning, int(suffix["zone"]))


def horizontal_crs(name: Any) -> pyproj.CRS:
    """The CRS without what it says of heights."""
    whole = crs(name)
    found = (whole.sub_crs_list or [whole])[0]
    if len(found.axis_info) < 3 or found.is_geocentric or found.is_bound:
        return found
    datum = find_datum(found.datum.name)
    if found.is_geographic and datum is not None:
        return datum_crs(datum)
    definition = without_identity(found)
    del definition["coordinate_system"]["axis"][2]
    return pyproj.CRS.from_json_dict(definition)


def all_zones(name: Any) -> Zoning | None:
    """The zoning, if the name is one such as `SK-42/gk` or `MSK-50`."""
    own = _parse(name)
    if own is None:
        built_in = None if find_saved(name) else find_built_in(name)
        return built_in if isinstance(built_in, LocalZoning) else None
    return _zoning(*own) if own[1]["zone"] == "" else None


def is_own_name(name: str) -> bool:
    return _parse(name) is not None or find_saved(name) is not None or parse_name(name) is not None


def crs_definition(name: Any) -> str:
    """An EPSG code or WKT, which QGIS and GDAL read."""
    found = crs(name)
    identifier = found.to_json_dict().get("id", {})
    return f"EPSG:{identifier['code']}" if identifier.get("authority") == "EPSG" else portable_wkt(found.to_wkt())


def portable_wkt(wkt: str) -> str:
    """Without the codes of our provider database: where that is absent, a file with one opens with no CRS."""
    return re.sub(rf',\s*(?:ID|AUTHORITY)\["{AUTHORITY}",[^\[\]]*\]', "", wkt)


def _parse(name: Any) -> tuple[Datum, re.Match[str]] | None:
    if not isinstance(name, str) or len(name) > 100:
        return None
    head, _, tail = name.partition("/")
    datum, suffix = find_datum(head), _SUFFIX.fullmatch(name_key(tail))
    return (datum, suffix) if datum is not None and suffix is not None else None


def _zoning(datum: Datum, suffix: re.Match[str]) -> Zoning:
    return Zoning(datum, 3 if suffix["narrow"] else 6)


def _local_or_foreign_crs(name: Any) -> pyproj.CRS:
    if isinstance(name, BuiltIn):
        return name.crs
    saved = find_saved(name)
    if saved is not None:
        return local_crs(saved)
    built_in = find_built_in(name)
    if isinstance(built_in, LocalZoning):
        raise _not_one_crs(name, built_in.name(built_in.first))
    return _foreign_crs(name) if built_in is None else built_in.crs


def _not_one_crs(name: str, example: str) -> CrsError:
    return CrsError(
        tr(
            "{name} puts each point in its own zone, so it is not one CRS. Name a zone, as in {example}.",
            name=name,
            example=example,
        )
    )


def _foreign_crs(name: Any) -> pyproj.CRS:
    try:
        found = pyproj.CRS.from_user_input(name)
    except (CRSError, ValueError) as error:
        raise _unknown(name) from error
    # PROJ takes a bare word for part of a name: "foo" is Amersfoort.
    is_bare_name = isinstance(name, str) and not re.search(r"[:=\[{]|^\s*\d+\s*$", name)
    if is_bare_name and name_key(name) != name_key(found.name):
        raise _unknown(name)
    return found


def _unknown(name: Any) -> CrsError:
    return CrsError(
        tr(
            "“{name}” is not a CRS. Give an EPSG code, WKT, a PROJ string, a saved system, or one of {known}, "
            "alone or with /xyz, /3d, /gk7 or /3gk13.",
            name=str(name)[:80],
            known=", ".join(datum.name for datum in DATUMS),
        )
    )
