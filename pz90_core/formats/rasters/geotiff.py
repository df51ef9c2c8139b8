"""Writes float32 GeoTIFF strip by strip, in PROJ's Geodetic TIFF profile, with NumPy alone."""

from __future__ import annotations

import html
import struct
import zlib
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ...base.arrays import Floats
from ...base.grid import Lattice

FORMAT_VERSION = "1"
NODATA = -32768.0
_STRIP_BYTES = 1 << 18  # PROJ decompresses a whole strip to read one node
_WAITING_BYTES = 1 << 25
_LONG_ROW = 2000  # values; a shorter row is deflated whole
_NOISE, _NOISE_STRIDE = 8, 31  # a mean difference of bytes that leaves little to save, and how often it is sampled
_CLASSIC_LIMIT = 3_900_000_000  # bytes of values; past it, offsets need BigTIFF
_ASCII, _SHORT, _LONG, _DOUBLE, _LONG8 = 2, 3, 4, 12, 16
_CODES = {_SHORT: "H", _LONG: "I", _DOUBLE: "d", _LONG8: "Q"}


@dataclass(frozen=True)
class Band:
    """PROJ goes by the description: `geoid_undulation`, `east_velocity` and so on."""

    description: str
    unit: str


@dataclass(frozen=True)
class Header:
    """`epsg` is the code of the 2D geographic CRS."""

    lattice: Lattice
    epsg: int
    bands: Sequence[Band]
    metadata: Mapping[str, str] = field(default_factory=dict)


def write_geotiff(path: Path, header: Header, blocks: Iterable[Floats]) -> None:
    """Write blocks of whole rows, north to south, each (rows, columns) or (rows, columns, bands); NaN is no data."""
    lattice, bands = header.lattice, len(header.bands)
    row_bytes = lattice.columns * bands * 4
    is_big = row_bytes * lattice.rows > _CLASSIC_LIMIT
    strip_rows = min(lattice.rows, max(1, _STRIP_BYTES // row_bytes))
    offsets, sizes, rows = [], [], 0
    with path.open("wb") as file:
        file.write(bytes(16))
        for count, data in _packed(_strips(blocks, strip_rows, lattice.columns * bands), bands):
            offsets.append(file.tell())
            sizes.append(file.write(data))
            rows += count
        if rows != lattice.rows:
            raise ValueError(f"{rows} rows were given for a grid of {lattice.rows}")
        offset_type = _LONG8 if is_big else _LONG
        tags = {**_tags(header), 273: (offset_type, offsets), 278: (_LONG, [strip_rows]), 279: (offset_type, sizes)}
        _write_directory(file, tags, is_big)


def _strips(blocks: Iterable[Floats], rows: int, width: int) -> Iterator[Floats]:
    rest = np.empty((0, width), dtype="<f4")
    for block in blocks:
        values = np.ascontiguousarray(block, "<f4").reshape(-1, width)
        if not np.isfinite(values).all():
            values = np.where(np.isfinite(values), values, np.float32(NODATA))
        if len(rest):
            head, values = values[: rows - len(rest)], values[rows - len(rest) :]
            rest = np.concatenate([rest, head])
            if len(rest) < rows:
                continue
            yield rest
        whole = len(values) - len(values) % rows
        yield from (values[start : start + rows] for start in range(0, whole, rows))
        rest = values[whole:]
    if len(rest):
        yield rest


def _packed(strips: Iterable[Floats], bands: int) -> Iterator[tuple[int, bytes]]:
    """The rows and the bytes of each strip. They are packed in other threads, while the caller computes the next."""
    waiting: deque[tuple[int, Future[bytes]]] = deque()
    with ThreadPoolExecutor(2) as executor:
        for strip in strips:
            waiting.append((len(strip), executor.submit(_compressed, strip, bands)))
            while waiting and (len(waiting) * strip.nbytes > _WAITING_BYTES or waiting[0][1].done()):
                yield waiting[0][0], waiting.popleft()[1].result()
        yield from ((count, future.result()) for count, future in waiting)


def _compressed(strip: Floats, bands: int) -> bytes:
    """Deflate after TIFF's floating-point predictor: each row's bytes by significance, then their differences."""
    planes = np.ascontiguousarray(strip.view(np.uint8).reshape(len(strip), -1, 4)[:, :, ::-1].swapaxes(1, 2))
    planes = planes.reshape(len(strip), -1)
    differences = np.empty_like(planes)
    differences[:, :bands] = planes[:, :bands]
    np.subtract(planes[:, bands:], planes[:, :-bands], out=differences[:, bands:])
    # Run-length matching alone packs a smooth field as tightly as a full search, several times sooner.
    compressor = zlib.compressobj(1, wbits=-15, strategy=zlib.Z_RLE)
    packed = _packed_length(differences)
    if packed == differences.shape[1]:
        parts = [compressor.compress(differences.data)]
    else:
        parts = [
            part
            for row in differences
            for part in (
                compressor.compress(row[:packed].data),
                compressor.flush(zlib.Z_FULL_FLUSH),
                *_stored(row[packed:]),
            )
        ]
    return b"".join([b"\x78\x01", *parts, compressor.flush(), struct.pack(">I", zlib.adler32(differences.data))])


def _packed_length(differences: Floats) -> int:
    """How much of each row is worth deflating. The low bytes of a rough field are noise, and slow to pack."""
    width = differences.shape[1] // 4
    if width < _LONG_ROW:
        return 4 * width
    sample = differences[len(differences) // 2].reshape(4, width).view(np.int8)[:, ::_NOISE_STRIDE]
    spreads = np.abs(sample, dtype=float).mean(axis=1).tolist()
    return width * next((plane for plane, spread in enumerate(spreads) if spread > _NOISE), 4)


def _stored(data: Floats) -> Iterator[bytes]:
    """Deflate's blocks without compression: RFC 1951, 3.2.4."""
    for start in range(0, len(data), 0xFFFF):
        block = data[start : start + 0xFFFF].tobytes()
        yield struct.pack("<BHH", 0, len(block), len(block) ^ 0xFFFF) + block


def _tags(header: Header) -> dict[int, tuple[int, Sequence[float] | str]]:
    lattice, bands = header.lattice, len(header.bands)
    geographic, pixel_is_point = 2, 2
    keys = [(1024, geographic), (1025, pixel_is_point), (2048, header.epsg)]
    tags: dict[int, tuple[int, Sequence[float] | str]] = {
        256: (_LONG, [lattice.columns]),
        257: (_LONG, [lattice.rows]),
        258: (_SHORT, [32] * bands),
        259: (_SHORT, [8]),  # Deflate
        262: (_SHORT, [1]),  # black is zero
        277: (_SHORT, [bands]),
        284: (_SHORT, [1]),  # bands interleaved
        317: (_SHORT, [3]),  # floating-point predictor
        339: (_SHORT, [3] * bands),  # IEEE float
        33550: (_DOUBLE, [lattice.longitude_step, lattice.latitude_step, 0]),
        33922: (_DOUBLE, [0, 0, 0, lattice.west, lattice.north, 0]),
        34735: (_SHORT, [1, 1, 1, len(keys), *(word for key, value in keys for word in (key, 0, 1, value))]),
        42112: (_ASCII, _metadata_xml(header)),
        42113: (_ASCII, f"{NODATA:.0f}"),
    }
    if bands > 1:
        tags[338] = (_SHORT, [0] * (bands - 1))  # the further bands are not colours
    return tags


def _metadata_xml(header: Header) -> str:
    def item(name: str, text: str, attributes: str = "") -> str:
        # GDAL unescapes a value twice.
        escaped = html.escape(html.escape(text, quote=False), quote=False)
        return f'  <Item name="{html.escape(name)}"{attributes}>{escaped}</Item>\n'

    items = [item(name, text) for name, text in {"PZ90_FORMAT": FORMAT_VERSION, **header.metadata}.items()]
    for index, band in enumerate(header.bands):
        items.append(item("UNITTYPE", band.unit, f' sample="{index}" role="unittype"'))
        items.append(item("DESCRIPTION", band.description, f' sample="{index}" role="description"'))
    return f"<GDALMetadata>\n{''.join(items)}</GDALMetadata>\n"


def _write_directory(file: BinaryIO, tags: Mapping[int, tuple[int, Sequence[float] | str]], is_big: bool) -> None:
    pointer, width = ("Q", 8) if is_big else ("I", 4)
    entries = []
    for tag, (kind, values) in sorted(tags.items()):
        if isinstance(values, str):
            data = values.encode(errors="replace") + b"\0"
            count = len(data)
        else:
            data, count = struct.pack(f"<{len(values)}{_CODES[kind]}", *values), len(values)
        if len(data) > width:
            file.write(bytes(file.tell() % 2))
            offset = file.tell()
            file.write(data)
            data = struct.pack(f"<{pointer}", offset)
        entries.append(struct.pack(f"<HH{pointer}", tag, kind, count) + data.ljust(width, b"\0"))
    file.write(bytes(file.tell() % 2))
    directory = file.tell()
    file.write(struct.pack("<Q" if is_big else "<H", len(entries)) + b"".join(entries) + bytes(width))
    file.seek(0)
    file.write(
        struct.pack("<2sHHHQ", b"II", 43, 8, 0, directory) if is_big else struct.pack("<2sHI", b"II", 42, directory)
    )
