"""The variable-length records of a LAS file, here called blocks. They are carried as bytes.

laspy would parse and rewrite those that it knows, which drops Cyrillic from the names of classes and attributes.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

Kind = tuple[bytes, int]  # the user's id, and the record's
_HEAD, _EXTENDED_HEAD = struct.Struct("<2x16sHH32x"), struct.Struct("<2x16sHQ32x")
_MOST_BLOCKS = 10_000
_LARGEST_TEXT = 1 << 20


@dataclass(frozen=True)
class Block:
    """Where one lies in its file: its head from `start`, and its content from `content_start` to `end`."""

    kind: Kind
    start: int
    content_start: int
    end: int

    def content(self, file: BinaryIO) -> bytes:
        file.seek(self.content_start)
        return file.read(min(self.end - self.content_start, _LARGEST_TEXT))

    def pieces(self, file: BinaryIO) -> Iterator[bytes]:
        """All of it. Waveforms can run to gigabytes."""
        for start in range(self.start, self.end, _LARGEST_TEXT):
            file.seek(start)
            yield file.read(min(self.end - start, _LARGEST_TEXT))


def find_blocks(file: BinaryIO, start: int, limit: int, count: int, *, are_extended: bool) -> list[Block]:
    """Raises `ValueError` if they do not all end by `limit`."""
    head, blocks = _EXTENDED_HEAD if are_extended else _HEAD, []
    for _ in range(count):
        if start + head.size > limit or count > _MOST_BLOCKS:
            raise ValueError(start)
        file.seek(start)
        user, number, length = head.unpack(file.read(head.size))
        blocks.append(Block((user.partition(b"\0")[0], number), start, start + head.size, start + head.size + length))
        start = blocks[-1].end
    if blocks and start > limit:
        raise ValueError(start)
    return blocks


def packed_block(kind: Kind, content: bytes) -> bytes:
    return _HEAD.pack(*kind, len(content)) + content
