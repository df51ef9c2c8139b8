"""Where the data and translations that ship with the package are."""

from __future__ import annotations

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def resource_folder(name: str) -> Path:
    """A wheel carries it inside the package; the source tree and the plugin, beside it."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / "resources" / name


def data_file(name: str) -> Path:
    return resource_folder("data") / name
