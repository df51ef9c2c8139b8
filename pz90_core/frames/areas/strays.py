"""Judging points against the area of their system. Work that starts inside an area may run on out of it."""

from __future__ import annotations

from functools import lru_cache
from typing import Callable

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.messages import tr
from ..crs.projection import in_own_degrees
from ..crs.systems import System
from ..operations.stages import Points
from .coverage import INSIDE, NEAR, Area
from .local_systems import system_at
from .mistakes import likely_causes, misnumbered_rows, sample, swapped_strays
from .regions import distance_to_regions, place_name, region_numbered

# In units of straying: the longest gap in honest work, and where no work in a region's system lies by itself.
_LONGEST_GAP, _FAR = 2.5, 5.0


class Strays:
    """One for each side of a route. It remembers how far out the earlier batches went."""

    def __init__(self, side: System, area: Area) -> None:
        self._side, self.area = side, area
        # A key of the user's own may serve in a region of which we do not know.
        self._is_built_in = side.identity.key_error > 0
        self._reached = self._reached_past_regions = 0.0
        self._has_been_near = False
        self._least_doubt = INSIDE if area.regions else NEAR

    def is_plain(self, x: Floats, y: Floats) -> bool:
        """Whether `judge_given` would have nothing to say of these finite points."""
        straying = self.area.straying(x, y)
        return bool(straying.max() <= 1 and np.median(sample(straying)) <= self._least_doubt)

    def judge_given(self, points: Points) -> None:
        usable = points.are_finite
        x, y = points.x[usable], points.y[usable]
        if not len(x):
            return
        past_regions = self.area.past_regions(x, y)
        straying = np.maximum(self.area.past_strip(x, y), past_regions)
        if straying.max() > INSIDE and self._is_one_mistake(points, x, y, straying):
            return
        self._judge_rows(points, usable, straying)
        self._reached = max(self._reached, float(straying.max()))
        self._judge_far(points, usable, past_regions, refuses=True, are_results=False)

    def judge_results(self, moved: Points) -> None:
        usable = moved.are_finite
        past_regions = self.area.past_regions(moved.x[usable], moved.y[usable])
        # A map of one region may well show others.
        self._has_been_near = self._has_been_near or bool((past_regions <= _FAR).any())
        self._judge_far(moved, usable, past_regions, refuses=not self._has_been_near, are_results=True)

    def _is_one_mistake(self, points: Points, x: Floats, y: Floats, straying: Floats) -> bool:
        """Whether the points are refused as a whole."""
        typical = float(np.median(sample(straying)))
        if typical <= self._least_doubt or (self._reached > INSIDE and straying.min() <= self._reached + NEAR):
            return False
        causes = likely_causes(self._side, self.area, x, y, only_other_systems=typical <= NEAR)
        if not causes:
            return False
        worst = int(np.argmax(straying))
        where = self._where(x[worst], y[worst])
        if typical <= 1 or not straying.min():
            points.warn(tr("Points of {crs} lie {where}; {causes}.", crs=self._side.name, where=where, causes=causes))
            return False
        text = tr("points lie {where}; {causes}.", where=where, causes=causes)
        refuse(points, points.are_finite, self._side, lambda *_: text)
        return True

    def _judge_rows(self, points: Points, usable: Flags, straying: Floats) -> None:
        x, y = points.x[usable], points.y[usable]
        if self.area.zoning is not None:
            for index in np.flatnonzero(misnumbered_rows(x, y))[:1]:
                text = tr(
                    "The point {x:.12g}, {y:.12g} is in another zone than most, and with their zone number it lies "
                    "among them. Is its easting mistyped?"
                )
                points.warn(text.format(x=y[index], y=x[index]))
        if straying.max() > 1:
            swapped = np.zeros(len(usable), dtype=bool)
            swapped[usable] = swapped_strays(x, y, straying)
            refuse_swapped(points, swapped, self._side)

    def _judge_far(
        self, points: Points, usable: Flags, past_regions: Floats, *, refuses: bool, are_results: bool
    ) -> None:
        if not len(past_regions) or past_regions.max() <= 1:
            return
        levels = np.sort(np.append(past_regions[past_regions > self._reached_past_regions], self._reached_past_regions))
        gaps = np.flatnonzero((np.diff(levels) > _LONGEST_GAP) & (levels[1:] > _FAR))
        self._reached_past_regions = float(levels[gaps[0]] if len(gaps) else levels[-1])
        far = np.zeros(len(usable), dtype=bool)
        far[usable] = past_regions > self._reached_past_regions
        if far.any() and refuses and self._is_built_in:
            cause = lru_cache(maxsize=None)(self._far_cause)
            refuse(points, far, self._side, lambda x, y: cause(round(x, -4), round(y, -4)), are_results=are_results)
        elif far.any() or past_regions.min() > 1:
            worst = np.flatnonzero(usable)[np.argmax(past_regions)]
            where = self._where(points.x[worst], points.y[worst])
            text = tr("Points of {crs} lie {where}. Is that the right system?", crs=self._side.name, where=where)
            points.warn(text)

    def _far_cause(self, x: float, y: float) -> str:
        longitude, latitude = self._degrees(x, y)
        text = tr("it lies {where}.", where=self._where(x, y))
        if distance_to_regions(self.area.regions, latitude, longitude)[0] < 50_000:
            return f"{text} " + tr("Latitude and longitude seem to be swapped (--east-first).")
        there = system_at(longitude, latitude)
        return text if there is None else f"{text} " + tr("The local system there is {crs}.", crs=there.title)

    def _where(self, x: float, y: float) -> str:
        longitude, latitude = self._degrees(x, y)
        place, east, north = place_name(longitude, latitude), np.array([x]), np.array([y])
        if self.area.past_regions(east, north)[0] > INSIDE:
            return tr(
                "{distance:.0f} km outside {regions} ({place})",
                distance=distance_to_regions(self.area.regions, longitude, latitude)[0] / 1000,
                regions=", ".join(dict.fromkeys(each.name for each in map(region_numbered, self.area.regions) if each)),
                place=place,
            )
        return tr(
            "{distance:.0f} km from the meridian of a {width:g}° zone ({place})",
            distance=self.area.off_meridian(east)[0] / 1000,
            width=self.area.width,
            place=place,
        )

    def _degrees(self, x: float, y: float) -> tuple[float, float]:
        point = in_own_degrees(self._side, Points(np.array([x]), np.array([y]), np.zeros(1)))
        return float(np.nan_to_num(point.x[0], posinf=0)), float(np.nan_to_num(point.y[0], posinf=0))


def refuse_swapped(points: Points, which: Flags, side: System) -> None:
    cause = tr("it is far from the other points, and with its coordinates swapped it lies among them.")
    refuse(points, which, side, lambda *_: cause)


def refuse(
    points: Points, which: Flags, side: System, cause: Callable[[float, float], str], *, are_results: bool = False
) -> None:
    x, y, way_out = points.x, points.y, tr("If they are right, skip this check (--no-check).")

    def reason(index: int) -> str:
        point = tr("the point") if are_results else f"{y[index]:.12g}, {x[index]:.12g}"
        text = tr("{point} cannot be in {crs}: {cause}", point=point, crs=side.name, cause=cause(x[index], y[index]))
        return f"{text} {way_out}"

    points.fail(which, reason)
