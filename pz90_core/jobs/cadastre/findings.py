"""What the user must know of an extract's records, gathered as they are built and said once."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.cadastre.features import LAYERS, Feature
from ...formats.cadastre.records import Record
from ...formats.cadastre.schemas import KINDS
from ...frames.areas.regions import region_numbered
from .settling import Verdict

AREA_TOLERANCE = 0.05  # of the stated area, beyond the register's rounding to a square metre
_MOST_LISTED, _MOST_EXPLAINED = 100, 10


def listed(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    unique = list(dict.fromkeys(names))
    text = ", ".join(unique[:most])
    return text if len(unique) <= most else tr("{list} and {count} more", list=text, count=len(unique) - most)


def area_fault(record: Record, areas: Sequence[float]) -> str | None:
    """`areas` are those of a parcel's parts in different systems, which may be the whole parcel twice."""
    stated = record.stated_area
    if not stated or not areas:
        return None
    allowed = max(1.0, AREA_TOLERANCE * stated, record.area_error or 0.0)
    if any(abs(area - stated) <= allowed for area in (sum(areas), *areas)):
        return None
    return tr("the computed area is {area:.0f} m², and the stated one {stated:.0f} m²", area=sum(areas), stated=stated)


class Findings:
    def __init__(self) -> None:
        self.areas: dict[str, str] = {}
        self.rings: dict[str, str] = {}
        self.overlaps: list[str] = []
        self._unsettled: dict[tuple[int, str, tuple[str, ...]], list[str]] = defaultdict(list)
        self._by_state_list: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
        self._misnamed: dict[tuple[str, str], list[str]] = defaultdict(list)

    def add_verdict(self, record: Record, label: str, verdict: Verdict) -> None:
        if verdict.system is None:
            said = "" if label.startswith("КН") else label
            self._unsettled[record.regions[0], said, verdict.choices].append(record.number)
        elif verdict.choices:
            self._by_state_list[verdict.system, verdict.choices].append(record.number)
        elif verdict.is_misnamed:
            self._misnamed[label, verdict.system].append(record.number)

    def tell(self, feedback: Feedback) -> None:
        for (label, system), numbers in self._misnamed.items():
            text = tr(
                "The extract says “{label}”, but only {system} puts these in their region, so that is taken: {list}.",
                label=label[:80],
                system=system,
                list=listed(numbers, _MOST_EXPLAINED),
            )
            feedback.warn(text)
        for (system, choices), numbers in self._by_state_list.items():
            text = tr(
                "Taken to be in {system}, which the register uses there, though the extract also fits {others}: "
                "{list}. If that is wrong, name the system (--from).",
                system=system,
                others=", ".join(choice for choice in choices if choice != system),
                list=listed(numbers, _MOST_EXPLAINED),
            )
            feedback.warn(text)
        for (region, label, choices), numbers in self._unsettled.items():
            text = tr(
                "Left with no CRS, as written: {list}. {cause} Name the system if you know it (--from).",
                list=listed(numbers, _MOST_EXPLAINED),
                cause=_why_unsettled(region, label[:80], choices),
            )
            feedback.warn(text)
        _tell_faults(self.areas, tr("Other parcels whose areas differ"), feedback)
        _tell_faults(self.rings, tr("Others with faulty geometry"), feedback)
        if self.overlaps:
            text = tr(
                "Buildings or structures whose rings cross or share a wall, kept as written: {list}.",
                list=listed(self.overlaps, _MOST_EXPLAINED),
            )
            feedback.warn(text)


def counts(features: Sequence[Feature]) -> str:
    """Records of each kind, and how many have no geometry. A record in two systems is one."""
    records = {(each.kind, each.cad_number or index, each.has_geometry) for index, each in enumerate(features)}
    every = Counter(kind for kind, _, _ in records)
    bare = Counter(kind for kind, _, has_geometry in records if not has_geometry)
    parts = [
        f"{tr(LAYERS[kind][1])}: {every[kind]}"
        + (tr(" ({count} with no geometry)", count=bare[kind]) * bool(bare[kind]))
        for kind in KINDS
        if every[kind]
    ]
    return ". ".join(parts) + "."


def _why_unsettled(number: int, label: str, choices: Sequence[str]) -> str:
    region = region_numbered(number)
    said = tr("The extract calls the system “{label}”.", label=label) if label else tr("The extract names no system.")
    if region is None:
        cause = tr("The number names no known region, so no system can be checked (--no-check).")
    elif choices:
        cause = tr("It could be {systems}, but nothing confirms one.", systems=", ".join(choices))
    else:
        cause = tr("No system that is known or named puts the points in their region, {region}.", region=region.name)
    return f"{said} {cause}"


def _tell_faults(faults: dict[str, str], others: str, feedback: Feedback) -> None:
    numbers = list(faults)
    for number in numbers[:_MOST_EXPLAINED]:
        feedback.warn(f"{number}: {faults[number]}.")
    if numbers[_MOST_EXPLAINED:]:
        rest = listed(numbers[_MOST_EXPLAINED:])
        feedback.warn(tr("{others}: {list}. The field “problem” has the details.", others=others, list=rest))
