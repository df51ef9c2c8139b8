"""The four lines that end a result: from, to, where, and one total error with its largest part."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.feedback import Feedback
from ...base.messages import tr
from ..areas.regions import place_name
from ..crs.fitted import Fitted
from ..crs.projection import in_own_degrees
from ..crs.systems import ELLIPSOIDAL, GEOCENTRIC, KEEP, System
from ..datums.definitions import find_datum
from ..datums.editions import official_chain
from ..heights.conversion import true_kind
from ..heights.kinds import HEIGHT_KINDS
from ..operations.stages import Points
from .datum_path import DatumPath
from .route import Route

DATUM, KEY, FIT, GRID, EPOCH = "datum", "key", "fit", "grid", "epoch"
_SAMPLE = 32  # points of each batch, beside its outermost ones
_KEPT_SAMPLES = 8
_EPOCH_STAKE = 1.0  # m; beside a larger error, decades of drift are lost


@dataclass(frozen=True)
class Summary:
    """`parts` are RMS errors in metres at the worst point, by `datum`, `key`, `grid` and `epoch`; None is unknown.

    A fitted system adds `fit`. `error` is the known ones together. `str()` gives the four lines.
    """

    lines: tuple[str, ...]
    place: str
    error: float
    largest_part: str | None
    parts: Mapping[str, float | None]

    def __str__(self) -> str:
        return "\n".join(self.lines)


class RouteTally:
    """Gathers, batch by batch, what the summary needs of the points that came along a route."""

    def __init__(self, route: Route, target_name: str = "") -> None:
        """`target_name` is for a job that goes on from the route's end, within its datum."""
        self._route, self._target_name, self._has_heights = route, target_name, False
        self._samples: list[np.ndarray] = []
        self._epoch_error = 0.0

    def add(self, moved: Points) -> None:
        """Points in the route's target CRS."""
        chosen = moved.representatives(_SAMPLE)
        if not len(chosen):
            return
        self._samples.append(np.array([moved.x[chosen], moved.y[chosen], moved.z[chosen]]))
        if len(self._samples) > _KEPT_SAMPLES:
            self._samples = [np.hstack(self._samples)[:, ::2]]
        self._has_heights |= bool(np.isfinite(moved.z[chosen]).any())
        if moved.uncertainty is not None:
            self._epoch_error = max(self._epoch_error, float(np.nan_to_num(moved.uncertainty[moved.are_finite]).max()))

    def conclude(self, feedback: Feedback) -> Summary:
        summary = self.summary()
        feedback.conclude(summary.lines)
        return summary

    def summary(self) -> Summary:
        route = self._route
        degrees = in_own_degrees(route.target, Points.of(np.hstack([np.empty((3, 0)), *self._samples])))
        degrees = degrees.take(np.flatnonzero(degrees.are_finite))
        place, parts = place_text(degrees.x, degrees.y), self._parts(degrees)
        known = {name: error for name, error in parts.items() if error}
        error, largest = math.hypot(*known.values()), max(known, key=known.__getitem__, default=None)
        names = {part: self._part_name(part, degrees) for part in parts}
        lines = (
            tr("From: {text}.", text=self._end(route.source, route.from_height, route.options.from_epoch)),
            tr("To: {text}.", text=self._end(route.target, route.to_height, route.options.to_epoch)),
            *[tr("Where: {text}.", text=place)] * bool(place),
            self._error_line(
                error, names[largest] if largest else "", [names[key] for key in parts if parts[key] is None]
            ),
        )
        return Summary(lines, place, error, largest, parts)

    def _parts(self, degrees: Points) -> dict[str, float | None]:
        route, geoid = self._route, self._route.options.geoid
        keys = (side.identity.key_error for side in (route.source, route.target))
        is_one_key = route.source.steps == route.target.steps and route.source.name == route.target.name
        grid = 0.0 if geoid is None else geoid.error
        if geoid is not None and geoid.error_at is not None and len(degrees.x):
            grid = max(grid or 0.0, float(np.nan_to_num(geoid.error_at(degrees.x, degrees.y)).max()))
        fits = [] if is_one_key else [fit.error for fit in self._fits if fit is not None]
        return {
            DATUM: self._unfitted_path.accuracy(degrees.x, degrees.y),
            **({FIT: None if None in fits else math.hypot(*filter(None, fits))} if fits else {}),
            KEY: 0.0 if is_one_key else math.hypot(*keys),
            GRID: grid,
            EPOCH: self._epoch_error,
        }

    @property
    def _fits(self) -> list[Fitted | None]:
        systems = (side.identity.saved for side in (self._route.source, self._route.target))
        return [saved.fitted if saved else None for saved in systems]

    @property
    def _unfitted_path(self) -> DatumPath:
        """A fit has absorbed the error of the shift from the datum that its points were measured in."""
        route, path = self._route, self._route.path
        start, end = (fit and find_datum(fit.measured_in) for fit in self._fits)
        if not (start or end) or len(path.datums) == 1 or route.options.helmert or route.options.shift_grid:
            return path
        start, end = start or path.start, end or path.end
        return replace(path, start=start, end=end, legs=official_chain(start, end))

    def _end(self, side: System, kind: str, epoch: float | None) -> str:
        name = self._target_name if side is self._route.target else ""
        words, geoid = [name or side.name], self._route.options.geoid
        if side.identity.key_error:
            words.append(tr("an unofficial key"))
        if epoch is not None:
            words.append(tr("epoch {epoch:.7g}", epoch=epoch))
        if side.kind == GEOCENTRIC or (self._samples and not self._has_heights):
            return ", ".join(words)
        title = tr(HEIGHT_KINDS[true_kind(kind, geoid)])
        origin = self._route.options.record.datum
        if kind == ELLIPSOIDAL and side is self._route.source and origin not in ("", side.datum.name):
            words.append(tr("ellipsoidal heights on {datum}", datum=origin))
        elif geoid is None or kind == ELLIPSOIDAL:
            words += [tr("heights {kind}", kind=title)] * (kind != KEEP or side is not self._route.source)
        elif geoid.is_baltic:
            words.append(tr("Baltic 1977 heights by {name}", name=geoid.name))
        else:
            words.append(
                tr("heights {kind} by {name}, which is not the Baltic 1977 datum", kind=title, name=geoid.name)
            )
        return ", ".join(words)

    def _error_line(self, error: float, largest: str, unknown: list[str]) -> str:
        names = tr(" and ").join(unknown)
        if not largest:
            if unknown:
                return tr("Total error: not known, as none is stated for {part}.", part=names)
            return tr("Total error: under 1 mm, that of the arithmetic.")
        text = tr(
            "Total error: {error} m RMS; the largest part is {part}.",
            error=rounded_error(error),
            part=largest,
        )
        if self._lacks_epoch and error < _EPOCH_STAKE:
            text += " " + tr("No epoch is given: the ground moves about 25 mm a year on top of that.")
        return f"{text} " + tr("On top of it comes {part}, whose error is not stated.", part=names) if unknown else text

    @property
    def _lacks_epoch(self) -> bool:
        """Between a frame that is fixed to the ground and one that is not."""
        route = self._route
        is_timed = route.options.from_epoch is not None or route.options.has_own_epochs
        return not is_timed and bool(route.path.start.fixed_epoch) != bool(route.path.end.fixed_epoch)

    def _part_name(self, part: str, degrees: Points) -> str:
        route = self._route
        if part == DATUM:
            path = self._unfitted_path
            source = path.authors(degrees.x, degrees.y)
            return tr("the datum shift ({path}; {source})", path=path.title, source=source)
        if part == FIT:
            return tr("the fit on common points")
        if part == GRID and route.options.geoid is not None:
            return tr("the quasigeoid {name}", name=route.options.geoid.name)
        return tr("the key of the local system") if part == KEY else tr("the move between epochs")


def place_text(longitude: Floats, latitude: Floats) -> str:
    """In words, and the first point in degrees, so that a wrong place is plain to see."""
    if not len(longitude):
        return ""
    text = tr("{place} (B {latitude:.2f}°, L {longitude:.2f}°)")
    return text.format(place=place_name(longitude, latitude), latitude=latitude[0], longitude=longitude[0])


def rounded_error(error: float) -> float:
    """To two digits, as an error deserves."""
    return float(f"{error:.2g}")
