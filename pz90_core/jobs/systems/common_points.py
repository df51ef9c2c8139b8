"""Fitting between two CRSs, and the local system that comes of it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import local_axes
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.least_squares import point_rms
from ...base.messages import tr
from ...formats.catalogue.columns import Column, Rows
from ...frames.crs.local_crs import local_crs
from ...frames.crs.names import horizontal_crs
from ...frames.crs.saved import LocalSystem, own_datum, save_systems
from ...frames.crs.systems import ELLIPSOIDAL, GEOCENTRIC, PROJECTED, System, system
from ...frames.datums.editions import official_chain
from ...frames.datums.helmert import Helmert
from ...frames.local.fit import SEVEN, Fit, fit_points, kept_points
from ...frames.local.keys import Key, followed_by, from_crs, from_key, projection_of
from ...frames.operations.pipelines import to_geocentric
from ...frames.operations.shift import shift_positions
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route, in_degrees_on, moved_or_refused
from ..coordinates.catalogues import coordinate_columns

_ROUND_TRIP = 0.001  # m


@dataclass(frozen=True)
class FittedSystem:
    """`system` is None where the source CRS was not named. `axes` head the residuals."""

    fit: Fit
    axes: tuple[str, ...]
    system: LocalSystem | None = None

    def save(self, name: str, feedback: Feedback, *, overwrite: bool = False) -> None:
        if self.system is None:
            raise UsageError(tr("To save the system, name the CRS of the first coordinates (--from)."))
        note = f"{self.fit.kind} fit on {len(self.fit.names)} points, RMS {point_rms(self.fit.residuals):.4f} m"
        save_systems([replace(self.system, name=name, note=note)], overwrite=overwrite)
        feedback.note(tr("The system is saved as “{name}”.", name=name))


def pair_columns(kind: str, source: Any, target: Any) -> list[Column]:
    """Those of a catalogue of common points."""
    plain = "GSK-2011/xyz" if kind == SEVEN else "GSK-2011/gk"
    sides = (system(name or plain, allow_unknown=True) for name in (source, target if kind == SEVEN else None))
    return [
        replace(column, key=f"{column.key}{at}")
        for at, side in enumerate(sides, 1)
        for column in coordinate_columns(side)
    ]


def pair_points(rows: Rows, columns: Sequence[Column]) -> tuple[Points, Points]:
    values = rows.of(*columns)
    first, second = (
        Points.of(values[at : at + 3])
        if columns[at].key[0] == "X"
        else Points(values[at + 1], values[at], values[at + 2])
        for at in (0, 3)
    )
    return first, second


def fit_system(
    kind: str,
    names: Sequence[str],
    points: tuple[Points, Points],
    crss: tuple[Any, Any],
    feedback: Feedback,
    excluded: Collection[str] = (),
) -> FittedSystem:
    """Fit the second points to the first. Either CRS may be None.

    For a plane fit, the second CRS is the grid that the first points are projected into beforehand. For seven
    parameters it gives the ellipsoid and the projection of the second points.
    """
    kept = kept_points(names, excluded)
    names = [names[index] for index in kept]
    first, second = (side.take(kept) for side in points)
    for index in np.flatnonzero(~(first.are_finite & second.are_finite))[:1]:
        raise DataError(tr("The point “{name}” lacks a coordinate.", name=names[index]))
    fitted = (_in_space if kind == SEVEN else _in_plane)(kind, names, first, second, *crss, feedback)
    fitted.fit.describe(feedback)
    return fitted


def _in_plane(
    kind: str, names: Sequence[str], first: Points, second: Points, source: Any, base: Any, feedback: Feedback
) -> FittedSystem:
    saved = None
    if source is not None and len(names):
        saved, grid = _base_grid(system(source), base, names, first)
        route = Route(source, grid)
        route.describe(feedback, with_pipeline=False)
        first = moved_or_refused(route, names, first)
    elif base is not None and source is None:
        raise UsageError(tr("To save the system, name the CRS of the first coordinates (--from)."))
    fit = fit_points(kind, names, *(np.column_stack([side.y, side.x]) for side in (first, second)))
    (north, east), ((a, b), (c, d)) = fit.offset.tolist(), fit.matrix.tolist()
    return FittedSystem(fit, ("dx", "dy"), saved and followed_by(saved, (east, d, c, north, b, a)))


def _base_grid(source: System, base: Any, names: Sequence[str], points: Points) -> tuple[LocalSystem, Any]:
    """The one named; or the source's own; or Gauss-Kruger about the middle of the points, which distorts least."""
    grid = base or (source.crs if source.kind == PROJECTED else None)
    if grid is not None:
        if system(grid).kind != PROJECTED:
            raise UsageError(tr("A plane fit starts from a projected CRS."))
        return from_crs("", grid), grid
    frame = source.crs or source.datum.name
    degrees = in_degrees_on(source.datum, source, points, names)
    meridian = round(float(np.angle(np.exp(1j * np.radians(degrees.x)).sum(), deg=True)), 2)
    saved = from_key("base", Key(meridian, 500_000.0), frame)
    return saved, local_crs(saved)


def _in_space(
    kind: str, names: Sequence[str], first: Points, second: Points, source: Any, target: Any, feedback: Feedback
) -> FittedSystem:
    if np.isnan(first.z).any() or np.isnan(second.z).any():
        feedback.note(tr("Some heights are missing, so all points are fitted at height 0, as 2D routes move them."))
        first, second = (
            side if _is_geocentric(crs) else replace(side, z=0 * side.x)
            for side, crs in ((first, source), (second, target))
        )
    before, after = (_geocentric(names, *pair) for pair in ((first, source), (second, target)))
    fit = fit_points(kind, names, before, after)
    if source is None or target is None:
        return FittedSystem(fit, ("dX", "dY", "dZ"))
    ellipsoid = system(target, allow_unknown=True).datum.ellipsoid
    axes = local_axes(*ellipsoid.geodetic(after)[:2])
    local = {name: np.einsum("pij,pj->pi", axes, getattr(fit, name)) for name in ("residuals", "left_out")}
    return FittedSystem(
        replace(fit, **local), ("dx", "dy", "dh"), _own_datum_system(names, before, after, source, target, feedback)
    )


def _own_datum_system(
    names: Sequence[str], before: Floats, after: Floats, source: Any, target: Any, feedback: Feedback
) -> LocalSystem:
    hub, side = system(source).datum, system(target, allow_unknown=True)
    if hub.anchor is not None:
        before, hub = shift_positions(official_chain(hub, hub.anchor[0]), before), hub.anchor[0]
    back = fit_points(SEVEN, names, after, before).parameters
    try:
        helmert = Helmert.from_values(
            [back[key][0] for key in ("tx", "ty", "tz", "rx", "ry", "rz", "scale_ppm")], "coordinate-frame"
        )
    except UsageError as error:
        raise DataError(tr("The two systems differ by more than a datum shift. Fit a similarity.")) from error
    # PROJ inverts the small-angle rotation by transposing it.
    loss = np.linalg.norm(after[0] @ (helmert.matrix.T @ helmert.matrix / helmert.matrix[0, 0] ** 2 - np.eye(3)))
    if loss > _ROUND_TRIP:
        text = tr("The rotations are so large that the way into the system errs by {loss:.3f} m. Fit a similarity.")
        feedback.warn(text.format(loss=loss))
    projection, plane = projection_of(horizontal_crs(target))
    return LocalSystem("", own_datum(side.datum.ellipsoid, hub, helmert), projection, plane=plane)


def _is_geocentric(crs: Any) -> bool:
    return crs is None or system(crs, allow_unknown=True).kind == GEOCENTRIC


def _geocentric(names: Sequence[str], points: Points, crs: Any) -> Floats:
    if crs is not None:
        side = system(crs, allow_unknown=True)
        space = System(side.name, side.identity, GEOCENTRIC, (to_geocentric(side.datum.ellipsoid),), height=ELLIPSOIDAL)
        points = moved_or_refused(Route(side, space, RouteOptions(from_height=ELLIPSOIDAL)), names, points)
    return np.column_stack([points.x, points.y, points.z])
