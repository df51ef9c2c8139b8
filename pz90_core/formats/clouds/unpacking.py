"""Opening the points of a LAZ file. lazrs takes as much memory as a number in it asks for, so those are checked."""

from __future__ import annotations

import os
import struct
from copy import deepcopy
from itertools import accumulate
from typing import Any, BinaryIO

from .library import laspy_module, library

_UNCHUNKED, _LAYERED = 1, 3
_LARGEST_SHARED_CHUNK = 1 << 25  # bytes; threads unpack whole chunks
_LAYERS = {6: 9, 7: 10, 8: 11, 9: 10, 10: 12}  # of each point format, and one more for each extra byte


def open_unpacker(file: BinaryIO, start: int, header: Any, laszip: bytes) -> Any:
    """laspy's reader of the points that begin at `start`. On a damaged file it raises any kind of error."""
    laspy, lazrs, form = laspy_module(), library("lazrs"), header.point_format
    settings, usual = lazrs.LazVlr(laszip), lazrs.LazVlr.new_for_compression(form.id, form.num_extra_bytes)
    if _fields(laszip) != _fields(usual.record_data()) or (laszip[0] == _LAYERED) != (form.id in _LAYERS):
        raise ValueError("the fields are not those of the point format")
    is_shared = laszip[0] != _UNCHUNKED and _largest_chunk(file, start, header, settings) <= _LARGEST_SHARED_CHUNK
    header = deepcopy(header)
    header.vlrs.append(laspy.vlrs.known.LasZipVlr(laszip))
    file.seek(start)
    return (laspy.LazBackend.LazrsParallel if is_shared else laspy.LazBackend.Lazrs).create_reader(file, header)


def _fields(laszip: bytes) -> list[tuple[int, ...]]:
    """The type and the size of each, without its version."""
    (count,) = struct.unpack_from("<H", laszip, 32)
    return list(struct.iter_unpack("<HH2x", laszip[34 : 34 + 6 * count]))


def _largest_chunk(file: BinaryIO, start: int, header: Any, settings: Any) -> int:
    """In bytes, unpacked."""
    end, form = file.seek(0, os.SEEK_END), header.point_format
    (table,) = _numbers(file, start, "<q")
    (table,) = _numbers(file, end - 8, "<q") if table <= start else (table,)  # a stream has it last
    if _numbers(file, table + 4, "<I")[0] > (end - start) // form.size + 1:
        raise ValueError("too many chunks")
    file.seek(start)
    counts, sizes = zip(*library("lazrs").read_chunk_table(file, settings))
    if sum(sizes) > end or sum(counts) < header.point_count:
        raise ValueError("the chunks do not hold the points")
    if form.id in _LAYERS:
        # A chunk starts with one whole point, the number of points, and the size of each layer.
        layers = f"<{_LAYERS[form.id] + form.num_extra_bytes}I"
        for place, size in zip(accumulate(sizes, initial=start + 8), sizes):
            if size > form.size and sum(_numbers(file, place + form.size + 4, layers)) > size:
                raise ValueError("the layers are larger than their chunk")
    return max(counts) * form.size


def _numbers(file: BinaryIO, place: int, form: str) -> tuple[int, ...]:
    file.seek(place)
    return struct.unpack(form, file.read(struct.calcsize(form)))
