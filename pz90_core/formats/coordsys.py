"""MapInfo's coordinate systems: a CoordSys clause, or the numbers of a line of MAPINFOW.PRJ."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..base.errors import DataError
from ..base.messages import tr
from ..base.units import FOOT, US_FOOT

_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_LONGEST_CLAUSE = 20_000
PULKOVO = 1001  # SK-42, with a shift made for Germany
_SK42 = "+ellps=krass +towgs84=23.92,-141.27,-80.9,0,0.35,0.82,-0.12"
# The datum that a code names, and MapInfo's own parameters for it.
_DATUMS = {
    104: ("WGS 84", "+datum=WGS84"),
    PULKOVO: ("SK-42", _SK42),
    1012: ("PZ-90", "+a=6378136 +rf=298.25784 +towgs84=-1.08,-0.27,-0.9,0,0,0.16,-0.12"),
    1013: ("SK-42", _SK42),
    1014: ("SK-95", "+ellps=krass +towgs84=24.82,-131.21,-82.66,0,0,0.16,-0.12"),
    28: ("", "+ellps=intl +towgs84=-87,-98,-121"),  # ED50
    **dict.fromkeys((33, 74, 115), ("", "+ellps=GRS80 +towgs84=0,0,0")),  # GRS 80, NAD83, ETRS89
}
_THREE_PARAMETERS, _SEVEN_PARAMETERS, _WEB_MAPS = 999, 9999, 157
_ELLIPSOIDS = {
    **{code: f"+ellps={name}" for code, name in {0: "GRS80", 1: "WGS72", 2: "aust_SA", 3: "krass", 4: "intl"}.items()},
    **{code: f"+ellps={name}" for code, name in {5: "intl", 7: "clrk66", 9: "airy", 10: "bessel", 28: "WGS84"}.items()},
    6: "+a=6378249.145 +rf=293.465",
    21: "+a=6378160 +rf=298.247167427",
    34: "+a=6376896 +rf=302.78",
    52: "+a=6378136 +rf=298.25784",
    56: "+a=6378136.5 +rf=298.2564151",
    57: "+a=6378136 +rf=298.25784",
}
_DEGREES, _MERCATOR = 1, 10
_CONIC, _SCALED, _PLAIN = "lon_0 lat_0 lat_1 lat_2 x_0 y_0", "lon_0 lat_0 k x_0 y_0", "lon_0 lat_0 x_0 y_0"
# PROJ's name, and the parameters in MapInfo's order.
_PROJECTIONS = {
    2: ("cea", "lon_0 lat_ts"),
    3: ("lcc", _CONIC),
    6: ("eqdc", _CONIC),
    8: ("tmerc", _SCALED),
    9: ("aea", _CONIC),
    20: ("stere", _SCALED),
    25: ("somerc", _PLAIN),
    26: ("merc", "lon_0 lat_ts"),
    27: ("poly", _PLAIN),
    30: ("cass", _PLAIN),
    31: ("sterea", _SCALED),
    **dict.fromkeys((4, 29), ("laea", "lon_0 lat_0 range")),
    **dict.fromkeys((5, 28), ("aeqd", "lon_0 lat_0 range")),
    **{code: (name, "lon_0") for code, name in enumerate(("merc", "mill +R_A", "robin", "moll", "eck4"), _MERCATOR)},
    **{code: (name, "lon_0") for code, name in enumerate(("eck6", "sinu", "gall"), 15)},
}
# MapInfo's name, PROJ's name, and metres.
_UNITS = {
    0: ("mi", "mi", 1609.344),
    1: ("km", "km", 1000.0),
    3: ("ft", "ft", FOOT),
    5: ("mm", "mm", 0.001),
    6: ("cm", "cm", 0.01),
    7: ("m", "m", 1.0),
    8: ("survey ft", "us-ft", US_FOOT),
}
_METRES = 7


@dataclass(frozen=True)
class CoordSys:
    """`projection` and `datum` are for PROJ. `datum_name` is the datum that the code names, if it is a known one.

    `plane` follows the projection, as in `LocalSystem`.
    """

    projection: str
    datum: str
    datum_code: int
    datum_name: str = ""
    plane: tuple[float, ...] | None = None


def is_non_earth(clause: str) -> bool:
    return "nonearth" in clause.lower()


def parse_clause(clause: str) -> CoordSys:
    """Of `CoordSys Earth Projection 8, 1001, "m", …`, with or without Affine and Bounds."""
    if len(clause) > _LONGEST_CLAUSE:
        raise DataError(tr("A line is over the limit of {limit} characters.", limit=_LONGEST_CLAUSE))
    if is_non_earth(clause):
        raise DataError(tr("it is a plan with no place on the Earth (NonEarth)"))
    codes = {name: code for code, (name, _, _) in _UNITS.items()}
    numbered = re.sub(r'"([^"]*)"', lambda unit: f" {codes.get(unit[1].lower(), -1)} ", clause)
    # Each part is read apart, so that a missing value is not made up from the next part.
    earth, *affine = re.split("affine", re.split("bounds", numbered.lower())[0], maxsplit=1)
    return _parsed(_numbers(earth), _numbers(affine[0]) if affine else None)


def parse_numbers(line: str) -> CoordSys:
    """Of what follows the name in a line of MAPINFOW.PRJ."""
    return _parsed(_numbers(line), None)


def _numbers(text: str) -> Iterator[float]:
    numbers = [float(number) for number in _NUMBER.findall(text)]
    if not all(map(math.isfinite, numbers)):
        raise DataError(tr("a value is missing"))
    return iter(numbers)


def _parsed(values: Iterator[float], affine: Iterator[float] | None) -> CoordSys:
    try:
        extras, kind = divmod(int(next(values)), 1000)
        if kind != _DEGREES and kind not in _PROJECTIONS:
            raise DataError(tr("MapInfo's projection {code} is not supported", code=kind))
        code = int(next(values))
        if (kind, code) == (_MERCATOR, _WEB_MAPS):
            return CoordSys(_projection(kind, values).replace("merc", "webmerc"), "+datum=WGS84", code, "WGS 84")
        name, datum = _DATUMS.get(code) or ("", _own_datum(code, values))
        if kind == _DEGREES:
            return CoordSys("+proj=longlat", datum, code, name)
        projection, affine = _projection(kind, values), affine or (values if extras % 2 else None)
        return CoordSys(projection, datum, code, name, None if affine is None else _plane(projection, affine))
    except StopIteration:
        raise DataError(tr("a value is missing")) from None


def _projection(kind: int, values: Iterator[float]) -> str:
    (name, keys), unit = _PROJECTIONS[kind], int(next(values))
    if unit not in _UNITS:
        raise DataError(tr("its unit of length is not supported"))
    _, unit_name, metres = _UNITS[unit]
    given = {key: next(values) * (metres if key in ("x_0", "y_0") else 1) for key in keys.split() if key != "range"}
    return f"+proj={name} " + " ".join(f"+{key}={value!r}" for key, value in given.items()) + f" +units={unit_name}"


def _plane(projection: str, values: Iterator[float]) -> tuple[float, ...]:
    if next(values) != _METRES or not projection.endswith("+units=m"):
        raise DataError(tr("its unit is not the metre"))
    a, b, c, d, e, f = [next(values) for _ in range(6)]
    return c, a, b, f, d, e


def _own_datum(code: int, values: Iterator[float]) -> str:
    if code not in (_THREE_PARAMETERS, _SEVEN_PARAMETERS):
        raise DataError(tr("MapInfo's datum {code} is not supported", code=code))
    ellipsoid = int(next(values))
    if ellipsoid not in _ELLIPSOIDS:
        raise DataError(tr("MapInfo's ellipsoid {code} is not supported", code=ellipsoid))
    dx, dy, dz, *more = [next(values) for _ in range(8 if code == _SEVEN_PARAMETERS else 3)]
    rx, ry, rz, scale, meridian = more or [0.0] * 5
    # MapInfo rotates the frame, and +towgs84 the vector.
    shift = ",".join(map(repr, (dx, dy, dz, -rx, -ry, -rz, scale)))
    return f"{_ELLIPSOIDS[ellipsoid]} +towgs84={shift}" + f" +pm={meridian!r}" * bool(meridian)
