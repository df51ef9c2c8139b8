"""The datums that a route passes through, and the shift from each to the next."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base.arrays import Floats
from ...base.errors import UsageError
from ...base.messages import tr
from ..crs.systems import ELLIPSOIDAL, System, system
from ..datums.definitions import WGS84, Datum
from ..datums.editions import GOST_2017, Edition, Leg, find_edition, official_chain
from .links import Link, grid_link, is_foreign, is_russian, proj_link
from .options import RouteOptions

_NOWHERE = np.empty(0)


@dataclass(frozen=True)
class DatumPath:
    """`legs` lead from `start` to `end`; `entry` leads to them from the source's datum, and `exit` to the target's."""

    start: Datum
    end: Datum
    legs: tuple[Leg, ...] = ()
    edition: Edition = GOST_2017
    entry: Link | None = None
    exit: Link | None = None
    is_given: bool = False  # the call named the parameters

    @property
    def links(self) -> list[Link]:
        return [link for link in (self.entry, self.exit) if link is not None]

    @property
    def datums(self) -> list[Datum]:
        first, last = [self.entry.source] if self.entry else [], [self.exit.target] if self.exit else []
        return [*first, self.start, *(leg.target for leg in self.legs), *last]

    @property
    def title(self) -> str:
        return " → ".join(tr("a local datum") if datum.anchor else datum.name for datum in self.datums)

    def accuracy(self, longitude: Floats = _NOWHERE, latitude: Floats = _NOWHERE) -> float | None:
        """The stated RMS error in metres, at the worst of these places; None if one shift has none."""
        errors = [leg.error for leg in self.legs]
        for link in self.links:
            used = [operation.accuracy for operation in link.used_at(longitude, latitude)]
            errors.append(None if None in used else max(filter(None, used), default=0.0))
        return None if None in errors else math.hypot(*filter(None, errors))

    def authors(self, longitude: Floats = _NOWHERE, latitude: Floats = _NOWHERE) -> str:
        names = [operation.name for link in self.links for operation in link.used_at(longitude, latitude)]
        for leg in self.legs:
            if not (leg.source.same_as or leg.target.same_as):
                own = tr("your own parameters") if self.is_given else tr("the CRS's own parameters")
                names.append("IERS" if leg.rates else own if leg.error is None else self.edition.title)
        return " + ".join(dict.fromkeys(names)) or "NGA"


def datum_path(source: System, target: System, options: RouteOptions, heights: tuple[str, str]) -> DatumPath:
    """`heights` are the kinds at the two ends, which decide on whose side of a plane shift they are converted."""
    first, last = source.datum, target.datum
    if sum(each is not None for each in (options.edition, options.helmert, options.shift_grid)) > 1:
        raise UsageError(tr("Give only one of an edition, your own parameters and a grid of shifts."))
    if options.helmert is not None:
        own = options.helmert
        leg = Leg(last, first, own).inverted() if options.is_shift_inverse else Leg(first, last, own)
        return DatumPath(first, last, (leg,), is_given=True)
    if options.shift_grid is not None:
        if heights == (ELLIPSOIDAL, ELLIPSOIDAL):
            raise UsageError(tr("A grid of shifts has no heights: take 2D CRSs, or normal heights at one end."))
        link = grid_link(options.shift_grid, first, last, is_inverse=options.is_shift_inverse)
        return DatumPath(first, first, exit=link) if heights[0] == ELLIPSOIDAL else DatumPath(last, last, entry=link)
    # Quasigeoids, velocities and the standard all start from the datums that pz90 knows.
    is_moved = options.from_epoch is not None or options.has_own_epochs
    needs_hub = is_russian(first) or is_russian(last) or heights[0] != heights[1] or is_moved or options.record.datum
    if not needs_hub and (is_foreign(first) or is_foreign(last)):
        return DatumPath(last, last, entry=None if first == last else _link(source, target, options))
    if first == last and heights[0] == heights[1] and options.from_epoch == options.to_epoch and is_foreign(first):
        return DatumPath(first, last)
    start, end = (WGS84 if is_foreign(datum) else datum for datum in (first, last))
    edition = _edition(source, target, start, end) if options.edition is None else find_edition(options.edition)
    return DatumPath(
        start,
        end,
        official_chain(start, end, edition),
        edition,
        _link(source, system(WGS84.name), options) if start != first else None,
        _link(system(WGS84.name), target, options) if end != last else None,
    )


def _link(source: System, target: System, options: RouteOptions) -> Link:
    link = replace(proj_link(source, target), refuses=options.checks_coordinates)
    return link.as_pipeline(options.exported_at) if options.is_exported else link


def _edition(source: System, target: System, start: Datum, end: Datum) -> Edition:
    """Among the Russian datums the editions agree, so the newest serves where the CRS's own lacks a datum."""
    carried = [side.identity.edition for side in (source, target) if side.identity.edition is not None]
    return next((edition for edition in carried if edition.has(start) and edition.has(end)), GOST_2017)
