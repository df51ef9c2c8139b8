"""Which built-in systems hold at a place, and which of them a few typed words can mean."""

from __future__ import annotations

from ..crs.built_in import BuiltIn, built_in_systems, by_state_code, named, systems_of_region
from .regions import matching_regions, place_at, region_numbered


def systems_at(longitude: float, latitude: float) -> list[BuiltIn]:
    """The nearest zone of each system of the region there; the one that the state register uses comes first."""
    place = place_at(longitude, latitude)
    if place.kind != "region":
        return []

    def off_meridian(each: BuiltIn) -> float:
        return abs((longitude - each.key.meridian + 180) % 360 - 180)

    nearest: dict[tuple[str, str], BuiltIn] = {}
    for each in sorted(systems_of_region(place.number), key=off_meridian):
        # MSK-163 to MSK-170 are the zones of one system.
        nearest.setdefault((each.series if each.zone is not None else each.series[:5], each.variant), each)
    return sorted(
        nearest.values(),
        key=lambda each: (off_meridian(each) > (each.width or 360), not each.state_codes, each.is_sk63),
    )


def system_at(longitude: float, latitude: float) -> BuiltIn | None:
    return next(iter(systems_at(longitude, latitude)), None)


def search_systems(text: str) -> list[BuiltIn]:
    """By a system's name or its start, a state code, or a region's name, number or cadastral number."""
    words = text.strip()
    if not words:
        return list(built_in_systems())
    found = named(words) or list(filter(None, [by_state_code(words)]))
    found = found or [each for region in matching_regions(words) for each in systems_of_region(region.number)]
    start = words.casefold()
    found = found or [
        each
        for each in built_in_systems()
        if any(name.casefold().startswith(start) for name in (each.name, each.title))
    ]
    return list(dict.fromkeys(found))


def region_names(built_in: BuiltIn) -> str:
    """The regions that use a system."""
    return ", ".join(dict.fromkeys(region.name for region in map(region_numbered, built_in.regions) if region))
