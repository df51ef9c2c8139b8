"""What a file says of its own Z and epoch, so that the next job need not guess; docs/heights.md describes it."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import DataError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.messages import tr
from .vectors.mapinfo import map_file

ELLIPSOIDAL, NORMAL, ORTHOMETRIC = "ellipsoidal", "normal", "orthometric"
VERSION = 1
RECORD_ENDING = ".pz90"
_VERSION, _HEIGHTS, _DATUM = "PZ90_RECORD", "PZ90_HEIGHTS", "PZ90_HEIGHTS_DATUM"
_GRID, _SHIFT, _EPOCH = "PZ90_HEIGHTS_GRID", "PZ90_SHIFTED_AT", "PZ90_EPOCH"
KEYS = (_VERSION, _HEIGHTS, _DATUM, _GRID, _SHIFT, _EPOCH)
_CRS = "PZ90_CRS"
_CHECKED_BYTES = 1 << 16
_LARGEST_BYTES = 1 << 16


@dataclass(frozen=True)
class Record:
    """`height` is the kind of Z, if known. Ellipsoidal heights count from `datum`, however often Z has been kept since.

    `grid` names the quasigeoid that gave normal heights. `is_flat` says that the shifts since `datum` were computed
    at height 0, as they are until a job has established what Z is.
    """

    height: str | None = None
    datum: str = ""
    grid: str = ""
    is_flat: bool = True
    epoch: float | None = None

    def __bool__(self) -> bool:
        return bool(self.height or self.datum or self.epoch)

    def items(self) -> dict[str, str]:
        """As metadata."""
        found = {
            _VERSION: str(VERSION),
            _HEIGHTS: self.height or "unknown",
            _DATUM: self.datum,
            _GRID: self.grid,
            _SHIFT: "zero" if self.is_flat else "height",
            _EPOCH: "" if self.epoch is None else f"{self.epoch:.10g}",
        }
        return {key: value for key, value in found.items() if value}

    @classmethod
    def from_items(cls, items: Mapping[str, str], name: object) -> Record:
        """`name` is the file or layer, for an error."""
        try:
            version, epoch = int(items.get(_VERSION, VERSION)), float(items.get(_EPOCH, "nan"))
        except ValueError as error:
            raise _damaged(name) from error
        if version > VERSION:
            raise DataError(tr("{path} was written by a newer pz90. Update pz90 to read it.", path=name))
        height = items.get(_HEIGHTS)
        return cls(
            height if height in (ELLIPSOIDAL, NORMAL, ORTHOMETRIC) else None,
            items.get(_DATUM, ""),
            items.get(_GRID, ""),
            items.get(_SHIFT) != "height",
            epoch if math.isfinite(epoch) else None,
        )


NO_RECORD = Record()


def write_beside(path: Path, record: Record, crs: str | None = None) -> None:
    """For a finished draft whose format has no room for a record, or for its `crs`. `staged` publishes both files."""
    if record or crs:
        items = {**record.items(), **({_CRS: crs} if crs else {}), "sha256": _digest(path)}
        content = json.dumps(items, ensure_ascii=False, indent=1)
        _beside(path).write_text(content + "\n", encoding="utf-8", errors="replace")


def has_record_beside(path: PathLike) -> bool:
    return Path(path).is_file() and _beside(Path(path)).is_file()


def read_beside(path: PathLike, feedback: Feedback) -> Record:
    """The record that `write_beside` left, unless another program has since written the file anew."""
    if not has_record_beside(path):
        return NO_RECORD
    items, file = _current_items(Path(path)), _beside(Path(path))
    if items is not None:
        return Record.from_items(items, file)
    text = tr(
        "{path} has changed since pz90 wrote it, so {record} no longer says what its heights and epoch are.",
        path=Path(path).name,
        record=file.name,
    )
    feedback.warn(text)
    return NO_RECORD


def crs_beside(path: PathLike) -> str | None:
    """The CRS that the file's format could not hold, while the file is as it was written."""
    return (_current_items(Path(path)) or {}).get(_CRS) if has_record_beside(path) else None


def _current_items(path: Path) -> dict[str, str] | None:
    try:
        with _beside(path).open("rb") as stream:
            items = {key: str(value) for key, value in json.loads(stream.read(_LARGEST_BYTES)).items()}
        return items if items.get("sha256") == _digest(path) else None
    except (OSError, ValueError, AttributeError, RecursionError) as error:
        raise _damaged(_beside(path)) from error


def _beside(path: Path) -> Path:
    return path.parent / (path.name + RECORD_ENDING)


def _digest(path: Path) -> str:
    coordinates = (map_file(path) if path.suffix.lower() == ".tab" else None) or path
    with coordinates.open("rb") as file:
        return hashlib.sha256(file.read(_CHECKED_BYTES)).hexdigest()


def _damaged(name: object) -> DataError:
    return DataError(tr("The record of heights and epoch in {name} is damaged. Delete it.", name=name))
