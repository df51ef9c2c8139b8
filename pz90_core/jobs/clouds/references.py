"""The route of a cloud, from the call and from its header, and what the new header says."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.grid import BALTIC
from ...base.messages import tr
from ...formats.clouds import georeference
from ...formats.clouds.blocks import Kind
from ...formats.clouds.georeference import Georeference
from ...formats.clouds.reader import Cloud
from ...formats.clouds.writer import FIRST_WKT_FORMAT
from ...formats.records import ELLIPSOIDAL, NO_RECORD, NORMAL, Record
from ...frames.crs.names import crs, portable_wkt
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.systems import KEEP, PROJECTED, System, system, vertical_kind
from ...frames.errors import CrsError
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route

_SAME_PLACE = 1e-7  # degrees


def cloud_route(
    cloud: Cloud, crss: tuple[Any, Any], options: RouteOptions, middle: Points, feedback: Feedback
) -> Route:
    """A file has one CRS, so a target such as `MSK-50` becomes the zone of the cloud's middle."""
    stated = cloud.georeference
    if not stated.has_z_in_metres and options.checks_coordinates:
        text = tr(
            "{path} says that its heights are not in metres, which is all that pz90 handles. If it is mislabelled, "
            "name its CRS (--from) and turn the checks off (--no-check)."
        )
        raise DataError(text.format(path=cloud.path))
    if not crss[0] and stated.horizontal is None:
        raise DataError(tr("{path} states no CRS that pz90 can read. Name it (--from).", path=cloud.path))
    route = Route(crss[0] or stated.crs, crss[1], options.for_data(_record(cloud)))
    if crss[0]:
        _compare_with_header(cloud, route, middle, feedback)
    unit = route.source.crs.axis_info[0] if route.source.kind == PROJECTED and route.source.crs else None
    if unit and unit.unit_conversion_factor != 1 and not route.source.height:
        feedback.warn(tr("X and Y are not in metres ({unit}), but Z is taken to be.", unit=unit.unit_name))
    zoning = route.target.zoning
    if zoning is None:
        return route
    longitude = np.nan_to_num(in_own_degrees(route.source, middle).x, posinf=0, neginf=0)
    return Route(route.source, zoning.name(int(zoning.zone_at(longitude)[0])), route.given_options)


def _record(cloud: Cloud) -> Record:
    """pz90's own, filled in with what the header's CRS says of Z."""
    record, stated = cloud.record or NO_RECORD, cloud.georeference
    kind = vertical_kind(stated.vertical.name) if stated.vertical else ELLIPSOIDAL if stated.is_ellipsoidal else None
    return replace(record, height=record.height or kind)


def _compare_with_header(cloud: Cloud, route: Route, middle: Points, feedback: Feedback) -> None:
    """Other programs often write a wrong CRS, so the call overrules them. pz90's own is right."""
    stated = cloud.georeference.horizontal
    if stated is None:
        return
    with suppress(CrsError):
        if _is_alike(system(stated, "official", allow_unknown=True), route.source, middle):
            return
    names = {"path": cloud.path.name, "stated": stated.name, "given": route.source.name}
    if cloud.record is not None and route.options.checks_coordinates:
        text = tr(
            "pz90 wrote {path} in {stated}, not in {given}. Leave the source CRS out (--from), or, if the file is "
            "mislabelled, turn the checks off (--no-check)."
        )
        raise DataError(text.format(**names))
    feedback.warn(tr("The header of {path} says {stated}, but it is read as {given}, as you asked.", **names))


def _is_alike(one: System, other: System, middle: Points) -> bool:
    here, there = (in_own_degrees(side, middle) for side in (one, other))
    is_near = np.allclose([here.x, here.y], [there.x, there.y], rtol=0, atol=_SAME_PLACE, equal_nan=True)
    return is_near and one.datum == other.datum


def header_contents(cloud: Cloud, route: Route, feedback: Feedback) -> dict[Kind, bytes]:
    """WKT always, and for the older point formats GeoTIFF's keys too, which are all that some programs read."""
    place = Georeference.of(crs(route.target.crs))
    if place.vertical is None and not place.is_ellipsoidal:
        place = replace(place, vertical=_vertical_crs(cloud, route))
    contents = {georeference.WKT: portable_wkt(georeference.wkt_of(place.crs)).encode() + b"\0"}
    if cloud.header.point_format.id < FIRST_WKT_FORMAT:
        keys = georeference.key_contents(place)
        if not keys and cloud.header.version.minor < 4:
            text = tr("LAS {version} has no keys for {crs}. It is written as WKT, which some programs will not read.")
            feedback.warn(text.format(version=cloud.header.version, crs=route.target.name))
        contents.update(keys)
    return {**contents, **georeference.record_contents(route.record)}


def _vertical_crs(cloud: Cloud, route: Route) -> Any:
    geoid, stated = route.options.geoid, cloud.georeference
    if route.to_height != KEEP:
        return crs(BALTIC) if route.to_height == NORMAL and geoid is not None and geoid.is_baltic else None
    if route.source.vertical_name:
        return Georeference.of(route.source.crs).vertical
    return stated.vertical if stated.has_z_in_metres and route.record.height != ELLIPSOIDAL else None
