"""A MapInfo file's own CoordSys clause, and bounds that keep a millimetre."""

from __future__ import annotations

import re
import shutil
import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...base.files import cannot_read
from .code_pages import MAPINFO_CHARSETS
from .kinds import beside

ENCODING = "CP1251"
_HEAD_BYTES = 1 << 16
_RASTER = re.compile(rb'\bType\s+"?RASTER\b', re.IGNORECASE)
_CHARSET = re.compile(rb'\bcharset\s+"?([\w-]+)', re.IGNORECASE)
_SCAN_CLAUSE = re.compile(rb"^[ \t]*(CoordSys\b.*)", re.IGNORECASE | re.MULTILINE)
_CLAUSE = re.compile(r"^\s*(CoordSys\b.*?)^\s*(?:Transform|Columns|Data)\b", re.IGNORECASE | re.MULTILINE | re.DOTALL)

# The first block of a .map: its mark and version; its datum, projection, ellipsoid and unit; 6 + 3 + 5 parameters.
_MAP_HEADER = struct.Struct("<256xih100xhxBBB32x6d8d")
_DATUM_CODE_AT = 362
_AFFINE = struct.Struct("<512xBB6x6d")
_MARK, _WITH_DATUM_CODE, _WITH_ROTATIONS = 42424242, 500, 300
_NON_EARTH, _DEGREES, _TRANSVERSE_MERCATOR, _METRES = 0, 1, 8, 7
_OWN_DATUMS = (0, 999, 9999)
_PULKOVO = (1001, (24, -123, -94, -0.02, 0.25, 0.13, 1.1, 0))  # older files have only its numbers
_WGS84 = (104, 28)  # the datum, and its ellipsoid


def own_clause(path: Path) -> str | None:
    """The CoordSys of a .mif or .tab. None if it has none, or one that is best left to GDAL."""
    suffix = path.suffix.lower()
    if suffix == ".tab" and is_raster_table(path):
        found = _SCAN_CLAUSE.search(_head(path))
        return found and found[1].decode("latin-1").strip()
    file = path if suffix == ".mif" else map_file(path) if suffix == ".tab" else None
    if file is None:
        return None
    return mif_clause(_head(file)) if suffix == ".mif" else map_clause(_head(file))


def is_raster_table(tab: Path) -> bool:
    return _RASTER.search(_head(tab)) is not None


def _head(file: Path) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(_HEAD_BYTES)
    except OSError as error:
        raise cannot_read(file, error) from error


def map_file(tab: Path) -> Path | None:
    """Where a .tab keeps its geometries."""
    return beside(tab, ".map")


def tab_encoding(tab: Path) -> str | None:
    """The one that it states, if that is one which Russian files state wrongly."""
    found = _CHARSET.search(_head(tab))
    return found and MAPINFO_CHARSETS.get(found[1].decode().lower())


def write_neutral(tab: Path, copy: Path) -> None:
    """The same table, stating no code page."""
    try:
        copy.write_bytes(_CHARSET.sub(lambda found: found[0].replace(found[1], b"Neutral"), tab.read_bytes()))
        for part in filter(None, (beside(tab, suffix) for suffix in (".dat", ".dbf", ".map", ".id", ".ind"))):
            shutil.copyfile(part, copy.with_suffix(part.suffix))
    except OSError as error:
        raise cannot_read(tab, error) from error


def unname_own_datum(tab: Path) -> None:
    """Leave a datum 9999 to be known by its parameters, as in files before MapInfo 7.8.

    GDAL's table has datums with that code, and by it a Bessel one reopens as Bosnia's, 104 m off in Moscow.
    """
    file = map_file(tab)
    if file is not None and _MAP_HEADER.unpack_from(_head(file))[2] in _OWN_DATUMS:
        with file.open("r+b") as stream:
            stream.seek(_DATUM_CODE_AT)
            stream.write(bytes(2))


def mif_clause(head: bytes) -> str | None:
    found = _CLAUSE.search("\n".join(filter(None, map(str.strip, head.decode("latin-1").splitlines()))))
    return None if found is None else " ".join(found[1].split())


def map_clause(head: bytes) -> str | None:
    if len(head) < _MAP_HEADER.size:
        return None
    mark, version, code, projection, ellipsoid, unit, *numbers = _MAP_HEADER.unpack_from(head)
    if mark != _MARK:
        return None
    if projection == _NON_EARTH:
        return 'CoordSys NonEarth Units "m"'
    if projection != _DEGREES and (projection, unit) != (_TRANSVERSE_MERCATOR, _METRES):
        return None
    shift = numbers[6:] if version >= _WITH_ROTATIONS else [*numbers[6:9], 0, 0, 0, 0, 0]
    words = [str(projection), _datum(code if version >= _WITH_DATUM_CODE else 0, ellipsoid, shift)]
    if projection == _TRANSVERSE_MERCATOR:
        words += ['"m"', _listed(numbers[:5])]
    clause = "CoordSys Earth Projection " + ", ".join(words)
    if version >= _WITH_DATUM_CODE and len(head) >= _AFFINE.size:
        is_affine, affine_unit, *plane = _AFFINE.unpack_from(head)
        # Where the header is one block long, these bytes begin the next block, and have no unit in them.
        if is_affine == 1 and affine_unit == _METRES:
            clause += f' Affine Units "m", {_listed(plane)}'
    return clause


def own_datum(ellipsoid: int, shift: Sequence[float]) -> str:
    """A datum by its ellipsoid's code and its seven parameters to WGS 84, which rotate the frame."""
    return _datum(0, ellipsoid, [*shift, 0])


def _datum(code: int, ellipsoid: int, shift: Sequence[float]) -> str:
    if code not in _OWN_DATUMS:
        return str(code)
    if ellipsoid == _WGS84[1] and not any(shift):
        return str(_WGS84[0])
    return str(_PULKOVO[0]) if tuple(shift) == _PULKOVO[1] else f"9999, {ellipsoid}, {_listed(shift)}"


def _listed(numbers: Sequence[float]) -> str:
    return ", ".join(np.format_float_positional(number + 0.0, trim="-") for number in numbers)


def bounds(extent: Sequence[float], *, is_in_degrees: bool) -> tuple[float, float, float, float]:
    """MapInfo stores 2·10⁹ steps between the bounds: of 1 mm here, so round coordinates stay round.

    `extent` is GDAL's: both limits of x, then of y. Data wider than 2,000 km, or 10°, get longer steps.
    """
    west, east, south, north = extent
    least, rounding = (5, 1) if is_in_degrees else (1_000_000, 10_000)
    limits = []
    for low, high in ((west, east), (south, north)):
        middle = round((low + high) / 2 / rounding) * rounding
        half = max(least, (max(high - middle, middle - low) // rounding + 1) * rounding)
        limits.append((middle - half, middle + half))
    return limits[0][0], limits[1][0], limits[0][1], limits[1][1]
