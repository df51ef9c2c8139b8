"""The local systems that ship with pz90: the regions' MSKs, SK-63 and two cities. Their keys are unofficial."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj

from ...base.arrays import Floats, Integers
from ...base.ellipsoids import Ellipsoid
from ...base.messages import tr
from ...base.resources import data_file
from ..datums.definitions import SK42, SK95, WGS84, Datum
from ..datums.helmert import Helmert
from ..errors import CrsError
from .local_crs import local_crs
from .local_names import LocalName, parse_name, state_code
from .saved import LocalSystem, own_datum
from .tmerc_keys import TmercKey
from .zones import PREFIX, Zoning

_BESSEL = Ellipsoid("Bessel 1841", 6_377_397.155, 299.1528128)
# The lists agree to a metre. Moscow's own shift states no error, so it takes that of SK-42, which it meets to 0.7 m.
_KEY_ERROR, _OWN_DATUM_ERROR = 1.0, 4.2


@dataclass(frozen=True)
class BuiltIn:
    """One zone. `series` is "MSK-50" or "SK-63/X"; `variant` is empty unless the series holds two systems.

    `regions` are those that use it. `lists` is how many public lists agree on the key, and how many have it.
    """

    series: str
    variant: str
    zone: int | None
    regions: tuple[int, ...]
    key: TmercKey
    width: float
    datum: Datum
    lists: tuple[int, int]
    state_codes: tuple[str, ...]
    doubts: tuple[str, ...]

    @property
    def local_name(self) -> LocalName:
        return LocalName(self.series, self.zone, self.variant)

    @property
    def name(self) -> str:
        """As in `MSK-50/2`; it means this system alone."""
        return self.local_name.text

    @property
    def title(self) -> str:
        """As surveyors write it in the current language; it is a name too."""
        return self.local_name.title

    @property
    def is_sk63(self) -> bool:
        return self.series.startswith("SK-63")

    @property
    def datum_name(self) -> str:
        return self.datum.name if self.datum.anchor is None else _BESSEL.name

    @property
    def local(self) -> LocalSystem:
        return LocalSystem(self.name, self.datum, f"{self.key.projection} +units=m")

    @property
    def crs(self) -> pyproj.CRS:
        return local_crs(self.local)

    @property
    def key_error(self) -> float:
        return _KEY_ERROR if self.datum.anchor is None else _OWN_DATUM_ERROR

    @property
    def attestation(self) -> str:
        agreeing, count = self.lists
        words = [
            tr("unofficial key, from one public list")
            if count == 1
            else tr("unofficial key, on which {agreeing} of {count} public lists agree", agreeing=agreeing, count=count)
        ]
        if self.state_codes:
            words.append(tr("code {codes} in the state register", codes=", ".join(self.state_codes)))
        if "inferred datum" in self.doubts:
            words.append(tr("that it is on SK-95 is inferred"))
        if "disputed" in self.doubts:
            words.append(tr("other values are in use too"))
        return "; ".join(words)

    @property
    def warning(self) -> str:
        if "disputed" not in self.doubts:
            return ""
        return tr("The sources disagree on the key of {name}. Check the result on a known point.", name=self.title)


@dataclass(frozen=True)
class LocalZoning(Zoning):
    """All zones of one built-in system. A point beyond the outermost zone stays in that zone."""

    zones: tuple[BuiltIn, ...] = ()

    @property
    def first(self) -> int:
        return self.zones[0].zone or 0

    @property
    def count(self) -> int:
        return self.zones[-1].zone or 0

    def member(self, zone: int) -> BuiltIn:
        return self.zones[min(max(zone, self.first), self.count) - self.first]

    def name(self, zone: int | None = None) -> str:
        return self.member(zone).name if zone else LocalName(self.zones[0].series, None, self.zones[0].variant).text

    def epsg_code(self, zone: int) -> int | None:
        return None

    def central_meridian(self, zone: int) -> float:
        return self.member(zone).key.meridian

    def western_edge(self, zone: int) -> float:
        return self.central_meridian(zone) - self.width / 2

    def false_easting(self, zone: int) -> float:
        return self.zones[0].key.false_easting + (zone - self.first) * PREFIX

    def zone_at(self, longitude: Floats) -> Integers:
        east_of_edge = np.round((longitude - self.western_edge(self.first) + 90) % 360 - 90, 9)
        return np.clip(np.floor(east_of_edge / self.width) + self.first, self.first, self.count).astype(int)

    def key(self, zone: int) -> TmercKey:
        return self.member(zone).key


class AmbiguousName(CrsError):
    """A bare name that fits several systems; `choices` are their full names."""

    def __init__(self, name: str, choices: Sequence[LocalName]) -> None:
        self.choices = [choice.text for choice in choices]
        listed = "; ".join(choice.title for choice in choices)
        super().__init__(tr("“{name}” fits several systems. Name one of them: {choices}.", name=name, choices=listed))


@lru_cache(maxsize=1)
def built_in_systems() -> tuple[BuiltIn, ...]:
    stored = json.loads(data_file("system_keys.json").read_text(encoding="utf-8"))
    return tuple(_from_json(dict(zip(stored["columns"], row))) for row in stored["rows"])


def systems_of_region(number: int) -> list[BuiltIn]:
    """Those that the state register uses there come first."""
    found = [each for each in built_in_systems() if number in each.regions]
    return sorted(found, key=lambda each: not any(code.startswith(f"{number:02}.") for code in each.state_codes))


def by_state_code(code: str) -> BuiltIn | None:
    """By a code of the state register, such as `24.3`."""
    return next((each for each in built_in_systems() if code.strip().zfill(4) in each.state_codes), None)


def named(name: Any) -> list[BuiltIn]:
    """Every zone of every system that the name can mean."""
    wanted = parse_name(name)
    if wanted is None:
        return []
    found = [each for each in built_in_systems() if _fits(wanted, each)]
    coded = by_state_code(state_code(name))
    if coded is None:
        return found
    # The digit of a code is not always a zone: Tula's 71.1 has none, and 24.3 is MSK-166.
    return [coded] if coded.series == wanted.series else [coded, *found]


def find_built_in(name: Any) -> BuiltIn | LocalZoning | None:
    """One zone, or all zones of one system. None if the name is not of this kind."""
    wanted = parse_name(name)
    if wanted is None:
        return None
    found = named(name)
    if not found:
        raise _not_built_in(name, wanted)
    if all(each.key.is_like(found[0].key) and each.datum == found[0].datum for each in found):
        return max(found, key=lambda each: len(each.state_codes))
    zones = (each.zone if each.series != wanted.series else wanted.zone for each in found)
    choices = list(dict.fromkeys(LocalName(each.series, zone, each.variant) for each, zone in zip(found, zones)))
    if len(choices) > 1:
        raise AmbiguousName(name, choices)
    if any(not each.zone or each.key.false_easting // PREFIX != each.zone for each in found):
        raise AmbiguousName(name, [each.local_name for each in found])
    return LocalZoning(found[0].datum, found[0].width, tuple(found))


def with_key(key: TmercKey) -> list[BuiltIn]:
    """Neighbouring regions often share one."""
    return [each for each in built_in_systems() if each.key.is_like(key)]


def _fits(wanted: LocalName, each: BuiltIn) -> bool:
    if wanted.series != each.series:
        return False
    is_variant = wanted.variant in ("", each.variant, f"{each.width:g}deg") or (
        wanted.variant == each.datum.name and each.variant != "unified"
    )
    # A system of one zone is also called its "zone 1", where that cannot mean another.
    is_only_zone = each.zone is None and wanted.zone == 1 and wanted.variant == each.variant
    return is_variant and (wanted.zone in (None, each.zone) or is_only_zone)


def _not_built_in(name: str, wanted: LocalName) -> CrsError:
    others = [each for each in built_in_systems() if each.series == wanted.series]
    if not others and wanted.series[4:].isdigit():
        others = systems_of_region(int(wanted.series[4:]))
    if others:
        known = "; ".join(each.title for each in others)
        return CrsError(tr("“{name}” is not built in. These are: {known}.", name=name, known=known))
    if wanted.series.startswith("SK-63"):
        districts = ", ".join(sorted({each.series[-1] for each in built_in_systems() if each.is_sk63}))
        return CrsError(tr("Name a district and a zone of SK-63, as in SK-63/X4. Districts: {known}.", known=districts))
    return CrsError(tr("“{name}” is neither built in nor saved. Define it from its key, or fit it.", name=name))


def _from_json(entry: dict[str, Any]) -> BuiltIn:
    if entry["shift"]:
        datum = own_datum(_BESSEL, WGS84, Helmert.from_values(entry["shift"], "position-vector"))
    else:
        datum = SK95 if entry["datum"] == SK95.name else SK42
    return BuiltIn(
        entry["series"],
        entry["variant"],
        entry["zone"],
        tuple(entry["regions"]),
        TmercKey(*entry["key"]),
        entry["width"],
        datum,
        tuple(entry["lists"]),
        tuple(entry["codes"]),
        tuple(entry["doubts"]),
    )
