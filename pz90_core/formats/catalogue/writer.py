"""Writing tables of results: CSV, the CSV of Russian Excel, and workbooks."""

from __future__ import annotations

import codecs
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any, Optional, Union

import numpy as np

from ...base.arrays import Floats, floats
from ...base.dms import format_dms
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike, staged
from ...base.messages import tr
from ..workbooks.xlsx_writer import Worksheet, open_worksheet
from .columns import ANGLES, NAME, NUMBER, Column
from .excel import guarded, quoted
from .options import EXCEL, PLAIN, XLSX, WriteOptions

# Each column is a `Column` with its numbers, or a header with its texts.
Table = Sequence[tuple[Union[Column, str], Any]]
_Cells = tuple[Optional[int], Sequence[str]]  # the decimals of numbers, or None for text, and the cells
SECOND_DECIMALS = 6  # 0.03 mm, so that the form of an angle does not cost it accuracy


def decimals_of(column: Column) -> int:
    if column.decimals is not None:
        return column.decimals
    return 9 if column.kind in ANGLES else 6 if column.kind == NUMBER else 4


def format_column(column: Column, values: Floats, *, dms: bool = False) -> list[str]:
    """The numbers as text, empty for NaN."""
    numbers, decimals = floats(values), decimals_of(column)
    is_missing = ~np.isfinite(numbers)
    numbers = np.where(is_missing | (np.abs(numbers) < 0.5 * 10.0**-decimals), 0.0, numbers)  # no -0.0000
    if dms and column.kind in ANGLES:
        cells = [format_dms(number, SECOND_DECIMALS) for number in numbers.tolist()]
    else:
        cells = (f"%.{decimals}f " * len(numbers) % tuple(numbers.tolist())).split()
    for index in np.flatnonzero(is_missing).tolist():
        cells[index] = ""
    return cells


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
            self._emit([self._cells(title, data) for title, data in table], has_names=table[0][0] == NAME)

    def _cells(self, title: Column | str, data: Any) -> _Cells:
        if not isinstance(title, Column):
            return None, data
        cells = format_column(title, data, dms=self._dms)
        if self._is_excel:
            # Excel would take a leading hyphen for the start of a formula.
            text = "\n".join(cells).replace(".", ",")
            cells = (text.replace("-", "−") if self._dms and title.kind in ANGLES else text).split("\n")
        return None if self._dms and title.kind in ANGLES else decimals_of(title), cells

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


@contextmanager
def table_writer(path: Path | None, options: WriteOptions, feedback: Feedback) -> Iterator[TableWriter]:
    """A writer to a path that the caller has staged, or to standard output."""
    with ExitStack() as stack:
        stream = sys.stdout.buffer if path is None else stack.enter_context(path.open("wb"))
        is_workbook = options.format == XLSX or (not options.format and path and path.suffix.lower() == ".xlsx")
        yield TableWriter(stack.enter_context(open_worksheet(stream)) if is_workbook else stream, options, feedback)


@contextmanager
def open_table(
    target: PathLike | None, options: WriteOptions = PLAIN, feedback: Feedback = SILENT
) -> Iterator[TableWriter]:
    """A writer to a file that appears only on success, or, for None or `-`, to standard output."""
    draft = nullcontext() if target is None or target == "-" else staged(target)
    with draft as path, table_writer(path, options, feedback) as writer:
        yield writer
