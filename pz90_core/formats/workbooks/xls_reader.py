"""The cells of an old .xls worksheet as text: by xlrd, which knows their formats, or else by GDAL."""

from __future__ import annotations

import importlib
import io
import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, Any

from ...base.errors import DataError, Pz90Error
from ...base.feedback import Feedback
from ...base.messages import tr
from .sheets import chosen_sheet, shown_number
from .xls_structure import check_structure

SIGNATURE = b"\xd0\xcf\x11\xe0"
# GDAL gives a cell in a time format as a time of day: 55°30′ as 07:30:00. So marked, it is never taken for an angle.
BARE_TIME = re.compile(r"T([01]\d|2[0-3]):\d\d:\d\d")
_LARGEST = 2**28  # bytes


def worksheet_rows(stream: IO[bytes], name: str, wanted: str | None, feedback: Feedback) -> Iterator[list[str]]:
    """Every row from the first. `wanted` is a sheet's name or number."""
    stream.seek(0)
    raw = stream.read(_LARGEST + 1)
    if len(raw) > _LARGEST:
        raise DataError(tr("{path} is larger than the limit of {size:g} MB.", path=name, size=_LARGEST / 2**20))
    for module, read in (("xlrd", _by_xlrd), ("osgeo.gdal", _by_gdal)):
        with suppress(ImportError):
            library = importlib.import_module(module)
            try:
                return iter(read(library, raw, name, wanted, feedback))
            except (Pz90Error, ImportError):
                raise
            except Exception as error:  # both libraries raise whatever a damaged file leads them to
                text = tr("{path} is locked or damaged, or is not a workbook. Save it as .xlsx or CSV.", path=name)
                raise DataError(text) from error
    raise DataError(tr("{path} is an old Office file. Save it as .xlsx or CSV, or run: pip install xlrd.", path=name))


def _by_xlrd(xlrd: Any, raw: bytes, name: str, wanted: str | None, feedback: Feedback) -> list[list[str]]:
    book = xlrd.open_workbook(file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    shown = {sheet.name: not sheet.visibility for sheet in book.sheets()}
    sheet = book.sheet_by_name(
        chosen_sheet(shown, lambda title: book.sheet_by_name(title).nrows, wanted, name, feedback)
    )
    day_zero = datetime(1904, 1, 1) if book.datemode else datetime(1899, 12, 30)

    def text(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return shown_number(float(cell.value), code or "", day_zero)
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else str(cell.value)

    return [list(map(text, row)) for row in sheet.get_rows()]


def _by_gdal(gdal: Any, raw: bytes, name: str, wanted: str | None, feedback: Feedback) -> list[list[str]]:
    if gdal.GetDriverByName("XLS") is None:
        raise ImportError("XLS")
    check_structure(raw)
    settings = {"OGR_XLS_HEADERS": "DISABLE", "OGR_XLS_FIELD_TYPES": "STRING"}
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in settings}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xls")  # the driver reads only a real file, and goes by its suffix
        path.write_bytes(raw)
        try:
            for key, value in settings.items():
                gdal.SetThreadLocalConfigOption(key, value)
            book = gdal.OpenEx(str(path), gdal.OF_VECTOR, ["XLS"])
            titles = [book.GetLayer(index).GetName() for index in range(book.GetLayerCount())]
            # The driver lists no empty sheets.
            sheet = book.GetLayerByName(chosen_sheet(dict.fromkeys(titles, True), bool, wanted, name, feedback))
            rows = [[row.GetFieldAsString(place) for place in range(row.GetFieldCount())] for row in sheet]
        finally:
            book = sheet = None  # Windows cannot delete an open file
            for key, value in before.items():
                gdal.SetThreadLocalConfigOption(key, value)
    return [[f"T{cell}" if BARE_TIME.fullmatch(f"T{cell}") else cell for cell in row] for row in rows]
