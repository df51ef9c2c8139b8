"""The tables of PROJ's own database, empty. PROJ silently skips a table that lacks one of its columns."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

import pyproj

from ...base.errors import DataError
from ...base.files import cannot_write, staged, unlocked_database, user_folder

COPY_MARK = "pz90-copy"
_KEYS = (("code", "auth_name"), ("object_code", "object_auth_name"))
_PARAMETER = ("auth_name", "code", "name", "value", "uom_auth_name", "uom_code")
# What PROJ added between 9.1 and 9.8, so that a file built by an older one serves a newer one too.
_LATER_COLUMNS = {
    "geodetic_datum": ["anchor_epoch"],
    "vertical_datum": ["anchor_epoch"],
    "grid_transformation": [f"param{number}_{part}" for number in (1, 2) for part in _PARAMETER],
}


def provider_folder() -> Path:
    return user_folder().absolute() / "provider"


def host_folders() -> list[Path]:
    """PROJ's data folders, without the copy that `install` puts before them."""
    folders = map(Path, pyproj.datadir.get_data_dir().split(os.pathsep))
    return [folder for folder in folders if not (folder / COPY_MARK).is_file()]


def host_path() -> Path:
    return next(folder / "proj.db" for folder in host_folders() if (folder / "proj.db").is_file())


def host_database() -> sqlite3.Connection:
    return unlocked_database(host_path())


@contextmanager
def new_database(path: Path) -> Iterator[sqlite3.Connection]:
    """Filled in memory and written in one pass, which is quick on a network share too."""
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            yield database
            database.commit()
            with closing(unlocked_database(path, "rwc")) as file:
                database.backup(file)
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def lasting_file(path: Path, write: Callable[[Path], object]) -> Path:
    """A file that is named after its contents, and so is written only once."""
    if not path.is_file():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with staged(path) as draft:
                write(draft)
        except OSError as error:
            raise cannot_write(path, error) from error
        except DataError:
            if not path.is_file():  # or else another run was first, and Windows holds its file open
                raise
    return path


def columns_of(database: sqlite3.Connection, table: str) -> dict[str, str]:
    return dict(database.execute("SELECT name, type FROM pragma_table_info(?)", (table,)).fetchall())


def copy_schema(database: sqlite3.Connection) -> None:
    """With no constraints, which would want EPSG's rows here, and no layout version, whose mismatch disables all."""
    with closing(host_database()) as host:
        objects = host.execute("SELECT type, name, sql FROM sqlite_master WHERE name NOT LIKE 'sqlite%'").fetchall()
        for kind, name, sql in objects:
            if kind == "table":
                columns = columns_of(host, name)
                columns = {**columns, **{new: "" for new in _LATER_COLUMNS.get(name, ()) if new not in columns}}
                database.execute(f"CREATE TABLE {name} ({', '.join(map(' '.join, columns.items()))})")
            elif kind == "view":
                database.execute(sql)


def compact(database: sqlite3.Connection) -> None:
    """PROJ joins each table and view here to its own, at a cost. So views become tables, and empty ones go."""
    views = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'view'")]
    for name in views:
        database.execute(" ".join([f"CREATE TABLE filled_{name} AS SELECT *", "FROM", name]))
    for name in views:
        database.execute(f"DROP VIEW {name}")
    for name in views:
        database.execute(f"ALTER TABLE filled_{name} RENAME TO {name}")
    for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
        if not database.execute(" ".join(["SELECT 1 FROM", name])).fetchall():
            database.execute(f"DROP TABLE {name}")
        for key in _KEYS:
            if set(key) <= columns_of(database, name).keys():
                database.execute(f"CREATE INDEX {name}_{key[0]} ON {name} ({', '.join(key)})")


def insert(
    database: sqlite3.Connection, table: str, row: Mapping[str, object], *, unless_present: bool = False
) -> None:
    """The names are this package's own; every value is bound."""
    statement = ["INSERT INTO", table, f"({', '.join(row)})", "VALUES", f"({', '.join('?' * len(row))})"]
    statement += ["ON CONFLICT DO NOTHING"] if unless_present else []
    database.execute(" ".join(statement), list(row.values()))
