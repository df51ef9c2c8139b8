"""The blocks that state a cloud's CRS, as WKT or as GeoTIFF's keys, and pz90's record of its heights and epoch."""

from __future__ import annotations

import json
import re
import struct
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import pyproj
from pyproj.exceptions import CRSError

from ...base.units import DEGREE
from ..records import Record
from .blocks import Kind

_PROJECTION = b"LASF_Projection"
WKT, KEYS, _DOUBLES, _TEXTS = ((_PROJECTION, number) for number in (2112, 34735, 34736, 34737))
_OLD_WKT, RECORD = (b"liblas", 2112), (b"pz90", 1)
KINDS = (WKT, _OLD_WKT, (_PROJECTION, 2111), KEYS, _DOUBLES, _TEXTS, RECORD)

# Keys and codes of OGC GeoTIFF 1.1.
_MODEL, _CITATION, _GEODETIC, _PROJECTED, _VERTICAL, _VERTICAL_UNIT = 1024, 1026, 2048, 3072, 4096, 4099
_DATUM, _ANGLE_UNIT, _SEMIMAJOR_AXIS, _INVERSE_FLATTENING, _ELLIPSOID, _TO_WGS84 = 2050, 2054, 2057, 2059, 2056, 2062
_CONVERSION, _METHOD, _UNIT = 3074, 3075, 3076
_TRANSVERSE_MERCATOR_KEYS = {  # by EPSG's parameters, with the unit of each
    "8802": (3080, DEGREE),
    "8801": (3081, DEGREE),
    "8806": (3082, 1.0),
    "8807": (3083, 1.0),
    "8805": (3092, 1.0),
}
_OWN, _METRE, _DEGREE, _WGS84_3D = 32767, 9001, 9102, 4979
_ELLIPSOID_CODES = range(5001, 5036)  # GeoTIFF 1.0 named ellipsoidal heights so
_PROJECTION_END = re.compile(r"PARAMETER\[[^]]*],UNIT\[[^][]*(?:\[[^]]*])?](?!,AXIS)")


@dataclass(frozen=True)
class Georeference:
    """`horizontal` may be 3D. `vertical` is the CRS of heights that are not ellipsoidal."""

    horizontal: pyproj.CRS | None = None
    vertical: pyproj.CRS | None = None
    is_ellipsoidal: bool = False
    has_z_in_metres: bool = True

    @classmethod
    def of(cls, crs: pyproj.CRS) -> Georeference:
        parts, z = crs.sub_crs_list or [crs], crs.axis_info[2:]
        in_metres = all(axis.unit_conversion_factor == 1 for axis in z)
        horizontal = parts[0] if len(parts[0].axis_info) > 1 and not parts[0].is_engineering else None
        return cls(horizontal, parts[1] if len(parts) > 1 else None, bool(z) and len(parts) == 1, in_metres)

    @property
    def crs(self) -> pyproj.CRS | None:
        if self.horizontal is None or self.vertical is None:
            return self.horizontal
        name = f"{self.horizontal.name} + {self.vertical.name}"
        return pyproj.CRS(pyproj.crs.CompoundCRS(name, [self.horizontal, self.vertical]).to_wkt())


def read_georeference(contents: Mapping[Kind, bytes]) -> Georeference:
    """WKT comes first, and the keys fill in what it leaves out. What cannot be understood states nothing."""
    text, keyed = contents.get(WKT) or contents.get(_OLD_WKT, b""), _from_keys(contents.get(KEYS, b""))
    with suppress(CRSError):
        found = Georeference.of(pyproj.CRS.from_wkt(_decoded(text.partition(b"\0")[0])))
        if found.vertical is not None or found.is_ellipsoidal:
            return found
        return Georeference(found.horizontal, keyed.vertical, keyed.is_ellipsoidal, keyed.has_z_in_metres)
    return keyed


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1251", errors="replace")


def _from_keys(directory: bytes) -> Georeference:
    """Only EPSG's codes: a projection spelled out in keys seldom names its datum."""
    entries = struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8])
    keys = {key: value for key, place, _, value in entries if not place}
    is_projected = keys.get(_MODEL) == 1 or _PROJECTED in keys
    horizontal, heights = _by_code(keys.get(_PROJECTED if is_projected else _GEODETIC)), _by_code(keys.get(_VERTICAL))
    if horizontal is not None and (len(horizontal.axis_info) < 2 or horizontal.is_compound):
        horizontal = None
    vertical = heights if heights is not None and len(heights.axis_info) == 1 else None
    is_ellipsoidal = keys.get(_VERTICAL) in _ELLIPSOID_CODES or (heights is not None and heights.is_geographic)
    in_metres = keys.get(_VERTICAL_UNIT, 0) in (0, _METRE, _OWN)
    if vertical is not None and vertical.axis_info[0].unit_conversion_factor != 1:
        in_metres = False
    return Georeference(horizontal, vertical, is_ellipsoidal and vertical is None, in_metres)


def _by_code(code: int | None) -> pyproj.CRS | None:
    with suppress(CRSError):
        return pyproj.CRS.from_epsg(code) if code and code < _OWN else None
    return None


def read_record(contents: Mapping[Kind, bytes], name: object) -> Record | None:
    """None for a file that pz90 did not write. Raises `ValueError` if the record is no JSON object."""
    if RECORD not in contents:
        return None
    return Record.from_items({key: str(value) for key, value in dict(json.loads(contents[RECORD])).items()}, name)


def record_contents(record: Record) -> dict[Kind, bytes]:
    return {RECORD: json.dumps(record.items()).encode()}


def wkt_of(crs: pyproj.CRS) -> str:
    """The specification asks for WKT 1, which cannot hold a 3D CRS, a plane fit, or a shift to any hub but WGS 84."""
    first = (crs.sub_crs_list or [crs])[0]
    text = None
    with suppress(CRSError), warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # old pyproj, which gives None
        text = crs.to_wkt("WKT1_GDAL") if len(first.axis_info) == 2 or first.is_geocentric else None
    if text and first.is_projected and first.axis_info[0].direction == "north":
        # PROJ leaves these axes out, and without them does not know the CRS by its code.
        return _PROJECTION_END.sub(r'\g<0>,AXIS["Northing",NORTH],AXIS["Easting",EAST]', text, count=1)
    return text or crs.to_wkt()


def key_contents(place: Georeference) -> dict[Kind, bytes]:
    """For the older point formats. Empty unless the CRS has a code, or is transverse Mercator."""
    keys = None if place.horizontal is None else _horizontal_keys(place.horizontal)
    if keys is None or place.horizontal is None:
        return {}
    heights = _WGS84_3D if place.is_ellipsoidal and keys.get(_GEODETIC) == 4326 else _code(place.vertical)
    keys.update({_VERTICAL: heights, _VERTICAL_UNIT: _METRE} if heights else {})
    name = place.horizontal.name.replace("|", "/").encode("ascii", "replace") + b"|"
    entries = [(_CITATION, _TEXTS[1], len(name), 0)]
    doubles: list[float] = []
    for key, value in keys.items():
        entries.append((key, 0, 1, value) if isinstance(value, int) else (key, _DOUBLES[1], len(value), len(doubles)))
        doubles += [] if isinstance(value, int) else value
    directory = b"".join(struct.pack("<4H", *entry) for entry in [(1, 1, 0, len(entries)), *sorted(entries)])
    contents = {KEYS: directory, _DOUBLES: struct.pack(f"<{len(doubles)}d", *doubles), _TEXTS: name + b"\0"}
    return {kind: content for kind, content in contents.items() if content}


def _horizontal_keys(crs: pyproj.CRS) -> dict[int, int | list[float]] | None:
    plain, code = crs.source_crs if crs.is_bound else crs, _code(crs)
    if code and plain.is_projected:
        return {_MODEL: 1, _PROJECTED: code}
    if code:
        return {_MODEL: 3 if crs.is_geocentric else 2, _GEODETIC: 4326 if code == _WGS84_3D else code}
    conversion = plain.coordinate_operation
    is_plain = plain.is_projected and plain.axis_info[0].unit_conversion_factor == 1
    if not is_plain or conversion.method_code != "9807":
        return None
    values = {each.code: each.value * each.unit_conversion_factor for each in conversion.params}
    keys: dict[int, int | list[float]] = {_MODEL: 1, _PROJECTED: _OWN, _CONVERSION: _OWN, _METHOD: 1, _UNIT: _METRE}
    keys.update({key: [values[number] / unit] for number, (key, unit) in _TRANSVERSE_MERCATOR_KEYS.items()})
    keys.update({_GEODETIC: _code(plain.geodetic_crs) or _OWN, _ANGLE_UNIT: _DEGREE})
    if keys[_GEODETIC] == _OWN:
        keys.update({_DATUM: _OWN, _ELLIPSOID: _OWN, _SEMIMAJOR_AXIS: [plain.ellipsoid.semi_major_metre]})
        keys[_INVERSE_FLATTENING] = [plain.ellipsoid.inverse_flattening]
    if crs.is_bound:
        shift = re.search(r"TOWGS84\[(.*?)\]", wkt_of(crs))
        if shift is None:
            return None
        keys[_TO_WGS84] = [float(value) for value in shift[1].split(",")]
    return keys


def _code(crs: pyproj.CRS | None) -> int | None:
    """The one that it carries. `to_epsg` would search the database, and might settle for a likeness."""
    identifier = {} if crs is None else crs.to_json_dict().get("id", {})
    return int(identifier["code"]) if identifier.get("authority") == "EPSG" and int(identifier["code"]) < _OWN else None
