"""Whether an .xls hangs together. GDAL's reader takes that on trust, and can spin for a minute on a damaged one."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence

_END_OF_CHAIN = 0xFFFFFFFE
_ENTRY, _LEAST_STREAM, _LONGEST_RECORD = 128, 4096, 8224  # bytes
_NAMES = tuple(f"{name}\0".encode("utf-16-le") for name in ("workbook", "book"))
_BEGIN, _END, _DIMENSIONS = 0x0809, 0x000A, 0x0200
_MOST_ROWS, _MOST_COLUMNS = 65_537, 257  # some programs state one row or column too many


def check_structure(raw: bytes) -> None:
    """Raises unless the sectors of the workbook form a chain, and its records follow one another to their end."""
    stream, place, depth = _workbook_stream(raw), 0, 0
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        if not depth and kind != _BEGIN:  # padding
            break
        if (kind, size) == (_DIMENSIONS, 14):
            rows, columns = struct.unpack_from("<8xI2xH", stream, place)
            if rows > _MOST_ROWS or columns > _MOST_COLUMNS:
                raise ValueError("a sheet is too large")
        place, depth = place + 4 + size, depth + (kind == _BEGIN) - (kind == _END)
        if size > _LONGEST_RECORD:
            raise ValueError("a record is too long")
    if depth or (stream and not place):
        raise ValueError("the records are cut off")


def _workbook_stream(raw: bytes) -> bytes:
    """Empty for one so small that the compound file keeps it among its short streams."""
    shift, table_count, directory, more = struct.unpack_from("<30xH12xII16xI", raw)
    size = {9: 512, 12: 4096}[shift]

    def sector(number: int) -> bytes:
        return raw[(number + 1) * size : (number + 2) * size]

    def numbers(data: bytes) -> Sequence[int]:
        return struct.unpack(f"<{len(data) // 4}I", data)

    places = list(numbers(raw[76:512]))
    while len(places) < min(table_count, len(raw) // size):
        *further, more = numbers(sector(more))
        places += further
    following = numbers(b"".join(map(sector, places[:table_count])))

    def chain(number: int) -> Iterator[bytes]:
        for _ in range(len(raw) // size + 1):
            if number == _END_OF_CHAIN:
                return
            yield sector(number)
            number = following[number]
        raise ValueError("the sectors form a circle")

    entries = b"".join(chain(directory))
    (at, *_) = (at for at in range(0, len(entries), _ENTRY) if entries[at : at + 64].lower().startswith(_NAMES))
    start, length = struct.unpack_from("<II", entries, at + 116)
    return b"".join(chain(start))[:length] if length >= _LEAST_STREAM else b""
