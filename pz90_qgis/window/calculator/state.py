"""What the calculator remembers between sessions, in QGIS's settings."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field

from qgis.core import QgsSettings

from pz90_core.jobs.lookup.named_systems import OWN_MSK

SETTING, _VERSION = "pz90/calculator", 1
_LONGEST_TEXT, _MOST_ADDED = 50_000, 8


@dataclass
class State:
    """Systems are as the core takes them. `added` has the titles of those picked beyond the usual ones."""

    text: str = ""
    source: str = "WGS84"
    systems: list[str] = field(default_factory=lambda: [OWN_MSK, "GSK-2011", "GSK-2011/gk", "SK-42/gk", "WGS84"])
    added: dict[str, str] = field(default_factory=dict)
    heights: str = ""
    quasigeoid: str = ""
    record: dict[str, str] = field(default_factory=dict)
    dms: bool = True

    @classmethod
    def stored(cls) -> State:
        """What cannot be read starts afresh."""
        try:
            items = dict(json.loads(QgsSettings().value(SETTING, "{}", type=str)))
        except (ValueError, TypeError):
            items = {}
        usual = asdict(cls()) if items.get("version") == _VERSION else {}
        return cls(**{key: items[key] for key, value in usual.items() if isinstance(items.get(key), type(value))})

    def store(self) -> None:
        text = self.text if len(self.text) <= _LONGEST_TEXT else ""
        QgsSettings().setValue(SETTING, json.dumps({**asdict(self), "text": text, "version": _VERSION}))

    def add(self, system: str, title: str) -> None:
        """The oldest that are not in use make room."""
        unused = [key for key in self.added if key not in (system, self.source, *self.systems)]
        for key in unused[:-_MOST_ADDED]:
            del self.added[key]
        self.added[system] = title
