"""Which system each contour is in. A system is taken only if it puts the contour in its region, and no other may.

Of several that do, the extract's code or text chooses, then the settled contours beside it in the same file, then the
state's list of the systems that the register uses. What is still open has no system.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Flags, Floats
from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.cadastre.records import PREFIX, Contour, Record
from ...frames.areas.regions import OUTLINE_ERROR, distance_to_regions
from ...frames.crs.built_in import BuiltIn, systems_of_region
from ...frames.crs.projection import in_own_degrees
from ...frames.crs.saved import find_saved
from ...frames.crs.systems import PROJECTED, System, system
from ...frames.operations.stages import Points
from .labels import Label, read_label

_BESIDE = 10_000.0  # metres; two systems of one region put the same numbers much farther apart than this
_SAMPLE = 3
# Moscow took in land of the oblast, whose parcels kept their numbers or their system.
_ALSO_LIES_IN, _ALSO_USES = {50: 77}, {77: 50}


class Verdict(NamedTuple):
    """`system` is a name that `crs` takes, or None. `choices` are those between which the extract does not decide."""

    system: str | None = None
    choices: tuple[str, ...] = ()
    is_misnamed: bool = False


@dataclass(frozen=True)
class OwnSystem:
    """A system that the user names. It takes every contour that it puts in its region."""

    name: str
    parts: System
    is_checked: bool = True

    @classmethod
    def named(cls, name: Any, reversed_signs: str | None, *, is_checked: bool) -> OwnSystem:
        parts = system(name, reversed_signs, allow_unknown=True)
        if parts.kind != PROJECTED or parts.zoning is not None:
            raise UsageError(tr("An extract is in one plane system, and {name} is not one (--from).", name=parts.name))
        return cls(name if isinstance(name, str) else parts.crs.to_wkt(), parts, is_checked)  # type: ignore[union-attr]

    def fits(self, regions: Sequence[int], points: Floats) -> Flags:
        east, north = points.reshape(-1, 2).T
        placed = in_own_degrees(self.parts, Points(east.copy(), north.copy(), np.zeros(len(east))))
        return _in_region(regions, placed.x, placed.y)


def settle(records: Sequence[Record], own: OwnSystem | None, feedback: Feedback) -> list[Verdict]:
    """A verdict for each contour of each record, in order."""
    groups: dict[tuple[tuple[int, ...], str], list[int]] = defaultdict(list)
    files: list[str] = []
    points = np.zeros((sum(len(record.contours) for record in records), _SAMPLE, 2))
    for record in records:
        feedback.check()
        regions = record.regions
        for contour in record.contours:
            # Many a contour is labelled with its quarter's number, which says nothing.
            groups[regions, "" if contour.label.startswith("КН") else contour.label].append(len(files))
            points[len(files)] = _sample(contour)
            files.append(record.file)
    verdicts = [Verdict()] * len(files)
    for (regions, text), members in groups.items():
        feedback.check()
        for member, verdict in zip(members, _settle_alike(regions, text, points[members], own)):
            verdicts[member] = verdict
    _settle_by_neighbours(verdicts, files, points[:, 0], feedback)
    if own is not None and not own.is_checked:
        return [verdict if verdict.system else Verdict(own.name) for verdict in verdicts]
    return verdicts


def _sample(contour: Contour) -> Any:
    """A zone or a boundary may reach beyond its region, so a few points speak for it."""
    if not contour.paths:
        return contour.circles[0][:2] if contour.circles else np.nan
    path = contour.paths[0]
    return path[:: len(path) // _SAMPLE][:_SAMPLE] if len(path) >= _SAMPLE else path[0]


def _settle_alike(regions: Sequence[int], text: str, points: Floats, own: OwnSystem | None) -> list[Verdict]:
    label = read_label(text, regions)
    usual = [
        each for region in regions for user in (region, _ALSO_USES.get(region, 0)) for each in systems_of_region(user)
    ]
    candidates = list(dict.fromkeys([*usual, *label.systems]))
    table = np.array([_fits(each, regions, points) for each in candidates], dtype=bool).reshape(-1, len(points))
    patterns = list(map(tuple, table.T.tolist()))
    by_pattern = {
        pattern: _choose([each for each, fits in zip(candidates, pattern) if fits], usual, label, regions)
        for pattern in set(patterns)
    }
    verdicts = [by_pattern[pattern] for pattern in patterns]
    saved = OwnSystem(text, system(text, allow_unknown=True)) if text and find_saved(text) else None
    for users in filter(None, (saved, own)):
        taken = users.fits(regions, points)
        verdicts = [Verdict(users.name) if fits else other for fits, other in zip(taken, verdicts)]
    return verdicts


def _fits(candidate: BuiltIn, regions: Sequence[int], points: Floats) -> Flags:
    east, north = points.reshape(-1, 2).T
    has_its_prefix = np.abs(east - candidate.key.false_easting) < PREFIX / 2
    if not has_its_prefix.any():
        return np.zeros(len(points), bool)
    longitude, latitude = candidate.key.rough_degrees(east, north)
    if set(regions).isdisjoint(candidate.regions) and candidate.is_sk63:
        # "SK-63" with no district stands for over a hundred zones, and only the zone's own strip tells them apart.
        has_its_prefix &= np.abs((longitude - candidate.key.meridian + 180) % 360 - 180) < 0.75 * candidate.width
    return _in_region(regions, np.where(has_its_prefix, longitude, np.nan), latitude)


def _in_region(regions: Sequence[int], longitude: Floats, latitude: Floats) -> Flags:
    distance = distance_to_regions(
        [*regions, *(_ALSO_LIES_IN.get(each, each) for each in regions)], longitude, latitude
    )
    return distance.reshape(-1, _SAMPLE).min(axis=1) <= OUTLINE_ERROR


def _choose(fitting: list[BuiltIn], usual: list[BuiltIn], label: Label, regions: Sequence[int]) -> Verdict:
    fitting = [each for at, each in enumerate(fitting) if not any(_are_alike(each, other) for other in fitting[:at])]
    meant = [each for each in fitting if any(_are_alike(each, other) for other in label.systems)]
    in_zone = [each for each in fitting if any(f"{region:02}.{label.zone}" in each.state_codes for region in regions)]
    if any(each in usual for each in meant):
        likely = [each for each in meant if each in usual]
    elif meant:
        likely = fitting  # another region's system is named; if one of this region fits too, either may be right
    else:
        # Without a prefix, the numbers of any town's own system could fall in the region by chance.
        unprefixed = (in_zone if label.zone else fitting) if label.is_vague else []
        likely = [each for each in fitting if each.key.false_easting > PREFIX or each in unprefixed]
    are_usual = all(each in usual for each in likely)
    if are_usual:
        likely = [each for each in likely if each in in_zone] or likely
    if len(likely) == 1:
        return Verdict(likely[0].name, is_misnamed=bool(label.systems) and not meant)
    registered = [each.name for each in likely if each.state_codes and are_usual]
    return Verdict(registered[0] if len(registered) == 1 else None, tuple(each.name for each in likely or fitting))


def _are_alike(first: BuiltIn, second: BuiltIn) -> bool:
    return first is second or (first.datum == second.datum and first.key.is_like(second.key))


def _settle_by_neighbours(verdicts: list[Verdict], files: list[str], points: Floats, feedback: Feedback) -> None:
    open_ones = [index for index, verdict in enumerate(verdicts) if verdict.choices]
    if not open_ones:
        return
    cells = np.nan_to_num(points // _BESIDE).astype(int).tolist()
    settled = {(file, *cell, each.system) for file, cell, each in zip(files, cells, verdicts) if not each.choices}
    steps = [(east, north) for east in (-1, 0, 1) for north in (-1, 0, 1)]
    for index in open_ones:
        feedback.check()
        column, row = cells[index]
        beside = [
            choice
            for choice in verdicts[index].choices
            if any((files[index], column + east, row + north, choice) in settled for east, north in steps)
        ]
        if len(beside) == 1:
            verdicts[index] = Verdict(beside[0])
