"""Where points lie, in words, and the regions by number or name. The outlines are good to a few kilometres."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...base.arrays import Flags, Floats, Integers
from ...base.errors import UsageError
from ...base.messages import tr
from ...base.names import name_key
from ...base.resources import data_file
from ...base.units import DEGREE
from . import atlas

OUTLINE_ERROR = 6_000.0  # m
# Cadastral districts of the autonomous okrugs that were merged into other regions.
_MERGED = {80: 75, 81: 59, 82: 41, 84: 24, 85: 38, 88: 24}
_NUMBER = re.compile(r"(?:[^\W\d]{1,7}\W*)?(\d{1,2})(?:\s*:[\d:\s]*)?")
_KIND_WORDS = re.compile(
    r"\b(обл\w*|кра[йя]|респ\w*|автономн\w+|округ\w*|ао|г|город|obl\w*|region|kra[ijy]|resp\w*|republic|of|"
    r"autonomous|okrug|city|territory|province)\b"
)
_MOST_NAMED, _SAMPLE = 3, 4096


@dataclass(frozen=True)
class Place:
    """A `region`, whose code is the number of its cadastral district; a `country`, with its ISO code; or a `sea`."""

    label: int
    kind: str
    code: Any
    en: str
    ru: str
    also: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.ru if tr("en") == "ru" else self.en

    @property
    def number(self) -> int:
        return int(self.code)


def place_name(longitude: Any, latitude: Any) -> str:
    """The region, country or sea of a point. For arrays, the commonest few; empty if no point is finite."""
    longitude, latitude = (np.ravel(np.asarray(values, dtype=float)) for values in (longitude, latitude))
    usable = np.flatnonzero(np.isfinite(longitude) & np.isfinite(latitude))
    if len(usable) > _SAMPLE:
        ends = [pick(values[usable]) for values in (longitude, latitude) for pick in (np.argmin, np.argmax)]
        usable = np.concatenate([usable[ends], usable[:: 1 + len(usable) // _SAMPLE]])
    counts = Counter(_labels_ashore(longitude[usable], latitude[usable]).tolist())
    names = ", ".join(_places()[label].name for label, _ in counts.most_common(_MOST_NAMED))
    return tr("{places} and elsewhere", places=names) if len(counts) > _MOST_NAMED else names


def place_at(longitude: float, latitude: float) -> Place:
    return _places()[_labels_ashore(np.array([longitude]), np.array([latitude]))[0]]


def regions() -> list[Place]:
    return [place for place in _places() if place.kind == "region"]


def region_numbered(number: int) -> Place | None:
    return _by_number().get(_MERGED.get(number, number))


def matching_regions(text: str | int) -> list[Place]:
    """Those that a number, a cadastral number or its start, or a name or its start can mean."""
    words = str(text).strip()[:200]
    number = _NUMBER.fullmatch(words)
    if number:
        return list(filter(None, [region_numbered(int(number[1]))]))
    whole, core = _spelling(words), _spelling(_KIND_WORDS.sub("", words.casefold()))
    if not core:
        return []
    # "Moscow region" is the oblast, and "Moscow" the city.
    as_oblast = core + "oblast" if re.search(r"(?i)\b(обл|obl|region)", words) else whole
    tests = (
        lambda name, _: name in (whole, as_oblast),
        lambda _, bare: bare == core,
        lambda _, bare: bare.startswith(core),
        lambda _, bare: len(core) > 3 and core in bare,
    )
    for test in tests:
        found = [region for region, spellings in _spellings() if any(test(*each) for each in spellings)]
        if found:
            return found
    return _by_both_names(words)


def _by_both_names(words: str) -> list[Place]:
    """Several official names are double, as "Кемеровская область — Кузбасс" is. Both halves must agree."""
    halves = re.split(r"\s[-‐-―]\s|[–—(]", words, maxsplit=1)
    if len(halves) < 2:
        return []
    first, second = map(matching_regions, halves)
    return [region for region in first if region in second]


def find_region(text: str | int) -> Place:
    found = matching_regions(text)
    if len(found) == 1:
        return found[0]
    if found:
        choices = "; ".join(f"{region.number:02} {region.name}" for region in found)
        raise UsageError(tr("“{text}” fits several regions: {choices}.", text=text, choices=choices))
    raise UsageError(
        tr("“{text}” is not a region. Give its number, its name, or a cadastral number in it.", text=str(text)[:80])
    )


def distance_to_regions(numbers: Iterable[int], longitude: Any, latitude: Any) -> Floats:
    """Metres to the nearest of the regions: 0 inside, and infinite for a point that is not finite."""
    longitude, latitude = (np.ravel(np.asarray(values, dtype=float)) for values in (longitude, latitude))
    labels, usable = _labels_of(numbers), np.isfinite(longitude) & (abs(latitude) <= 90)
    result = np.full(len(longitude), np.inf)
    if labels:
        result[usable] = atlas.distances(labels, longitude[usable], latitude[usable])
    return result


def in_region(number: int, longitude: Any, latitude: Any, margin: float = OUTLINE_ERROR) -> Flags:
    """Which points lie in the region, or within `margin` metres of it."""
    return distance_to_regions([number], longitude, latitude) <= margin


def region_bounds(numbers: Iterable[int]) -> tuple[float, float, float, float]:
    """West, south, east, north. Longitudes run on past 180°."""
    middle, latitude, half = atlas.extents(_labels_of(numbers))
    west, east = (middle % 360 - half).min(), (middle % 360 + half).max()
    return float(west), float(latitude.min()), float(east), float(latitude.max())


def are_at_sea(longitude: Floats, latitude: Floats) -> Flags:
    return _is_sea()[atlas.labels_at(longitude, latitude)]


def _labels_of(numbers: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted({region.label for region in map(region_numbered, numbers) if region is not None}))


def _labels_ashore(longitude: Floats, latitude: Floats) -> Integers:
    """The coast is drawn roughly, so water within a few kilometres of land counts as that land."""
    labels = atlas.labels_at(longitude, latitude)
    for reach in (0.02, 0.04):
        for angle in np.arange(0, 360, 45) * DEGREE:
            wet = np.flatnonzero(_is_sea()[labels])
            if not len(wet):
                return labels
            east = reach * np.sin(angle) / np.maximum(np.cos(latitude[wet] * DEGREE), 0.1)
            near = atlas.labels_at(longitude[wet] + east, latitude[wet] + reach * np.cos(angle))
            labels[wet] = np.where(_is_sea()[near], labels[wet], near)
    return labels


def _spelling(name: str) -> str:
    """Without what the ways of writing Russian in Latin disagree on."""
    key = name_key(re.sub("[ьъЬЪ]", "", name)).replace("kh", "h").replace("ts", "c")
    return re.sub(r"(.)\1+", r"\1", re.sub("[jy]", "i", key))


@lru_cache(maxsize=1)
def _spellings() -> list[tuple[Place, list[tuple[str, str]]]]:
    """Each region's names, whole and without words such as "oblast"."""
    return [
        (region, [(_spelling(name), _spelling(_KIND_WORDS.sub("", name.casefold()))) for name in names])
        for region in regions()
        for names in [(region.en, region.ru, *region.also)]
    ]


@lru_cache(maxsize=1)
def _by_number() -> dict[int, Place]:
    return {region.number: region for region in regions()}


@lru_cache(maxsize=1)
def _is_sea() -> Flags:
    return np.array([place.kind == "sea" for place in _places()])


@lru_cache(maxsize=1)
def _places() -> list[Place]:
    """In the order of their labels."""
    entries = json.loads(data_file("atlas.json").read_text(encoding="utf-8"))["places"]
    places = (Place(label, **{**each, "also": tuple(each.get("also", ()))}) for label, each in enumerate(entries, 1))
    return [Place(0, "sea", None, "the open sea", "открытое море"), *places]
