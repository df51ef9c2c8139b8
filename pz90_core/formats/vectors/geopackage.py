"""A GeoPackage's tables through SQLite itself, for work on many rows at once."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.messages import tr
from .access import GdalError, opened

_MOST_VARIABLES = 998  # in one statement; SQLite before 3.32 takes 999
_HEADER_BYTES = 8  # "GP", a version, flags and the CRS's id; an envelope follows
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_LITTLE_ENDIAN, _WITH_ENVELOPE, _EMPTY = 1, 2, 16
_HEADER = np.dtype([("mark", "S3"), ("flags", "u1"), ("crs", "<i4"), ("envelope", "<f8", 4)])


@dataclass(frozen=True)
class Table:
    """`columns` are those besides the `key` and the geometry's `shape`, which is None in a plain table."""

    name: str
    key: str
    shape: str | None
    crs_id: int
    columns: tuple[str, ...]


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def connect(path: Path, mode: str = "ro") -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(_address(path, mode), uri=True, isolation_level=None))


def _address(path: Path, mode: str) -> str:
    # SQLite takes no host name, so a Windows share goes in as a path that begins with two slashes.
    address = path.absolute().as_uri()
    return f"{address if address.startswith('file:///') else address.replace('//', '////', 1)}?mode={mode}"


def table_of(file: sqlite3.Connection, name: str | None = None) -> Table | None:
    """The table of this name, or the only one. None for a view, or a table with no key."""
    names = [name] if name else [row[0] for row in file.execute("SELECT table_name FROM gpkg_contents")]
    if len(names) != 1:
        return None
    columns = file.execute("SELECT name, pk, upper(type) FROM pragma_table_info(?)", names).fetchall()
    keys = [(column, kind) for column, is_key, kind in columns if is_key]
    if len(keys) != 1 or keys[0][1] != "INTEGER":
        return None
    found = file.execute("SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?", names)
    shape, crs_id = found.fetchone() or (None, 0)
    others = tuple(column for column, is_key, _ in columns if not is_key and column != shape)
    return Table(names[0], keys[0][0], shape, crs_id, others)


def readable_table(path: Path, name: str | None) -> Table | None:
    try:
        with connect(path) as file:
            return table_of(file, name)
    except sqlite3.Error:
        return None


def add_index(path: Path, name: str) -> None:
    """GDAL builds it at one go, far faster than row by row."""
    with opened(path, for_update=True) as file:
        column = file.GetLayerByName(name).GetGeometryColumn()
        if column:
            names = ", ".join("'" + each.replace("'", "''") + "'" for each in (name, column))
            result = file.ExecuteSQL(f"SELECT CreateSpatialIndex({names})")
            is_made = result is not None and result.GetNextFeature().GetField(0)
            file.ReleaseResultSet(result)
            if not is_made:
                raise GdalError(path)


class RowCopier:
    """Copies a table's rows into an empty one with no index, changing only the geometries. SQLite moves the rest."""

    def __init__(self, file: sqlite3.Connection, source: Table, target: Table) -> None:
        self._file, self._source, self._target = file, source, target
        self._extent = np.full(4, np.nan)
        self.count = 0

    def batches(self, size: int, most_bytes: int) -> Iterator[tuple[list[int], list[bytes]]]:
        """Keys, and geometries as WKB."""
        key, shape, table = (quoted(str(name)) for name in (self._source.key, self._source.shape, self._source.name))
        # Names are quoted, and values are bound.
        query = f"SELECT {key}, ifnull({shape}, x'') FROM source.{table} ORDER BY {key}"  # nosec B608
        with closing(self._file.execute(query)) as cursor:
            while True:
                rows: list[tuple[int, bytes]] = []
                weight = 0
                while len(rows) < size and weight < most_bytes and (part := cursor.fetchmany(250)):
                    rows += part
                    weight += len(part) * len(part[len(part) // 2][1])  # near enough
                if not rows:
                    return
                yield [row[0] for row in rows], _without_headers([row[1] for row in rows], self._source.name)

    def write(self, keys: Sequence[int], blobs: Sequence[bytes], envelopes: Floats) -> None:
        """`envelopes` has rows of the least and greatest x, then y; NaN for an empty geometry."""
        if not keys:
            return
        source, target = self._source, self._target
        # A table that has a key of its own holds the source's as a field.
        fields = target.columns if len(target.columns) > len(source.columns) else (target.key, *target.columns)
        names = ", ".join(map(quoted, (*fields, str(target.shape))))
        values = ", ".join(f"old.{quoted(name)}" for name in (source.key, *source.columns))
        pairs = list(chain.from_iterable(zip(keys, _with_headers(blobs, envelopes, target.crs_id))))
        for start in range(0, len(pairs), _MOST_VARIABLES):
            part = pairs[start : start + _MOST_VARIABLES]
            # CROSS JOIN keeps the rows in their order.
            self._file.execute(
                f"INSERT INTO main.{quoted(target.name)} ({names}) SELECT {values}, moved.column2 "  # nosec B608
                f"FROM (VALUES {', '.join(['(?, ?)'] * (len(part) // 2))}) AS moved "
                f"CROSS JOIN source.{quoted(source.name)} AS old ON old.{quoted(source.key)} = moved.column1",
                part,
            )
        self._extent[::2] = np.fmin(self._extent[::2], np.fmin.reduce(envelopes[:, ::2]))
        self._extent[1::2] = np.fmax(self._extent[1::2], np.fmax.reduce(envelopes[:, 1::2]))
        self.count += len(keys)

    def record_totals(self) -> None:
        self._file.execute(
            "UPDATE main.gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? WHERE table_name = ?",
            (*self._extent.tolist(), self._target.name),
        )
        self._file.execute(
            "UPDATE main.gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", (self.count, self._target.name)
        )


@contextmanager
def copying(source_path: Path, source: Table, path: Path, name: str) -> Iterator[RowCopier]:
    """For a draft that GDAL has made and closed. Raises sqlite3's errors."""
    with connect(path, "rw") as file:
        target = table_of(file, name)
        if target is None:
            raise sqlite3.DataError(name)
        file.execute("ATTACH ? AS source", (_address(source_path, "ro"),))
        file.execute("PRAGMA main.synchronous = OFF")
        file.execute("PRAGMA main.journal_mode = MEMORY")
        file.execute("BEGIN")
        # GDAL's triggers count the rows one at a time.
        query = "SELECT name, sql FROM main.sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
        triggers = file.execute(query, (name,)).fetchall()
        for trigger, _ in triggers:
            file.execute(f"DROP TRIGGER main.{quoted(trigger)}")
        copier = RowCopier(file, source, target)
        yield copier
        copier.record_totals()
        for _, definition in triggers:
            file.execute(definition)
        file.execute("COMMIT")


def _without_headers(blobs: list[bytes], name: str) -> list[bytes]:
    starts = [_HEADER_BYTES + _ENVELOPE_BYTES[flags >> 1 & 7] for flags in range(256)]
    try:
        return [blob and blob[starts[blob[3]] :] for blob in blobs]
    except (IndexError, TypeError) as error:
        raise DataError(tr("The table “{name}” has a damaged geometry.", name=name)) from error


def _with_headers(blobs: Sequence[bytes], envelopes: Floats, crs_id: int) -> list[bytearray | None]:
    """As GDAL does, a point gets no envelope. SQLite binds a bytearray sooner than bytes."""
    is_empty = np.isnan(envelopes[:, 0])
    has_extent = (envelopes[:, 0] < envelopes[:, 1]) | (envelopes[:, 2] < envelopes[:, 3])
    headers = np.zeros(len(blobs), _HEADER)
    headers["mark"], headers["crs"], headers["envelope"] = b"GP", crs_id, envelopes
    headers["flags"] = _LITTLE_ENDIAN + _EMPTY * is_empty + _WITH_ENVELOPE * has_extent
    packed, starts = bytearray(headers.tobytes()), np.arange(len(blobs)) * _HEADER.itemsize
    ends = starts + np.where(has_extent, _HEADER.itemsize, _HEADER_BYTES)
    return [
        packed[start:end] + blob if blob else None for start, end, blob in zip(starts.tolist(), ends.tolist(), blobs)
    ]
