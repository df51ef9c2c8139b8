"""What a project remembers of the operations that pz90 put into it, so that they can be taken out again."""

from __future__ import annotations

import json
from dataclasses import dataclass, field

from qgis.core import QgsProject

from pz90_core.base.errors import DataError
from pz90_core.base.messages import tr

Pair = tuple[str, str]
_ENTRY, _VERSION = ("pz90", "routes"), 2


@dataclass
class Record:
    """`earlier` has each pair's pipeline before pz90's, or "". `ours` has pz90's, which version 1 did not keep."""

    earlier: dict[Pair, str] = field(default_factory=dict)
    ours: dict[Pair, str] = field(default_factory=dict)
    edition: str | None = None
    reversed_signs: str | None = None
    is_declined: bool = False

    @classmethod
    def of(cls, project: QgsProject) -> Record:
        text = project.readEntry(*_ENTRY)[0]
        if not text:
            return cls()
        try:
            stored = json.loads(text)
            if stored["version"] > _VERSION:
                raise DataError(tr("The project's routes were set by a newer pz90. Update pz90 to change them."))
            earlier, ours = (
                {(str(first), str(second)): str(pipeline) for first, second, pipeline in stored.get(name, [])}
                for name in ("earlier", "ours")
            )
            edition, signs = (str(stored.get(name) or "") or None for name in ("edition", "reversed_signs"))
        except (ValueError, LookupError, TypeError, RecursionError) as error:
            text = tr("The project's record of its routes cannot be read ({reason}).", reason=error)
            raise DataError(text) from error
        return cls(earlier, ours, edition, signs, bool(stored.get("declined")))

    def write(self, project: QgsProject) -> None:
        stored = {
            "version": _VERSION,
            "earlier": [[*pair, pipeline] for pair, pipeline in self.earlier.items()],
            "ours": [[*pair, pipeline] for pair, pipeline in self.ours.items()],
            "edition": self.edition,
            "reversed_signs": self.reversed_signs,
            "declined": self.is_declined,
        }
        project.writeEntry(*_ENTRY, json.dumps(stored))
