"""A download that goes on from where it stopped, in this run or a later one, by HTTP's ranges."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Callable

from ...base.feedback import Feedback
from ...base.messages import tr

_WHOLE, _PART, _NO_SUCH_RANGE = 200, 206, 416
_LARGEST = 2**31


@dataclass(frozen=True)
class Piece:
    """Some of a server's answer. `status` is 0 until it has begun; the names of the `headers` are in lower case."""

    status: int
    headers: Mapping[str, str]
    data: bytes


# Asks an address with the given headers; raises OSError if the connection fails.
Fetch = Callable[[str, Mapping[str, str]], Iterable[Piece]]


class PartialDownload:
    """The bytes are in `path`, and beside it what the server said of the whole: its size, and a tag of its version."""

    def __init__(self, address: str, path: Path) -> None:
        self.path, self._address, self._facts = path, address, path.with_suffix(".json")
        self.has_resumed = False
        try:
            known_address, total, tag = json.loads(self._facts.read_text(encoding="utf-8"))
            self._total, self._tag = int(total), str(tag)
        except (OSError, ValueError, TypeError, OverflowError, RecursionError):
            known_address = None
        if known_address != address:
            self.discard()

    @property
    def size(self) -> int:
        return self.path.stat().st_size if self.path.is_file() else 0

    def discard(self) -> None:
        self._total, self._tag = 0, ""
        for file in (self.path, self._facts):
            file.unlink(missing_ok=True)

    def complete(self, fetch: Fetch, feedback: Feedback) -> None:
        """Raises OSError with the reason, and keeps what has come. `has_resumed` then says that an old part grew."""
        self.has_resumed, size = False, self.size
        if size and size == self._total:
            return
        headers = {"Accept-Encoding": "identity"}  # ranges would count the packed bytes
        if size:
            headers.update({"Range": f"bytes={size}-", **({"If-Range": self._tag} if self._tag else {})})
        pieces = iter(fetch(self._address, headers))
        while not (first := next(pieces, Piece(-1, {}, b""))).status:
            feedback.progress(size / self._total if self._total else 0)
        self._begin(first, size, feedback)
        with self.path.open("ab") as file:
            for piece in chain([first], pieces):
                if file.tell() + len(piece.data) > _LARGEST:
                    raise OSError(tr("it is over 2 GB"))
                file.write(piece.data)
                self.has_resumed |= first.status == _PART and bool(piece.data)
                feedback.progress(file.tell() / self._total if self._total else 0)
        if self.size < self._total:
            raise OSError(tr("it was cut off"))

    def _begin(self, answer: Piece, size: int, feedback: Feedback) -> None:
        """Keep the old part only if the answer is the rest of the same file."""
        tag = answer.headers.get("etag", "")
        tag = tag if tag.startswith('"') else answer.headers.get("last-modified", "")  # a weak tag is of no use
        rest = re.fullmatch(r"bytes (\d{1,12})-\d+/(\d{1,12})", answer.headers.get("content-range", "").strip())
        if answer.status == _WHOLE:
            self.discard()
            length = re.fullmatch(r"\d{1,12}", answer.headers.get("content-length", "").strip())
            self._total, self._tag = int(length[0]) if length else 0, tag
        elif answer.status not in (_PART, _NO_SUCH_RANGE):
            raise OSError(tr("the server answered with the code {status}", status=answer.status))
        elif rest and int(rest[1]) == size and self._total in (0, int(rest[2])) and tag in ("", self._tag):
            self._total = int(rest[2])
            feedback.note(tr("Going on from {done:.1f} of {total:.1f} MB.", done=size / 1e6, total=self._total / 1e6))
        else:
            self.discard()
            raise OSError(tr("the file has changed on the server"))
        self._facts.write_text(json.dumps([self._address, self._total, self._tag]), encoding="utf-8")
