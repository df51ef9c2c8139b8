"""Moving a LAS or LAZ file batch by batch. Only X, Y and Z change."""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats, Integers
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.messages import tr
from ...formats.clouds.reader import Cloud, Scaling, open_cloud
from ...formats.clouds.writer import CloudWriter, check_cloud_name, write_cloud
from ...frames.crs.systems import GEOGRAPHIC, KEEP
from ...frames.operations.stages import Points
from ...frames.routes.options import RouteOptions
from ...frames.routes.route import Route
from ...frames.routes.summary import RouteTally, Summary
from . import precision
from .references import cloud_route, header_contents

_FIRST_LOOK = 1000  # points
_WIDEST = 200_000  # m; a box that reaches further from the first points holds strays
_WAVEFORM_SUFFIXES = (".wdp", ".wdz")


@dataclass
class _Batch:
    """Records, their new X, Y and Z, and the least and the greatest of each."""

    records: Integers
    columns: list[Floats]
    ends: Floats


class _Overflow(Exception):
    """The points reach `ends`, further than the first of them let one expect."""

    def __init__(self, ends: Floats) -> None:
        self.ends = ends


def move_cloud(
    source: PathLike,
    draft: Path,
    crss: tuple[Any, Any],
    options: RouteOptions,
    feedback: Feedback,
    rejects: Path | None = None,
    is_north_first: bool = False,
) -> Summary:
    """The first CRS may be None, for the header's. Points that fail stop the job, or go unchanged to `rejects`."""
    for path in filter(None, (draft, rejects)):
        check_cloud_name(path)
    feedback = feedback.without_repeats()
    with open_cloud(source) as cloud:
        if cloud.uncounted:
            _tell_of_uncounted(cloud, feedback)
        route = cloud_route(cloud, crss, options, _middle(cloud, is_north_first), feedback)
        route.describe(feedback)
        job = _Job(cloud, route, feedback, is_north_first)
        try:
            job.write(draft, rejects)
        except _Overflow as overflow:
            job.write(draft, rejects, overflow.ends)
    for suffix in _WAVEFORM_SUFFIXES:
        if cloud.path.with_suffix(suffix).is_file():
            shutil.copyfile(cloud.path.with_suffix(suffix), draft.with_suffix(suffix))
    return job.tally.conclude(feedback)


class _Job:
    def __init__(self, cloud: Cloud, route: Route, feedback: Feedback, is_north_first: bool) -> None:
        self._cloud, self._route, self._feedback, self._is_north_first = cloud, route, feedback, is_north_first
        self._stated = header_contents(cloud, route, feedback)
        self._first_failure, self._first_longitude = "", None
        self.tally = RouteTally(route)

    def write(self, draft: Path, rejects: Path | None, ends: Floats | None = None) -> None:
        """A header's box is often stale, so without `ends` the first batch decides the scaling."""
        cloud, axes = self._cloud, 2 if self._route.to_height == KEEP else 3
        with ExitStack() as stack:
            rejected = stack.enter_context(write_cloud(rejects, cloud, cloud.scaling)) if rejects else None
            batches = self._moved(rejected)
            first = next(batches, None)
            if first is None and cloud.count:
                raise DataError(self._first_failure)
            reached = ends if ends is not None else first.ends if first else np.zeros((2, 3))
            scaling = precision.scaling_for(reached, cloud.scaling, self._route)
            writer = stack.enter_context(write_cloud(draft, cloud, scaling, self._stated))
            for batch in chain([first] if first else [], batches):
                reached = _joined(reached, batch.ends)
                stored_ends = precision.store(batch.records, batch.columns[:axes], batch.ends, scaling)
                if stored_ends is None:
                    raise _Overflow(_joined(reached, *(later.ends for later in batches)))
                writer.write(batch.records, stored_ends)
        self._tell_of_scaling(scaling, writer.count)
        if rejects and rejected and rejected.count:
            text = tr("Points that could not be moved, and are in {name} as they were: {count}. {first}")
            self._feedback.warn(text.format(name=rejects.name, count=rejected.count, first=self._first_failure))

    def _moved(self, rejected: CloudWriter | None) -> Iterator[_Batch]:
        cloud, feedback, done = self._cloud, self._feedback, 0
        for records in cloud.batches():
            feedback.progress(done / cloud.count)
            if not done and cloud.has_wave_directions(records):
                feedback.warn(tr("The directions of the waveforms are kept as they are, in the axes of the source."))
            moved = self._route.apply(_points(cloud, records, self._is_north_first))
            for warning in moved.warnings:
                feedback.warn(_for_clouds(warning))
            self.tally.add(moved)
            columns, start, done = [moved.x, moved.y, moved.z], done, done + len(records)
            if moved.failures:
                index, reason = min(moved.failures.items())
                text = tr("Point {number}: {reason}", number=start + index + 1, reason=_for_clouds(reason))
                self._first_failure = self._first_failure or text
                if rejected is None:
                    raise DataError(f"{text} " + tr("To go on past such points, give a file for them (--rejects)."))
                is_good = moved.are_finite
                rejected.write(records[~is_good])
                records, columns = records[is_good], [column[is_good] for column in columns]
            if len(records):
                yield self._batch(records, columns)

    def _batch(self, records: Integers, columns: list[Floats]) -> _Batch:
        if self._route.target.kind == GEOGRAPHIC:  # a cloud astride 180° stays in one piece
            self._first_longitude = columns[0][0] if self._first_longitude is None else self._first_longitude
            columns[0] = longitude_near(columns[0], self._first_longitude)
        return _Batch(records, columns, np.array([(column.min(), column.max()) for column in columns]).T)

    def _tell_of_scaling(self, scaling: Scaling, count: int) -> None:
        scales, offsets = (" ".join(f"{value:.12g}" for value in row) for row in (scaling.scales, scaling.offsets))
        text = tr("Points written: {count}. Scales: {scales}. Offsets: {offsets}.")
        self._feedback.detail(text.format(count=count, scales=scales, offsets=offsets))
        steps = np.abs(scaling.scales) * precision.metres_per_unit(self._route.target)
        coarser = steps[steps > precision.needed_steps(self._cloud.scaling, self._route) * 1.001]
        if len(coarser):
            text = tr(
                "The cloud is too wide for LAS to keep its precision: it is stored in steps of {step:.2g} mm. To "
                "keep it, cut the cloud into tiles.",
                step=coarser.max() * 1000,
            )
            self._feedback.warn(text)


def _points(cloud: Cloud, records: Integers, is_north_first: bool) -> Points:
    x, y, z = cloud.scaling.coordinates(records)
    return Points(*((y, x) if is_north_first else (x, y)), z, lists_all_failures=False)


def _middle(cloud: Cloud, is_north_first: bool) -> Points:
    """That of the header's box, if the first points bear it out, and otherwise theirs."""
    records = next(cloud.batches(_FIRST_LOOK), None)
    low, high = cloud.header.mins, cloud.header.maxs
    middle = np.nan_to_num(low / 2 + high / 2)
    if records is not None:
        typical = np.median(cloud.scaling.coordinates(records), axis=1)
        is_borne_out = (low - 1 <= typical) & (typical <= high + 1) & (np.abs(middle - typical) < _WIDEST)
        middle = middle if is_borne_out[:2].all() else typical
    return Points.of(middle[[1, 0, 2] if is_north_first else [0, 1, 2], None])


def _joined(*ends: Floats) -> Floats:
    rows = np.vstack(ends)
    return np.array([rows.min(axis=0), rows.max(axis=0)])


def _for_clouds(text: str) -> str:
    """Catalogues are north first and clouds east first, so the flag that swaps them is the opposite one."""
    return text.replace("--east-first", "--north-first")


def _tell_of_uncounted(cloud: Cloud, feedback: Feedback) -> None:
    text = tr(
        "{path} has room for {more} points more than the {count} that its header counts, and those are not read. "
        "The program that wrote it may have been cut off.",
        path=cloud.path,
        more=cloud.uncounted,
        count=cloud.count,
    )
    if not cloud.count:
        raise DataError(text)
    feedback.warn(text)
