"""The CRS of a local system. Its axes are easting and northing, as in a PROJ string."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import pyproj
from pyproj.exceptions import CRSError

from ...base.messages import tr
from ...base.names import in_latin
from ..datums.definitions import Datum
from ..errors import CrsError
from .fitted import conversion_name
from .saved import LocalSystem
from .standard import datum_crs, without_identity

# EPSG's affine parametric transformation.
_AFFINE = {"name": "Affine parametric transformation", "id": {"authority": "EPSG", "code": 9624}}
PLANE_PARAMETERS = {8623: "A0", 8624: "A1", 8625: "A2", 8639: "B0", 8640: "B1", 8641: "B2"}
_SHIFT_PARAMETERS = (
    *((8605 + index, f"{axis}-axis translation", "metre") for index, axis in enumerate("XYZ")),
    *(
        (
            8608 + index,
            f"{axis}-axis rotation",
            {"type": "AngularUnit", "name": "arc-second", "conversion_factor": 4.84813681109536e-06},
        )
        for index, axis in enumerate("XYZ")
    ),
    (8611, "Scale difference", {"type": "ScaleUnit", "name": "parts per million", "conversion_factor": 1e-6}),
)


def _parameter(code: int, name: str, unit: Any, value: float) -> dict[str, Any]:
    return {"name": name, "value": value, "unit": unit, "id": {"authority": "EPSG", "code": code}}


@lru_cache(maxsize=512)
def local_crs(saved: LocalSystem) -> pyproj.CRS:
    """Plain on an official datum, and bound on a datum of its own. The name is in Latin, which QGIS keeps in WKT."""
    try:
        definition = _plain(saved)
        return pyproj.CRS.from_json_dict(_bound(definition, saved.datum))
    except CRSError as error:
        raise CrsError(tr("PROJ cannot project into “{crs}”: {reason}", crs=saved.name, reason=error)) from error


def _plain(saved: LocalSystem) -> dict[str, Any]:
    definition = without_identity(pyproj.CRS(f"{saved.projection} {saved.datum.ellipsoid.proj} +type=crs"))
    definition["name"] = in_latin(saved.name)
    geographic = _geographic(saved.datum)
    if "base_crs" not in definition:
        del definition["datum"]
        return {**definition, **{key: geographic[key] for key in ("datum", "datum_ensemble") if key in geographic}}
    definition["base_crs"] = geographic
    if saved.plane is None:
        return definition
    parameters = [
        _parameter(code, name, "metre" if name[1] == "0" else "unity", value)
        for (code, name), value in zip(PLANE_PARAMETERS.items(), saved.plane)
    ]
    return {
        "type": "DerivedProjectedCRS",
        "name": definition["name"],
        "base_crs": {**definition, "name": "base"},
        "conversion": {"name": conversion_name(saved.distortion), "method": _AFFINE, "parameters": parameters},
        "coordinate_system": definition["coordinate_system"],
    }


def _geographic(datum: Datum) -> dict[str, Any]:
    if datum.anchor is None:
        return datum_crs(datum).to_json_dict()
    definition = without_identity(pyproj.CRS(f"+proj=longlat {datum.ellipsoid.proj} +type=crs"))
    return {**definition, "name": datum.name, "datum": {**definition["datum"], "name": datum.name}}


def _bound(definition: dict[str, Any], datum: Datum) -> dict[str, Any]:
    if datum.anchor is None:
        return definition
    hub, helmert = datum.anchor
    shift = {
        "name": f"{datum.name} to {hub.name}",
        "method": {"name": "Coordinate Frame rotation (geog2D domain)", "id": {"authority": "EPSG", "code": 9607}},
        "parameters": [_parameter(*parameter, value) for parameter, value in zip(_SHIFT_PARAMETERS, helmert.values)],
    }
    return {"type": "BoundCRS", "source_crs": definition, "target_crs": _geographic(hub), "transformation": shift}
