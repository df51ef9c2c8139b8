"""The cells of an .xlsx worksheet as text, row by row. QGIS need not have a spreadsheet library."""

from __future__ import annotations

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime
from typing import IO
from xml.parsers import expat

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.messages import tr
from .sheets import chosen_sheet, shown_number

SIGNATURE = b"PK\x03\x04"
NO_VALUE = "#UNSAVED!"  # stands for a formula that was never computed
_LARGEST_PART, _LARGEST_INDEX = 2**30, 2**24  # bytes, unpacked; an index of sheets or links is held whole
_LONGEST_TEXT = 2**20
_LAST_ROW, _LAST_COLUMN = 2**20, 16_384
_CHUNK = 2**16
_BUILT_IN_FORMATS = {
    **dict.fromkeys(map(str, (14, 15, 16, 17, 22)), "dd"),
    **dict.fromkeys(map(str, (18, 19, 20, 21, 45, 46, 47)), "h:mm:ss"),
}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")

# An element's name, attributes and text, given when it ends.
Element = tuple[str, dict[str, str], str]


def worksheet_rows(stream: IO[bytes], name: str, wanted: str | None, feedback: Feedback) -> Iterator[list[str]]:
    """Every row from the first, empty ones too. `wanted` is a sheet's name or number; by default the first shown."""
    try:
        with zipfile.ZipFile(stream) as archive:
            yield from _Workbook(archive, name, feedback).rows(wanted)
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        LookupError,
        ValueError,
        EOFError,
        OverflowError,
        RuntimeError,
    ) as error:
        raise DataError(tr("{path} is not an .xlsx workbook, or it is damaged or cut off.", path=name)) from error


class _Workbook:
    def __init__(self, archive: zipfile.ZipFile, name: str, feedback: Feedback) -> None:
        self._archive, self._name, self._feedback = archive, name, feedback
        # Part names ignore case, and some programs write them with backslashes.
        self._parts = {part.replace("\\", "/").lstrip("/").lower(): part for part in archive.namelist()}
        roots = self._links_of("") if "_rels/.rels" in self._parts else []
        book = next((link["Target"] for link in roots if link["Type"].endswith("/officeDocument")), "xl/workbook.xml")
        self._book, self._links = list(self._elements(book, _LARGEST_INDEX)), self._links_of(book)
        is_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes, _ in self._book)
        self._day_zero = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
        self._strings, self._formats = self._shared_strings(), self._number_formats()

    def rows(self, wanted: str | None) -> Iterator[list[str]]:
        cells: list[str] = []
        count, content, is_formula = 0, "", False
        for tag, attributes, text in self._elements(self._sheet(wanted), shows_progress=True):
            if tag in ("v", "t"):
                content = (content + text)[:_LONGEST_TEXT]
            elif tag == "f":
                is_formula = True
            elif tag == "c":
                if content or (is_formula and attributes.get("t") != "str"):
                    cells += [""] * (_column(attributes.get("r", "")) - len(cells))
                    cells.append(self._shown(content, attributes) if content else NO_VALUE)
                elif "r" not in attributes:
                    cells.append("")
                content, is_formula = "", False
            elif tag == "row":
                number = max(int(attributes.get("r", 0)), count + 1)
                if number > _LAST_ROW:
                    raise ValueError("no worksheet has so many rows")
                yield from [[]] * (number - count - 1)
                yield cells
                cells, count = [], number

    def _links_of(self, part: str) -> list[dict[str, str]]:
        """With each target as a whole path."""
        folder, name = posixpath.split(part)
        links = self._elements(posixpath.join(folder, "_rels", name + ".rels"), _LARGEST_INDEX)
        return [
            {**link, "Target": posixpath.normpath(posixpath.join("/", folder, link["Target"].replace("\\", "/")))[1:]}
            for tag, link, _ in links
            if tag == "Relationship"
        ]

    def _sheet(self, wanted: str | None) -> str:
        sheets = [attributes for tag, attributes, _ in self._book if tag == "sheet"]
        shown = {sheet["name"]: sheet.get("state", "visible") == "visible" for sheet in sheets}
        targets = {link["Id"]: link["Target"].lower() for link in self._links}
        parts = {sheet["name"]: targets.get(sheet.get("id", ""), "") for sheet in sheets}

        def is_filled(title: str) -> bool:
            part = parts[title]  # a lost one is not passed over in silence
            return part not in self._parts or any(tag in ("v", "t", "f") for tag, _, _ in self._elements(part))

        return parts[chosen_sheet(shown, is_filled, wanted, self._name, self._feedback)]

    def _linked(self, kind: str) -> Iterator[Element]:
        for link in self._links:
            if link["Type"].endswith(kind) and link["Target"].lower() in self._parts:
                yield from self._elements(link["Target"])

    def _shared_strings(self) -> list[str]:
        strings: list[str] = []
        pieces: list[str] = []
        for tag, _, text in self._linked("/sharedStrings"):
            if tag == "t":
                pieces.append(text)
            elif tag == "rPh":  # a phonetic hint
                pieces.pop()
            elif tag == "si":
                strings.append(_unescaped("".join(pieces)))
                pieces = []
        return strings

    def _number_formats(self) -> dict[str, str]:
        """The format of each cell style."""
        codes, styles = dict(_BUILT_IN_FORMATS), []
        for tag, attributes, _ in self._linked("/styles"):
            if tag == "numFmt":
                codes[attributes["numFmtId"]] = attributes["formatCode"]
            elif tag == "xf":
                styles.append(codes.get(attributes.get("numFmtId", ""), ""))
            elif tag == "cellStyleXfs":
                styles = []
            elif tag == "cellXfs":
                break
        return {str(index): code for index, code in enumerate(styles)}

    def _shown(self, content: str, attributes: dict[str, str]) -> str:
        kind, code = attributes.get("t", "n"), self._formats.get(attributes.get("s", "0"), "")
        if kind == "b":
            return "TRUE" if content == "1" else "FALSE"
        if kind != "n":
            return self._strings[int(content)] if kind == "s" else _unescaped(content)
        return shown_number(float(content), code, self._day_zero)

    def _elements(self, part: str, limit: int = _LARGEST_PART, *, shows_progress: bool = False) -> Iterator[Element]:
        part = self._parts[part.lower()]
        size = self._archive.getinfo(part).file_size
        if size > limit:
            raise DataError(tr("{path} is larger than the limit of {size:g} MB.", path=self._name, size=limit / 2**20))
        parser, done = _Parser(), 0
        with self._archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                done += len(chunk)
                self._feedback.progress(done / size * shows_progress)
                yield from parser.feed(chunk)
        yield from parser.feed(b"")


class _Parser:
    def __init__(self) -> None:
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._start, self._end
        self._expat.CharacterDataHandler, self._expat.StartDoctypeDeclHandler = self._add_text, self._refuse
        self._open: list[dict[str, str]] = []
        self._ended: list[Element] = []
        self._text = ""

    def feed(self, chunk: bytes) -> list[Element]:
        self._ended = []
        self._expat.Parse(chunk, not chunk)
        return self._ended

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        is_cell = tag in ("c", "v")
        self._open.append(attributes if is_cell else {key.rpartition(":")[2]: attributes[key] for key in attributes})
        self._text = ""

    def _end(self, tag: str) -> None:
        self._ended.append((tag.rpartition(":")[2], self._open.pop(), self._text))

    def _add_text(self, text: str) -> None:
        self._text = (self._text + text)[:_LONGEST_TEXT]

    def _refuse(self, *_: object) -> None:
        raise ValueError("a workbook has no document type")


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789")[:3]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return min(number, _LAST_COLUMN) - 1
