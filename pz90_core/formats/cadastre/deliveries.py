"""The XML documents in what Rosreestr and its resellers deliver: files, zips within zips, and folders of them."""

from __future__ import annotations

import io
import os
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Callable

from ...base.errors import Cancelled, DataError
from ...base.feedback import Feedback
from ...base.files import PathLike, cannot_read
from ...base.messages import tr
from .reader import is_extract

SUFFIXES, SIGNATURE_SUFFIXES = (".xml", ".zip"), (".sig", ".p7s")
MEGABYTE = 10**6
LARGEST_MEMBER = 1000 * MEGABYTE  # unpacked
LARGEST_ARCHIVE = 4000 * MEGABYTE  # unpacked, with the archives inside it
MOST_MEMBERS = 20_000
DEEPEST_ARCHIVE = 5
_KEPT_IN_MEMORY = 16 * MEGABYTE
_CHUNK = 2**18
_TAIL = 2**16
_PATIENCE_SECONDS = 3.0
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OSError)
_IS_ENCRYPTED, _IS_UTF8 = 0x1, 0x800

Refuse = Callable[[DataError], None]


@dataclass(frozen=True)
class Document:
    """`chunks` must be read before the next document is asked for. `tail` is the end of a long unpacked file."""

    name: str
    chunks: Iterator[bytes]
    tail: bytes | None = None


class _PastLimit(DataError):
    """Ends the reading of the outermost archive."""


@dataclass
class _Allowance:
    """What one delivered file may still unpack."""

    name: str
    size: int
    members: int

    def take(self, members: Sequence[zipfile.ZipInfo], depth: int) -> None:
        self.size -= sum(member.file_size for member in members)
        self.members -= len(members)
        if depth > DEEPEST_ARCHIVE:
            text = tr(
                "{path} has archives nested deeper than the limit of {depth}. Unpack it first.",
                path=self.name,
                depth=DEEPEST_ARCHIVE,
            )
            raise _PastLimit(text)
        if self.size < 0 or self.members < 0 or any(member.file_size > LARGEST_MEMBER for member in members):
            text = tr(
                "{path} is past the limit for an archive: {member} MB a file, {whole} MB in all, {count} files. "
                "Unpack it first.",
                path=self.name,
                member=LARGEST_MEMBER // MEGABYTE,
                whole=LARGEST_ARCHIVE // MEGABYTE,
                count=MOST_MEMBERS,
            )
            raise _PastLimit(text)


def delivered_files(paths: Sequence[PathLike]) -> list[Path]:
    """The files named, and the XML and zip files at any depth in the folders named, each once."""
    files: list[Path] = []
    for path in map(Path, paths):
        if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises for a name that is too long
            files += sorted(file for file in path.rglob("*") if _is_wanted(file.name) and file.is_file())
        elif len(paths) == 1 or path.suffix.lower() not in SIGNATURE_SUFFIXES:
            files.append(path)
    return list({os.path.realpath(file): file for file in files}.values())


def documents(files: Sequence[Path], refuse: Refuse, feedback: Feedback) -> Iterator[Document]:
    """Every document in turn. What cannot be opened goes to `refuse`, and the rest still come."""
    for file, share in zip(files, _shares([_size(file) for file in files], feedback)):
        try:
            with file.open("rb") as stream:
                is_archive = stream.read(2) == b"PK"
                if is_archive:
                    allowance = _Allowance(str(file), LARGEST_ARCHIVE, MOST_MEMBERS)
                    yield from _unpacked(stream, str(file), 1, allowance, refuse, share)
                else:
                    size = stream.seek(0, os.SEEK_END)
                    stream.seek(max(size - _TAIL, 0))
                    tail = stream.read() if size > _CHUNK else None
                    stream.seek(0)
                    yield Document(str(file), _chunks(stream, str(file), size, share), tail)
        except OSError as error:
            refuse(cannot_read(file, error))
        except DataError as error:
            refuse(error)


def holds_extract(path: PathLike) -> bool:
    """Whether a file is an extract, or a zip or a folder has one. It reads only heads, and soon gives up."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    hurried = Feedback(is_cancelled=lambda: time.monotonic() > deadline)
    with suppress(Cancelled):
        for document in documents(delivered_files([path]), lambda _: None, hurried):
            with suppress(DataError):
                if is_extract(next(document.chunks, b"")):
                    return True
    return False


def _unpacked(
    stream: IO[bytes], name: str, depth: int, allowance: _Allowance, refuse: Refuse, feedback: Feedback
) -> Iterator[Document]:
    with _zip_faults(name):
        archive = zipfile.ZipFile(stream)
    with archive:
        members = [member for member in archive.infolist() if _is_wanted(member.filename)]
        allowance.take(members, depth)
        if not members and depth == 1:
            raise DataError(tr("{path} holds no XML file. Order the extract as XML, not as PDF alone.", path=name))
        for member, share in zip(members, _shares([member.file_size for member in members], feedback)):
            inner = f"{name}/{_member_name(member)}"
            try:
                if member.flag_bits & _IS_ENCRYPTED:
                    raise DataError(tr("{path} has a password. Unpack it first.", path=inner))
                with _zip_faults(inner):
                    packed = archive.open(member)
                with packed:
                    if member.filename.lower().endswith(".xml"):
                        yield Document(inner, _chunks(packed, inner, member.file_size, share))
                        continue
                    # A zip is read from its end, and a packed stream can go back only by starting again.
                    with io.BytesIO() if member.file_size < _KEPT_IN_MEMORY else tempfile.TemporaryFile() as copy:
                        copy.writelines(_chunks(packed, inner, member.file_size, share.part(0, 0)))
                        yield from _unpacked(copy, inner, depth + 1, allowance, refuse, share)
            except _PastLimit:
                raise
            except DataError as error:
                refuse(error)


def _chunks(stream: IO[bytes], name: str, size: int, feedback: Feedback) -> Iterator[bytes]:
    done = 0
    while True:
        feedback.progress(min(done / max(size, 1), 1.0))
        with _zip_faults(name):
            chunk = stream.read(_CHUNK)
        if not chunk:
            return
        done += len(chunk)
        yield chunk


@contextmanager
def _zip_faults(name: str) -> Iterator[None]:
    try:
        yield
    except _ZIP_FAULTS as error:
        raise DataError(tr("{path} is damaged or cut off. Download it again.", path=name)) from error


def _shares(sizes: Sequence[int], feedback: Feedback) -> Iterator[Feedback]:
    done, total = 0, max(sum(sizes), 1)
    for size in sizes:
        feedback.check()
        yield feedback.part(done / total, (done + size) / total)
        done += size


def _size(file: Path) -> int:
    try:
        return file.stat().st_size
    except OSError:
        return 0


def _is_wanted(name: str) -> bool:
    """macOS adds a "._" file beside each one, and GDAL an .aux.xml."""
    last = name.rpartition("/")[2].lower()
    return last.endswith(SUFFIXES) and not last.startswith("._") and not last.endswith((".aux.xml", ".shp.xml"))


def _member_name(member: zipfile.ZipInfo) -> str:
    """Russian Windows writes names in CP866, which `zipfile` takes for CP437."""
    if member.flag_bits & _IS_UTF8:
        return member.filename
    return member.filename.encode("cp437", "replace").decode("cp866")
