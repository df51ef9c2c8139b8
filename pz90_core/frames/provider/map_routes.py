"""The routes that a map needs between its CRSs: flat ones, wherever the datum changes or a surface distorts."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ...base.ellipsoids import KRASOVSKY
from ...base.errors import Pz90Error
from ...base.feedback import Feedback
from ..crs.fitted import distortion_of
from ..crs.names import crs, horizontal_crs
from ..crs.systems import GEOCENTRIC, System, system
from ..datums.definitions import Datum
from ..routes.links import RUSSIAN_DATUMS, any_system, is_foreign
from ..routes.options import RouteOptions
from ..routes.route import Route


def map_routes(
    pairs: Sequence[tuple[str, str]], options: RouteOptions, feedback: Feedback, *, is_unasked: bool = False
) -> dict[tuple[str, str], Route]:
    """Routes that nobody asked for keep to the Russian datums, and say nothing of CRSs on foreign ones."""
    warn, systems, routes = feedback.without_repeats().warn, {}, {}
    for text in dict.fromkeys(text for pair in pairs for text in pair):
        try:
            systems[text] = system(horizontal_crs(text), options.reversed_signs)
        except Pz90Error as error:
            if not is_unasked or _is_faulty_russian(text):
                warn(str(error))
    for pair in pairs:
        feedback.check()
        source, target = (systems.get(text) for text in pair)
        if source is None or target is None or _is_plain_conversion(source, target):
            continue
        if is_unasked and not _is_ours_to_set(pair, source, target):
            continue
        try:
            route = Route(source, target, replace(options, checks_coordinates=False))
        except Pz90Error as error:
            warn(str(error))
            continue
        if route.is_pipeline and not route.path.links:  # a link is PROJ's own choice, which the host makes as well
            routes[pair] = route
    return routes


def _is_faulty_russian(text: str) -> bool:
    """On Krassovsky's ellipsoid, with a shift that is missing or has reversed signs: the map is then 20-120 m off."""
    try:
        ellipsoid = horizontal_crs(text).ellipsoid
    except Pz90Error:
        return False
    with suppress(Pz90Error):
        return not is_foreign(any_system(text).datum)
    return ellipsoid is not None and abs(ellipsoid.semi_major_metre - KRASOVSKY.semimajor_axis) < 1


def _is_plain_conversion(source: System, target: System) -> bool:
    return source.datum == target.datum and distortion_of(source.crs) == distortion_of(target.crs)


def _is_ours_to_set(pair: tuple[str, str], source: System, target: System) -> bool:
    if GEOCENTRIC in (source.kind, target.kind) or not (_is_russian(source.datum) or _is_russian(target.datum)):
        return False
    # Between two CRSs with heights, a flat operation would stop the host from converting them.
    return any(len(crs(text).axis_info) < 3 for text in pair)


def _is_russian(datum: Datum) -> bool:
    return (datum.anchor[0] if datum.anchor else datum) in RUSSIAN_DATUMS
