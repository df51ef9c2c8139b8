"""CRSs that have lost their datum on the way through a file, and what can still be told of them."""

from __future__ import annotations

import re
from collections.abc import Iterator

import pyproj

from ...base.ellipsoids import KRASOVSKY, Ellipsoid
from ...base.errors import UsageError
from ...base.messages import tr
from ..datums.definitions import DATUMS, SK42, SK95, WGS84, Datum, find_datum
from ..datums.editions import GOST_2017
from ..datums.helmert import Helmert
from ..datums.reversals import is_same_ellipsoid, official_values
from ..errors import CrsError
from .built_in import with_key
from .tmerc_keys import TmercKey
from .zones import PREFIX, Zoning

_IN_NAME = re.compile(r"towgs84[=_]([-+\d.,_ ]{5,200})$")


def shifts_in_name(datum_name: str) -> list[Helmert]:
    """PROJ writes a +towgs84 into the name of the datum. In a .prj both its commas and its points become "_"."""
    found = _IN_NAME.search(datum_name)
    if found is None:
        return []
    words = found[1].strip("_ ")
    readings = [words.split(",")] if "," in words else _groupings(words.split("_")[:15], 7)
    shifts = []
    for reading in readings:
        try:
            shifts.append(Helmert.from_values([float(number) for number in reading], "position-vector"))
        except (ValueError, UsageError):
            continue
    return list(dict.fromkeys(shifts))


def _groupings(parts: list[str], most: int) -> Iterator[list[str]]:
    """Every way to read the parts as up to `most` numbers, each a whole part with or without a fraction."""
    if not parts:
        yield []
    elif most and not re.match(r"[-+]?0\d", parts[0]):
        yield from ([parts[0], *rest] for rest in _groupings(parts[1:], most - 1))
        if len(parts) > 1 and parts[1].isdigit():
            yield from ([f"{parts[0]}.{parts[1]}", *rest] for rest in _groupings(parts[2:], most - 1))


def altered_ellipsoid(plain: pyproj.CRS, ellipsoid: Ellipsoid) -> str:
    """What is wrong with a CRS that names a known datum, but not its ellipsoid."""
    datum = find_datum(plain.datum.name)
    if datum is None or is_same_ellipsoid(datum.ellipsoid, ellipsoid):
        return ""
    own = datum.ellipsoid
    if abs(own.semimajor_axis - ellipsoid.semimajor_axis) >= 1e-4:
        text = tr(
            "The CRS “{crs}” names {datum}, but its semi-major axis is {given:.12g} m in place of {right:.12g} m."
        )
        return text.format(crs=plain.name, datum=datum.name, given=ellipsoid.semimajor_axis, right=own.semimajor_axis)
    text = tr("The CRS “{crs}” names {datum}, but its flattening is 1/{given:.12g} in place of 1/{right:.12g}.")
    return text.format(
        crs=plain.name, datum=datum.name, given=ellipsoid.inverse_flattening, right=own.inverse_flattening
    )


def unknown_datum(plain: pyproj.CRS, ellipsoid: Ellipsoid, key: TmercKey | None) -> CrsError:
    """The refusal of a CRS with neither a known datum nor a shift, with the nearest way out."""
    altered = altered_ellipsoid(plain, ellipsoid)
    if altered:
        return CrsError(f"{altered} " + tr("Mend the CRS, or give your own seven parameters (--helmert)."))
    if not is_same_ellipsoid(ellipsoid, KRASOVSKY):
        return CrsError(
            tr(
                "The CRS “{crs}” is on the datum “{datum}”, for which there is no official route. "
                "Assign a CRS on one of {known}, or give your own seven parameters.",
                crs=plain.name,
                datum=plain.datum.name,
                known=", ".join(datum.name for datum in DATUMS),
            )
        )
    text = tr(
        "The CRS “{crs}” is on Krassovsky's ellipsoid, but does not say whether it is SK-42 or SK-95, which lie "
        "metres apart.",
        crs=plain.name,
    )
    names = _names_for(plain, key)
    if names:
        return CrsError(f"{text} " + tr("Name it in its place: {names}.", names=tr(" or ").join(names)))
    shifts = {datum.name.replace("-", "").lower(): _towgs84(datum) for datum in (SK42, SK95)}
    return CrsError(f"{text} " + tr("Add to its PROJ string {sk42} for SK-42, or {sk95} for SK-95.", **shifts))


def _names_for(plain: pyproj.CRS, key: TmercKey | None) -> list[str]:
    if key is None:
        return [SK42.name, SK95.name] if plain.is_geographic else []
    zone = int(key.false_easting // PREFIX)
    zonings = [Zoning(datum, width) for width in (6, 3) for datum in (SK42, SK95)]
    zones = [zoning.name(zone) for zoning in zonings if zone and zoning.key(zone).is_like(key)]
    return zones or [f"{each.title} ({each.datum_name})" for each in with_key(key)[:3]]


def _towgs84(datum: Datum) -> str:
    values = official_values(datum, WGS84, GOST_2017) * [1, 1, 1, -1, -1, -1, 1]
    return "+towgs84=" + ",".join(f"{round(value, 3) + 0.0:g}" for value in values)
