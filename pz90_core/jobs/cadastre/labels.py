"""What an extract's name for a system says. It is free text, and often wrong."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...frames.crs.built_in import BuiltIn, built_in_systems, by_state_code, named, systems_of_region

_CODE = re.compile(r"([0-9]{1,2})[.,]([0-9]{1,2})")
_ZONE = re.compile(r"зон[аы]?\W*([0-9]{1,2})(?![0-9])|(?<![0-9])([0-9]{1,2})\W*(?:я\W*)?зона")
_SK63 = re.compile(r"(?<![a-zа-я])[сcs][кk]\W*(?:19)?63(?![0-9])|(?<![0-9:])1963(?![0-9])")
_MSK = re.compile(r"[мm][сcs][кk]\W*([0-9]{2,3})(?![0-9])")
_CITIES = {77: (re.compile(r"москв|московская(?! обл)|мггт"), "MGGT"), 78: (re.compile(r"(19|ск\W*)64"), "MSK-1964")}
# These say only "the system of this cadastral district", and perhaps a zone.
_EMPTY_WORDS = re.compile(r"(?:\W|[0-9]|м?ск|система координат|кадастрового округа|субъекта|зона|кн)*")


@dataclass(frozen=True)
class Label:
    """`systems` are those that it can mean. One that `is_vague` neither names a system nor rules any out."""

    systems: tuple[BuiltIn, ...] = ()
    zone: int | None = None
    is_vague: bool = False


def read_label(text: str, regions: Sequence[int]) -> Label:
    words = text.casefold()[:200]
    if code := _CODE.fullmatch(words):
        coded = by_state_code(f"{code[1]}.{code[2]}")
        return Label((coded,)) if coded else Label(zone=int(code[2]) or None, is_vague=int(code[1]) in regions)
    zone = int(found[1] or found[2]) if (found := _ZONE.search(words)) else None
    systems = named(text) or _mentioned(words, regions)
    if systems:
        return Label(tuple(systems), zone)
    return Label((), zone, is_vague=not _MSK.search(words) and _EMPTY_WORDS.fullmatch(words) is not None)


def _mentioned(words: str, regions: Sequence[int]) -> list[BuiltIn]:
    """The systems of a family that is named among other words."""
    for region, (spellings, name) in _CITIES.items():
        if region in regions and spellings.search(words):
            return named(name)
    if found := _MSK.search(words):
        return systems_of_region(int(found[1])) if int(found[1]) in regions else named(f"MSK-{found[1]}")
    return [each for each in built_in_systems() if each.is_sk63] if _SK63.search(words) else []
