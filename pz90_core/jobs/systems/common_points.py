"""Fitting between two CRSs, and the local system that comes of it."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import KRASOVSKY, local_axes
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.least_squares import point_rms
from ...base.messages import tr
from ...frames.areas.candidates import candidates
from ...frames.areas.regions import place_name
from ...frames.crs.fitted import Fitted, distortion_of
from ...frames.crs.local_crs import local_crs
from ...frames.crs.names import horizontal_crs
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.saved import LocalSystem, own_datum
from ...frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, PROJECTED, System, degrees_system, system
from ...frames.datums.definitions import SK42, SK95, Datum
from ...frames.datums.editions import official_chain
from ...frames.datums.helmert import Helmert
from ...frames.heights.conversion import Quasigeoid
from ...frames.local.distortion import fit_distortion
from ...frames.local.faults import judged
from ...frames.local.fit import KEY, KINDS, SEVEN, SIMILARITY, SITE, SURFACE, Fit, check_count, fit_points
from ...frames.local.key_search import search_key
from ...frames.local.keys import Key, followed_by, from_crs, from_key, projection_of
from ...frames.operations.pipelines import to_geocentric
from ...frames.operations.shift import shift_positions
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route, moved_or_refused
from ...regional.corrections import AUTO, SURFACES
from .fitted_system import FittedSystem
from .point_pairs import Marks, usable_marks
from .site_heights import fit_heights

_ROUND_TRIP = 0.001  # m
_NO_PLANE = (0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
# A fit is trusted to so many times its farthest point's distance from the middle, and a key across its zone.
_REACH, _SURFACE_REACH, _LEAST_MARGIN, _KEY_REACH = 2.0, 1.25, 500.0, 500_000.0
_GOOD_FIT, _SAME_SYSTEM = 0.05, 20.0  # m


@dataclass(frozen=True)
class FitRequest:
    """`source` is the CRS of the first points. Either CRS may be None.

    For a plane fit, `target` is the grid that the first points are projected into beforehand; for a key, its datum;
    for seven parameters, the ellipsoid and the projection of the second points. `geoid` and `surface` are a site's.
    """

    kind: str = SIMILARITY
    source: Any = None
    target: Any = None
    excluded: Collection[str] = ()
    checks: bool = True
    geoid: Quasigeoid | None = None
    surface: str = AUTO

    def __post_init__(self) -> None:
        for given, known in ((self.kind, KINDS), (self.surface, SURFACES)):
            if given not in known:
                raise UsageError(tr("“{text}” is none of: {known}.", text=given, known=", ".join(known)))
        if self.kind != SITE and (self.geoid is not None or self.surface != AUTO):
            raise UsageError(tr("Only a site calibration fits heights (--kind site)."))
        if self.source is None and (self.kind in (SITE, KEY) or (self.kind != SEVEN and self.target is not None)):
            raise UsageError(tr("This fit needs the CRS of the first coordinates (--from)."))

    @property
    def route_options(self) -> RouteOptions:
        return RouteOptions(from_height=ELLIPSOIDAL if self.kind == SITE else None, checks_coordinates=self.checks)


def fit_system(marks: Marks, request: FitRequest, feedback: Feedback) -> FittedSystem:
    """Fit the second points to the first. `finish` then saves the result, or says what is wrong with it."""
    marks = usable_marks(marks, request.kind, (request.source, request.target), request.excluded, feedback)
    plan = marks.take(np.flatnonzero(marks.second.are_finite))
    check_count(request.kind, len(plan.names))
    fitted = {SEVEN: _in_space, KEY: _by_key}.get(request.kind, _in_plane)(plan, request, feedback)
    if fitted.fit.is_mirrored and request.checks:
        raise DataError(f"{fitted.faults[0]} " + tr("If they are right, skip this check (--no-check)."))
    fitted.fit.describe(feedback)
    for note in fitted.notes:
        feedback.note(note)
    if request.kind == SITE:
        options = replace(request.route_options, geoid=request.geoid)
        fitted = replace(
            fitted, marks=marks, heights=fit_heights(marks, request.source, options, request.surface, feedback)
        )
    if request.source is None:
        return fitted
    source = system(request.source, allow_unknown=True)
    degrees = in_own_degrees(source, plan.first)
    saved = fitted.system and replace(fitted.system, fitted=_where_it_holds(fitted, plan, source.datum, degrees))
    return replace(fitted, system=saved, source_name=source.name, place=place_name(degrees.x, degrees.y))


def _where_it_holds(fitted: FittedSystem, plan: Marks, measured_in: Datum, degrees: Points) -> Fitted:
    positions = measured_in.ellipsoid.geocentric(degrees.x, degrees.y)
    farthest = float(np.linalg.norm(positions - positions.mean(axis=0), axis=1).max())
    reach = farthest * _SURFACE_REACH if fitted.tinshift else max(farthest * _REACH, farthest + _LEAST_MARGIN)
    if fitted.findings.get("separable"):
        reach = max(reach, _KEY_REACH)
    centre = round(float(plan.second.x.mean()), 6), round(float(plan.second.y.mean()), 6)
    error = round(fitted.error, 4) if math.isfinite(fitted.error) else None
    return Fitted(centre, round(reach, 1), error, "" if measured_in.anchor else measured_in.name)


def _rows(points: Points) -> Floats:
    return np.column_stack([points.y, points.x])


def _first_in(crs: Any, marks: Marks, request: FitRequest, feedback: Feedback) -> Points:
    route = Route(request.source, crs, request.route_options)
    route.describe(feedback, with_pipeline=False)
    moved = moved_or_refused(route, marks.names, marks.first)
    for warning in moved.warnings if request.kind != SITE else ():
        feedback.warn(warning)
    return moved


def _in_plane(marks: Marks, request: FitRequest, feedback: Feedback) -> FittedSystem:
    saved, first, kind = None, marks.first, request.kind
    if request.source is not None:
        saved = _base_grid(system(request.source), request, first)
        grid = system(local_crs(replace(saved, name=saved.name or "base")))
        grid = replace(grid, name=saved.name or tr("Gauss-Kruger about the middle of the points"))
        first = _first_in(grid, marks, request, feedback)
    source, target = _rows(first), _rows(marks.second)
    if kind == SURFACE:
        surface = fit_distortion(marks.names, source, target, feedback)
        fitted = FittedSystem(surface.fit, marks, tinshift=surface.tinshift, findings={"trend_rms": surface.trend_rms})
    else:
        fit = judged(fit_points(SIMILARITY if kind == SITE else kind, marks.names, source, target), source, target)
        fitted = FittedSystem(replace(fit, kind=kind, doubts=fit.doubts + _other_meridian(fit, marks, request)), marks)
    if saved is None:
        return fitted
    (north, east), ((a, b), (c, d)) = fitted.fit.offset.tolist(), fitted.fit.matrix.tolist()
    saved = followed_by(saved, (east, d, c, north, b, a))
    return replace(fitted, system=replace(saved, plane=saved.plane or _NO_PLANE) if kind == SURFACE else saved)


def _other_meridian(fit: Fit, marks: Marks, request: FitRequest) -> tuple[str, ...]:
    """Over tens of kilometres, no similarity joins the grids of two meridians, and good points look like blunders."""
    if request.source is None or fit.kind != SIMILARITY or fit.is_mirrored or not fit.freedom or fit.rms < _GOOD_FIT:
        return ()
    degrees = Route(request.source, degrees_system(SK42), RouteOptions(checks_coordinates=False)).apply(marks.first)
    found = search_key(marks.names, degrees, KRASOVSKY, _rows(marks.second))
    text = tr(
        "A Gauss-Kruger key with the meridian near {meridian:.2f}° fits these points far better, to {rms:.3f} m. "
        "Search for the key (--kind key), or name the grid that they are in (--to)."
    )
    return (text.format(meridian=found.key.central_meridian, rms=found.fit.rms),) * (3 * found.fit.rms < fit.rms)


def _base_grid(source: System, request: FitRequest, points: Points) -> LocalSystem:
    """The one named; or the source's own; or Gauss-Kruger about the middle of the points, which distorts least."""
    grid = request.target or (source.crs if source.kind == PROJECTED else None)
    if grid is not None:
        if system(grid).kind != PROJECTED:
            raise UsageError(tr("A plane fit starts from a projected CRS."))
        return replace(from_crs(system(grid).name, grid), distortion="")
    degrees = in_own_degrees(source, points)
    degrees = degrees.take(np.flatnonzero(degrees.are_finite & (abs(degrees.y) <= 90)))
    meridian = round(float(np.angle(np.exp(1j * np.radians(degrees.x)).sum(), deg=True)), 2)
    # A site has an origin of its own, or QGIS would take its CRS for that of a plain similarity on the same points.
    latitude = round(float(np.median(degrees.y)), 2) if request.kind == SITE and len(degrees.y) else 0.0
    return from_key("", Key(meridian, 500_000.0, origin_latitude=latitude), source.crs or source.datum.name)


def _by_key(marks: Marks, request: FitRequest, feedback: Feedback) -> FittedSystem:
    own = system(request.source).datum
    frame = request.target or (own if own in (SK42, SK95) else SK42).name
    side = system(frame)
    if request.target is None:
        feedback.note(tr("The key is sought on {datum}. For another datum, name it (--to).", datum=side.datum.name))
    degrees = _first_in(degrees_system(side.datum), marks, request, feedback)
    found = search_key(marks.names, degrees, side.datum.ellipsoid, _rows(marks.second))
    known = _known_system(marks, request, degrees)
    notes = found.notes()
    if known is not None:
        notes.append(tr("The known system {system} meets these points to {rms:.2f} m RMS.", **known))
    rounded = found.rounded and dict(zip(found.fit.parameters, asdict(found.rounded).values()))
    findings = {"datum": side.datum.name, "separable": found.is_separable, "rounded": rounded, "known": known}
    saved = from_key("", found.key, side.crs or side.datum.name)
    return FittedSystem(found.fit, marks, system=saved, findings=findings, notes=notes)


def _known_system(marks: Marks, request: FitRequest, degrees: Points) -> dict[str, Any] | None:
    """The built-in system or state zone that the second points are nearest to, if they are near any."""
    found = []
    for each in candidates(marks.second.x, marks.second.y):
        if (
            not each.is_swapped
            and KRASOVSKY.geod.inv(each.longitude, each.latitude, degrees.x[0], degrees.y[0])[2] < 1e3
        ):
            route = Route(request.source, each.built_in or each.system, RouteOptions(checks_coordinates=False))
            found.append((round(point_rms(_rows(route.apply(marks.first)) - _rows(marks.second)), 3), each.system))
    rms, name = min(found, key=lambda pair: pair[0], default=(math.inf, ""))
    return {"system": name, "rms": rms} if rms < _SAME_SYSTEM else None


def _in_space(marks: Marks, request: FitRequest, feedback: Feedback) -> FittedSystem:
    first, second, source, target = marks.first, marks.second, request.source, request.target
    if np.isnan(first.z).any() or np.isnan(second.z).any():
        feedback.note(tr("Some heights are missing, so all points are fitted at height 0, as 2D routes move them."))
        first, second = (
            side if _is_geocentric(crs) else replace(side, z=0 * side.x)
            for side, crs in ((first, source), (second, target))
        )
    before, after = (_geocentric(marks, *pair, request.checks) for pair in ((first, source), (second, target)))
    fit = judged(fit_points(SEVEN, marks.names, before, after), before, after)
    if source is None or target is None:
        return FittedSystem(fit, marks, ("dX", "dY", "dZ"))
    ellipsoid = system(target, allow_unknown=True).datum.ellipsoid
    axes = local_axes(*ellipsoid.geodetic(after)[:2])
    residuals, left_out = (np.einsum("pij,pj->pi", axes, each) for each in (fit.residuals, fit.left_out))
    saved = _own_datum_system(fit, before, after, request, feedback)
    return FittedSystem(replace(fit, residuals=residuals, left_out=left_out), marks, ("dx", "dy", "dh"), saved)


def _own_datum_system(fit: Fit, before: Floats, after: Floats, request: FitRequest, feedback: Feedback) -> LocalSystem:
    hub, side = system(request.source).datum, system(request.target, allow_unknown=True)
    if hub.anchor is not None:
        before, hub = shift_positions(official_chain(hub, hub.anchor[0]), before), hub.anchor[0]
    back = fit_points(SEVEN, fit.names, after, before).parameters
    try:
        helmert = Helmert.from_values(
            [back[key][0] for key in ("tx", "ty", "tz", "rx", "ry", "rz", "scale_ppm")], "coordinate-frame"
        )
    except UsageError as error:
        text = tr("The two systems differ by more than a datum shift. Fit a similarity.")
        raise DataError(" ".join(fit.faults) if fit.suspects and fit.faults else text) from error
    # PROJ inverts the small-angle rotation by transposing it.
    loss = np.linalg.norm(after[0] @ (helmert.matrix.T @ helmert.matrix / helmert.matrix[0, 0] ** 2 - np.eye(3)))
    if loss > _ROUND_TRIP:
        text = tr("The rotations are so large that the way into the system errs by {loss:.3f} m. Fit a similarity.")
        feedback.warn(text.format(loss=loss))
    nominal = horizontal_crs(request.target)
    projection, plane = projection_of(nominal)
    datum = own_datum(side.datum.ellipsoid, hub, helmert)
    return LocalSystem("", datum, projection, plane=plane, distortion=distortion_of(nominal))


def _is_geocentric(crs: Any) -> bool:
    return crs is None or system(crs, allow_unknown=True).kind == GEOCENTRIC


def _geocentric(marks: Marks, points: Points, crs: Any, checks: bool) -> Floats:
    if crs is not None:
        side = system(crs, allow_unknown=True)
        space = System(side.name, side.identity, GEOCENTRIC, (to_geocentric(side.datum.ellipsoid),), height=ELLIPSOIDAL)
        options = RouteOptions(from_height=ELLIPSOIDAL, checks_coordinates=checks)
        points = moved_or_refused(Route(side, space, options), marks.names, points)
    elif np.isnan(points.z).any():
        first = int(np.isnan(points.z).argmax())
        raise DataError(tr("The point “{name}” lacks a coordinate.", name=marks.names[first]))
    return np.column_stack([points.x, points.y, points.z])
