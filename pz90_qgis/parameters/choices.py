"""The drop-down lists of gravity models and quasigeoids: built in, downloaded and recently used."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsSettings

from pz90_core.gravity.models.downloads import stored_models

from ..running import definitions

# Names, not positions, since the lists change and a saved model or a history entry must go on meaning the same.
MODELS, QUASIGEOIDS = "models", "quasigeoids"
_BUILT_IN = {MODELS: ("EGM2008-360", "TM-60"), QUASIGEOIDS: ("EGM2008-grid", "EGM2008-360", "TM-60")}
_RECENT = 5


def drop_down(name: str, label: str, kind: str) -> Any:
    """A dialog starts at EGM2008; a script that leaves the parameter out has chosen nothing."""
    parameter = definitions.text(name, label, optional=True)
    listed = names(kind)
    parameter.setMetadata({"widget_wrapper": {"value_hints": listed}})
    parameter.setGuiDefaultValueOverride(listed[0])
    return parameter


def names(kind: str) -> list[str]:
    return [*_BUILT_IN[kind], *stored_models(), *(path for path in _recent(kind) if Path(path).is_file())]


def remember(kind: str, name: str) -> None:
    if Path(name).is_file():
        path = str(Path(name).absolute())
        QgsSettings().setValue(f"pz90/recent/{kind}", list(dict.fromkeys([path, *_recent(kind)]))[:_RECENT])


def _recent(kind: str) -> list[str]:
    return QgsSettings().value(f"pz90/recent/{kind}", [], type=list) or []
