"""From delivered extracts to features, each in a settled system or plainly in none."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Optional

from ...base.feedback import Feedback
from ...base.files import PathLike
from ...formats.cadastre.contours import Shape, assemble
from ...formats.cadastre.deliveries import delivered_files
from ...formats.cadastre.features import Feature, Layer, layers_of, lines_wkb, polygons_wkb
from ...formats.cadastre.records import Contour, Record
from ...formats.cadastre.schemas import PARCEL
from ...frames.routes.options import RouteOptions
from .findings import Findings, area_fault, counts
from .gathering import gather
from .placing import Target, move_features, summary_as_written
from .settling import OwnSystem, Verdict, settle

_BATCH_POINTS = 20_000
_BySystem = dict[Optional[str], list[Contour]]


@dataclass(frozen=True)
class Extract:
    """A sequence of features, which GeoPandas takes as it is. `refused` says why each file left out was not read."""

    features: list[Feature]
    target: str | None
    refused: list[str]
    summary: str

    def __len__(self) -> int:
        return len(self.features)

    def __iter__(self) -> Iterator[Feature]:
        return iter(self.features)

    def __getitem__(self, index: int) -> Feature:
        return self.features[index]

    def __repr__(self) -> str:
        return f"<Extract: {counts(self.features)}>"

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        return {"type": "FeatureCollection", "features": [feature.__geo_interface__ for feature in self.features]}

    def layers(self) -> list[Layer]:
        """One for each kind, even if empty, and one more for each other CRS that the kind is in."""
        return layers_of(self.features, self.target)


def import_extracts(
    paths: Sequence[PathLike], source: Any, target: Any, options: RouteOptions, feedback: Feedback
) -> Extract:
    """`source` is the user's word on the system, and `target` the CRS of the result; either may be None."""
    own = None
    if source is not None:
        own = OwnSystem.named(source, options.reversed_signs, is_checked=options.checks_coordinates)
    goal = None if target is None else Target.named(target, options)
    records, refused = gather(delivered_files(paths), feedback.part(0, 0.7))
    verdicts = iter(settle(records, own, feedback))
    findings, total = Findings(), len(records)
    features: list[Feature] = []
    for batch in _batches(records):
        features += _features(batch, verdicts, own, findings, feedback)
        feedback.progress(0.9 - 0.2 * len(records) / total)
    findings.tell(feedback)
    if goal is None:
        lines = summary_as_written(features, feedback)
    else:
        lines = move_features(features, goal, replace(options, checks_coordinates=False), feedback.part(0.9, 1))
    feedback.note(counts(features))
    feedback.conclude(lines)
    return Extract(features, None if goal is None else goal.name, refused, "\n".join(lines))


def _batches(records: list[Record]) -> Iterator[list[Record]]:
    """Empties the list as it goes, so that records and their features are not all in memory together."""
    records.reverse()
    while records:
        batch, points = [], 0
        while records and points < _BATCH_POINTS:
            batch.append(records.pop())
            points += 1 + sum(len(path) for contour in batch[-1].contours for path in contour.paths)
        yield batch


def _features(
    records: Sequence[Record],
    verdicts: Iterator[Verdict],
    own: OwnSystem | None,
    findings: Findings,
    feedback: Feedback,
) -> Iterator[Feature]:
    split = [_by_system(record, verdicts, findings) for record in records]
    parts = [(record, contours) for record, by_system in zip(records, split) for contours in by_system.values()]
    all_shapes = iter(assemble(parts, feedback))
    for record, by_system in zip(records, split):
        shapes = list(islice(all_shapes, len(by_system)))
        areas = [shape.area for shape in shapes if shape.area is not None]
        mismatch = area_fault(record, areas) if record.kind == PARCEL else None
        if mismatch:
            findings.areas[record.number] = mismatch
        for (crs, contours), shape in zip(by_system.items(), shapes):
            faults = list(dict.fromkeys(shape.faults))
            if shape.only_overlaps:
                findings.overlaps.append(record.number)
            elif faults:
                findings.rings[record.number] = "; ".join(faults)
            name = own.parts.name if own is not None and crs == own.name else crs
            yield _feature(record, contours, shape, (name, crs), "; ".join(filter(None, [*faults, mismatch])))


def _by_system(record: Record, verdicts: Iterator[Verdict], findings: Findings) -> _BySystem:
    found: _BySystem = {}
    for contour, verdict in zip(record.contours, verdicts):
        found.setdefault(verdict.system, []).append(contour)
        if not contour.is_damaged:
            findings.add_verdict(record, contour.label, verdict)
    # Part of a parcel would pass for the whole, so one damaged contour takes all the geometry with it.
    return {None: record.contours} if not found or any(each.is_damaged for each in record.contours) else found


def _feature(
    record: Record, contours: Sequence[Contour], shape: Shape, system: tuple[str | None, str | None], problem: str
) -> Feature:
    return Feature(
        cad_number=record.number,
        kind=record.kind,
        type=record.type,
        stated_area=record.stated_area,
        area=None if shape.area is None else round(shape.area, 2),
        category=record.category,
        permitted_use=record.permitted_use,
        purpose=record.purpose,
        cadastral_value=record.cadastral_value,
        point_error=max(filter(None, (contour.point_error for contour in contours)), default=None),
        system=system[0],
        stated_system="; ".join(dict.fromkeys(contour.label for contour in contours if contour.label)) or None,
        problem=problem or None,
        date=record.date,
        file=record.file.replace("\\", "/").rpartition("/")[2],
        crs=system[1],
        polygons=polygons_wkb(shape.polygons),
        lines=lines_wkb(shape.lines),
    )
