"""The CRS of a MapInfo CoordSys clause, which GDAL loses or misreads for the Russian datums."""

from __future__ import annotations

import pyproj
from pyproj.exceptions import CRSError

from ...base.errors import DataError
from ...base.messages import tr
from ...formats.coordsys import is_non_earth, parse_clause
from ..datums.definitions import find_datum
from ..errors import CrsError
from .local_crs import local_crs
from .recognition import carried_shift, ellipsoid_of
from .saved import LocalSystem, own_datum
from .standard import datum_crs

_WEB_MERCATOR = 3857


def coordsys_crs(clause: str) -> pyproj.CRS | None:
    """None for NonEarth. A code that names SK-42, SK-95 or PZ-90 gives that datum, so the official route is taken."""
    if is_non_earth(clause):
        return None
    try:
        parsed = parse_clause(clause)
        as_given = pyproj.CRS(f"{parsed.projection} {parsed.datum} +type=crs")
    except (DataError, CRSError) as error:
        reason = str(error).rstrip(".")
        raise CrsError(
            tr("MapInfo's “{clause}” cannot be used: {reason}.", clause=clause[:160], reason=reason)
        ) from error
    if parsed.projection.startswith("+proj=webmerc +lon_0=0.0 +units=m"):
        return pyproj.CRS.from_epsg(_WEB_MERCATOR)
    datum = find_datum(parsed.datum_name) or own_datum(ellipsoid_of(as_given), *carried_shift(as_given))
    if as_given.is_geographic and datum.anchor is None:
        return datum_crs(datum)
    return local_crs(LocalSystem("unnamed", datum, parsed.projection, plane=parsed.plane))
