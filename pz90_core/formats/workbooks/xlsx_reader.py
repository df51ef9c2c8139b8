"""The cells of an .xlsx worksheet as text, row by row. QGIS need not have a spreadsheet library."""

from __future__ import annotations

import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import IO
from xml.parsers import expat

from ...base.errors import DataError, UsageError
from ...base.feedback import Feedback
from ...base.messages import tr

SIGNATURE = b"PK\x03\x04"
_LARGEST_PART = 2**30  # bytes, unpacked
_LONGEST_TEXT = 2**20
_LAST_COLUMN = 16_384
_CHUNK = 2**16
_BUILT_IN_FORMATS = {**dict.fromkeys(map(str, (14, 15, 16, 17, 22)), "dd"), "46": "[h]"}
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
        self._book = list(self._elements("xl/workbook.xml"))
        self._links = [link for tag, link, _ in self._elements("xl/_rels/workbook.xml.rels") if tag == "Relationship"]
        is_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes, _ in self._book)
        self._day_zero = datetime(1904, 1, 1) if is_1904 else datetime(1899, 12, 30)
        self._strings, self._formats = self._shared_strings(), self._number_formats()

    def rows(self, wanted: str | None) -> Iterator[list[str]]:
        cells: list[str] = []
        count, content, is_formula = 0, "", False
        for tag, attributes, text in self._elements(self._sheet(wanted), shows_progress=True):
            if tag in ("v", "t"):
                content += text
            elif tag == "f":
                is_formula = True
            elif tag == "c":
                if content or (is_formula and attributes.get("t") != "str"):
                    cells += [""] * (_column(attributes.get("r", "")) - len(cells))
                    cells.append(self._shown(content, attributes) if content else "#VALUE!")
                elif "r" not in attributes:
                    cells.append("")
                content, is_formula = "", False
            elif tag == "row":
                number = min(int(attributes.get("r", count + 1)), count + 2**20)
                yield from [[]] * (number - count - 1)
                yield cells
                cells, count = [], number

    def _sheet(self, wanted: str | None) -> str:
        sheets = [attributes for tag, attributes, _ in self._book if tag == "sheet"]
        shown = [sheet for sheet in sheets if sheet.get("state", "visible") == "visible"] or sheets
        titles = [sheet["name"] for sheet in shown]
        choices = {**{str(number): sheet for number, sheet in enumerate(shown, 1)}}
        choices.update({sheet["name"].casefold(): sheet for sheet in sheets})
        if wanted and wanted.casefold() not in choices:
            text = tr("{path} has no worksheet “{name}”. It has: {known}.")
            raise UsageError(text.format(path=self._name, name=wanted, known=", ".join(titles)))
        if not wanted and len(shown) > 1:
            text = tr("Only the worksheet “{name}” is read. The others ({others}) can be chosen with --worksheet.")
            self._feedback.warn(text.format(name=titles[0], others=", ".join(titles[1:])))
        sheet = choices[wanted.casefold()] if wanted else shown[0]
        return _part({link["Id"]: link for link in self._links}[sheet["id"]])

    def _linked(self, kind: str) -> Iterator[Element]:
        for link in self._links:
            if link["Type"].endswith(kind):
                yield from self._elements(_part(link))

    def _shared_strings(self) -> list[str]:
        strings: list[str] = []
        pieces: list[str] = []
        for tag, _, text in self._linked("/sharedStrings"):
            if tag == "t":
                pieces.append(text)
            elif tag == "rPh":  # a phonetic hint
                pieces.pop()
            elif tag == "si":
                strings.append("".join(pieces))
                pieces = []
        return strings

    def _number_formats(self) -> dict[str, str]:
        """The format of each cell style, without its literal text."""
        codes, styles = dict(_BUILT_IN_FORMATS), []
        for tag, attributes, _ in self._linked("/styles"):
            if tag == "numFmt":
                codes[attributes["numFmtId"]] = re.sub(
                    r'\\.|"[^"]*"|\[(?!h)[^]]*]', "", attributes["formatCode"].lower()
                )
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
            text = self._strings[int(content)] if kind == "s" else content
            return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
        value = float(content)
        if "[h" in code:  # the usual way to keep degrees, minutes and seconds in Excel is as hours
            minutes, seconds = divmod(round(abs(value) * 86400, 7), 60)
            return f"{'-' * (value < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:010.7f}"
        if "d" in code or "yy" in code:
            return str(self._day_zero + timedelta(seconds=round(value * 86400))).removesuffix(" 00:00:00")
        if value.is_integer() and re.fullmatch("0+", code):
            return f"{value:0{len(code)}.0f}"
        decimals = re.fullmatch(r"[#,0]*0\.(0{1,12})", code)
        padded = f"{value:.{len(decimals[1])}f}" if decimals else ""
        return padded if padded and float(padded) == value else f"{value:.15g}"

    def _elements(self, part: str, *, shows_progress: bool = False) -> Iterator[Element]:
        size = self._archive.getinfo(part).file_size
        if size > _LARGEST_PART:
            raise DataError(tr("{path} is larger than the limit of {size:g} MB.", path=self._name, size=2**10))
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


def _part(link: dict[str, str]) -> str:
    return posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")


def _column(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789")[:3]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return min(number, _LAST_COLUMN) - 1
