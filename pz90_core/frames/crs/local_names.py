"""The names of the state's local systems, however spelled: `MSK-50/2`, `МСК-26 от СК-95 зона 1`, `СК-63 Х4`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ...base.messages import phrase, tr
from ...base.names import in_latin, name_key

_VARIANT_TITLES = {
    "SK-42": phrase("from SK-42"),
    "SK-95": phrase("from SK-95"),
    "unified": phrase("unified"),
    "1.5deg": "(1.5°)",
    "3deg": "(3°)",
    "6deg": "(6°)",
}
_CITY_TITLES = {"MGGT": phrase("MGGT"), "MSK-1964": phrase("MSK-1964")}
_MOSCOW = ("МСК Москвы", "МСК Москва", "СК Москвы", "МСК г. Москвы", "Московская СК", "МСК-77 Москва")
_PETERSBURG = [f"{name} {city}" for name in ("МСК-64", "МСК-1964", "СК-1964") for city in ("СПб", "Санкт-Петербург")]
_CITY_NAMES = {
    name_key(alias): city
    for city, aliases in {
        "MGGT": ("МГГТ", "СК МГГТ", "МСК МГГТ", "ПМСК", "ПМСК Москвы", "МСК-77", *_MOSCOW),
        "MSK-1964": ("МСК-1964", "СК-1964", "СК-64", "МСК-78", *_PETERSBURG),
    }.items()
    for alias in aliases
}
_WIDTH = re.compile(r"(?<![\d.,])(1[.,]5|3|6)[ -]*(?:deg[a-z]*|gr[a-z]*|[dg]$)")
_PARENT = re.compile(r"(?<=.)(?:(?:ot|from|na)\W*)?(?<!m)[sc]k\W*(42|63|95)")
_UNIFIED = re.compile(r"edinaya|unified")
_ZONE = r"(?:\W*(?:zon[ae]|z)\W*(?:no?\W*)?|\W+)(\d{1,2})(?:\W*(?:a?ya|st|nd|rd|th)?\W*zon[ae])?"
_MSK = re.compile(rf"\W*m[sc]k\W*(\d{{1,3}})(?:{_ZONE})?\W*")
_SK63 = re.compile(
    r"\W*[sc][ks]\W*(?:19)?63(?:\W*(?:rajon|district|zon[ae])?\W*([a-z])\W*(?:zon[ae]\W*)?(\d{1,2})?)?\W*"
)
# The number has said which region it is. A town's name is not dropped, as a town may have a system of its own.
_REGION = re.compile(r"\b[^\W\d]{4,} (?:обл(?:асть|асти)?|кра[йя]|oblast|krai|region)\b|\bреспублик[аи] [^\W\d]{4,}")
_STATE_CODE = re.compile(r"(?i)\W*[mм][scс][kк]\W*(\d\d?\.\d)\W*")
_DISTRICT_WITH_WIDTH = re.compile(r"(?<![a-z])([a-z])([36])\W*(zon[ae]\W*\d+)$")  # "W6 zone 2"
# A district's letter is Latin, but is often typed as the Cyrillic one that looks like it.
_LONE_LETTER, _LOOK_ALIKES = re.compile(r"(?<![^\W\d])[рсх](?![^\W\d])"), {"р": "p", "с": "c", "х": "x"}


@dataclass(frozen=True)
class LocalName:
    series: str
    zone: int | None = None
    variant: str = ""

    @property
    def text(self) -> str:
        zone = "" if self.zone is None else f"{'' if '/' in self.series else '/'}{self.zone}"
        return f"{self.series}{zone} {self.variant}".strip()

    @property
    def title(self) -> str:
        if self.series in _CITY_TITLES:
            return tr(_CITY_TITLES[self.series])
        variant, zone = tr(_VARIANT_TITLES.get(self.variant, "")), "" if self.zone is None else str(self.zone)
        if self.series.startswith("SK-63"):
            return f"{tr('SK-63')} {self.series[6:]}{zone} {variant}".strip()
        words = (tr("MSK") + self.series[3:], variant, zone and tr("zone {zone}", zone=zone))
        return " ".join(filter(None, words))


def parse_name(name: Any) -> LocalName | None:
    """What a name says, whether or not there is such a system; None if it is a name of another kind."""
    return _parsed(name) if isinstance(name, str) and len(name) <= 100 else None


def state_code(name: str) -> str:
    """The state register's code in a name such as `МСК-71.1`, if it is written so."""
    found = _STATE_CODE.fullmatch(name)
    return found[1] if found else ""


@lru_cache(maxsize=2048)
def _parsed(name: str) -> LocalName | None:
    if name_key(name) in _CITY_NAMES:
        return LocalName(_CITY_NAMES[name_key(name)])
    text = re.sub(r"[_\s‐-―№]", " ", name.casefold()).replace("°", "deg")
    text = _REGION.sub(" ", text)
    text, variant = _without_variant(in_latin(_LONE_LETTER.sub(lambda letter: _LOOK_ALIKES[letter[0]], text)))
    if found := _MSK.fullmatch(text):
        return LocalName(f"MSK-{int(found[1]):02}", int(found[2]) if found[2] else None, variant)
    if found := _SK63.fullmatch(text):
        return LocalName(f"SK-63/{(found[1] or '').upper()}", int(found[2]) if found[2] else None, variant)
    return None


def _without_variant(text: str) -> tuple[str, str]:
    text = _DISTRICT_WITH_WIDTH.sub(r"\1 \3 \2deg", text.strip())
    if found := _WIDTH.search(text):
        variant = f"{found[1].replace(',', '.')}deg"
    elif found := _PARENT.search(text):
        variant = "SK-95" if found[1] == "95" else "SK-42"  # SK-63 is itself on SK-42
    elif found := _UNIFIED.search(text):
        variant = "unified"
    else:
        return text, ""
    return f"{text[: found.start()]} {text[found.end() :]}", variant
