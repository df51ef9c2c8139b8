"""Saying how a catalogue was read, and what in it deserves a second look."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from .angle_forms import HIGHEST_GROUND
from .cell_kinds import is_angle, is_damaged
from .columns import ANGLES, HEIGHT, LATITUDE, NORTHING, Column, Rows
from .layout import Layout
from .options import DM, PACKED
from .preamble import COMMENT, Preamble, cells_of, is_row, sample
from .records import Block
from .source import Lines
from .titles import X, Y, read_title

_SEPARATORS = {
    "\t": phrase("tabs"),
    ";": phrase("semicolons"),
    ",": phrase("commas"),
    ", ": phrase("commas"),
    " ": phrase("spaces"),
}
_MARKS = {".": phrase("decimal point"), ",": phrase("decimal comma")}
_FORMS = {DM: phrase("degrees and minutes"), PACKED: phrase("packed angles, DD.MMSS")}


def describe(
    lines: Lines, block: Block, preamble: Preamble, layout: Layout, columns: Sequence[Column], feedback: Feedback
) -> None:
    """One note on the file, and one that shows its first row as it was understood."""
    numbers, texts = block
    facts = [lines.form]
    if not lines.is_workbook:
        facts.append(tr(_SEPARATORS.get(preamble.separator, phrase("bars"))))
        mark = layout.spelling.decimal or layout.spelling.usual
        facts += [tr(_MARKS[mark])] if mark else []
    row = sample(texts[preamble.start :])[0]
    cells = [column[0].strip() for column in layout.splitter.split([row])[0]]
    kinds = {column.key: column.kind for column in columns}
    angles = [cell for field, cell in zip(layout.fields, cells) if kinds.get(field.key) in ANGLES]
    if angles:
        usual = phrase("degrees, minutes and seconds") if any(map(is_angle, angles)) else phrase("decimal degrees")
        facts.append(tr(_FORMS.get(layout.form or "", usual)))
    has_header = preamble.header is not None and any(
        field.header in preamble.titles for field in layout.fields if field.header
    )
    facts.append(tr("header on line {line}", line=numbers[preamble.header]) if has_header else tr("no header"))
    skipped = sum(
        not COMMENT.match(text)
        for at, text in enumerate(texts[: preamble.start])
        if not has_header or at != preamble.header
    )
    facts += [tr("title lines skipped: {count}", count=skipped)] if skipped else []
    feedback.note(tr("Reading {path}: {facts}.", path=lines.name, facts="; ".join(facts)))
    shown = [_shown(field.key, field.header, cell) for field, cell in zip(layout.fields, cells) if field.key]
    if any(cells):
        feedback.note(
            tr("Line {line} reads as: {cells}.", line=numbers[texts.index(row, preamble.start)], cells="; ".join(shown))
        )
    for field in layout.fields:
        if kinds.get(field.key) == LATITUDE and read_title(field.header).role in (X, Y):
            feedback.warn(
                tr(
                    "The column “{title}” is read as latitude. If it is longitude, see --east-first.",
                    title=field.header,
                )
            )


def _shown(key: str, header: str, cell: str) -> str:
    return f"{key} ({header[:40]}) = {cell[:60] or '—'}" if header not in ("", key) else f"{key} = {cell[:60] or '—'}"


class Remarks:
    """Warns once of each thing."""

    def __init__(self, columns: Sequence[Column], separator: str, feedback: Feedback) -> None:
        is_plane = any(column.kind == NORTHING for column in columns)
        self._heights = [column.key for column in columns if column.kind == HEIGHT and is_plane]
        self._separator, self._feedback, self._has_hidden_row = separator, feedback, False

    def look_at_comment(self, line: int, text: str) -> None:
        if self._has_hidden_row or not is_row(text, self._separator, 2):
            return
        if sum(is_damaged(cell) or is_angle(cell) for cell in cells_of(text, self._separator)) > 1:
            self._has_hidden_row = True
            self._feedback.warn(
                tr(
                    "Line {line} has coordinates but is skipped as a comment. If it is a point, quote its name.",
                    line=line,
                )
            )

    def look_at(self, rows: Rows) -> None:
        for key in self._heights:
            high = np.flatnonzero(np.abs(rows.values.get(key, np.zeros(0))) > 10 * HIGHEST_GROUND)
            if len(high):
                self._heights = []
                self._feedback.warn(
                    tr(
                        "Line {line} has a height of {height:.0f} m. Check the CRS and the order of the columns.",
                        line=rows.lines[high[0]],
                        height=rows.values[key][high[0]],
                    )
                )
                return
