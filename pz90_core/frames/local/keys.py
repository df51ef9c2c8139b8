"""A local system from its key, or from any CRS."""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyproj
from pyproj.exceptions import ProjError

from ...base.ellipsoids import KRASOVSKY
from ...base.errors import UsageError
from ...base.messages import tr
from ...base.units import DEGREE
from ..crs.fitted import distortion_of
from ..crs.local_crs import PLANE_PARAMETERS
from ..crs.names import horizontal_crs
from ..crs.recognition import Identity, recognise
from ..crs.saved import LocalSystem, own_datum
from ..crs.standard import without_identity
from ..crs.tmerc_keys import TmercKey
from ..errors import CrsError

_OF_THE_DATUM = re.compile(r"\+(?:a|b|f|rf|ellps|datum|towgs84|nadgrids|no_defs|type|wktext)\b")


@dataclass(frozen=True)
class Key:
    """Degrees and metres. The axes are turned clockwise by `rotation` about `pivot` (x, y), or the false origin."""

    central_meridian: float
    false_easting: float = 0.0
    false_northing: float = 0.0
    scale: float = 1.0
    origin_latitude: float = 0.0
    rotation: float = 0.0
    pivot: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if abs(self.central_meridian) > 360 or abs(self.origin_latitude) > 90 or not 0.9 < self.scale < 1.1:
            raise UsageError(tr("The meridian and the latitude must be degrees, and the scale a ratio close to 1."))

    @property
    def projection(self) -> str:
        key = TmercKey(self.central_meridian, self.origin_latitude, self.false_easting, self.false_northing, self.scale)
        return f"{key.projection} +units=m"

    @property
    def plane(self) -> tuple[float, ...] | None:
        if not self.rotation:
            return None
        north, east = self.pivot or (self.false_northing, self.false_easting)
        cos, sin = math.cos(self.rotation * DEGREE), math.sin(self.rotation * DEGREE)
        return east - cos * east + sin * north, cos, -sin, north - sin * east - cos * north, sin, cos


def from_key(name: str, key: Key, frame: Any) -> LocalSystem:
    """`frame` is any CRS on the datum wanted."""
    return replace(from_crs(name, frame), projection=key.projection, plane=key.plane, distortion="")


def from_crs(name: str, crs: Any, reversed_signs: str | None = None) -> LocalSystem:
    whole = horizontal_crs(crs)
    return from_recognised(name, whole, recognise(whole, reversed_signs))


def from_recognised(name: str, crs: pyproj.CRS, identity: Identity) -> LocalSystem:
    datum = identity.datum
    if datum.anchor is not None:
        datum = own_datum(datum.ellipsoid, *datum.anchor)
    projection, plane = projection_of(crs)
    return LocalSystem(name, datum, projection, identity.edition, plane, distortion=distortion_of(crs))


def projection_of(crs: pyproj.CRS) -> tuple[str, tuple[float, ...] | None]:
    """The projection as a PROJ string, and the plane transformation that follows it, if any."""
    definition, plane = without_identity(crs.source_crs if crs.is_bound else crs), None
    try:
        if definition["type"] == "DerivedProjectedCRS":
            values = {each["id"]["code"]: each["value"] for each in definition["conversion"]["parameters"]}
            definition, plane = definition["base_crs"], tuple(float(values[code]) for code in PLANE_PARAMETERS)
            definition["type"] = "ProjectedCRS"
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # that a PROJ string loses the datum
            words = pyproj.CRS.from_json_dict(definition).to_proj4().split()
        projection = " ".join(word for word in words if not _OF_THE_DATUM.match(word))
        pyproj.Transformer.from_pipeline(f"{projection} {KRASOVSKY.proj}")  # refuses impossible parameters
    except (KeyError, ProjError, AttributeError) as error:
        raise CrsError(tr("The projection of “{crs}” cannot be saved.", crs=crs.name)) from error
    return projection, plane


def followed_by(saved: LocalSystem, plane: tuple[float, ...]) -> LocalSystem:
    """With one more plane transformation. A mere shift goes into the false origin, which every format can hold."""
    origin = dict(re.findall(r"\+([xy])_0=(\S+)", saved.projection))
    is_shift = (*plane[1:3], *plane[4:]) == (1, 0, 0, 1)
    if is_shift and saved.plane is None and len(origin) == 2 and "+units=m" in saved.projection:
        moved = {"x": float(origin["x"]) + plane[0], "y": float(origin["y"]) + plane[3]}
        text = re.sub(r"\+([xy])_0=\S+", lambda match: f"+{match[1]}_0={moved[match[1]]:.15g}", saved.projection)
        return replace(saved, projection=text)
    first, second = (np.reshape((1, 0, 0, *each), (3, 3)) for each in (saved.plane or (0, 1, 0, 0, 0, 1), plane))
    return replace(saved, plane=tuple((second @ first)[1:].ravel().astype(float).tolist()))
