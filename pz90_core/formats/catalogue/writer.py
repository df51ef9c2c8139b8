"""Writing tables of results: CSV, the CSV of Russian Excel, workbooks, and the files of instruments."""

from __future__ import annotations

import codecs
import math
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import groupby
from pathlib import Path
from typing import IO, Any, Optional, Union

import numpy as np

from ...base.angles import format_dms
from ...base.arrays import Floats, floats
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike, staged
from ...base.messages import tr
from ..workbooks.xlsx_writer import AS_TYPED, Worksheet, open_worksheet
from .blocks.digits import joined_numbers
from .columns import ANGLES, NAME, NUMBER, Column, Table
from .dialects.instrument_writer import InstrumentWriter
from .excel import guarded, quoted
from .options import CSV, EXCEL, GSI, INSTRUMENT_FORMATS, PLAIN, SDR33, XLSX, WriteOptions

__all__ = ["NumberTexts", "Table", "open_table", "table_writer"]

_Cells = tuple[Optional[int], Sequence[str]]  # the decimals of numbers, or None for text, and the cells
_SUFFIXES = {".xlsx": XLSX, ".sdr": SDR33, ".gsi": GSI}
SECOND_DECIMALS = 6  # 0.03 mm, so that the form of an angle does not cost it accuracy


class NumberTexts(list[str]):
    """A column of numbers as Python writes them, which a spreadsheet should get as numbers."""


def decimals_of(column: Column) -> int:
    if column.decimals is not None:
        return column.decimals
    return 9 if column.kind in ANGLES else 6 if column.kind == NUMBER else 4


def format_column(column: Column, values: Floats, *, dms: bool = False) -> list[str]:
    """The numbers as text, empty for NaN."""
    numbers, decimals = floats(values), decimals_of(column)
    if not (dms and column.kind in ANGLES):
        return joined_numbers([(numbers, decimals)])
    numbers = np.where(np.abs(numbers) < 0.5 * 10.0**-decimals, 0.0, numbers)
    return [format_dms(number, SECOND_DECIMALS) if math.isfinite(number) else "" for number in numbers.tolist()]


class TableWriter:
    """Takes a table in batches of rows; the first gives the header."""

    def __init__(self, target: IO[bytes] | Worksheet, options: WriteOptions, feedback: Feedback) -> None:
        self._target, self._dms, self._feedback = target, options.dms, feedback.without_repeats()
        self._is_excel = options.format == EXCEL
        self._has_header = False

    def write(self, table: Table) -> None:
        if not self._has_header:
            if self._is_excel and not isinstance(self._target, Worksheet):
                self._target.write(codecs.BOM_UTF8)
            self._emit([(None, [title.key if isinstance(title, Column) else title]) for title, _ in table])
            self._has_header = True
        if len(table[0][1]):
            self._emit(list(self._columns(table)), has_names=table[0][0] == NAME)

    def _columns(self, table: Table) -> Iterator[_Cells]:
        """For a text file, neighbouring columns of plain numbers are made into one, which is far quicker."""
        for are_numbers, part in groupby(table, lambda item: self._is_plain_number(item[0])):
            if are_numbers and not isinstance(self._target, Worksheet):
                numbers = [(floats(data), decimals_of(title)) for title, data in part if isinstance(title, Column)]
                yield 0, joined_numbers(numbers, *(";," if self._is_excel else ",."))
            else:
                yield from (self._cells(title, data) for title, data in part)

    def _is_plain_number(self, title: Column | str) -> bool:
        return isinstance(title, Column) and not (self._dms and title.kind in ANGLES)

    def _cells(self, title: Column | str, data: Any) -> _Cells:
        if isinstance(data, NumberTexts):
            cells = ["" if cell.lstrip("-") in ("nan", "inf") else cell for cell in data]
            return AS_TYPED, [cell.removesuffix(".0").replace(".", ",") for cell in cells] if self._is_excel else cells
        if not isinstance(title, Column):
            return None, data
        cells = format_column(title, data, dms=self._dms)
        if self._is_excel:
            # Excel would take a leading hyphen for the start of a formula.
            cells = "\n".join(cells).replace(".", ",").replace("-", "−").split("\n")
        return decimals_of(title) if self._is_plain_number(title) else None, cells

    def _emit(self, columns: Sequence[_Cells], *, has_names: bool = False) -> None:
        if isinstance(self._target, Worksheet):
            self._target.add([cells for _, cells in columns], [decimals for decimals, _ in columns])
            return
        separator, end = (";", "\r\n") if self._is_excel else (",", "\n")
        texts = [
            quoted(self._safe(cells, has_names and not place), separator) if decimals is None else cells
            for place, (decimals, cells) in enumerate(columns)
        ]
        self._target.write((end.join(map(separator.join, zip(*texts))) + end).encode(errors="replace"))

    def _safe(self, cells: Sequence[str], are_names: bool) -> Sequence[str]:
        if self._is_excel:
            return guarded(cells, are_names=are_names)
        if "\n=" in "\n" + "\n".join(cells):
            self._feedback.warn(tr("Some text starts with “=”. For a spreadsheet, write .xlsx or give --format excel."))
        return cells


Writer = Union[TableWriter, InstrumentWriter]


def form_of(path: PathLike | None, asked: str | None = None) -> str:
    """The format that was asked for, or else the one that the file's name implies."""
    return asked or _SUFFIXES.get(Path(path or "").suffix.lower(), CSV)


@contextmanager
def table_writer(path: Path | None, options: WriteOptions, feedback: Feedback) -> Iterator[Writer]:
    """A writer to a path that the caller has staged, or to standard output."""
    with ExitStack() as stack:
        stream = sys.stdout.buffer if path is None else stack.enter_context(path.open("wb"))
        form = form_of(path, options.format)
        if form in INSTRUMENT_FORMATS:
            yield InstrumentWriter(stream, form, feedback)
        else:
            yield TableWriter(
                stack.enter_context(open_worksheet(stream)) if form == XLSX else stream, options, feedback
            )


@contextmanager
def open_table(target: PathLike | None, options: WriteOptions = PLAIN, feedback: Feedback = SILENT) -> Iterator[Writer]:
    """A writer to a file that appears only on success, or, for None or `-`, to standard output."""
    draft = nullcontext() if target is None or target == "-" else staged(target)
    with draft as path, table_writer(path, options, feedback) as writer:
        yield writer
