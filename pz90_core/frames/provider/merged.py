"""A copy of the host's proj.db with our rows in it. An attached database costs PROJ its indexes; a copy does not."""

from __future__ import annotations

import hashlib
import shutil
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path

import pyproj

from ...base.files import unlocked_database
from .schema import COPY_MARK, columns_of, host_database, host_path, insert, lasting_file, new_database

_PREFIX = "proj-"
_UNUSED_SECONDS = 30 * 86_400


def merged_folder(auxiliary: Path) -> Path:
    """A data folder for PROJ. It is named after the host's database too, so an upgraded PROJ gets a new one."""
    status = host_path().stat()
    state = (auxiliary.name, str(host_path()), status.st_size, status.st_mtime_ns, pyproj.proj_version_str)
    folder = auxiliary.with_name(_PREFIX + hashlib.sha256(ascii(state).encode()).hexdigest()[:12])
    lasting_file(folder / "proj.db", lambda path: _merge(auxiliary, path))
    lasting_file(folder / COPY_MARK, Path.touch)
    with suppress(OSError):
        (folder / COPY_MARK).touch()
        for mark in auxiliary.parent.glob(f"{_PREFIX}*/{COPY_MARK}"):
            if time.time() - mark.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(mark.parent)
    return folder


def _merge(auxiliary: Path, target: Path) -> None:
    with new_database(target) as merged, closing(unlocked_database(auxiliary)) as ours:
        with closing(host_database()) as host:
            host.backup(merged)
        objects = merged.execute("SELECT type, name FROM sqlite_master WHERE name NOT LIKE 'sqlite%'").fetchall()
        for name in (name for kind, name in objects if kind == "trigger"):
            merged.execute(f"DROP TRIGGER {name}")
        for name in (name for kind, name in objects if kind == "table"):
            _copy_rows(ours, merged, name)
        # The auxiliary database stays named in the environment, for other programs, and PROJ would join it to every
        # 'table' and 'view' here. In capitals PROJ does not find them, while SQLite reads them as before.
        merged.execute("PRAGMA writable_schema = ON")
        merged.execute("UPDATE sqlite_master SET type = upper(type) WHERE type IN ('table', 'view')")


def _copy_rows(source: sqlite3.Connection, target: sqlite3.Connection, table: str) -> None:
    wanted = columns_of(target, table)
    names = [name for name in columns_of(source, table) if name in wanted]
    for row in source.execute(" ".join(["SELECT", ", ".join(names), "FROM", table])) if names else ():
        insert(target, table, dict(zip(names, row)), unless_present=True)
