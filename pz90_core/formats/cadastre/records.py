"""The records of an extract, alike for every generation of the format."""

from __future__ import annotations

import math
import re
import sys
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from ...base.arrays import Floats
from . import schemas

Circle = tuple[float, float, float]  # east, north, radius
PREFIX = 1e6  # metres of easting to a zone
_REGION = re.compile(r"([0-9]{1,2})[:.-]")


@dataclass
class Contour:
    """Geometry in one system, which the extract calls `label`. A path is rows of east and north, as written."""

    label: str = ""
    paths: list[Floats] = field(default_factory=list)
    circles: list[Circle] = field(default_factory=list)
    point_error: float | None = None
    is_damaged: bool = False  # a coordinate is missing, or is not a number

    def by_zone(self) -> list[Contour]:
        """Under one label there may be rings in several zones, which their eastings' prefixes tell apart."""
        if self.is_damaged or len(self.paths) + len(self.circles) == 1:
            return [self]
        parts: dict[float, Contour] = defaultdict(lambda: Contour(self.label, point_error=self.point_error))
        for path in self.paths:
            parts[max(path[0, 0] // PREFIX, 0)].paths.append(path)
        for circle in self.circles:
            parts[max(circle[0] // PREFIX, 0)].circles.append(circle)
        return list(parts.values())


@dataclass
class Record:
    """Areas are in square metres, and the value is in roubles. `date` and `file` are those of the extract."""

    kind: str
    number: str
    contours: list[Contour]
    type: str | None = None
    stated_area: float | None = None
    area_error: float | None = None
    category: str | None = None
    permitted_use: str | None = None
    purpose: str | None = None
    cadastral_value: float | None = None
    date: str | None = None
    file: str = ""
    quarter: str = ""
    omits_closing_points: bool = False  # as KPT 7 does

    @property
    def regions(self) -> tuple[int, ...]:
        """That of its number, then its quarter's, as a zone or a line may cross regions. 0 is unknown."""
        named = _regions(self.number[:3], self.quarter[:3])
        return named[:1] if self.kind in (schemas.PARCEL, schemas.BUILDING) else named


@lru_cache(maxsize=256)
def _regions(*starts: str) -> tuple[int, ...]:
    numbers = (int(found[1]) for found in map(_REGION.match, starts) if found)
    return tuple(dict.fromkeys(filter(None, numbers))) or (0,)


def record_of(kind: str, texts: Mapping[str, str], contours: list[Contour]) -> Record:
    """A record from the fields that `schemas` lists."""
    # Interned, since thousands of records say the same.
    values = {key: sys.intern(" ".join(text.split())) for key, text in texts.items()}

    def worded(key: str, classifier: Mapping[str, str]) -> str | None:
        code = values.get(f"{key}_code")
        return values.get(key) or classifier.get(code or "", code) or None

    def measured(key: str, unit: str, factors: Mapping[str, float]) -> float | None:
        value = number(values[key]) if key in values else None
        if value is None or unit not in values:
            return value
        factor = factors.get(values[unit].zfill(3))
        return None if factor is None else round(value * factor, 4)

    return Record(
        kind,
        values.get("number", "").replace(" ", ""),
        contours,
        type=worded("type", schemas.TYPES) or values.get("general_type") or values.get("marked_type"),
        stated_area=measured("area", "area_unit", schemas.SQUARE_METRES),
        area_error=measured("area_error", "area_unit", schemas.SQUARE_METRES),
        category=worded("category", schemas.CATEGORIES),
        permitted_use=values.get("use") or values.get("use_class") or values.get("use_code"),
        purpose=worded("purpose", schemas.PURPOSES),
        cadastral_value=measured("cost", "cost_unit", schemas.ROUBLES),
    )


def number(text: str) -> float | None:
    """None for what is not a number of a size that the register could hold."""
    try:
        value = float(text)
    except ValueError:
        try:
            value = float("".join(text.split()).replace(",", ".").replace("−", "-"))
        except ValueError:
            return None
    return value if math.fabs(value) < 1e15 else None


def iso_date(text: str) -> str | None:
    found = re.match(r"\s*(?:(\d{4}-\d\d-\d\d)|(\d\d)\.(\d\d)\.(\d{4}))", text)
    return None if found is None else found[1] or f"{found[4]}-{found[3]}-{found[2]}"
