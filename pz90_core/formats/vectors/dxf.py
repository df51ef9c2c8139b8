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

from ...base.errors import DataError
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
_ELEVATIONS = phrase("polylines whose elevation is stated only in their header lose it")
_CHANGES = {
    **dict.fromkeys((b"ARC", b"CIRCLE", b"ELLIPSE", b"SPLINE", b"HELIX"), _ARCS),
    **dict.fromkeys((b"INSERT", b"DIMENSION", b"LEADER", b"MULTILEADER", b"MLEADER", b"MLINE"), _BLOCKS),
    **dict.fromkeys((b"HATCH", b"SOLID", b"TRACE", b"WIPEOUT"), _HATCHES),
}
_KEPT = (b"POINT", b"LINE", b"POLYLINE", b"LWPOLYLINE", b"TEXT", b"MTEXT", b"3DFACE", b"ATTDEF")
_NO_ENTITIES = (b"VERTEX", b"SEQEND", b"ATTRIB", b"VIEWPORT", b"EOF")
_WITH_BULGES = (b"LWPOLYLINE", b"VERTEX")
_DRAWN = (b"BLOCKS", b"ENTITIES")
_COORDINATES = frozenset(b"%d" % code for code in range(10, 40))
_ESCAPE = re.compile(r"\\U\+([0-9A-C][0-9A-F]{3})", re.IGNORECASE)
_CYRILLIC_ESCAPE = re.compile(r"\\\\|(\\U\+04[0-9A-F]{2})", re.IGNORECASE)
# A group of a long text holds 250 bytes, and is not cut within an escape.
_PIECE = re.compile(rb".{1,250}\Z|.{1,250}(?<!\\)(?<!\\U)(?<!\\U\+)(?<!\\U\+.)(?<!\\U\+..)(?<!\\U\+...)|.{1,250}")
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
    """`encoding` is None where the header is to be believed. `changes` say what a reading by GDAL does not keep.

    `bad_line` is where the file is cut off or damaged, at which GDAL would end the drawing or cut a number short.
    """

    encoding: str | None
    changes: list[str]
    has_header: bool
    bad_line: int | None = None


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
    has_header, number, lacks_z = False, 0, False
    blocks: set[bytes] = set()
    inserts: Counter[bytes] = Counter()
    for number, (code, value) in enumerate(zip(stripped, stripped), 1):
        if section in _DRAWN and (not code.lstrip(b"-").isdigit() or (code in _COORDINATES and b"," in value)):
            return Survey(None, [], has_header, 2 * number - 1)
        if code == b"0":
            entity = value
            if lacks_z and value != b"VERTEX":
                changes[_ELEVATIONS] += 1
                lacks_z = False
        elif code == b"30" and entity in (b"POLYLINE", b"VERTEX") and value.strip(b"0.+-eE"):
            lacks_z = entity == b"POLYLINE"
        elif (entity, code) == (b"BLOCK", b"2"):
            blocks.add(value.lower())
        elif (entity, code) == (b"INSERT", b"2"):
            inserts[value.lower()] += 1
        if code in (b"1", b"2", b"8") and not value.isascii() and len(samples) < 1000:
            samples.append(value)
        if (code, value) == (b"0", b"ENDSEC"):
            section = b""
        elif previous == b"$DWGCODEPAGE":
            code_page = value.upper()
        elif (previous, code) == (b"SECTION", b"2"):
            section, has_header = value, has_header or value == b"HEADER"
        elif section == b"ENTITIES" and code == b"0":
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
    if undefined := sum(count for name, count in inserts.items() if name not in blocks):
        said.append(tr("blocks that the file does not define are left out ({count})", count=undefined))
    bad_line = 2 * number if section in _DRAWN and previous != b"EOF" else None
    return Survey(_encoding(b"\n".join(samples), code_page), said, has_header, bad_line)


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
    if found.bad_line is not None:
        text = tr("{path} is damaged or cut off at line {line}. Get a whole copy.", path=path.name, line=found.bad_line)
        raise DataError(text)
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
        entity = start = b""
        for code, line in zip(source, source):
            entity = line.strip() if code.strip() == b"0" else entity
            if entity != b"MTEXT" or code.strip() not in (b"1", b"3"):
                is_header = line.strip() == _WESTERN
                target.write(code + (line.replace(_WESTERN, b"ANSI_1251") if is_header else _in_cp1251(line)))
                continue
            # GDAL cuts a long text into groups even within an escape, which it then cannot read.
            text = line.rstrip(b"\r\n")
            start, ending = start + text, line[len(text) :]
            if code.strip() == b"1":
                *firsts, last = _PIECE.findall(_in_cp1251(start)) or [b""]
                target.writelines([*(b"  3" + ending + each + ending for each in firsts), code, last + ending])
                start = b""
    recoded.replace(path)


def _in_cp1251(line: bytes) -> bytes:
    if line.isascii() and b"\\U+" not in line:
        return line
    try:
        text = line.decode("utf-8")
    except UnicodeDecodeError:
        text = line.decode("latin-1")  # as GDAL writes texts
    text = _CYRILLIC_ESCAPE.sub(lambda found: unescaped(found[0]) if found[1] else found[0], text)
    return b"".join(letter.encode("cp1251", "ignore") or b"\\U+%04x" % ord(letter) for letter in text)
