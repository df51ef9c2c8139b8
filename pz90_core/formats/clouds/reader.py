"""Reads a LAS or LAZ file batch by batch. Every size that it states is checked before laspy or lazrs acts on it."""

from __future__ import annotations

import io
import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import DataError
from ...base.files import PathLike, cannot_read
from ...base.messages import tr
from . import georeference
from .blocks import Block, find_blocks
from .library import failing_as, laspy_module
from .unpacking import open_unpacker

LASZIP = (b"laszip encoded", 22204)
# Places in the header.
AUTHORSHIP = slice(26, 94)  # the system, the program and the date
SIZES, BLOCK_COUNT, OLD_COUNTS, WAVEFORMS, EXTENDED_BLOCKS = 94, 100, 107, 227, 235
_LEAST_HEADER, _HAS_OWN_WAVEFORMS = 227, 2
_BATCH_BYTES = 1 << 22
_WAVE_DIRECTIONS = ("x_t", "y_t", "z_t")


@dataclass(frozen=True)
class Scaling:
    """A coordinate is a 32-bit integer times its scale, plus its offset."""

    scales: tuple[float, ...]
    offsets: tuple[float, ...]

    def coordinates(self, records: Integers) -> list[Floats]:
        """X, Y and Z of records, which are rows of bytes."""
        columns = [stored * scale for stored, scale in zip(integers(records), self.scales)]
        return [np.add(column, offset, out=column) for column, offset in zip(columns, self.offsets)]


def integers(records: Integers) -> Integers:
    """The stored X, Y and Z, as three rows that can be written to."""
    return np.ndarray((3, len(records)), "<i4", records, strides=(4, records.shape[1]))


class Cloud:
    """`header` is laspy's, with no blocks. `record` is None unless pz90 wrote the file."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self.file, self._size = path, file, os.fstat(file.fileno()).st_size
        self.head = file.read(_LEAST_HEADER)
        if not self.head.startswith(b"LASF"):
            raise DataError(tr("{path} is not a LAS or LAZ file.", path=path))
        with failing_as(self._damaged):
            self._read_header()
            contents = {each.kind: each for each in (*self.blocks, *self.extended_blocks)}
            stated = {kind: contents[kind].content(file) for kind in (*georeference.KINDS, LASZIP) if kind in contents}
            self.georeference = georeference.read_georeference(stated)
            self.record = georeference.read_record(stated, path)
            self._laszip = stated[LASZIP] if self.header.are_points_compressed else None
        header = self.header
        self.count, self.width = int(header.point_count), int(header.point_format.size)
        self.scaling = Scaling(tuple(header.scales.tolist()), tuple(header.offsets.tolist()))
        room = (min([self._size, *(each.start for each in self.extended_blocks)]) - self._start) // self.width
        self.uncounted = room - self.count if self._laszip is None else 0
        sizes = np.abs(header.scales)
        if self.uncounted < 0 or not ((sizes > 1e-15) & (sizes < 1e9) & (np.abs(header.offsets) < 1e15)).all():
            raise self._damaged()

    def batches(self, most: int | None = None) -> Iterator[Integers]:
        """From the first point on. Each batch is a new array, with a row of bytes for each point."""
        step = most or _BATCH_BYTES // self.width
        unpacker, place = None, self._start
        if self._laszip is not None and self.count:
            with failing_as(self._damaged):
                unpacker = open_unpacker(self.file, self._start, self.header, self._laszip)
            place = self.file.tell()
        for first in range(0, self.count, step):
            count = min(step, self.count - first)
            self.file.seek(place)  # between batches, a writer copies blocks from the same file
            with failing_as(self._damaged):
                if unpacker is None:
                    data = np.fromfile(self.file, np.uint8, count * self.width)
                else:
                    data = np.frombuffer(unpacker.read_n_points(count), np.uint8)
                records = data.reshape(count, self.width)
            place = self.file.tell()
            yield records

    def has_wave_directions(self, records: Integers) -> bool:
        points = records.view(self.header.point_format.dtype())
        return any(name in points.dtype.names and points[name].any() for name in _WAVE_DIRECTIONS)

    def _read_header(self) -> None:
        size, self._start, count = struct.unpack_from("<HII", self.head, SIZES)
        if not _LEAST_HEADER <= size <= self._start <= self._size:
            raise self._damaged()
        self.head += self.file.read(size - _LEAST_HEADER)
        bare = bytearray(self.head)
        bare[AUTHORSHIP] = bytes(len(bare[AUTHORSHIP]))
        struct.pack_into("<II", bare, SIZES + 2, size, 0)
        header = self.header = laspy_module().LasHeader.read_from(io.BytesIO(bare))
        header.point_count = header.point_count or struct.unpack_from("<I", bare, OLD_COUNTS)[0]
        self.blocks = find_blocks(self.file, size, self._start, count, are_extended=False)
        start, count = header.start_of_first_evlr, header.number_of_evlrs
        waveforms = header.start_of_waveform_data_packet_record
        if not count and waveforms and header.global_encoding.value & _HAS_OWN_WAVEFORMS:
            start, count = waveforms, 1
        self.extended_blocks: list[Block] = find_blocks(self.file, start, self._size, count, are_extended=True)

    def _damaged(self) -> DataError:
        return DataError(tr("{path} is damaged or cut off.", path=self.path))


@contextmanager
def open_cloud(path: PathLike) -> Iterator[Cloud]:
    laspy_module()
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise cannot_read(path, error) from error
    with file:
        yield Cloud(Path(path), file)
