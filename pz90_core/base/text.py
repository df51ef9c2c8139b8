"""Users' text files: the one place that detects encodings and evens out line ends."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from .errors import DataError, UsageError
from .files import PathLike, cannot_read
from .messages import tr

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_EVIDENCE_BYTES = 65536
# What speaks for and against a Russian code page, once the bytes are read by it.
_SIGNS = tuple(
    (re.compile(pattern, flags), weight)
    for pattern, flags, weight in (
        (r"[оеаинтсрвлкмдп]", re.IGNORECASE, 2),
        (r"[уяыьгзбчйхжшюцщэфё№«»]", re.IGNORECASE, 1),
        (r"\d ?[°’”]|\d\xa0\d|[–—] ?\d|[─═]{3}| │", 0, 5),
        (r"[^\x00-\x7fа-яё№«»°’”“–—\xa0─-╬]|[─-╬][а-я]|[а-я][─-╬]", re.IGNORECASE, -4),
        (r"[а-я][А-Я]|\b[ыьъ]|\xa0[а-яА-Я]|\d[ая]\d{3}", 0, -3),
    )
)
_ACCENTED_WORD = re.compile(rb"[A-Za-z]{2}[\xc0-\xff]{1,2}[a-z]|[A-Za-z][\xc0-\xff]{1,2}[a-z]{2}|[\xc0-\xdf][a-z]{3}")
_CYRILLIC_WORD = re.compile(rb"[\x80-\xff]{3}|(?<![A-Za-z\x80-\xff])[\xc0-\xff]{1,2}(?![A-Za-z\x80-\xff])")


class Decoder:
    """Decodes a file piece by piece, with `\\n` for every line end. The encoding stays open while all is ASCII."""

    def __init__(self, name: object = "", encoding: str | None = None) -> None:
        self.encoding = encoding
        self._name = name
        self._decoder = None if encoding is None else _decoder(encoding)
        self._is_first, self._after_return, self._lines = True, False, 0

    def feed(self, raw: bytes, *, is_last: bool = False) -> str:
        if self._decoder is None:
            self.encoding = (_wide_encoding(raw) if self._is_first else None) or narrow_encoding(raw, is_last)
            self._decoder = None if self.encoding is None else _decoder(self.encoding)
        try:
            text = raw.decode("ascii") if self._decoder is None else self._decoder.decode(raw, is_last)
        except UnicodeError as error:
            line = self._lines + raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise DataError(
                tr(
                    "{path}, line {line}: the text is not in {encoding}. Save the whole file as UTF-8.",
                    path=self._name or tr("The text"),
                    line=line,
                    encoding=self.encoding,
                )
            ) from error
        self._is_first = False
        if "\0" in text:
            raise DataError(tr("{path} is not text. Save it as CSV or plain text.", path=self._name or tr("The file")))
        return self._even(text)

    def _even(self, text: str) -> str:
        text, self._after_return = text.removeprefix("\n") if self._after_return else text, text.endswith("\r")
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        # Files joined end to end carry byte-order and DOS end-of-file marks in the middle too.
        text = text.replace("\ufeff", "").replace("\x1a", "")
        self._lines += text.count("\n")
        return text


def decode(raw: bytes, encoding: str | None = None, *, name: object = "") -> str:
    """The text of UTF-8, UTF-16, Windows-1251 or CP866 bytes, with `\\n` line ends. `name` is for messages."""
    return Decoder(name, encoding).feed(raw, is_last=True)


def read_text(path: PathLike, encoding: str | None = None, *, limit: int = 256 * 2**20) -> str:
    """The decoded text of a file of at most `limit` bytes."""
    try:
        with Path(path).open("rb") as stream:
            raw = stream.read(limit + 1)
    except OSError as error:
        raise cannot_read(path, error) from error
    if len(raw) > limit:
        raise DataError(tr("{path} is larger than the limit of {size:g} MB.", path=path, size=limit / 2**20))
    return decode(raw, encoding, name=path)


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "0".encode(encoding)  # refuses the codecs that are not for text, such as zlib
        return codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError) as error:
        raise UsageError(
            tr("“{name}” is not an encoding. Try utf-8, utf-16, cp1251, cp866 or koi8-r.", name=encoding)
        ) from error


def _wide_encoding(raw: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)
    if marked is not None or b"\0" not in raw[:4096]:
        return marked
    # Without a mark, UTF-16 shows by its high bytes: 0 for ASCII, 4 for Cyrillic.
    for encoding, high in (("UTF-16LE", raw[1:4096:2]), ("UTF-16BE", raw[0:4096:2])):
        if high.count(0) + high.count(4) > 0.8 * len(high):
            return encoding
    return None


def narrow_encoding(raw: bytes, is_last: bool) -> str | None:
    if raw.isascii():
        return None
    lines = (line for line in raw.splitlines() if not line.isascii())
    evidence = b"\n".join(lines)[:_EVIDENCE_BYTES]
    try:
        codecs.getincrementaldecoder("utf-8")().decode(evidence, is_last and len(evidence) < _EVIDENCE_BYTES)
    except UnicodeDecodeError:
        return _code_page(evidence)
    return "UTF-8"


def _code_page(evidence: bytes) -> str:
    # A UTF-8 file with a few damaged bytes must fail as UTF-8, not pass as a code page.
    as_utf8 = evidence.decode("utf-8", "replace")
    if len(re.findall("[а-я]", as_utf8)) > max(3, as_utf8.count("\ufffd")):
        return "UTF-8"
    if _ACCENTED_WORD.search(evidence) and not _CYRILLIC_WORD.search(evidence):
        return "Windows-1252"

    def likelihood(encoding: str) -> int:
        text = evidence.decode(encoding, "replace")
        return sum(weight * len(sign.findall(text)) for sign, weight in _SIGNS)

    return max(("Windows-1251", "CP866"), key=likelihood)
