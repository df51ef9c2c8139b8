"""Where the plugin's own files are."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).resolve().parents[1] / "resources"
MANUAL = FOLDER.parent / "docs"
ICON = FOLDER / "icons" / "pz90.svg"


def icon() -> QIcon:
    return QIcon(str(ICON))
