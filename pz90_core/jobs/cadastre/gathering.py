"""The records of many extracts, each record once."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.cadastre.deliveries import documents
from ...formats.cadastre.reader import read_records
from ...formats.cadastre.records import Record
from .findings import listed

_MOST_CAUSES = 10
_Key = tuple[str, str, int]  # kind, number and region: each region numbered its old boundaries afresh


def gather(files: Sequence[Path], feedback: Feedback) -> tuple[list[Record], list[str]]:
    """The newest of each record, and why each file that was left out could not be read."""
    newest: dict[_Key, list[Record]] = {}
    unnumbered: list[Record] = []
    refusals: list[DataError] = []
    had_geometry: set[_Key] = set()
    extracts = repeats = 0
    for document in documents(files, refusals.append, feedback):
        try:
            records = read_records(document.chunks, document.name, feedback, document.tail)
            if not records:
                text = tr("{path} holds no parcel, building, structure, zone, boundary or quarter.", path=document.name)
                raise DataError(text)
        except DataError as error:
            refusals.append(DataError(str(error)))  # without the traceback, which holds all that was read
            continue
        extracts += 1
        feedback.detail(tr("{path}: records read: {count}.", path=document.name, count=len(records)))
        unnumbered += [record for record in records if not record.number]
        for key, versions in _by_number(records).items():
            if key in newest:
                repeats += 1
                older, versions = sorted([newest[key], versions], key=_age)
                had_geometry.update([key] if older[0].contours else [])
            newest[key] = versions
    causes = list(map(str, refusals))
    if not extracts:
        raise DataError("\n".join(causes[:_MOST_CAUSES]) or tr("There is no XML extract among the files given."))
    for cause in causes:
        feedback.warn(tr("Left out: {cause}", cause=cause))
    if repeats:
        feedback.note(tr("Repeats of records in other files, of which the newest is kept: {count}.", count=repeats))
    if lost := sorted(key[1] for key in had_geometry if not newest[key][0].contours):
        text = tr(
            "The newest extract has no coordinates for these, though an older one has: {list}.", list=listed(lost)
        )
        feedback.warn(text)
    return [record for versions in newest.values() for record in versions] + unnumbered, causes


def _by_number(records: Sequence[Record]) -> dict[_Key, list[Record]]:
    """One file repeats a zone in each quarter that it touches. Only copies with the same geometry are dropped."""
    found: dict[_Key, list[Record]] = {}
    for record in records:
        if record.number:
            found.setdefault((record.kind, record.number, record.regions[0]), []).append(record)
    for key, versions in found.items():
        if len(versions) > 1:
            drawn = [record for record in versions if record.contours] or versions
            found[key] = list({_geometry(record): record for record in drawn}.values())
    return found


def _geometry(record: Record) -> tuple[object, ...]:
    return tuple((*(path.tobytes() for path in contour.paths), *contour.circles) for contour in record.contours)


def _age(versions: list[Record]) -> tuple[str, bool]:
    """An undated extract counts as the oldest. Of two of one day, that with coordinates wins."""
    return versions[0].date or "", bool(versions[0].contours)
