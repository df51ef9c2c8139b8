"""The CRSs of the known datums and their zones: EPSG's where it has them, and otherwise built alike."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import pyproj
from pyproj.crs.coordinate_operation import TransverseMercatorConversion
from pyproj.exceptions import CRSError

from ...base.messages import tr
from ..datums.definitions import DATUMS, WGS84, Datum
from ..errors import CrsError
from .zones import Zoning

_GEOCENTRIC_TEMPLATE, _GEOGRAPHIC_3D_TEMPLATE, _GAUSS_KRUGER_TEMPLATE = 4978, 4979, 28407


@lru_cache(maxsize=64)
def datum_crs(datum: Datum, form: str = "") -> pyproj.CRS:
    """The geographic CRS of a known datum, or its `xyz` or `3d` form."""
    code = {"": datum.geographic_code, "xyz": datum.geocentric_code, "3d": datum.geographic_3d_code}[form]
    if code is not None:
        try:
            return pyproj.CRS.from_epsg(code)
        except CRSError:
            return _newer_than_proj(datum, form)
    definition = _template(_GEOCENTRIC_TEMPLATE if form == "xyz" else _GEOGRAPHIC_3D_TEMPLATE)
    definition.pop("datum_ensemble", None)
    definition.update(name=f"{datum.name}/{form}", datum=datum_crs(datum).to_json_dict()["datum"])
    return pyproj.CRS.from_json_dict(definition)


def _newer_than_proj(datum: Datum, form: str) -> pyproj.CRS:
    """A frame that this PROJ's database lacks: the oldest of its family, under its own name."""
    elder = next(other for other in DATUMS if other.ellipsoid == datum.ellipsoid and other != WGS84)
    definition = without_identity(datum_crs(elder, form))
    frame = {"type": "GeodeticReferenceFrame", "name": datum.aliases[0], "ellipsoid": definition["datum"]["ellipsoid"]}
    return pyproj.CRS.from_json_dict({**definition, "name": datum.name, "datum": frame})


@lru_cache(maxsize=256)
def zone_crs(zoning: Zoning, zone: int) -> pyproj.CRS:
    if not 1 <= zone <= zoning.count:
        raise CrsError(tr("There is no zone {zone}: they run from 1 to {count}.", zone=zone, count=zoning.count))
    code = zoning.epsg_code(zone)
    if code is not None:
        return pyproj.CRS.from_epsg(code)
    conversion = TransverseMercatorConversion(0, zoning.central_meridian(zone), zoning.false_easting(zone), 0, 1)
    prefix = "Gauss-Kruger" if zoning.width == 6 else "3-degree Gauss-Kruger"
    definition = _template(_GAUSS_KRUGER_TEMPLATE)
    definition.update(
        name=f"{zoning.datum.name} / {prefix} zone {zone}",
        base_crs=datum_crs(zoning.datum).to_json_dict(),
        conversion={**conversion.to_json_dict(), "name": f"{prefix} zone {zone}"},
    )
    return pyproj.CRS.from_json_dict(definition)


def _template(code: int) -> dict[str, Any]:
    """An EPSG CRS without what identifies it, to take its axes from."""
    return without_identity(pyproj.CRS.from_epsg(code))


def without_identity(found: pyproj.CRS) -> dict[str, Any]:
    return {
        key: value
        for key, value in found.to_json_dict().items()
        if key not in ("id", "scope", "area", "bbox", "usages", "remarks")
    }
