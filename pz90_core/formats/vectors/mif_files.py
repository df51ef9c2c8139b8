"""A .mif with its .mid: what they hold by their own words, and a copy of both that GDAL reads rightly."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...base.errors import DataError
from ...base.files import cannot_read
from ...base.messages import tr
from ...base.text import narrow_encoding
from . import code_pages
from .kinds import beside
from .mid_text import Table, tidy_rows
from .mif_text import Census, tidy_lines

_BYTES = "latin-1"  # passes every byte through
_MARK = "\xef\xbb\xbf"
_CHARSET = re.compile(r'\A\s*charset\s*".*', re.IGNORECASE)


@dataclass(frozen=True)
class Survey:
    """`table` is None with no .mid. `encodings` are those of the two files, where the Charset is wrong."""

    census: Census
    table: Table | None
    encodings: tuple[str, str] | None

    @property
    def is_misread(self) -> bool:
        """By GDAL, though it would find every object."""
        return bool(self.encodings or self.census.is_irregular or (self.table and self.table.is_irregular))


def survey(path: Path) -> Survey:
    """Refuses files that contradict their own counts: the objects would get wrong points, or each other's rows."""
    census, mid = Census(), beside(path, ".mid")
    deque(tidy_lines(_lines(path), census), 0)
    if census.miscounted is not None:
        text = tr("{path} is damaged or cut off: object {number} has more or fewer coordinates than it states.")
        raise DataError(text.format(path=path.name, number=census.miscounted))
    encodings = _encodings(path, mid, census.charset)
    if mid is None or not census.columns:
        return Survey(census, None, encodings)
    table = Table(mid.name, [kind for _, kind in census.columns], census.delimiter)
    deque(tidy_rows(_lines(mid, encodings and encodings[1]), table), 0)
    if table.filled_rows > census.rows:
        text = tr("{table} has more rows ({rows}) than {path} has objects ({count}), so they cannot be matched.")
        raise DataError(text.format(table=mid.name, rows=table.filled_rows, path=path.name, count=census.rows))
    return Survey(census, table, encodings)


def write_tidy(path: Path, copy: Path, found: Survey) -> None:
    """Texts in a wrongly stated code page are recoded. UTF-8 comes second, as GDAL cuts a name to 31 bytes."""
    try:
        if found.encodings is None:
            _write(path, copy, found, _BYTES, None)
            return
        try:
            _write(path, copy, found, "cp1251", "WindowsCyrillic")
        except UnicodeEncodeError:
            _write(path, copy, found, "utf-8", "Neutral")
    except OSError as error:
        raise cannot_read(path, error) from error


def _write(path: Path, copy: Path, found: Survey, encoding: str, charset: str | None) -> None:
    (first, second), mid = found.encodings or (None, None), beside(path, ".mid")
    lines = tidy_lines(_lines(path, first), Census(), found.table.as_texts if found.table else ())
    with copy.open("w", encoding=encoding) as file:
        file.writelines((_CHARSET.sub(f'Charset "{charset}"', line) if charset else line) + "\n" for line in lines)
    if mid is not None and found.table is not None:
        with copy.with_suffix(".MID" if copy.suffix.isupper() else ".mid").open("w", encoding=encoding) as file:
            file.writelines(row + "\n" for row in tidy_rows(_lines(mid, second), replace(found.table)))


def _lines(path: Path, encoding: str | None = None) -> Iterator[str]:
    try:
        with path.open(encoding=_BYTES) as file:
            for number, line in enumerate(file):
                plain = line if number else line.removeprefix(_MARK)
                yield plain.encode(_BYTES).decode(encoding, "replace") if encoding else plain
    except OSError as error:
        raise cannot_read(path, error) from error


def _encodings(mif: Path, mid: Path | None, charset: str) -> tuple[str, str] | None:
    """One program may write the header, and another the rows."""
    stated = code_pages.MAPINFO_CHARSETS.get(charset)
    if stated is None:
        return None
    samples = [code_pages.evidence(line.encode(_BYTES) for line in _lines(file)) for file in (mif, mid or mif)]
    found = [code_pages.overruling(sample, stated) for sample in samples]
    if not any(found):
        return None
    first, second = (own or narrow_encoding(sample, True) or stated for own, sample in zip(found, samples))
    return first, second
