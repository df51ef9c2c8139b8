"""Our metadata for the formats that have no place for them, in GDAL's file beside the grid."""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from pathlib import Path

_ITEM = re.compile(r'<MDI key="(PZ90_\w+)">([^<]*)</MDI>')
_LARGEST = 2**20


def write_sidecar(path: Path, metadata: Mapping[str, str]) -> None:
    items = "".join(f'<MDI key="{key}">{html.escape(value, quote=False)}</MDI>' for key, value in metadata.items())
    text = f"<PAMDataset><Metadata>{items}</Metadata></PAMDataset>\n"
    _beside(path).write_text(text, encoding="utf-8", errors="replace")


def read_sidecar(path: Path) -> dict[str, str]:
    try:
        with _beside(path).open(encoding="utf-8", errors="replace") as file:
            return {key: html.unescape(value) for key, value in _ITEM.findall(file.read(_LARGEST))}
    except OSError:
        return {}


def _beside(path: Path) -> Path:
    return path.with_name(path.name + ".aux.xml")
