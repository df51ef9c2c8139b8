"""Which dropped files are Rosreestr's extracts, and how they are opened."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pz90_core.formats.cadastre.deliveries import SIGNATURE_SUFFIXES, SUFFIXES, holds_extract
from pz90_core.formats.cadastre.features import LAYERS, LINES
from pz90_core.formats.cadastre.schemas import KINDS

from ..background import run_and_load

_DELIVERED = (*SUFFIXES, *SIGNATURE_SUFFIXES, ".pdf", ".html", ".db", ".ini", "")


def is_dropped_extract(path: str) -> bool:
    """A folder that also holds other data, such as shapefiles, is left to QGIS."""
    try:
        if Path(path).is_dir():
            is_candidate = all(file.suffix.lower() in _DELIVERED for file in Path(path).iterdir())
        else:
            is_candidate = path.lower().endswith(SUFFIXES)
        return is_candidate and holds_extract(path)
    except OSError:
        return False


def open_extracts(iface: Any, files: Sequence[str]) -> None:
    sinks = [LAYERS[key][0].upper() for key in (*KINDS, LINES)]
    run_and_load(iface, "importextract", {"INPUT": list(files)}, sinks)
