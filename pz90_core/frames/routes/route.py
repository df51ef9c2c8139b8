"""The way from one CRS to another: its stages, and what must be said of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.records import NO_RECORD, Record
from ..areas.checks import PointCheck
from ..crs.projection import from_radians, to_radians
from ..crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP, degrees_system, system
from ..datums.definitions import Datum
from ..datums.editions import GOST_2017, official_chain, reversed_chain
from ..epochs.motion import Motion, resolve_epochs
from ..epochs.plates import AUTO, EURASIA
from ..heights.conversion import height_conversion, keeping_height, redoing_shift, true_kind
from ..heights.kinds import check_same_grid, contradicts, height_kinds, with_crs_heights
from ..heights.site_heights import site_quasigeoid, unused_height_fit, with_site_heights
from ..operations import pipelines
from ..operations.stages import Points, Runner, Stage, obstacle, only_steps
from . import description
from .datum_path import datum_path
from .links import any_system
from .options import RouteOptions


class Route:
    """Coordinates go in and come out east first: longitude and latitude in degrees, or easting and northing."""

    def __init__(self, source: Any, target: Any, options: RouteOptions | None = None) -> None:
        options = self.given_options = options or RouteOptions()
        has_own_shift = options.helmert is not None or options.shift_grid is not None
        self.source, self.target = (
            any_system(name, options.reversed_signs, allow_unknown=has_own_shift) for name in (source, target)
        )
        from_epoch, to_epoch = resolve_epochs(self.source.datum, self.target.datum, options)
        binding = options.record if options.checks_coordinates else NO_RECORD
        ends = with_site_heights(self.source, self.target, binding)
        self.from_height, self.to_height = height_kinds(
            *ends, options.from_height, options.to_height, options.geoid, binding
        )
        geoid = None
        if self.from_height != self.to_height:
            levelled = self.source if self.to_height == ELLIPSOIDAL else self.target
            geoid = options.geoid or site_quasigeoid(levelled) or options.usual_geoid()
        if geoid is not None and self.to_height == ELLIPSOIDAL:
            check_same_grid(binding, geoid)
        self.options = replace(options, from_epoch=from_epoch, to_epoch=to_epoch, geoid=geoid)
        self.path = datum_path(self.source, self.target, self.options, (self.from_height, self.to_height))
        self.edition, self.legs = self.path.edition, self.path.legs
        self.notes: list[str] = []
        self.warnings: list[str] = []
        feedback = Feedback(self.notes.append, self.warnings.append)
        description.of_datums(self.source, self.target, self.path, feedback)
        description.of_heights(self.source, self.target, self.from_height, self.to_height, geoid, feedback)
        if self.from_height != KEEP and self._redone_shift():
            description.of_kept_heights(options.record, feedback)
        motion = Motion(self.path.start, self.legs, self.options)
        motion.describe(feedback)
        self.stages = self._stages(motion.shift())
        self._exported = self._stages(motion.shift(as_pipeline=True))
        self.check = PointCheck(self.source, self.target, self.legs, refuses=options.checks_coordinates)
        self._runner = Runner(self.stages)

    @classmethod
    def staying(cls, name: Any, options: RouteOptions | None = None) -> Route:
        """From a CRS on any datum to itself."""
        own = system(name, "as-written", allow_unknown=True)
        return cls(own, own, options and replace(options, to_epoch=options.from_epoch))

    def reversed(self) -> Route:
        kinds = {"from_height": self.from_height, "to_height": self.to_height}
        return Route(self.target, self.source, replace(self.options, **kinds).reversed())  # type: ignore[arg-type]

    def for_export(self, at: tuple[float, float] | None = None) -> Route:
        """A pipeline cannot choose point by point. It takes one operation, and Eurasia for `auto`, and says so.

        With `at`, a longitude and latitude, a foreign datum takes the operation of that place, and needs no warning.
        """
        if self.is_pipeline:
            return self
        options = replace(self.options, is_exported=True, exported_at=at)
        takes_eurasia = options.velocities.plate == AUTO and options.from_epoch != options.to_epoch
        if takes_eurasia:
            options = replace(options, velocities=replace(options.velocities, plate=EURASIA))
        route = Route(self.source, self.target, options)
        if takes_eurasia:
            text = tr("A pipeline holds one plate, and this one holds the Eurasian. For another, name it.")
            route.warnings.append(text)
        return route

    @property
    def accuracy(self) -> float | None:
        """The stated RMS error of the datum shift in metres, or None if a part of it has none."""
        return self.path.accuracy()

    @property
    def record(self) -> Record:
        """What the result's Z and epoch are."""
        given, geoid, options = self.options.record, self.options.geoid, self.options
        epoch = options.to_epoch if options.to_epoch is not None or options.has_own_epochs else given.epoch
        if self.from_height != KEEP:
            if self.to_height == ELLIPSOIDAL:
                return Record(ELLIPSOIDAL, self.target.datum.name, "", False, epoch)
            origin = given.datum or self.source.datum.name
            return Record(true_kind(self.to_height, geoid), origin, geoid.name if geoid else "", False, epoch)
        stated = options.from_height if options.from_height != KEEP else None
        given = with_crs_heights(replace(given, height=given.height or stated), self.source)
        return replace(
            given, datum=given.datum or (self.source.datum.name if len(self.path.datums) > 1 else ""), epoch=epoch
        )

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
            feedback.detail(note)
        if with_pipeline and self.is_pipeline:
            feedback.detail(tr("Pipeline: {pipeline}", pipeline=self.pipeline))
        for warning in self.warnings:
            feedback.warn(warning)

    def apply(self, points: Points) -> Points:
        """The points in the target CRS. Those given as NaN stay NaN, and are no failure."""
        moved = replace(points, failures=dict(points.failures), warnings=[])
        self.check.before(moved)
        given, lacks_height = ~(np.isnan(moved.x) | np.isnan(moved.y)), np.isnan(moved.z)
        moved.z = _with(moved.z, lacks_height, 0.0)
        self._runner.run(moved)
        moved.fail(given & ~(moved.are_finite & np.isfinite(moved.z)), lambda index: self._why_failed(points, index))
        if self.to_height != KEEP and (lacks_height & given).any():
            moved.warn(tr("Points with no height are transformed as if it were 0."))
        if self.target.kind != GEOCENTRIC:
            moved.z = _with(moved.z, lacks_height, np.nan)
        moved.x, moved.y, moved.z = (
            _with(new.copy() if new is old else new, ~given, np.nan)
            for new, old in ((moved.x, points.x), (moved.y, points.y), (moved.z, points.z))
        )
        self.check.after(moved)
        self._warn_of_heights(points, moved)
        return moved

    def _stages(self, shift: list[Stage]) -> list[Stage]:
        path, record = self.path, self.options.record
        entry, exit_ = (link.stages if link else [] for link in (path.entry, path.exit))
        if self.from_height == KEEP:
            middle = keeping_height([*entry, *shift, *exit_], is_flat=record.is_flat)
        else:
            if self.from_height != ELLIPSOIDAL:
                shift = [*self._height_conversion(path.start, to_ellipsoidal=True), *shift]
            elif self.to_height != ELLIPSOIDAL:
                shift = [*shift, *self._height_conversion(path.end, to_ellipsoidal=False)]
                exit_ = keeping_height(exit_, is_flat=False)
            if self.from_height != ELLIPSOIDAL or record.datum not in ("", self.source.datum.name):
                entry = keeping_height(entry, is_flat=False)
            middle = [*entry, *self._redone_shift(), *shift, *exit_]
        return [*to_radians(self.source), *middle, *from_radians(self.target)]

    def _redone_shift(self) -> list[Stage]:
        record = self.options.record
        is_apt = self.source.kind != GEOCENTRIC and not contradicts(record, self.from_height)
        if self.from_height == KEEP or not is_apt or record.datum == self.source.datum.name:
            return []
        return redoing_shift(record, self.path.start, self.from_height)

    def _height_conversion(self, datum: Datum, *, to_ellipsoidal: bool) -> list[Stage]:
        geoid = self.options.geoid
        if geoid is None:
            return []
        if (datum, geoid.datum) == (self.path.start, self.path.end):
            legs = self.legs
        elif (geoid.datum, datum) == (self.path.start, self.path.end):
            legs = reversed_chain(self.legs)
        else:
            legs = official_chain(datum, geoid.datum, self.edition if self.edition.has(geoid.datum) else GOST_2017)
        return height_conversion(geoid, () if datum == geoid.datum else legs, to_ellipsoidal=to_ellipsoidal)

    def _warn_of_heights(self, given: Points, moved: Points) -> None:
        if self.from_height == KEEP and not (self.options.from_height or self.options.to_height):
            text = unused_height_fit(self.source, self.target, self.options.record)
            if text and np.nan_to_num(given.z).any():
                moved.warn(text)
        if self.options.geoid is not None:
            heights = given.z if self.source.kind != GEOCENTRIC else moved.z
            for text in description.of_level(self.options.geoid, heights):
                moved.warn(text)

    def _why_failed(self, points: Points, index: int) -> str:
        geoid = self.options.geoid
        if geoid is not None and geoid.step is not None:
            point = Points(*(np.nan_to_num(values[index : index + 1]) for values in (points.x, points.y, points.z)))
            Runner([stage for stage in self.stages if geoid.step not in str(stage)]).run(point)
            if point.are_finite.all():
                return geoid.outside()
        if self.options.shift_grid is not None:
            return tr("it is outside the grid of shifts {name}.", name=self.options.shift_grid.name)
        return tr("it is beyond the reach of {source} or {target}.", source=self.source.name, target=self.target.name)


def _with(values: Floats, where: Flags, value: float) -> Floats:
    """Like `np.where`, but with no new array if nothing changes."""
    return np.where(where, value, values) if where.any() else values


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
