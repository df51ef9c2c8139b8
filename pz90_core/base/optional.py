"""Libraries that only some features need."""

from __future__ import annotations

import importlib
from typing import Any

import numpy as np

from .errors import UsageError
from .messages import tr


def shapely_module(name: str) -> Any:
    """`shapely.<name>`, or an error that says how to get it."""
    try:
        return importlib.import_module(f"shapely.{name}")
    except ImportError as error:
        raise UsageError(
            tr(
                "This needs Shapely. QGIS for Windows and macOS includes it; on Debian install python3-shapely, and "
                "outside QGIS run: pip install shapely."
            )
        ) from error


def made_valid(shape: Any) -> Any:
    """A Shapely geometry without self-crossings. Shapely 1.7 has no `make_valid`, and `buffer(0)` drops area."""
    validation, operations = shapely_module("validation"), shapely_module("ops")
    if hasattr(validation, "make_valid"):
        return validation.make_valid(shape)
    if "Polygon" not in shape.geom_type:
        return shape
    polygons = getattr(shape, "geoms", [shape])
    rings = [np.array(ring.coords) for polygon in polygons for ring in (polygon.exterior, *polygon.interiors)]
    faces = operations.polygonize(
        operations.unary_union([shapely_module("geometry").LineString(ring) for ring in rings])
    )
    return operations.unary_union([face for face in faces if _crossings(face.representative_point(), rings) % 2])


def _crossings(point: Any, rings: list[np.ndarray]) -> int:
    """How many sides a ray meets on its way east."""
    start, end = (np.concatenate([ring[part, :2] for ring in rings]) for part in (np.s_[:-1], np.s_[1:]))
    spans = (start[:, 1] > point.y) != (end[:, 1] > point.y)
    (x, y), (width, height) = start[spans].T, (end - start)[spans].T
    return int(np.sum(x + (point.y - y) * width / height > point.x))
