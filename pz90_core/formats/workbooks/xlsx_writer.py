"""An .xlsx workbook of one sheet, written row by row. Text is stored as text, so it never becomes a formula."""

from __future__ import annotations

import html
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from ...base.errors import DataError
from ...base.messages import tr

MOST_ROWS = 1_048_576
AS_TYPED, _MOST_DECIMALS = -1, 12  # the first stands for as many decimals as a number has
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_KINDS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def _links(**targets: str) -> str:
    items = (f'<Relationship Id="{kind}" Type="{_KINDS}/{kind}" Target="{path}"/>' for kind, path in targets.items())
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(items)}</Relationships>'


def _fixed_parts() -> dict[str, str]:
    kinds = {"workbook": "sheet.main", "sheet": "worksheet", "styles": "styles"}
    overrides = "".join(
        f'<Override PartName="/xl/{part}.xml" ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in kinds.items()
    )
    # Style n + 1 shows n decimals.
    places = range(_MOST_DECIMALS + 1)
    codes = "".join(f'<numFmt numFmtId="{164 + count}" formatCode="{0:.{count}f}"/>' for count in places)
    styles = "".join(f'<xf numFmtId="{164 + count}" applyNumberFormat="1"/>' for count in places)
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>',
        "_rels/.rels": _links(officeDocument="xl/workbook.xml"),
        "xl/_rels/workbook.xml.rels": _links(worksheet="sheet.xml", styles="styles.xml"),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_KINDS}">'
        '<sheets><sheet name="pz90" sheetId="1" r:id="worksheet"/></sheets></workbook>',
        "xl/styles.xml": f"<styleSheet {_MAIN}><numFmts>{codes}</numFmts><fonts><font/></fonts>"
        '<fills><fill><patternFill patternType="none"/></fill></fills><borders><border/></borders>'
        f'<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf numFmtId="0"/>{styles}</cellXfs>'
        '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
    }


class Worksheet:
    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._count = stream, 0

    def add(self, columns: Sequence[Sequence[str]], decimals: Sequence[int | None]) -> None:
        """Columns of cells: numbers with so many `decimals`, or, for None, text."""
        first, self._count = self._count + 1, self._count + len(columns[0])
        if self._count > MOST_ROWS:
            raise DataError(tr("A worksheet holds at most {limit} rows. Write CSV.", limit=MOST_ROWS))
        cells = [
            [_cell(f"{_letters(place)}{row}", text, count) for row, text in enumerate(texts, first)]
            for place, (texts, count) in enumerate(zip(columns, decimals))
        ]
        rows = (f'<row r="{number}">{"".join(row)}</row>' for number, row in enumerate(zip(*cells), first))
        self._stream.write("".join(rows).encode())


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def _cell(reference: str, text: str, decimals: int | None) -> str:
    if not text:
        return ""
    if decimals is not None:
        return f'<c r="{reference}" s="{min(decimals, _MOST_DECIMALS) + 1}"><v>{text}</v></c>'
    plain = html.escape(_UNWRITABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", text), quote=False)
    return f'<c r="{reference}" t="inlineStr"><is><t xml:space="preserve">{plain}</t></is></c>'


@contextmanager
def open_worksheet(stream: IO[bytes]) -> Iterator[Worksheet]:
    declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in _fixed_parts().items():
            archive.writestr(name, declaration + text)
        with archive.open("xl/sheet.xml", "w") as sheet:
            widths = '<cols><col min="1" max="64" width="18" customWidth="1"/></cols>'
            sheet.write(f"{declaration}<worksheet {_MAIN}>{widths}<sheetData>".encode())
            yield Worksheet(sheet)
            sheet.write(b"</sheetData></worksheet>")
