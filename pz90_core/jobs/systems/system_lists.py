"""Saving a list of systems from another program."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

from ...base.errors import DataError, Pz90Error, UsageError
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.messages import tr
from ...base.names import name_key
from ...base.text import read_text
from ...formats.crs_lists import Entry, list_entries
from ...frames.areas.key_distance import key_warning
from ...frames.crs.names import horizontal_crs
from ...frames.crs.recognition import Identity, recognise
from ...frames.crs.saved import LocalSystem, check_name, save_systems
from ...frames.datums.definitions import find_datum
from ...frames.local.keys import followed_by, from_recognised

_LARGEST_FILE = 2**24


def import_systems(
    path: PathLike, reversed_signs: str | None, feedback: Feedback, *, overwrite: bool = False, skip_bad: bool = False
) -> list[LocalSystem]:
    """Nothing is saved unless every entry can be, or `skip_bad` lets the others be listed and left."""
    entries = list(list_entries(read_text(path, limit=_LARGEST_FILE)))
    systems: dict[str, LocalSystem] = {}
    reversed_names, doubts = [], []
    for index, entry in enumerate(entries):
        feedback.progress(index / len(entries))
        try:
            saved, identity = _system(entry, Path(path).stem, reversed_signs or "official")
        except Pz90Error as error:
            reason = f"{path}, {tr('line {line}', line=entry.line)}: {str(error).rstrip('.')}."
            if not skip_bad:
                raise DataError(reason + " " + tr("To import the others, give --skip-bad.")) from error
            feedback.warn(reason)
            continue
        reversed_names += [saved.name] * identity.has_reversed_shift
        doubt = key_warning(saved) or ("" if identity.has_reversed_shift else identity.warning)
        doubts += [doubt] * bool(doubt)
        _add(systems, replace(saved, note=Path(path).name), feedback)
    if not systems:
        raise DataError(tr("{path} holds no system as WKT, a PROJ string, or MapInfo's .prj or CoordSys.", path=path))
    _settle_reversed(reversed_names, reversed_signs, feedback)
    if any(entry.is_pulkovo for entry in entries):
        feedback.warn(
            tr("MapInfo's datum 1001 is taken as SK-42 by the official route; MapInfo's own lies metres away.")
        )
    save_systems(list(systems.values()), overwrite=overwrite)
    for doubt in doubts:
        feedback.warn(doubt)
    datums = Counter(tr("their own shift") if saved.datum.anchor else saved.datum.name for saved in systems.values())
    counts = ", ".join(f"{datum}: {count}" for datum, count in datums.items())
    feedback.note(tr("Systems saved: {count} ({datums}).", count=len(systems), datums=counts))
    return list(systems.values())


def _system(entry: Entry, file_name: str, reversed_signs: str) -> tuple[LocalSystem, Identity]:
    if entry.problem:
        raise DataError(entry.problem)
    crs = horizontal_crs(entry.text)
    own = (crs.source_crs if crs.is_bound else crs).name
    name = entry.name or (file_name if own.lower() in ("unknown", "unnamed") else own)
    name = " ".join(re.sub(r'["=]', " ", name).translate(str.maketrans("[]{}", "()()")).split())[:100]
    name = f"{name.replace('/', ' ')} ({file_name})" if find_datum(name.partition("/")[0]) else name
    check_name(name)
    identity = recognise(crs, reversed_signs)
    saved = from_recognised(name, crs, identity)
    saved = replace(saved, edition=None) if entry.is_pulkovo else saved
    return followed_by(saved, entry.plane) if entry.plane else saved, identity


def _add(systems: dict[str, LocalSystem], saved: LocalSystem, feedback: Feedback) -> None:
    """A name that the list gives to two systems is numbered."""
    name, number = saved.name, 1
    while not systems.setdefault(name_key(name), replace(saved, name=name)).is_like(saved):
        number += 1
        name = f"{saved.name} (no. {number})"
    if number > 1:
        feedback.warn(
            tr("The list has several systems named “{name}”; one is saved as “{new}”.", name=saved.name, new=name)
        )


def _settle_reversed(names: list[str], choice: str | None, feedback: Feedback) -> None:
    if not names:
        return
    text = tr(
        "Systems that carry an official shift with the signs of the rotations or the scale reversed: {count}, such as "
        "“{name}”. That puts points up to some 25 m wrong.",
        count=len(names),
        name=names[0],
    )
    if choice is None:
        raise UsageError(f"{text} " + tr("Choose the official route or the shift as written (--reversed-signs)."))
    outcome = tr("The official route is taken.") if choice == "official" else tr("The shift is used as written.")
    feedback.warn(f"{text} {outcome}")
