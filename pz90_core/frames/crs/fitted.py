"""What a fitted system knows beside its CRS: where it holds, how well, and the files of its surfaces."""

from __future__ import annotations

import hashlib
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyproj

from ...base.files import cannot_write, staged, user_folder
from ...base.messages import tr
from ..errors import CrsError
from ..operations import pipelines

FILE_NAME = re.compile(r"[\w-]{1,80}\.(?:json|tif)", re.ASCII)
_PLANE, _THEN = "plane", ", then pz90 "


@dataclass(frozen=True)
class Fitted:
    """It holds within `reach` metres of `centre`, which is in its own coordinates, east first.

    `error` is the RMS in metres with each point left out, if known, for points on the datum `measured_in`.
    """

    centre: tuple[float, float]
    reach: float
    error: float | None = None
    measured_in: str = ""

    @classmethod
    def from_json(cls, entry: dict[str, Any]) -> Fitted:
        (east, north), error = map(float, entry["centre"]), entry.get("error")
        if not math.isfinite(east + north + float(entry["reach"]) + float(error or 0)):
            raise ValueError(entry)
        return cls((east, north), float(entry["reach"]), error and float(error), str(entry.get("measured_in", "")))


def surface_name(stem: str, content: bytes, suffix: str) -> str:
    """After its content, so that a layer made with a system which has since been replaced keeps its own."""
    return f"{stem}-{hashlib.sha256(content).hexdigest()[:12]}{suffix}"


def write_surface(name: str, content: bytes) -> None:
    try:
        _folder().mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise cannot_write(_folder(), error) from error
    with staged(_folder() / name) as draft:
        draft.write_bytes(content)


def surface_path(name: str, system_name: str) -> Path:
    path = _folder() / name
    if not path.is_file():
        text = tr("The system “{name}” needs the file {path}. Copy it from the computer where the system was fitted.")
        raise CrsError(text.format(name=system_name, path=path))
    return path


def conversion_name(distortion: str) -> str:
    """No CRS can hold a distortion surface, so the conversion that comes before it names its file."""
    return f"{_PLANE}{_THEN}{distortion}" if distortion else _PLANE


def distortion_of(crs: pyproj.CRS) -> str:
    conversion = (crs.source_crs if crs.is_bound else crs).to_json_dict().get("conversion", {})
    name = conversion.get("name", "").removeprefix(_PLANE + _THEN)
    return name if FILE_NAME.fullmatch(name) else ""


def distortion_steps(crs: pyproj.CRS) -> tuple[str, ...]:
    """What follows the CRS's own conversion."""
    name = distortion_of(crs)
    if not name:
        return ()
    path = surface_path(name, crs.name)
    location = pipelines.grid_location(path)
    if location is None:
        raise CrsError(tr("PROJ cannot take {path}: move it to a path with no comma or quote.", path=path))
    return (f"+proj=tinshift +file={location}",)


def _folder() -> Path:
    return user_folder() / "surfaces"
