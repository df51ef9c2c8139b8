"""The geodetic problems for points in any CRS, as the columns that a catalogue or a layer gains."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.feedback import Feedback
from ..base.messages import phrase, tr
from ..base.units import ARCSECOND, DEGREE, KILOMETRE
from ..formats.catalogue.columns import ANGLE, METRES, Column
from ..frames.crs.columns import coordinate_columns
from ..frames.crs.projection import from_own_degrees
from ..frames.crs.systems import GEOCENTRIC, PROJECTED, degrees_system, system
from ..frames.crs.zones import Zoning
from ..frames.operations.stages import Points
from ..frames.routes.route import Route
from .chords import NO_LENGTH, Sight, bearing, full_circle, reach, reach_height, sight
from .map_plane import by_zone, image
from .triangles import solve_triangle

CHORD, GEODESIC = "chord", "geodesic"
LINES = {CHORD: phrase("chords, with the azimuths of normal sections"), GEODESIC: phrase("geodesics")}
AZIMUTH = Column("azimuth", ANGLE, aliases=("A", "A12", "azimuth12", "az", "азимут"))
DISTANCE = Column(
    "distance", METRES, aliases=("S", "S12", "D", "chord", "length", "side", "расстояние", "длина", "хорда")
)
ZENITH = Column("zenith", ANGLE, required=False, aliases=("z12", "zenith12", "зенитное расстояние"))
CORNERS = tuple(Column(f"angle{at}", ANGLE, required=at < 3, aliases=(f"A{at}", f"угол{at}")) for at in (1, 2, 3))
_LARGEST_MISCLOSURE = 60 * ARCSECOND / DEGREE
_LONG_SIDE = 100 * KILOMETRE


@dataclass(frozen=True)
class Solution:
    """`points` are the new ones, in the CRS."""

    columns: Sequence[tuple[Column, Floats]]
    failures: Mapping[int, str]
    points: Sequence[Points] = ()


class Problems:
    """Points are in the CRS, east first. Heights are taken as ellipsoidal, and a missing one as zero."""

    def __init__(self, crs: Any, feedback: Feedback) -> None:
        self.side, self._feedback = system(crs), feedback.without_repeats()
        self.ellipsoid = self.side.datum.ellipsoid
        flat = self.side if self.side.kind == GEOCENTRIC else replace(self.side, height=None, vertical_name="")
        self._route = Route(flat, degrees_system(self.side.datum))
        feedback.note(
            tr("On the ellipsoid {ellipsoid}, of {datum}.", ellipsoid=self.ellipsoid.name, datum=self.side.datum.name)
        )

    def degrees(self, points: Points) -> Points:
        moved = self._route.apply(points)
        moved.fail(~moved.are_finite, lambda _: tr("a coordinate is not a number."))
        return replace(moved, z=np.nan_to_num(moved.z))

    def inverse(self, first: Points, second: Points) -> Solution:
        start, end = self.degrees(first), self.degrees(second)
        start.fail(np.isnan(first.z) != np.isnan(second.z), lambda _: tr("only one end has a height."))
        self._note_heights(start, end)
        forth, back = sight(self.ellipsoid, start, end), sight(self.ellipsoid, end, start)
        *azimuths, length = self.ellipsoid.geod.inv(start.x, start.y, end.x, end.y)
        ahead, behind = (np.where(length > NO_LENGTH, full_circle(each), np.nan) for each in azimuths)
        if (np.isnan(forth.azimuth) & np.isfinite(forth.length)).any():
            self._feedback.warn(tr("A line whose ends lie on one normal has no azimuth; its cells are left empty."))
        columns = [
            *_lengths(chord=forth.length),
            *_angles(azimuth12=forth.azimuth, azimuth21=back.azimuth, zenith12=forth.zenith, zenith21=back.zenith),
            *_lengths(geodesic=length),
            *_angles(geodesic_azimuth12=ahead, geodesic_azimuth21=behind),
        ]
        if self.side.kind == PROJECTED:
            there = self._in_crs(end, first)
            east, north = there.x - first.x, there.y - first.y
            columns += [*_lengths(grid_distance=np.hypot(east, north)), *_angles(grid_bearing=bearing(east, north))]
        return Solution(columns, {**end.failures, **start.failures})

    def direct(self, first: Points, line: Sight, height: Floats, kind: str = CHORD) -> Solution:
        """A chord with no zenith distance ends at `height`, or, if that is NaN too, at the height of its start."""
        start = self.degrees(first)
        start.fail(
            ~((line.length >= 0) & np.isfinite(line.azimuth)),
            lambda _: tr("it needs an azimuth, and a distance of 0 or more."),
        )
        is_sighted, is_levelled = np.isfinite(line.zenith), np.isfinite(height)
        start.fail(
            is_sighted & (is_levelled | (kind == GEODESIC)),
            lambda _: tr("a zenith distance goes only with a chord whose far height is not given."),
        )
        start.fail(np.abs(line.zenith - 90) > 90, lambda _: tr("a zenith distance must be from 0° to 180°."))
        height = np.where(is_levelled, height, start.z)
        if kind == GEODESIC:
            longitude, latitude, back = self.ellipsoid.geod.fwd(start.x, start.y, line.azimuth, line.length)
            end, angles = Points(longitude, latitude, height), _angles(geodesic_azimuth21=full_circle(back))
        else:
            self._note_heights(start)
            ends = (
                reach(self.ellipsoid, start, line),
                reach_height(self.ellipsoid, start, line.azimuth, line.length, height),
            )
            end = Points.of(np.where(is_sighted, *(getattr(each, axis) for each in ends)) for axis in "xyz")
            behind = sight(self.ellipsoid, end, start)
            angles = _angles(azimuth21=behind.azimuth, zenith21=behind.zenith)
        start.fail(~end.are_finite, lambda _: tr("no chord of this length ends at that height."))
        there = self._in_crs(end, first)
        start.fail(~there.are_finite, lambda _: tr("its far end is beyond the reach of the CRS."))
        return Solution([*self.coordinates(there, "2"), *angles], start.failures, [there])

    def triangles(
        self, first: Points, azimuth: Floats, side: Floats, angles: Floats, *, is_right: bool = False
    ) -> Solution:
        start = self.degrees(first)
        start.fail(~((side > 0) & np.isfinite(azimuth)), lambda _: tr("it needs an azimuth, and a side above 0."))
        is_triangle = (angles[:2] > 0).all(axis=0) & (angles[:2].sum(axis=0) < 180) & ~(angles[2] <= 0)
        start.fail(~is_triangle, lambda _: tr("these are not the angles of a triangle."))
        found = solve_triangle(
            self.ellipsoid, start, azimuth, side, np.where(is_triangle, angles, np.nan), is_right=is_right
        )
        seconds = found.misclosure * DEGREE / ARCSECOND
        start.fail(
            np.abs(found.misclosure) > _LARGEST_MISCLOSURE,
            lambda at: tr("its angles miss their sum by {seconds:.0f}″.", seconds=seconds[at]),
        )
        others = [self._in_crs(each, first) for each in (found.second, found.third)]
        start.fail(~others[1].are_finite, lambda _: tr("its far end is beyond the reach of the CRS."))
        if (np.vstack([side, found.sides]) > _LONG_SIDE).any():
            self._feedback.warn(tr("The reductions are meant for sides up to 100 km: see the closure of longer ones."))
        columns = [
            (Column("excess", decimals=4), found.excess * DEGREE / ARCSECOND),
            (Column("misclosure", decimals=4), np.where(np.isnan(angles[2]), np.nan, seconds)),
            *_angles(**{f"plane_angle{at}": values for at, values in enumerate(found.plane_angles, 1)}),
            *_lengths(side13=found.sides[0], side23=found.sides[1]),
            *_lengths(side13_quick=found.quick_sides[0], side23_quick=found.quick_sides[1]),
            *(column for at, each in zip("23", others) for column in self.coordinates(each, at, with_height=False)),
            *_lengths(closure=found.closure),
        ]
        return Solution(columns, start.failures, others)

    def factors(self, points: Points, azimuth: Floats | None = None) -> Solution:
        """Points that are not projected are taken each in its own 6-degree zone."""
        places, side, columns = self.degrees(points), self.side, []
        if side.kind == PROJECTED:
            zones = self._zones(points)
        else:
            zoning = Zoning(side.datum, 6)
            side, zones = system(zoning.name()), zoning.zone_at(np.nan_to_num(places.x))
            columns.append((Column("zone", decimals=0), zones.astype(float)))
        (north, scale), (_, across) = (image(side, zones, places, np.full(len(zones), way)) for way in (0.0, 90.0))
        if (np.abs(across / scale - 1) > 1e-7).any():
            self._feedback.warn(tr("This projection is not conformal: the scale given is that along the meridian."))
        columns += [*_angles(convergence=-north), (Column("scale", decimals=9), scale)]
        if azimuth is not None:
            columns += _angles(grid_bearing=full_circle(image(side, zones, places, azimuth)[0]))
        return Solution(columns, places.failures)

    def numbered_columns(self, number: str) -> list[Column]:
        return [replace(column, key=column.key + number) for column in coordinate_columns(self.side)]

    def coordinates(self, points: Points, number: str, *, with_height: bool = True) -> list[tuple[Column, Floats]]:
        is_geocentric = self.side.kind == GEOCENTRIC
        values = (points.x, points.y, points.z) if is_geocentric else (points.y, points.x, points.z)
        return list(zip(self.numbered_columns(number), values))[: 2 + (with_height or is_geocentric)]

    def _in_crs(self, places: Points, beside: Points) -> Points:
        """In the zones of the points `beside`, so that a line stays on one plane."""
        found = np.full((3, len(places.x)), np.nan)
        for which, side in by_zone(self.side, self._zones(beside)):
            moved = from_own_degrees(side, places.take(np.flatnonzero(which)))
            found[:, which] = moved.x, moved.y, moved.z
        return Points.of(found)

    def _zones(self, points: Points) -> Floats:
        if self.side.zoning is None:
            return np.zeros(len(points.x), dtype=int)
        zones = self.side.zoning.zone_of_easting(np.nan_to_num(points.x))
        return zones * (zones <= self.side.zoning.count)

    def _note_heights(self, *points: Points) -> None:
        if self.side.kind != GEOCENTRIC and any((np.abs(each.z) > 0).any() for each in points):
            self._feedback.warn(tr("The chords join the points at their heights, which are taken as ellipsoidal."))


def _angles(**columns: Floats) -> list[tuple[Column, Floats]]:
    return [(Column(key, ANGLE), values) for key, values in columns.items()]


def _lengths(**columns: Floats) -> list[tuple[Column, Floats]]:
    return [(Column(key, METRES), values) for key, values in columns.items()]
