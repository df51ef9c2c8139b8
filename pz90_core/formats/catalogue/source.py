"""A file, standard input or bytes in memory, as blocks of lines."""

from __future__ import annotations

import io
import os
import re
import stat
import sys
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, nullcontext
from itertools import islice
from pathlib import Path
from typing import IO, Union

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import PathLike, cannot_read
from ...base.messages import tr
from ...base.text import Decoder
from ..records import NO_RECORD, Record, read_beside
from ..workbooks import xls_reader, xlsx_reader
from .excel import FORMULA, quoted
from .options import ReadOptions

# Text in memory is a `str` with a line end in it, or an `io.StringIO`.
Source = Union[PathLike, bytes, io.StringIO]
LONGEST_LINE, MOST_COLUMNS = 20_000, 500
BLOCK_BYTES, _BLOCK_ROWS = 2**18, 4000
_TOO_LONG = "?" * (LONGEST_LINE + 1)
_NMEA = re.compile(rb"\$G[A-Z](?:GGA|RMC),[\d.]*,[^\r\n]*\*[0-9A-F]{2}\r?\n")
_NO_NOISE = bytes(byte if 32 <= byte < 127 or byte in b"\r\n" else 32 for byte in range(256))


def stored_record(source: Source, feedback: Feedback) -> Record:
    if isinstance(source, (bytes, io.StringIO)) or "\n" in str(source):
        return NO_RECORD
    return read_beside(source, feedback)


def source_name(source: Source) -> str:
    if isinstance(source, (bytes, io.StringIO)) or "\n" in str(source):
        return tr("The text")
    return tr("Standard input") if source == "-" else str(source)


class Lines:
    """Iterates over lists of lines. `form` says what the source turned out to be."""

    def __init__(self, source: Source, options: ReadOptions, feedback: Feedback) -> None:
        if isinstance(source, io.StringIO):
            source = source.getvalue() + "\n"
        self._source = source.encode(errors="replace") if isinstance(source, str) and "\n" in source else source
        self._options, self._feedback = options, feedback
        self.name = source_name(self._source)
        self.form = ""
        self.is_workbook = False

    def __iter__(self) -> Generator[list[str], None, None]:
        try:
            with self._open() as stream:
                start = stream.read(BLOCK_BYTES)
                self.is_workbook = start.startswith((xlsx_reader.SIGNATURE, xls_reader.SIGNATURE))
                yield from (self._workbook_blocks if self.is_workbook else self._text_blocks)(start, stream)
        except OSError as error:
            raise cannot_read(self.name, error) from error

    def _open(self) -> AbstractContextManager[IO[bytes]]:
        if isinstance(self._source, bytes):
            return io.BytesIO(self._source)
        return nullcontext(sys.stdin.buffer) if self._source == "-" else Path(self._source).open("rb")

    def _workbook_blocks(self, start: bytes, stream: IO[bytes]) -> Iterator[list[str]]:
        self.form, reader = ("XLS", xls_reader) if start.startswith(xls_reader.SIGNATURE) else ("XLSX", xlsx_reader)
        whole = stream if _is_regular(stream) else io.BytesIO(start + stream.read())
        rows, count = reader.worksheet_rows(whole, self.name, self._options.worksheet, self._feedback), 0
        while lines := list(map(_as_line, islice(rows, _BLOCK_ROWS))):
            self._check_length(lines, count)
            count += len(lines)
            yield lines

    def _text_blocks(self, raw: bytes, stream: IO[bytes]) -> Iterator[list[str]]:
        size = len(raw) + _size(stream) if _is_regular(stream) else 0
        decoder = Decoder(self.name, self._options.encoding)
        # A receiver's log has noise and binary messages between its sentences.
        is_log = len(_NMEA.findall(raw)) > 1
        unfinished, count, done, is_last = "", 0, 0, False
        while not is_last:
            done, is_last = done + len(raw), len(raw) < BLOCK_BYTES
            text = decoder.feed(raw.translate(_NO_NOISE) if is_log else raw, is_last=is_last)
            lines = (unfinished + text).split("\n")
            self.form = decoder.encoding or "ASCII"
            self._check_length(lines, count)
            unfinished = "" if is_last and lines[-1] else lines.pop()
            count += len(lines)
            yield lines
            self._feedback.progress(min(done / size, 1.0) if size else 0.0)
            raw = b"" if is_last else stream.read(BLOCK_BYTES)

    def _check_length(self, lines: list[str], before: int) -> None:
        if max(map(len, lines), default=0) > LONGEST_LINE:
            index = next(index for index, line in enumerate(lines) if len(line) > LONGEST_LINE)
            raise DataError(
                tr(
                    "{path}, line {line}: over the limit of {limit} characters. A catalogue has one point a line.",
                    path=self.name,
                    line=before + index + 1,
                    limit=LONGEST_LINE,
                )
            )


def _as_line(cells: list[str]) -> str:
    """A row as a spreadsheet would save it. A row of one cell may be a whole line that was pasted in."""
    if sum(map(len, cells)) > LONGEST_LINE:  # many cells may share one huge text
        return _TOO_LONG
    plain = [cell.replace("\n", " ").replace("\r", "") for cell in cells]
    if len(plain) == 1:
        return plain[0]
    return ";".join(quoted([f"'{cell}" if cell[:1] in "'=" and FORMULA.match(cell) else cell for cell in plain], ";"))


def _is_regular(stream: IO[bytes]) -> bool:
    """On Windows a pipe says that it is seekable, and seeking in it drops what was buffered."""
    try:
        return stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
    except (OSError, ValueError):
        return isinstance(stream, io.BytesIO)


def _size(stream: IO[bytes]) -> int:
    """What is left of it."""
    start, end = stream.tell(), stream.seek(0, os.SEEK_END)
    return end - stream.seek(start)
