"""What GDAL gets wrong in a Russian DXF, or passes over in silence."""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ...base.feedback import Feedback
from ...base.files import cannot_read
from ...base.messages import phrase, tr
from ...base.text import narrow_encoding
from .access import legible, opened, rows_of
from .styles import Label

LAYER, TEXT, PAPER = "Layer", "Text", "PaperSpace"
OWN_FIELDS = (LAYER, TEXT, PAPER, "SubClasses", "Linetype", "EntityHandle", "ExtendedEntity", "RawCodeValues")
_ARCS = phrase("arcs and circles become chords of 4°, which stray by 0.06 % of the radius, and splines segments")
_BLOCKS = phrase("blocks, dimensions and leaders become their lines and texts")
_HATCHES = phrase("hatches become their outlines")
_PAPER = phrase("paper space is left out")
_CHANGES = {
    **dict.fromkeys((b"ARC", b"CIRCLE", b"ELLIPSE", b"SPLINE", b"HELIX"), _ARCS),
    **dict.fromkeys((b"INSERT", b"DIMENSION", b"LEADER", b"MULTILEADER", b"MLEADER", b"MLINE"), _BLOCKS),
    **dict.fromkeys((b"HATCH", b"SOLID", b"TRACE", b"WIPEOUT"), _HATCHES),
}
_KEPT = (b"POINT", b"LINE", b"POLYLINE", b"LWPOLYLINE", b"TEXT", b"MTEXT", b"3DFACE", b"ATTDEF")
_NO_ENTITIES = (b"VERTEX", b"SEQEND", b"ATTRIB", b"VIEWPORT", b"EOF")
_WITH_BULGES = (b"LWPOLYLINE", b"VERTEX")
_ESCAPE = re.compile(r"\\U\+([0-9A-C][0-9A-F]{3})", re.IGNORECASE)
_HIGH_BYTES = re.compile("[\x80-\xff]+")
_BINARY = "AutoCAD Binary DXF"
_WESTERN = b"ANSI_1252"
_RUSSIAN = {"Windows-1251": "CP1251", "CP866": "CP866"}


class Entity(NamedTuple):
    """`shift` takes GDAL's point to where a text is really drawn."""

    layer: str
    text: str | None
    style: str
    shift: tuple[float, float] | None


@dataclass(frozen=True)
class Survey:
    """`encoding` is None where the header is to be believed. `changes` say what a reading by GDAL does not keep."""

    encoding: str | None
    changes: list[str]
    has_header: bool


def survey(path: Path) -> Survey:
    try:
        with path.open(encoding="latin-1") as file:  # as text, for any kind of line end
            if file.read(len(_BINARY)) == _BINARY:
                return Survey(None, [tr("it is binary, so what it loses was not counted")], True)
            file.seek(0)
            return survey_lines(line.encode("latin-1") for line in file)
    except OSError as error:
        raise cannot_read(path, error) from error


def survey_lines(lines: Iterable[bytes]) -> Survey:
    changes: Counter[str] = Counter()
    lost: Counter[str] = Counter()
    samples: list[bytes] = []
    stripped = map(bytes.strip, lines)
    entity, section, code_page, previous = b"", b"", _WESTERN, b""
    has_header = False
    for code, value in zip(stripped, stripped):
        if code in (b"1", b"2", b"8") and not value.isascii() and len(samples) < 1000:
            samples.append(value)
        if (code, value) == (b"0", b"ENDSEC"):
            section = b""
        elif previous == b"$DWGCODEPAGE":
            code_page = value.upper()
        elif (previous, code) == (b"SECTION", b"2"):
            section, has_header = value, has_header or value == b"HEADER"
        elif section == b"ENTITIES" and code == b"0":
            entity = value
            if value in _CHANGES:
                changes[_CHANGES[value]] += 1
            elif value not in _KEPT + _NO_ENTITIES:
                lost[value[:40].decode("ascii", "replace")] += 1
        elif section == b"ENTITIES" and code == b"42" and entity in _WITH_BULGES and value.strip(b"0.+-"):
            changes[_ARCS] += 1
        elif section == b"ENTITIES" and (code, value) == (b"67", b"1") and entity not in _NO_ENTITIES:
            changes[_PAPER] += 1
        previous = value
    said = [f"{tr(change)} ({count})" for change, count in changes.items()]
    said += [tr("{entity} is not read ({count})", entity=name, count=count) for name, count in lost.most_common(8)]
    return Survey(_encoding(b"\n".join(samples), code_page), said, has_header)


def _encoding(text: bytes, code_page: bytes) -> str | None:
    """Since 2007 a DXF is UTF-8 whatever its header says, and many programs leave a western header on Russian."""
    found = narrow_encoding(text, True)
    if found == "UTF-8":
        return found
    if code_page == b"DOS866":
        return "CP866"
    return _RUSSIAN.get(found or "") if code_page in (_WESTERN, b"ANSI_1251") else None


def entities(path: Path, feedback: Feedback) -> dict[int, Entity]:
    """Those of the model space by GDAL's ids, read in the file's true encoding. Warns of what is not kept."""
    found = survey(path)
    if found.changes:
        feedback.warn(tr("{path} is not kept as drawn: {text}.", path=path.name, text="; ".join(found.changes)))
    settings = {"DXF_ENCODING": found.encoding} if found.encoding else {}
    with opened(path, for_update=False, **settings) as file:
        rows = (row for row in rows_of(file.GetLayer(0), feedback) if not row.GetField(PAPER))
        return {row.GetFID(): _entity(row, None if found.has_header else found.encoding) for row in rows}


def _text(row: Any, field: str, encoding: str | None) -> str:
    """In a file with no header, GDAL takes every byte as Latin-1, whatever it is told."""

    text = legible(row.GetField(field) or "")
    if encoding:
        with suppress(UnicodeError):
            text = _HIGH_BYTES.sub(lambda run: run[0].encode("latin-1").decode(encoding), text)
    return unescaped(text)


def _entity(row: Any, encoding: str | None) -> Entity:
    layer, style = _text(row, LAYER, encoding), legible(row.GetStyleString() or "")
    label = Label.of(style)
    if label is None:  # the text of a hatch is the name of its pattern
        return Entity(layer, None, sys.intern(style), None)
    text = _text(row, TEXT, encoding)
    label, shift = label.with_text(text).anchored()
    return Entity(layer, text, str(label), shift)


def unescaped(name: str) -> str:
    """GDAL resolves \\U+0416 in texts, but not in one-line texts or the names of layers."""
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), name)


def make_cyrillic(path: Path) -> None:
    """GDAL writes names in UTF-8 under a western header, which AutoCAD and GDAL itself then misread."""
    recoded = path.with_name(path.name + ".recoded")
    with path.open("rb") as source, recoded.open("wb") as target:
        for line in source:
            target.write(line.replace(_WESTERN, b"ANSI_1251") if line.strip() == _WESTERN else _in_cp1251(line))
    recoded.replace(path)


def _in_cp1251(line: bytes) -> bytes:
    if line.isascii():
        return line
    try:
        text = line.decode("utf-8")
    except UnicodeDecodeError:
        text = line.decode("latin-1")  # as GDAL writes texts
    return b"".join(letter.encode("cp1251", "ignore") or b"\\U+%04x" % ord(letter) for letter in text)
