"""Writes a cloud like another: the same version, point format and blocks, with other coordinates."""

from __future__ import annotations

import errno
import os
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...base.arrays import Integers
from ...base.errors import DataError, UsageError
from ...base.messages import tr
from . import georeference
from .blocks import Block, Kind, packed_block
from .library import failing_as, laspy_module
from .reader import (
    AUTHORSHIP,
    BLOCK_COUNT,
    EXTENDED_BLOCKS,
    LASZIP,
    OLD_COUNTS,
    WAVEFORMS,
    Cloud,
    Scaling,
    integers,
    open_cloud,
)

FIRST_WKT_FORMAT = 6
# Indexes and tilings, which hold the old coordinates or places in the old file.
_INDEXES = ((b"copc", 1), (b"copc", 1000), (b"LAStools", 10), (b"LAStools", 20), (b"LAStools", 30))
_RETURNS_BYTE, _WKT_FLAG = 14, 16
_READ_BACK = 1000  # points
_RISKY_IN_LAZ = (9, 10)  # lazrs 0.8 spoils the wave packets of a scanner with several channels


def check_cloud_name(path: Path) -> None:
    name = path.name.lower()
    if not name.endswith((".las", ".laz")):
        raise UsageError(tr("{name}: the name of a point cloud must end in .las or .laz.", name=path.name))
    if name.endswith(".copc.laz"):
        raise UsageError(tr("{name}: the result has no COPC index, so leave “.copc” out of its name.", name=path.name))
    laspy_module(with_laz=name.endswith(".laz"))


class CloudWriter:
    """`stated` replaces the blocks that give the CRS and the record; with None they stay."""

    def __init__(
        self, file: BinaryIO, like: Cloud, scaling: Scaling, stated: Mapping[Kind, bytes] | None, is_laz: bool
    ) -> None:
        self._file, self._like, self._scaling = file, like, scaling
        self._dropped = (LASZIP, *_INDEXES, *(() if stated is None else georeference.KINDS))
        blocks = [b"".join(block.pieces(like.file)) for block in self._kept(like.blocks)]
        blocks += [packed_block(kind, content) for kind, content in (stated or {}).items()]
        self._block_count = len(blocks) + is_laz
        laspy, header = laspy_module(), deepcopy(like.header)
        header.version = laspy.header.Version(1, _minor_version(header.version.minor, header.point_format.id))
        header.scales, header.offsets = np.array(scaling.scales), np.array(scaling.offsets)
        header.extra_vlr_bytes, header.start_of_waveform_data_packet_record = b"".join(blocks), 0
        if stated is not None:
            is_wkt = header.version.minor >= 4 and georeference.KEYS not in stated
            header.global_encoding.value = header.global_encoding.value & ~_WKT_FLAG | _WKT_FLAG * is_wkt
        backend = laspy.LazBackend.LazrsParallel if is_laz else None
        self._writer = laspy.LasWriter(file, header, is_laz, backend, closefd=False)
        self._record_type = laspy.PackedPointRecord
        self._ends, self._returns = np.empty((0, 3)), np.zeros(256, dtype=np.int64)
        self._checked = like.count if is_laz and header.point_format.id in _RISKY_IN_LAZ else _READ_BACK
        self.count = self._checksum = 0

    def write(self, records: Integers, ends: Integers | None = None) -> None:
        """`ends` are the least and the greatest of the stored X, Y and Z, if they are at hand."""
        if not len(records):
            return
        self._checksum = zlib.crc32(records[: max(self._checked - self.count, 0)].tobytes(), self._checksum)
        if ends is None:
            ends = np.array([(row.min(), row.max()) for row in integers(records)]).T
        ends = np.vstack([self._ends, ends])
        self._ends = np.array([ends.min(axis=0), ends.max(axis=0)])
        self._returns += np.bincount(records[:, _RETURNS_BYTE], minlength=256)
        self.count += len(records)
        # Past `LasWriter.write_points`, whose own tallies would take longer than the whole transformation.
        with failing_as(_disk_error):
            points = self._record_type.from_buffer(records, self._like.header.point_format)
            self._writer.point_writer.write_points(points)

    def finish(self) -> None:
        header, source = self._writer.header, self._like.header
        is_old_format = header.point_format.id < FIRST_WKT_FORMAT
        by_return = self._returns.reshape(-1, 8 if is_old_format else 16).sum(axis=0)[1:]
        header.point_count, header.number_of_points_by_return[: len(by_return)] = self.count, by_return
        if self.count:
            header.mins, header.maxs = np.sort(self._ends * self._scaling.scales + self._scaling.offsets, axis=0)
        if header.version.minor >= 5:
            header.min_gps_time, header.max_gps_time = source.min_gps_time, source.max_gps_time
        with failing_as(_disk_error):
            self._writer.close()
        self._copy_extended_blocks()
        self._put(AUTHORSHIP.start, self._like.head[AUTHORSHIP])
        self._put(BLOCK_COUNT, struct.pack("<I", self._block_count))
        if is_old_format and self.count < 1 << 32:  # for programs that know no version 1.4
            self._put(OLD_COUNTS, struct.pack("<6I", self.count, *by_return[:5]))

    def is_read_back(self, written: Cloud) -> bool:
        checksum, left = 0, self._checked
        for records in written.batches(_READ_BACK if left == _READ_BACK else None):
            checksum, left = zlib.crc32(records[:left].tobytes(), checksum), left - len(records)
            if left <= 0:
                break
        return (written.count, written.scaling, checksum) == (self.count, self._scaling, self._checksum)

    def _copy_extended_blocks(self) -> None:
        blocks, first = self._kept(self._like.extended_blocks), self._file.seek(0, os.SEEK_END)
        for block in blocks:
            if block.start == self._like.header.start_of_waveform_data_packet_record:
                self._put(WAVEFORMS, struct.pack("<Q", self._file.seek(0, os.SEEK_END)))
            self._file.seek(0, os.SEEK_END)
            self._file.writelines(block.pieces(self._like.file))
        if blocks and self._writer.header.version.minor >= 4:
            self._put(EXTENDED_BLOCKS, struct.pack("<QI", first, len(blocks)))

    def _kept(self, blocks: list[Block]) -> list[Block]:
        return [block for block in blocks if block.kind not in self._dropped]

    def _put(self, place: int, content: bytes) -> None:
        self._file.seek(place)
        self._file.write(content)


@contextmanager
def write_cloud(
    path: Path, like: Cloud, scaling: Scaling, stated: Mapping[Kind, bytes] | None = None
) -> Iterator[CloudWriter]:
    """The file is read back at the end."""
    with path.open("wb") as file:
        with failing_as(_disk_error):
            writer = CloudWriter(file, like, scaling, stated, path.suffix.lower() == ".laz")
        yield writer
        writer.finish()
    with open_cloud(path) as written:
        if not writer.is_read_back(written):
            text = tr("{name} does not read back as it was written. Try LAS in place of LAZ.", name=path.name)
            raise DataError(text)


def _minor_version(own: int, point_format: int) -> int:
    """laspy writes no 1.0, nor a format in a version that is older than it."""
    return max(own, next(minor for minor, first in ((4, 6), (3, 4), (2, 2), (1, 0)) if point_format >= first))


def _disk_error() -> OSError:
    """lazrs does not pass on why a write failed."""
    return OSError(errno.EIO, os.strerror(errno.EIO))
