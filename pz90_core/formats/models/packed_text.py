"""A large text file, plain, zipped or gzipped, in pieces of whole lines."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.files import cannot_read
from ...base.messages import tr
from ...base.text import Decoder

_PIECE = 2**21
_LARGEST = 2**32  # bytes, unpacked


def pieces(path: Path, feedback: Feedback) -> Iterator[bytes]:
    """With `\\n` line ends, and ASCII wherever the file has digits. Only the last may lack its line end."""
    try:
        with ExitStack() as stack:
            file, size = stack.enter_context(path.open("rb")), path.stat().st_size
            for piece in _whole_lines(_unpacked(file, stack), path):
                feedback.progress(file.tell() / max(size, 1))
                yield piece
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise DataError(tr("{path} is damaged or cut off.", path=path)) from error
    except OSError as error:
        raise cannot_read(path, error) from error


def _unpacked(file: IO[bytes], stack: ExitStack) -> Any:
    start = file.read(4)
    file.seek(0)
    if start.startswith(b"\x1f\x8b"):
        return stack.enter_context(gzip.GzipFile(fileobj=file))
    if start != b"PK\x03\x04":
        return file
    archive = stack.enter_context(zipfile.ZipFile(file))
    return stack.enter_context(archive.open(max(archive.infolist(), key=lambda member: member.file_size)))


def _whole_lines(stream: IO[bytes], path: Path) -> Iterator[bytes]:
    raw, rest, total = stream.read(_PIECE), b"", 0
    wide = Decoder(path) if b"\0" in raw[:4096] else None
    raw = raw.removeprefix(b"\xef\xbb\xbf")
    while raw:
        total += len(raw)
        text = wide.feed(raw).encode() if wide else raw
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
        end = text.rfind(b"\n") + 1
        if total > _LARGEST or (not end and rest):
            raise DataError(tr("{path} is over 4 GB, or its lines are too long for a table.", path=path))
        yield rest + text[:end]
        raw, rest = stream.read(_PIECE), text[end:]
    yield rest.replace(b"\x1a", b"")
