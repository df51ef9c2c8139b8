"""GDAL's style strings, in which DXF and MapInfo files keep their pens, fills and texts."""

from __future__ import annotations

import cmath
import codecs
import math
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...base.feedback import Feedback
from .access import opened, rows_of

_START = "LABEL("
_ITEM = re.compile(r'([a-z]{1,2}):("(?:[^"\\]|\\.)*"|[^,)]*)', re.DOTALL)
_NUMBER = re.compile(r"[-+]?(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:e[-+]?\d{1,2})?")
_BASELINE_LEFT = "1"
_ON_BASELINE = {"10": "1", "11": "2", "12": "3"}  # GDAL does not write the anchors under it
_SAME_SIZE = 0.01


@dataclass(frozen=True)
class Label:
    """A text's style: t is the text, s the height, a the angle, p the anchor, and dx, dy the anchor's place."""

    items: Mapping[str, str]

    @classmethod
    def of(cls, style: str) -> Label | None:
        return cls(dict(_ITEM.findall(style[len(_START) :]))) if is_label(style) else None

    def __str__(self) -> str:
        return _START + ",".join(f"{key}:{value}" for key, value in self.items.items()) + ")"

    def with_text(self, text: str) -> Label:
        return Label({**self.items, "t": '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'})

    def anchored(self) -> tuple[Label, tuple[float, float] | None]:
        """With no dx and dy, which GDAL would add to a point that has been moved, and the shift that the point needs.

        A DXF's text has its start and its anchor. The start serves, unless the writer left it far off.
        """
        items = {key: value for key, value in self.items.items() if key not in ("dx", "dy")}
        shift, anchor = (self._number("dx"), self._number("dy")), items.get("p", _BASELINE_LEFT)
        is_far = anchor != _BASELINE_LEFT and math.hypot(*shift) > 2 * self._number("s") * len(items.get("t", ""))
        items["p"] = _BASELINE_LEFT if any(shift) and not is_far else _ON_BASELINE.get(anchor, anchor)
        return Label(items), shift if is_far else None

    def turned(self, factor: complex) -> Label:
        """A level text stays level."""
        items = dict(self.items)
        if self._number("a"):
            items["a"] = f"{self._number('a') + math.degrees(cmath.phase(factor)):.3f}"
        if abs(abs(factor) - 1) > _SAME_SIZE and items.get("s", "").endswith("g"):
            items["s"] = f"{self._number('s') * abs(factor):.12f}g"
        return Label(items)

    def _number(self, key: str) -> float:
        found = _NUMBER.match(self.items.get(key, ""))
        return float(found[0]) if found else 0.0


PLAIN_LABEL = Label({"f": '"Arial"', "s": "2g"})  # GDAL writes a point as a text if it has such a style


def is_label(style: str) -> bool:
    return style.startswith(_START)


def turned(styles: Mapping[int, str], factor: complex) -> dict[int, str]:
    """With the texts turned and scaled as the drawing is."""
    labels = ((key, style, Label.of(style)) for key, style in styles.items())
    return {key: style if label is None else str(label.turned(factor)) for key, style, label in labels}


def of_mapinfo(path: Path, encoding: str, feedback: Feedback) -> dict[int, str]:
    """By feature id. `encoding` is for a file whose Charset does not say it."""
    try:
        encoding = codecs.lookup(encoding).name
    except LookupError:
        encoding = "cp1251"
    with opened(path) as file:
        rows = rows_of(file.GetLayer(0), feedback)
        return {row.GetFID(): sys.intern(_decoded(row.GetStyleString() or "", encoding)) for row in rows}


def _decoded(text: str | bytes, encoding: str) -> str:
    raw = text if isinstance(text, bytes) else text.encode("utf-8", "surrogateescape")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("cp1251" if encoding == "utf-8" else encoding, "replace")
