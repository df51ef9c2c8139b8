"""The datum shift with its moves between epochs, handbook (A.2.1) and Appendix 4.

Moving to each set's epoch, transforming the point and its velocity, and moving on is, to a micrometre, one move in the
source frame followed by the sets as they stand at the target epoch.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from ...base.arrays import Floats
from ...base.dates import FIRST_YEAR, LAST_YEAR, decimal_year
from ...base.ellipsoids import local_axes
from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ..datums.definitions import GSK2011, ITRFS, Datum
from ..datums.editions import Leg
from ..datums.helmert import NO_SHIFT
from ..operations import pipelines
from ..operations.shift import shift_vectors
from ..operations.stages import Points, Stage
from .own_velocities import OwnVelocities
from .plates import AUTO
from .velocities import MEASURED_ERROR, PLATES_ALONE, VelocityField, VelocitySources, drift

_USUAL_SPEED = 0.025  # m/yr, of the Eurasian plate in Russia
_COMMON_EPOCH = 2010.0  # for sets, when each point stays at an epoch of its own


@dataclass(frozen=True)
class Timing:
    """The epochs of a route's two ends, and where its velocities come from."""

    from_epoch: float | None = None
    to_epoch: float | None = None
    velocities: VelocitySources = PLATES_ALONE
    has_own_epochs: bool = False
    own_velocities: OwnVelocities | None = None


def resolve_epochs(source: Datum, target: Datum, options: Timing) -> tuple[float | None, float | None]:
    """The epochs of the input and the result. None is no epoch, or, if points have their own, theirs."""
    start, end = options.from_epoch, options.to_epoch
    if start is None and end is None and not options.has_own_epochs:
        return None, None
    if start is None and not options.has_own_epochs:
        start = source.fixed_epoch
        if start is None:
            raise UsageError(tr("A target epoch needs the epoch of the {datum} coordinates too.", datum=source.name))
    if end is None:
        end = target.fixed_epoch or (None if options.has_own_epochs else start)
    for epoch in (start, end):
        if epoch is not None and not FIRST_YEAR <= epoch <= LAST_YEAR:
            raise UsageError(tr("{epoch} is not an epoch: give a decimal year, such as 2025.5.", epoch=epoch))
    return start, end


class Motion:
    """A stage on geocentric coordinates of the source frame. It enters each point's `uncertainty`."""

    def __init__(self, source: Datum, legs: Sequence[Leg], options: Timing) -> None:
        self._source, self._options = source, options
        self._target = legs[-1].target if legs else source
        self._start, self._end = options.from_epoch, options.to_epoch
        self._is_timed = self._start is not None or options.has_own_epochs
        self._legs = [leg.at(self._end or _COMMON_EPOCH) for leg in legs] if self._is_timed else legs
        self._moves = self._is_timed and (self._start != self._end or options.has_own_epochs)
        self._field = VelocityField(options.velocities, source) if self._moves else None

    def shift(self, *, as_pipeline: bool = False) -> list[Stage]:
        """From radians and ellipsoidal height at the first epoch, to the same on the last datum at the second."""
        shift, geocentric = pipelines.datum_shift(self._legs), pipelines.to_geocentric(self._source.ellipsoid)
        if not self._moves and self._options.own_velocities is None:
            return list(shift)
        move: Stage = self
        if as_pipeline and not self.obstacle and self._field and self._start and self._end:
            move = NO_SHIFT.plus(self._field.yearly(self._options.velocities.plate), self._end - self._start).proj
        return [geocentric, move, *pipelines.inverse([geocentric]), *shift]

    @property
    def obstacle(self) -> str:
        sources = self._options.velocities
        if self._options.has_own_epochs or self._options.own_velocities:
            return tr("each point has its own epoch or velocity")
        if sources.stations or sources.grid:
            return tr("the velocities come from stations or a grid; name a plate instead")
        return tr("each point takes its own plate; name one") if sources.plate == AUTO else ""

    def describe(self, feedback: Feedback) -> None:
        if not self._is_timed:
            self._describe_stake(feedback)
            return
        own = tr("each point's own")
        start = own if self._options.has_own_epochs else f"{self._start:.8g}"
        feedback.note(
            tr("Epochs: from {start} to {end}.", start=start, end=own if self._end is None else f"{self._end:.8g}")
        )
        if self._moves:
            sources = [own] * bool(self._options.own_velocities) + self._options.velocities.summary
            feedback.note(tr("Velocities: {sources}.", sources=tr("; or else ").join(sources)))
        for datum, epoch in dict.fromkeys([(self._source, self._start), (self._target, self._end)]):
            if datum == GSK2011 and epoch not in (None, GSK2011.fixed_epoch):
                feedback.warn(
                    tr(
                        "GSK-2011 is defined at the epoch 2011.0; coordinates at {epoch:.8g} are not in it.",
                        epoch=epoch,
                    )
                )

    def _describe_stake(self, feedback: Feedback) -> None:
        fixed = [datum for datum in (self._source, self._target) if datum.fixed_epoch]
        if len(fixed) == 1:
            epoch = fixed[0].fixed_epoch or _COMMON_EPOCH
            text = tr(
                "No epoch is given, so nothing is propagated. {datum} holds at {epoch:.1f}, and points move by about "
                "25 mm a year: for today's coordinates, {metres:.2f} m is at stake.",
                datum=fixed[0].name,
                epoch=epoch,
                metres=_USUAL_SPEED * (decimal_year(date.today()) - epoch),
            )
            is_precise = (self._source.same_as or self._source) in ITRFS and self._target == GSK2011
            (feedback.warn if is_precise else feedback.note)(text)
        elif not fixed and self._legs:
            feedback.note(
                tr("No epoch is given, so the coordinates stay at their own. Points move by about 25 mm a year.")
            )

    def apply(self, points: Points) -> None:
        own, position = self._options.own_velocities, np.column_stack([points.x, points.y, points.z])
        position[~np.isfinite(position).all(axis=1)] = np.nan
        velocity, yearly = np.full(position.shape, np.nan), drift(self._legs).displacement(position)
        if own is not None and points.velocity is not None:
            for faulty, reason in own.faults(points.velocity):
                points.fail(faulty, lambda _, reason=reason: reason)  # type: ignore[misc]
            velocity = points.velocity.copy()
            if own.is_local:
                axes = local_axes(*self._source.ellipsoid.geodetic(position)[:2])
                velocity = np.einsum("pi,pij->pj", velocity, axes)
                points.velocity = np.einsum("pij,pj->pi", axes, velocity + yearly)
            else:
                points.velocity = shift_vectors(self._legs, velocity + yearly)
        if self._field is not None:
            self._move(points, self._field, position, velocity, yearly)

    def _move(self, points: Points, field: VelocityField, position: Floats, velocity: Floats, yearly: Floats) -> None:
        start = np.full(len(position), self._start or np.nan)
        if points.epoch is not None:
            start = np.where(np.isnan(points.epoch), start, points.epoch)
        points.fail(
            points.are_finite & np.isnan(start),
            lambda _: tr("it has no epoch. Give one for such points (--from-epoch)."),
        )
        end = start if self._end is None else np.full(len(start), self._end)
        error = np.full(len(start), MEASURED_ERROR)
        needed = points.are_finite & np.isnan(velocity[:, 0]) & (start != end)
        if needed.any():
            estimate = field.at(position[needed])
            velocity[needed], error[needed] = estimate.velocity, estimate.error
            for warning in estimate.warnings:
                points.warn(warning)
        points.fail(
            needed & np.isnan(velocity[:, 0]),
            lambda _: tr("it is outside the outlines of the plates. Name its plate (--plate)."),
        )
        moved = (
            position
            + np.nan_to_num(velocity) * (end - start)[:, None]
            + yearly * (end - (self._end or _COMMON_EPOCH))[:, None]
        )
        points.x, points.y, points.z = np.where(points.are_finite, moved.T, np.nan)
        points.epoch, points.uncertainty = end, error * np.abs(end - start)


class UncertaintyRange:
    """Gathers the points' uncertainties, batch by batch, for the log."""

    def __init__(self) -> None:
        self._ends: list[float] = []

    def add(self, uncertainty: Floats | None) -> None:
        known: Floats = np.empty(0) if uncertainty is None else uncertainty[np.isfinite(uncertainty)]
        if len(known):
            self._ends = [min([np.min(known), *self._ends]), max([np.max(known), *self._ends])]

    def describe(self, feedback: Feedback) -> None:
        if self._ends:
            span = "–".join(dict.fromkeys(f"{value:.3f}" for value in self._ends))
            feedback.note(tr("Uncertainty of the move between epochs: {span} m RMS.", span=span))
