"""The parameters of each edition of the state standard, and the chain of them between two datums."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...base.errors import UsageError
from ...base.messages import tr
from ...base.names import name_key
from .definitions import (
    GSK2011,
    ITRF2000,
    ITRF2005,
    ITRF2008,
    ITRF2014,
    ITRF2020,
    PZ90,
    PZ90_02,
    PZ90_11,
    SK42,
    SK95,
    WGS84,
    Datum,
)
from .helmert import NO_SHIFT, Helmert


@dataclass(frozen=True)
class Leg:
    """One set of parameters. `epoch` is when it holds, `error` its stated RMS in metres at the ground.

    `rates` is its change in a year, which only the sets of the IERS have.
    """

    source: Datum
    target: Datum
    helmert: Helmert
    error: float | None = None
    epoch: float | None = None
    is_inverse: bool = False
    rates: Helmert | None = None

    def at(self, epoch: float) -> Leg:
        """The set as it stands at another epoch."""
        if self.rates is None or self.epoch is None:
            return self
        return replace(self, helmert=self.helmert.plus(self.rates, epoch - self.epoch), epoch=epoch)

    def inverted(self) -> Leg:
        return replace(self, source=self.target, target=self.source, is_inverse=not self.is_inverse)

    @property
    def step(self) -> str:
        # PROJ's own inverse, because reversing the signs leaves 0.5 mm on an SK-42 round trip.
        return f"+inv {self.helmert.proj}" if self.is_inverse else self.helmert.proj


@dataclass(frozen=True)
class Edition:
    key: str
    title: str
    legs: tuple[Leg, ...]

    def has(self, datum: Datum) -> bool:
        if datum.anchor is not None:
            return self.has(datum.anchor[0])
        return any((datum.same_as or datum) in (leg.source, leg.target) for leg in self.legs)


def _iers(source: Datum, target: Datum, epoch: float, values: Sequence[float], rates: Sequence[float]) -> Leg:
    """From the IERS's units, mm and ppb. No set between these frames has a rotation; each is good to 1 mm."""
    helmert, yearly = (Helmert((x / 1e3, y / 1e3, z / 1e3), scale=scale / 1e3) for x, y, z, scale in (values, rates))
    return Leg(source, target, helmert, 0.001, epoch, rates=yearly)


_IERS = {
    (leg.source, leg.target): leg
    for leg in (
        _iers(ITRF2020, ITRF2014, 2015.0, (-1.4, -0.9, 1.4, -0.42), (0.0, -0.1, 0.2, 0.0)),
        _iers(ITRF2020, ITRF2008, 2015.0, (0.2, 1.0, 3.3, -0.29), (0.0, -0.1, 0.1, 0.03)),
        _iers(ITRF2020, ITRF2005, 2015.0, (2.7, 0.1, -1.4, 0.65), (0.3, -0.1, 0.1, 0.03)),
        _iers(ITRF2020, ITRF2000, 2015.0, (-0.2, 0.8, -34.2, 2.25), (0.1, 0.0, -1.7, 0.11)),
        _iers(ITRF2014, ITRF2008, 2010.0, (1.6, 1.9, 2.4, -0.02), (0.0, 0.0, -0.1, 0.03)),
        _iers(ITRF2014, ITRF2005, 2010.0, (2.6, 1.0, -2.3, 0.92), (0.3, 0.0, -0.1, 0.03)),
        _iers(ITRF2014, ITRF2000, 2010.0, (0.7, 1.2, -26.1, 2.12), (0.1, 0.1, -1.9, 0.11)),
        _iers(ITRF2008, ITRF2005, 2000.0, (-2.0, -0.9, -4.7, 0.94), (0.3, 0.0, 0.0, 0.0)),
        _iers(ITRF2008, ITRF2000, 2000.0, (-1.9, -1.7, -10.5, 1.34), (0.1, 0.1, -1.8, 0.08)),
        _iers(ITRF2005, ITRF2000, 2000.0, (0.1, -0.8, -5.8, 0.40), (-0.2, 0.1, -1.8, 0.08)),
    )
}
_ALIGNMENT_ERROR = 0.01  # m, of a realisation of WGS 84 with its ITRF


# An error is the root sum of squares of the translations' errors in handbook Table A4.1, over the rows that make
# up the set. SK-95 -> PZ-90 is fixed by decree and has none.
GOST_2017 = Edition(
    "gost-32453-2017",
    "GOST 32453-2017",
    (
        Leg(SK42, PZ90_11, Helmert((23.557, -140.844, -79.778), (-2.30, -346.46, -794.21), -0.228), 4.1, 2010.0),
        Leg(SK95, PZ90_11, Helmert((24.457, -130.784, -81.538), (-2.30, 3.54, -134.21), -0.228), 0.19, 2010.0),
        Leg(PZ90, PZ90_11, Helmert((-1.443, 0.156, 0.222), (-2.30, 3.54, -134.21), -0.228), 0.19, 2010.0),
        Leg(WGS84, PZ90_11, Helmert((-0.013, 0.106, 0.022), (-2.30, 3.54, -4.21), -0.008), 0.19, 2010.0),
        Leg(PZ90_02, PZ90_11, Helmert((-0.373, 0.186, 0.202), (-2.30, 3.54, -4.21), -0.008), 0.07, 2010.0),
        Leg(GSK2011, PZ90_11, Helmert((0.0, 0.014, -0.008), (-0.562, -0.019, 0.053), -0.0006), 0.023, 2011.0),
        Leg(ITRF2008, PZ90_11, Helmert((0.003, 0.001, 0.0), (-0.019, 0.042, -0.002), 0.0), 0.003, 2010.0),
        # From the handbook's 2020 edition; its error is taken to be that of ITRF2008.
        Leg(PZ90_11, ITRF2014, Helmert((-0.0053, -0.0040, -0.0032), (0.035, -0.087, 0.036), 0.0), 0.003, 2010.0),
        # The other ITRFs are reached through the nearest one that is tied to PZ-90.11, at the epoch of that tie.
        *(_IERS[pair].at(2010.0) for pair in ((ITRF2020, ITRF2014), (ITRF2008, ITRF2005), (ITRF2008, ITRF2000))),
    ),
)
GOST_2008 = Edition(
    "gost-51794-2008",
    "GOST R 51794-2008",
    (
        Leg(SK42, PZ90_02, Helmert((23.93, -141.03, -79.98), (0, -350, -790), -0.22), 4.1, 2002.0),
        Leg(SK95, PZ90_02, Helmert((24.83, -130.97, -81.74), (0, 0, -130), -0.22), 0.17, 2002.0),
        Leg(PZ90, PZ90_02, Helmert((-1.07, -0.03, 0.02), (0, 0, -130), -0.22), 0.17, 2002.0),
        Leg(PZ90_02, WGS84, Helmert((-0.36, 0.08, 0.18)), 0.17, 2002.0),
    ),
)
GOST_2001 = Edition(
    "gost-51794-2001",
    "GOST R 51794-2001",
    (
        Leg(SK42, PZ90, Helmert((25, -141, -80), (0, -350, -660), 0), 4.1),
        Leg(SK95, PZ90, Helmert((25.90, -130.94, -81.76)), 0.0),
        # The error is EPSG's, for its operation 1244.
        Leg(PZ90, WGS84, Helmert((-1.08, -0.27, -0.90), (0, 0, -160), -0.12), 0.5),
    ),
)
EDITIONS = (GOST_2017, GOST_2008, GOST_2001)


def find_edition(name: str) -> Edition:
    for edition in EDITIONS:
        if name_key(name) in (name_key(edition.key), name_key(edition.title), edition.key[-4:]):
            return edition
    known = ", ".join(edition.key for edition in EDITIONS)
    raise UsageError(tr("There is no edition “{name}”. Choose from: {known}.", name=name, known=known))


def official_chain(source: Datum, target: Datum, edition: Edition = GOST_2017) -> tuple[Leg, ...]:
    """The legs from one datum to another; none if they are the same."""
    if source == target:
        return ()
    if source.anchor is not None:
        hub, helmert = source.anchor
        return (Leg(source, hub, helmert), *official_chain(hub, target, edition))
    if target.anchor is not None:
        return reversed_chain(official_chain(target, source, edition))
    for datum in (source, target):
        if not edition.has(datum):
            raise UsageError(
                tr(
                    "{edition} has no parameters for {datum}. These editions have them: {others}.",
                    edition=edition.title,
                    datum=datum.name,
                    others=", ".join(other.key for other in EDITIONS if other.has(datum)),
                )
            )
    first, last = source.same_as or source, target.same_as or target
    return (*_alignment(source), *_shortest_chain(first, last, edition.legs), *reversed_chain(_alignment(target)))


def reversed_chain(legs: Sequence[Leg]) -> tuple[Leg, ...]:
    return tuple(leg.inverted() for leg in reversed(legs))


def _alignment(datum: Datum) -> tuple[Leg, ...]:
    return () if datum.same_as is None else (Leg(datum, datum.same_as, NO_SHIFT, _ALIGNMENT_ERROR),)


def _shortest_chain(source: Datum, target: Datum, legs: Sequence[Leg]) -> tuple[Leg, ...]:
    if (source, target) in _IERS:
        return (_IERS[source, target],)
    if (target, source) in _IERS:
        return (_IERS[target, source].inverted(),)
    both_ways = [*legs, *(leg.inverted() for leg in legs)]
    chains: dict[Datum, tuple[Leg, ...]] = {source: ()}
    waiting = deque([source])
    while target not in chains:
        datum = waiting.popleft()
        for leg in both_ways:
            if leg.source == datum and leg.target not in chains:
                chains[leg.target] = (*chains[datum], leg)
                waiting.append(leg.target)
    return chains[target]
