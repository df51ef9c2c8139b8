"""The codes under the authority PZ90. They are part of the stored format: none ever changes its meaning."""

from __future__ import annotations

from ..crs.built_in import BuiltIn
from ..datums.definitions import Datum

# A zone or an EPSG code is added to these. Saved systems count on from 100001.
SIX_DEGREE, THREE_DEGREE, NORMAL_HEIGHT, COMPOUND = 1100, 1200, 2000, 20_000
_MSK, _SK63 = 5_000_000, 6_000_000
_CITIES = {"MGGT": 4_000_077, "MSK-1964": 4_000_078}
_VARIANTS = ("", "1.5deg", "3deg", "6deg", "SK-42", "SK-95", "unified")  # only ever appended to


def compound_code(datum: Datum) -> int:
    return COMPOUND + (datum.geographic_code or 0)


def built_in_code(system: BuiltIn) -> int:
    """Made of the name alone: MSK-50/2 is 5050002, and SK-63/X4, X being the 24th letter, is 6024004."""
    if system.series in _CITIES:
        return _CITIES[system.series]
    if system.is_sk63:
        series = _SK63 + 1000 * (ord(system.series[-1]) - ord("A") + 1)
    else:
        series = _MSK + 1000 * int(system.series.removeprefix("MSK-"))
    return series + 100 * _VARIANTS.index(system.variant) + (system.zone or 0)
