"""Features as GeoJSON, or as CSV with a column of WKT. Neither needs GDAL."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...base.feedback import Feedback
from ..catalogue.options import PLAIN
from ..catalogue.writer import table_writer
from .features import FIELDS, Feature

_BATCH = 500
_WGS84 = "EPSG:4326"


def write_geojson(path: Path, features: Sequence[Feature], crs: str | None, feedback: Feedback) -> None:
    """`crs` is an EPSG code or WKT. It goes in the member of the 2008 standard, which GDAL reads; null is none."""
    stated = None if crs is None else {"type": "name", "properties": {"name": crs}}
    member = "" if crs == _WGS84 else f'"crs": {json.dumps(stated)}, '
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.write(f'{{"type": "FeatureCollection", {member}"features": [')
        for index, feature in enumerate(features):
            if not index % _BATCH:
                feedback.progress(index / len(features))
            file.write((",\n" if index else "\n") + encode(feature.__geo_interface__))
        file.write("\n]}\n")


def write_csv(path: Path, features: Sequence[Feature], feedback: Feedback) -> None:
    with table_writer(path, PLAIN, feedback) as writer:
        for start in range(0, max(len(features), 1), _BATCH):
            feedback.progress(start / max(len(features), 1))
            batch = features[start : start + _BATCH]
            columns = [(name, [_cell(feature[place]) for feature in batch]) for place, name in enumerate(FIELDS)]
            writer.write([*columns, ("WKT", [_wkt(feature.geometry) for feature in batch])])


def _cell(value: object) -> str:
    """The text comes from someone else's file, so a spreadsheet must not take it for a formula."""
    if isinstance(value, str):
        return "'" + value if value.startswith(("=", "+", "-", "@")) and len(value) > 1 else value
    return "" if value is None else f"{value:.15g}"


def _wkt(geometry: dict[str, Any] | None) -> str:
    if geometry is None:
        return ""
    if "geometries" in geometry:
        return f"GEOMETRYCOLLECTION ({', '.join(map(_wkt, geometry['geometries']))})"
    return f"{geometry['type'].upper()} {_bracketed(geometry['coordinates'])}"


def _bracketed(items: list[Any]) -> str:
    if isinstance(items[0][0], float):
        return f"({', '.join(f'{east!r} {north!r}' for east, north in items)})"
    return f"({', '.join(map(_bracketed, items))})"
