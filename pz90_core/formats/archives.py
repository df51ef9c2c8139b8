"""The one grid or model in a zip, a tar or a compressed file."""

from __future__ import annotations

import bz2
import gzip
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any, Callable

from ..base.errors import DataError
from ..base.feedback import Feedback
from ..base.files import cannot_read
from ..base.messages import tr

LARGEST = 2**32  # bytes, unpacked
ERRORS_NAME = re.compile(r"(?<![a-z])(?:err(?:ors?)?|sigma|std(?:dev)?|rms|unc(?:ertainty)?|accuracy)(?![a-z])", re.I)
_MAX_MEMBERS = 10_000
# Where one grid comes in several formats, the first of these is taken.
_DATA = [f".{ending}" for ending in "gfc tif tiff isg gdf nc pgm ggf gtx byn bin gri grd asc gsf xyz".split()]  # noqa: SIM905
_PAPERS = (".pdf", ".doc", ".docx", ".rtf", ".htm", ".html", ".md", ".xml", ".png", ".jpg", ".jpeg", ".exe")
_PACKED = re.compile(rb"PK\x03\x04|\x1f\x8b|BZh[1-9]1AY|.{257}ustar", re.DOTALL)
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, EOFError, RuntimeError, UnicodeError)


@dataclass(frozen=True)
class Archive:
    """`members` open its files, by their names. A file that is not packed is its own only member."""

    main: str
    members: Mapping[str, Callable[[], Any]]
    share_read: Callable[[], float]


def is_packed(start: bytes) -> bool:
    return bool(_PACKED.match(start))


@contextmanager
def open_archive(path: Path, feedback: Feedback) -> Iterator[Archive]:
    """A failure to read, here or in the caller's block, becomes our error."""
    try:
        with ExitStack() as stack:
            file, size = stack.enter_context(path.open("rb")), path.stat().st_size
            sizes, members = _members(path, file, stack, feedback)
            yield Archive(_main(path, sizes), members, lambda: file.tell() / max(size, 1))
    except (*_DAMAGE, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise cannot_read(path, error) from error
        raise DataError(tr("{path} is damaged or cut off.", path=path)) from error


def too_large(path: Path) -> DataError:
    return DataError(tr("{path} unpacks to over 4 GB, or to over 10,000 files. Unpack the one you need.", path=path))


def _members(
    path: Path, file: IO[bytes], stack: ExitStack, feedback: Feedback
) -> tuple[dict[str, int], dict[str, Callable[[], Any]]]:
    start = _start(file)
    if start.startswith(b"PK\x03\x04"):
        zipped = stack.enter_context(zipfile.ZipFile(file))
        entries = {entry.filename: entry for entry in zipped.infolist() if not entry.filename.endswith("/")}
        sizes = {name: entry.file_size for name, entry in entries.items()}
        return sizes, {name: partial(zipped.open, entry) for name, entry in entries.items()}
    stream: Any = file
    if start.startswith((b"\x1f\x8b", b"BZh")) and is_packed(start):
        stream = stack.enter_context(bz2.BZ2File(file) if start.startswith(b"BZh") else gzip.GzipFile(fileobj=file))
    if _start(stream)[257:262] != b"ustar":
        name = path.name if stream is file else path.stem
        return {name: 0}, {name: lambda: stream}
    tar, parts = stack.enter_context(tarfile.open(fileobj=stream, mode="r:")), {}  # noqa: SIM115
    for count, part in enumerate(tar):
        feedback.check()
        if count >= _MAX_MEMBERS or part.offset_data + part.size > LARGEST:
            raise too_large(path)
        if part.isfile():
            parts[part.name] = part
    while stream is not file and stream.read(2**20):  # the checksum comes last
        if stream.tell() > LARGEST:
            raise too_large(path)
    sizes = {name: part.size for name, part in parts.items()}
    return sizes, {name: partial(tar.extractfile, part) for name, part in parts.items()}


def _start(stream: IO[bytes]) -> bytes:
    start = stream.read(512)
    stream.seek(0)
    return start


def _main(path: Path, sizes: Mapping[str, int]) -> str:
    """The one file with the ending of a grid or a model, or else the largest that is no document."""
    if len(sizes) == 1:
        return next(iter(sizes))
    files = {name: PurePosixPath(name.lower()) for name in sizes if not PurePosixPath(name).name.startswith("._")}
    known = sorted((_DATA.index(file.suffix), name) for name, file in files.items() if file.suffix in _DATA)
    names = [name for _, name in known if not ERRORS_NAME.search(files[name].stem)] or [name for _, name in known]
    if len({files[name].with_suffix("") for name in names}) > 1:
        text = tr("{path} holds several grids or models: {names}. Unpack the one you need.")
        raise DataError(text.format(path=path, names=", ".join(names[:8])))
    others = [name for name, file in files.items() if file.suffix not in _PAPERS]
    if not others:
        raise DataError(tr("{path} holds no grid or model.", path=path))
    return names[0] if names else max(others, key=sizes.__getitem__)
