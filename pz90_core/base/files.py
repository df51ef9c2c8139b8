"""Writing files so that a failed or cancelled run leaves nothing behind and replaces nothing."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Union
from urllib.parse import quote

from .errors import DataError, UsageError
from .messages import phrase, tr

PathLike = Union[str, "os.PathLike[str]"]
# The C library words these in English whatever the user's language.
_REASONS = {
    errno.ENOENT: phrase("No such file or directory"),
    errno.EACCES: phrase("Permission denied"),
    errno.EISDIR: phrase("Is a directory"),
    errno.ENOTDIR: phrase("Not a directory"),
    errno.ENOSPC: phrase("No space left on device"),
    errno.EROFS: phrase("Read-only file system"),
}

# Indexes, statistics and journals of the file being replaced, which would misdescribe the new one.
_STALE_ENDINGS = (".aux.xml", ".ovr", "-wal", "-shm", ".pz90")
_STALE_SHAPEFILE_SUFFIXES = (".qix", ".sbn", ".sbx", ".qpj", ".prj", ".cpg")
_VECTOR_SUFFIXES = (
    ".shp",
    ".gpkg",
    ".geojson",
    ".json",
    ".csv",
    ".tab",
    ".mif",
    ".dxf",
    ".kml",
    ".gml",
    ".gpx",
    ".fgb",
)


@contextmanager
def staged(target: PathLike) -> Iterator[Path]:
    """A path to write in place of `target`. On success it takes the target's place, with any files beside it."""
    final = Path(os.path.realpath(target))
    try:
        if final.exists() and not (final.is_file() and os.access(final, os.W_OK)):
            raise DataError(tr("Cannot write {path}: it is read-only, or is not a file.", path=target))
        # Not mkdtemp: on Windows its files would keep an owner-only access list after the move.
        folder = final.parent / f".pz90-{secrets.token_hex(4)}"
        folder.mkdir()
    except OSError as error:
        raise cannot_write(target, error) from error
    try:
        yield folder / final.name
        _publish(folder, final)
    except OSError as error:
        raise cannot_write(target, error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _publish(folder: Path, final: Path) -> None:
    # The main file goes first: if a program on Windows holds it open, nothing has changed yet.
    written = sorted(folder.iterdir(), key=lambda file: file.name != final.name)
    is_replacing = final.exists()
    for file in written:
        _inherit_access(file, final.parent / file.name)
        _replace(file, final.parent / file.name)
    stale = [final.name + ending for ending in _STALE_ENDINGS]
    if final.suffix.lower() == ".shp":
        stale += [final.stem + suffix for suffix in _STALE_SHAPEFILE_SUFFIXES]
    if is_replacing and final.suffix.lower() in (".las", ".laz"):
        stale.append(final.stem + ".lax")
    # Beside a new file, QGIS's metadata of the same stem belongs to another layer.
    if is_replacing and final.suffix.lower() in _VECTOR_SUFFIXES:
        stale.append(final.stem + ".qmd")
    for name in set(stale) - {file.name for file in written} if written else ():
        (final.parent / name).unlink(missing_ok=True)


def _replace(new: Path, old: Path) -> None:
    """Windows refuses while either is open, as it is for a moment in a virus scanner or another run."""
    for pause in (0.05, 0.2, 0.5) if sys.platform == "win32" else ():
        try:
            new.replace(old)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    new.replace(old)


def _inherit_access(new: Path, old: Path) -> None:
    if old.is_file():
        shutil.copymode(old, new)


def refuse_overwriting(target: PathLike, *inputs: PathLike | None) -> None:
    """Input is never changed, so a result may not take an input's name."""
    for source in inputs:
        if source is not None and os.path.isfile(source) and os.path.isfile(target) and Path(source).samefile(target):  # noqa: PTH113
            raise UsageError(tr("{path} is an input of this run. Give the result another name.", path=target))


@contextmanager
def locked(target: Path) -> Iterator[None]:
    """Keep other runs from changing a file. SQLite's lock is portable, and dies with its process."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(target.with_suffix(".lock"), timeout=30)
        lock.execute("BEGIN EXCLUSIVE")
    except (OSError, sqlite3.Error) as error:
        raise cannot_write(target, OSError(str(error))) from error
    with closing(lock):
        yield


def unlocked_database(path: Path, mode: str = "ro") -> sqlite3.Connection:
    """For a file that nobody else is writing. It takes no locks, which many network shares cannot give."""
    # Not by `as_uri`: that makes the server of a share the URI's authority, which SQLite refuses.
    location = quote(os.fsencode(path.absolute().as_posix()), safe="/:")
    return sqlite3.connect(f"file://{'' if location.startswith('/') else '/'}{location}?mode={mode}&nolock=1", uri=True)


def reason_of(error: OSError) -> str:
    """Windows words its own errors in the user's language, and more exactly."""
    is_known = error.errno in _REASONS and not getattr(error, "winerror", None)
    return tr(_REASONS[error.errno or 0]) if is_known else error.strerror or str(error)


def cannot_write(path: PathLike, error: OSError) -> DataError:
    return DataError(
        tr(
            "Cannot write {path}: {reason}. Check the folder and the free space, and close the file in other programs.",
            path=path,
            reason=reason_of(error),
        )
    )


def cannot_read(path: PathLike, error: OSError) -> DataError:
    return DataError(tr("Cannot read {path}: {reason}.", path=path, reason=reason_of(error)))


def systems_path() -> Path:
    return user_folder() / "systems.json"


def user_folder() -> Path:
    """Where saved systems, the provider database and downloaded models live; `PZ90_HOME` moves it."""
    if os.environ.get("PZ90_HOME"):
        return Path(os.environ["PZ90_HOME"])
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home()) / "pz90"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "pz90"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "pz90"
