"""The vertices of well-known binary geometries, read and replaced in bulk. Nothing else in them changes."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from ..base.arrays import Floats, Integers
from ..base.errors import DataError
from ..base.messages import tr

_POINT, _VERTEX_LISTS, _RING_LISTS = 1, (2, 8), (3, 17)  # 8 is a circular string, 17 a triangle
_LINE, _POLYGON, _MULTIPLES = 2, 3, (5, 6)
_LEAST_SIMPLE_BYTES, _WORTH_ARRAYS = 22, 16
_Z_FLAG, _M_FLAG = 0x80000000, 0x40000000  # of the older, non-ISO type codes
_HEADER = struct.Struct("<BI")
_COUNT = struct.Struct("<I")
_Run = tuple[int, int, int, int, bool]  # shape, first byte, vertices, bytes a vertex, has Z


def _decode(code: int) -> tuple[int, int, bool]:
    """The base type, the bytes of a vertex, and whether it has Z."""
    dimensions, base = divmod(code & 0xFFFFFFF, 1000)
    has_z, has_m = dimensions in (1, 3) or bool(code & _Z_FLAG), dimensions in (2, 3) or bool(code & _M_FLAG)
    return base, 8 * (2 + has_z + has_m), has_z


class Geometries:
    """Little-endian geometries; an empty string stands for none. `owner` is each vertex's geometry."""

    def __init__(self, blobs: Sequence[bytes]) -> None:
        self._buffer = bytearray().join(blobs)
        sizes = np.fromiter(map(len, blobs), np.int64, len(blobs))
        self._ends = np.cumsum(sizes)
        self._starts = self._ends - sizes
        # A float64 at every byte, since coordinates are not aligned.
        self._numbers = np.ndarray(max(len(self._buffer) - 7, 0), "<f8", self._buffer, strides=(1,))
        if self._are_like_points(sizes):
            self.owner, self._offsets = np.arange(len(blobs)), self._starts + _HEADER.size
            self._has_z = np.full(len(blobs), _decode(_HEADER.unpack_from(self._buffer)[1])[2])
        else:
            self._locate_vertices(sizes)

    def coordinates(self) -> tuple[Floats, Floats, Floats]:
        """x, y and z, which is NaN where a geometry has none."""
        z = np.full(len(self._offsets), np.nan)
        z[self._has_z] = self._numbers[self._offsets[self._has_z] + 16]
        return self._numbers[self._offsets], self._numbers[self._offsets + 8], z

    def with_coordinates(self, x: Floats, y: Floats, z: Floats) -> list[bytes]:
        self._numbers[self._offsets], self._numbers[self._offsets + 8] = x, y
        self._numbers[self._offsets[self._has_z] + 16] = z[self._has_z]
        whole = bytes(self._buffer)
        return [whole[start:end] for start, end in zip(self._starts.tolist(), self._ends.tolist())]

    @property
    def has_m(self) -> bool:
        """Of the first geometry."""
        if not self._buffer:
            return False
        _, size, has_z = _decode(_HEADER.unpack_from(self._buffer)[1])
        return size > 8 * (2 + has_z)

    def envelopes(self) -> Floats:
        """A row for each geometry: the least and greatest x, then y. NaN where it has no vertices."""
        result = np.full((len(self._starts), 4), np.nan)
        firsts = np.flatnonzero(np.diff(self.owner, prepend=-1))
        if len(firsts):
            axes = self._numbers[self._offsets], self._numbers[self._offsets + 8]
            limits = [pick.reduceat(values, firsts) for values in axes for pick in (np.fmin, np.fmax)]
            result[self.owner[firsts]] = np.transpose(limits)
        return result

    def _are_like_points(self, sizes: Floats) -> bool:
        if len(self._buffer) < _HEADER.size * max(len(sizes), 1) or (sizes != sizes[0]).any():
            return False
        headers = np.frombuffer(self._buffer, np.uint8).reshape(len(sizes), -1)[:, : _HEADER.size]
        is_little_endian, code = _HEADER.unpack_from(self._buffer)
        is_point = _decode(code)[:2] == (_POINT, sizes[0] - _HEADER.size)
        return bool(is_little_endian and is_point and (headers == headers[0]).all())

    def _locate_vertices(self, sizes: Floats) -> None:
        simple, others = self._single_runs(sizes), sizes > 0
        others[simple[:, 0]] = False
        runs: list[_Run] = []
        try:
            for shape in np.flatnonzero(others).tolist():
                if self._walk(shape, int(self._starts[shape]), runs) > self._ends[shape]:
                    raise struct.error
        except (struct.error, RecursionError) as error:
            raise DataError(tr("A geometry is damaged.")) from error
        every = np.vstack([simple, np.array(runs, dtype=np.int64).reshape(-1, 5)])
        shapes, firsts, counts, strides, has_z = every[np.argsort(every[:, 1], kind="stable")].T
        place_in_run = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self.owner = np.repeat(shapes, counts)
        self._offsets = np.repeat(firsts, counts) + np.repeat(strides, counts) * place_in_run
        self._has_z = np.repeat(has_z.astype(bool), counts)

    def _single_runs(self, sizes: Integers) -> Integers:
        """The runs of lines and of polygons with no holes, alone or as a multiple of one: most shapes."""
        shapes = np.flatnonzero(sizes >= _LEAST_SIMPLE_BYTES)
        if len(shapes) < _WORTH_ARRAYS:
            return np.empty((0, 5), np.int64)
        octets = np.frombuffer(self._buffer, np.uint8)
        words = np.ndarray(len(self._buffer) - 3, "<u4", self._buffer, strides=(1,))
        starts = self._starts[shapes]
        is_wrapped = np.isin(words[starts + 1] % 1000, _MULTIPLES) & (words[starts + _HEADER.size] == 1)
        inner = starts + is_wrapped * (_HEADER.size + _COUNT.size)
        dimensions, base = np.divmod(words[inner + 1].astype(np.int64), 1000)
        is_ring = (base == _POLYGON) & (words[inner + _HEADER.size] == 1)
        firsts = inner + _HEADER.size + _COUNT.size * (1 + is_ring)
        counts, strides = words[firsts - _COUNT.size].astype(np.int64), 8 * (2 + (dimensions + 1) // 2)
        fits = (is_ring | (base == _LINE)) & (dimensions < 4) & (firsts + counts * strides == self._ends[shapes])
        fits &= (octets[starts] == 1) & (octets[inner] == 1)
        return np.column_stack([shapes, firsts, counts, strides, dimensions % 2])[fits]

    def _walk(self, shape: int, position: int, runs: list[_Run]) -> int:
        """Note the vertex runs of the geometry at `position`, and give the position after it."""
        is_little_endian, code = _HEADER.unpack_from(self._buffer, position)
        if not is_little_endian:
            raise DataError(tr("Big-endian geometries are not supported."))
        base, stride, has_z = _decode(code)
        position += _HEADER.size
        if base == _POINT:
            runs.append((shape, position, 1, stride, has_z))
            return position + stride
        parts = 1
        if base not in _VERTEX_LISTS:
            (parts,) = _COUNT.unpack_from(self._buffer, position)
            position += _COUNT.size
        for _ in range(parts):
            if base in _VERTEX_LISTS or base in _RING_LISTS:
                (count,) = _COUNT.unpack_from(self._buffer, position)
                runs.append((shape, position + _COUNT.size, count, stride, has_z))
                position += _COUNT.size + count * stride
            else:
                position = self._walk(shape, position, runs)
        return position
