"""A large text file, plain or packed, in pieces of whole lines."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import IO

from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.messages import tr
from ...base.text import Decoder
from ..archives import LARGEST, open_archive

_PIECE = 2**21


def pieces(path: Path, feedback: Feedback) -> Iterator[bytes]:
    """With `\\n` line ends, and ASCII wherever the file has digits. Only the last may lack its line end."""
    with open_archive(path, feedback) as archive, archive.members[archive.main]() as stream:
        for piece in _whole_lines(stream, path):
            feedback.progress(archive.share_read())
            yield piece


def _whole_lines(stream: IO[bytes], path: Path) -> Iterator[bytes]:
    raw, rest, total = stream.read(_PIECE), b"", 0
    wide = Decoder(path) if b"\0" in raw[:4096] else None
    raw = raw.removeprefix(b"\xef\xbb\xbf")
    while raw:
        total += len(raw)
        text = wide.feed(raw).encode() if wide else raw
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text
        end = text.rfind(b"\n") + 1
        if total > LARGEST or (not end and rest):
            raise DataError(tr("{path} is over 4 GB, or its lines are too long for a table.", path=path))
        yield rest + text[:end]
        raw, rest = stream.read(_PIECE), text[end:]
    yield rest.replace(b"\x1a", b"")
