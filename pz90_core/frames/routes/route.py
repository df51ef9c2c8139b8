"""The way from one CRS to another: its stages, and what must be said of it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ..areas.plausibility import Domain
from ..crs.projection import OwnZone
from ..crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP, System, degrees_system, system
from ..datums.definitions import Datum
from ..datums.editions import GOST_2017, Edition, Leg, find_edition, official_chain, reversed_chain
from ..epochs.motion import Motion, resolve_epochs
from ..epochs.plates import AUTO, EURASIA
from ..heights.conversion import height_conversion, height_kinds, keeping_height
from ..operations import pipelines
from ..operations.stages import Points, Runner, Stage, obstacle, only_steps
from . import description as remarks
from .options import RouteOptions

_AREA_SAMPLE = 32
_AREA_MARGIN = 1.0  # degrees


class Route:
    """Coordinates go in and come out east first: longitude and latitude in degrees, or easting and northing."""

    def __init__(self, source: Any, target: Any, options: RouteOptions | None = None) -> None:
        options = self.given_options = options or RouteOptions()
        self.source, self.target = (
            system(name, options.reversed_signs, allow_unknown=options.helmert is not None) for name in (source, target)
        )
        from_epoch, to_epoch = resolve_epochs(self.source.datum, self.target.datum, options)
        self.options = replace(options, from_epoch=from_epoch, to_epoch=to_epoch)
        self.from_height, self.to_height = height_kinds(
            self.source, self.target, options.from_height, options.to_height, options.geoid
        )
        self.edition = self._edition()
        self.legs = self._legs()
        self.notes: list[str] = []
        self.warnings: list[str] = []
        feedback = Feedback(self.notes.append, self.warnings.append)
        remarks.of_datums(self.source, self.target, self.legs, self.edition, self.accuracy, feedback)
        remarks.of_heights(self.source, self.target, self.from_height, self.to_height, options.geoid, feedback)
        motion = Motion(self.source.datum, self.legs, self.options)
        motion.describe(feedback)
        self.stages = self._stages(motion.shift())
        self._exported = self._stages(motion.shift(as_pipeline=True))
        self.domain = Domain.of(self.source)
        self._target_domain = Domain.of(self.target)
        self._runner = Runner(self.stages)

    @classmethod
    def staying(cls, name: Any, options: RouteOptions | None = None) -> Route:
        """From a CRS on any datum to itself."""
        own = system(name, "as-written", allow_unknown=True)
        return cls(own, own, options)

    def reversed(self) -> Route:
        kinds = {"from_height": self.from_height, "to_height": self.to_height}
        return Route(self.target, self.source, replace(self.options, **kinds).reversed())  # type: ignore[arg-type]

    def for_export(self) -> Route:
        """A pipeline cannot pick each point's plate, so in place of `auto` it takes Eurasia, and says so."""
        if self.is_pipeline or self.options.velocities.plate != AUTO or self.options.from_epoch is None:
            return self
        fixed = replace(self.options, velocities=replace(self.options.velocities, plate=EURASIA))
        route = Route(self.source, self.target, fixed)
        route.warnings.append(tr("A pipeline holds one plate, and this one holds the Eurasian. For another, name it."))
        return route

    @property
    def accuracy(self) -> float | None:
        """The stated RMS error of the parameters in metres, or None if one set has none."""
        errors = [leg.error for leg in self.legs]
        return None if None in errors else math.hypot(*filter(None, errors))

    @property
    def is_pipeline(self) -> bool:
        return only_steps(self._exported) is not None

    @property
    def steps(self) -> list[str]:
        steps = only_steps(self._exported)
        if steps is None:
            raise UsageError(tr("This route is not one PROJ pipeline: {obstacle}.", obstacle=obstacle(self._exported)))
        return steps

    @property
    def pipeline(self) -> str:
        return pipelines.as_text(self.steps)

    def describe(self, feedback: Feedback, *, with_pipeline: bool = True) -> None:
        """Say how results are made."""
        for note in self.notes:
            feedback.note(note)
        if with_pipeline and self.is_pipeline:
            feedback.note(tr("Pipeline: {pipeline}", pipeline=self.pipeline))
        for warning in self.warnings:
            feedback.warn(warning)

    def apply(self, points: Points) -> Points:
        """The points in the target CRS. Those given as NaN stay NaN, and are no failure."""
        moved = replace(points, failures=dict(points.failures), warnings=[])
        self._check_input(moved)
        given, lacks_height = ~(np.isnan(moved.x) | np.isnan(moved.y)), np.isnan(moved.z)
        self._check_area(moved)
        moved.z = np.where(lacks_height, 0.0, moved.z)
        self._runner.run(moved)
        moved.fail(given & ~(moved.are_finite & np.isfinite(moved.z)), lambda index: self._why_failed(points, index))
        if self.to_height != KEEP and (lacks_height & given).any():
            moved.warn(tr("Points with no height are transformed as if it were 0."))
        if self.target.kind != GEOCENTRIC:
            moved.z = np.where(lacks_height, np.nan, moved.z)
        moved.x, moved.y, moved.z = (np.where(given, values, np.nan) for values in (moved.x, moved.y, moved.z))
        self._check_result(points, moved)
        return moved

    def _edition(self) -> Edition:
        if self.options.edition is not None:
            if self.options.helmert is not None:
                raise UsageError(tr("Give either an edition or your own parameters, not both."))
            return find_edition(self.options.edition)
        # Among the Russian datums the editions agree, so the newest serves where the CRS's own lacks a datum.
        carried = [side.identity.edition for side in (self.source, self.target) if side.identity.edition is not None]
        usable = (edition for edition in carried if edition.has(self.source.datum) and edition.has(self.target.datum))
        return next(usable, GOST_2017)

    def _legs(self) -> tuple[Leg, ...]:
        source, target, own = self.source.datum, self.target.datum, self.options.helmert
        if own is None:
            return official_chain(source, target, self.edition)
        return (Leg(target, source, own).inverted() if self.options.is_helmert_inverse else Leg(source, target, own),)

    def _stages(self, shift: list[Stage]) -> list[Stage]:
        if self.from_height == KEEP:
            shift = keeping_height(shift)
        elif self.from_height != ELLIPSOIDAL:
            shift = [*self._height_conversion(self.source.datum, to_ellipsoidal=True), *shift]
        elif self.to_height != ELLIPSOIDAL:
            shift = [*shift, *self._height_conversion(self.target.datum, to_ellipsoidal=False)]
        return [*_to_radians(self.source), *shift, *_from_radians(self.target)]

    def _height_conversion(self, datum: Datum, *, to_ellipsoidal: bool) -> list[Stage]:
        geoid = self.options.geoid
        if geoid is None:
            return []
        if (datum, geoid.datum) == (self.source.datum, self.target.datum):
            legs = self.legs
        elif (geoid.datum, datum) == (self.source.datum, self.target.datum):
            legs = reversed_chain(self.legs)
        else:
            legs = official_chain(datum, geoid.datum, self.edition if self.edition.has(geoid.datum) else GOST_2017)
        return height_conversion(geoid, () if datum == geoid.datum else legs, to_ellipsoidal=to_ellipsoidal)

    def _check_input(self, points: Points) -> None:
        x, y, z = points.x, points.y, points.z
        points.fail(np.isinf(x) | np.isinf(y) | np.isinf(z), lambda _: tr("a coordinate is infinite."))
        if self.source.kind == GEOCENTRIC:
            points.fail(points.are_finite & np.isnan(z), lambda _: tr("geocentric coordinates need Z too."))
        if self.options.checks_coordinates:
            self.domain.refuse(points)

    def _check_area(self, points: Points) -> None:
        """Warn of points far from where the parameters hold; a sample and the outermost ones stand for all."""
        bounded = [datum for leg in self.legs for datum in (leg.source, leg.target) if datum.area is not None]
        usable = np.flatnonzero(points.are_finite)
        if not bounded or not len(usable):
            return
        ends = [pick(values[usable]) for values in (points.x, points.y) for pick in (np.argmin, np.argmax)]
        chosen = np.concatenate([usable[ends], usable[:: 1 + len(usable) // _AREA_SAMPLE]])
        sample = in_own_degrees(self.source, Points(points.x[chosen], points.y[chosen], points.z[chosen]))
        longitude, latitude = sample.x[sample.are_finite] % 360, sample.y[sample.are_finite]
        for datum in bounded:
            west, south, east, north = np.add(datum.area or (), np.array([-1, -1, 1, 1]) * _AREA_MARGIN)
            if ((longitude < west) | (longitude > east) | (latitude < south) | (latitude > north)).any():
                text = tr(
                    "Some points lie outside the area of {datum}. Are the CRS and the axis order right?",
                    datum=datum.name,
                )
                points.warn(text)
                break

    def _check_result(self, given: Points, moved: Points) -> None:
        if self._target_domain.false_easting is not None and self._target_domain.excludes(moved.x, moved.y).any():
            moved.warn(
                tr(
                    "Some points lie so far from the central meridian of {crs} that their eastings read as another "
                    "zone's. Take the zone that they are in.",
                    crs=self.target.name,
                )
            )
        if self.options.geoid is not None:
            heights = given.z if self.source.kind != GEOCENTRIC else moved.z
            for text in remarks.of_level(self.options.geoid, heights):
                moved.warn(text)

    def _why_failed(self, points: Points, index: int) -> str:
        geoid = self.options.geoid
        if geoid is not None and geoid.step is not None:
            point = Points(*(np.nan_to_num(values[index : index + 1]) for values in (points.x, points.y, points.z)))
            Runner([stage for stage in self.stages if geoid.step not in str(stage)]).run(point)
            if point.are_finite.all():
                return geoid.outside()
        return tr("it is beyond the reach of {source} or {target}.", source=self.source.name, target=self.target.name)


def in_own_degrees(side: System, points: Points) -> Points:
    """Longitude and latitude on the system's own datum, unchecked."""
    moved = Points(points.x, points.y, np.nan_to_num(points.z))
    Runner([*_to_radians(side), pipelines.TO_DEGREES]).run(moved)
    return moved


def moved_or_refused(route: Route, names: Sequence[str], points: Points) -> Points:
    """For a job that needs every point."""
    moved = route.apply(points)
    moved.fail(~moved.are_finite, lambda _: tr("a coordinate is not a number."))
    for index, reason in sorted(moved.failures.items())[:1]:
        raise DataError(tr("The point “{name}”: {reason}", name=names[index], reason=reason))
    return moved


def in_degrees_on(datum: Datum, crs: Any, points: Points, names: Sequence[str]) -> Points:
    """Longitude and latitude, with heights left out of account."""
    side = system(crs)
    flat = side if side.kind == GEOCENTRIC else replace(side, height=None, vertical_name="")
    return moved_or_refused(Route(flat, degrees_system(datum)), names, points)


def from_own_degrees(side: System, points: Points) -> Points:
    moved = Points(points.x, points.y, np.nan_to_num(points.z))
    Runner([pipelines.TO_RADIANS, *_from_radians(side)]).run(moved)
    return moved


def _to_radians(side: System) -> list[Stage]:
    if side.zoning is not None:
        return [OwnZone(side.zoning, is_inverse=True), pipelines.TO_RADIANS]
    return list(pipelines.inverse(side.steps))


def _from_radians(side: System) -> list[Stage]:
    return [pipelines.TO_DEGREES, OwnZone(side.zoning)] if side.zoning is not None else list(side.steps)
