"""Routes that change the kind of height and nothing else."""

from __future__ import annotations

from typing import Any

from ...base.errors import UsageError
from ...base.messages import tr
from ..crs.names import crs, horizontal_crs
from ..crs.systems import ELLIPSOIDAL, GEOCENTRIC, NORMAL, system
from ..heights.conversion import HEIGHT_KINDS, Quasigeoid
from .options import RouteOptions
from .route import Route


def height_route(name: Any, geoid: Quasigeoid, to_height: str) -> Route:
    """The target is the horizontal part of the CRS, since whatever it said of heights no longer holds."""
    source = system(name)
    if source.kind == GEOCENTRIC:
        raise UsageError(tr("Geocentric coordinates have no height. Reproject them first."))
    if source.vertical_name and to_height != ELLIPSOIDAL:
        kind = tr(HEIGHT_KINDS[source.height or NORMAL])
        raise UsageError(tr("The CRS “{crs}” says that the heights are already {kind}.", crs=crs(name).name, kind=kind))
    from_height = ELLIPSOIDAL if to_height != ELLIPSOIDAL else None if source.vertical_name else geoid.kind or NORMAL
    return Route(source, horizontal_crs(name), RouteOptions(from_height=from_height, to_height=to_height, geoid=geoid))
