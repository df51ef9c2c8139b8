"""Routes that change the kind of height and nothing else."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...base.errors import UsageError
from ...base.messages import tr
from ...formats.records import Record
from ..crs.names import crs, horizontal_crs
from ..crs.systems import ELLIPSOIDAL, GEOCENTRIC, NORMAL
from ..heights.kinds import HEIGHT_KINDS
from ..heights.site_heights import site_quasigeoid
from ..operations.stages import Points
from .links import any_system
from .options import RouteOptions
from .route import Route


def height_route(name: Any, options: RouteOptions) -> Route:
    """To `options.to_height`. The target is the horizontal part of the CRS, as what that said of Z no longer holds."""
    source, is_back = any_system(name), options.to_height == ELLIPSOIDAL
    if source.kind == GEOCENTRIC:
        raise UsageError(tr("Geocentric coordinates have no height. Reproject them first."))
    is_believed = source.vertical_name or (options.checks_coordinates and not options.record.height)
    if source.height and (source.height == ELLIPSOIDAL) == is_back and is_believed:
        kind = tr(HEIGHT_KINDS[source.height])
        raise UsageError(tr("The CRS “{crs}” says that the heights are already {kind}.", crs=crs(name).name, kind=kind))
    geoid = options.geoid or site_quasigeoid(source) or options.usual_geoid()
    from_height = ELLIPSOIDAL if not is_back else None if source.vertical_name else geoid.kind or NORMAL
    return Route(source, horizontal_crs(name), replace(options, from_height=from_height, geoid=geoid))


def on_own_ellipsoid(name: Any, points: Points, record: Record) -> Points:
    """Ellipsoidal heights that a reprojection kept as they were, counted from the ellipsoid of the points' CRS."""
    side = any_system(name)
    if record.datum in ("", side.datum.name):
        return points
    options = RouteOptions(from_height=ELLIPSOIDAL, to_height=ELLIPSOIDAL, record=record, checks_coordinates=False)
    return replace(points, z=Route(side, side, options).apply(points).z)
