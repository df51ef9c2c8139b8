"""Saying how a catalogue was read, and what in it deserves a second look."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from .cell_kinds import is_angle, is_damaged, is_value, magnitude
from .columns import ANGLES, EASTING, HEIGHT, LATITUDE, LONGITUDE, NORTHING, Column, Rows
from .layout import Layout
from .options import DM, PACKED
from .preamble import COMMENT, Preamble, cells_of, has_point_near, is_row
from .readings import HIGHEST_GROUND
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
_PACKED = re.compile(r"(-?\d{1,3})[.,]([0-5]\d|[0-5]$)(?:([0-5]\d?)\d*)?")
_LEAST_PACKED = 8  # each has a chance of 0.6
_SAYS_DEGREES = re.compile(r"(?i)deg|град|\bdd\b|decimal|°")
_FORMS = {DM: phrase("degrees and minutes"), PACKED: phrase("packed angles, DD.MMSS")}
_WKT = re.compile(r'[A-Z]{5}\["')
_CADASTRAL_ERRORS = (0.1, 0.2, 0.3, 0.5, 2.5)  # m, as the rules set them for each class of land


def describe(
    lines: Lines,
    dialect: str,
    block: Block,
    preamble: Preamble,
    layout: Layout,
    columns: Sequence[Column],
    sample: tuple[int, Sequence[str]],
    feedback: Feedback,
) -> None:
    """One note on the file, and one that shows its first row as it was understood.

    `sample` is the line of the first row, and some rows from it on.
    """
    numbers, texts = block
    facts = [lines.form, *filter(None, [dialect])]
    if not lines.is_workbook and not dialect:
        facts.append(tr(_SEPARATORS.get(preamble.separator, phrase("bars"))))
        mark = layout.spelling.decimal or layout.spelling.usual
        facts += [tr(_MARKS[mark])] if mark else []
    table = layout.splitter.split(sample[1])[0]
    cells = [column[0].strip() for column in table]
    kinds = {column.key: column.kind for column in columns}
    angles = [cell for field, cell in zip(layout.fields, cells) if kinds.get(field.key) in ANGLES]
    if angles:
        usual = phrase("degrees, minutes and seconds") if any(map(is_angle, angles)) else phrase("decimal degrees")
        facts.append(tr(_FORMS.get(layout.form or "", usual)))
    has_header = preamble.header is not None and any(
        field.header in preamble.titles for field in layout.fields if field.header
    )
    if not dialect:
        facts.append(tr("header on line {line}", line=numbers[preamble.header]) if has_header else tr("no header"))
    skipped = sum(
        not COMMENT.match(text)
        for at, text in enumerate(texts[: preamble.start])
        if not has_header or at != preamble.header
    )
    facts += [tr("title lines skipped: {count}", count=skipped)] if skipped else []
    feedback.detail(tr("Reading {path}: {facts}.", path=lines.name, facts="; ".join(facts)))
    shown = [_shown(field.key, field.header, cell) for field, cell in zip(layout.fields, cells) if field.key]
    if any(cells):
        feedback.note(tr("Line {line} reads as: {cells}.", line=sample[0], cells="; ".join(shown)))
    unmarked = [
        column
        for field, column in zip(layout.fields, table)
        if kinds.get(field.key) in (LATITUDE, LONGITUDE) and not _SAYS_DEGREES.search(field.header)
    ]
    if layout.is_form_open and _reads_as_packed(unmarked):
        feedback.warn(
            tr(
                "The angles are read as decimal degrees, but every row also reads as DD.MMSS. "
                "Say which they are (--angles packed, or --angles degrees)."
            )
        )
    for field in layout.fields:
        if kinds.get(field.key) == LATITUDE and read_title(field.header).role in (X, Y):
            feedback.warn(
                tr(
                    "The column “{title}” is read as latitude. If it is longitude, see --east-first.",
                    title=field.header,
                )
            )


def _reads_as_packed(table: Sequence[Sequence[str]]) -> bool:
    """Whether no minutes or seconds reach 60, in so many different values that chance would hardly do it."""
    matches = [(str(place), _PACKED.fullmatch(cell.strip())) for place, cells in enumerate(table) for cell in cells]
    if not all(match for _, match in matches):
        return False
    found = [(place, *match.groups("")) for place, match in matches if match]
    minutes, seconds = {one[:3] for one in found}, {one for one in found if one[3].strip("0")}
    # Near neighbours share their fate: only the tens can reach 60.
    tens = [{(*one[:-1], one[-1][0]) for one in values} for values in (minutes, seconds)]
    return len(tens[1]) > 2 and len(tens[0]) + len(tens[1]) >= _LEAST_PACKED


def _shown(key: str, header: str, cell: str) -> str:
    return f"{key} ({header[:40]}) = {cell[:60] or '—'}" if header not in ("", key) else f"{key} = {cell[:60] or '—'}"


class Cautions:
    """Warns once of each thing."""

    def __init__(self, columns: Sequence[Column], separator: str, feedback: Feedback) -> None:
        is_plane = any(column.kind == NORTHING for column in columns)
        self._heights = [column.key for column in columns if column.kind == HEIGHT and is_plane]
        self._pair = [column.key for column in columns if column.kind in (NORTHING, EASTING)]
        self._is_first_block = True
        self._separator, self._feedback, self._has_hidden_row = separator, feedback, False

    def look_at_comment(self, line: int, text: str) -> None:
        if self._has_hidden_row or _WKT.search(text) or not is_row(text, self._separator, 2):
            return
        if sum(is_damaged(cell) or is_angle(cell) for cell in cells_of(text, self._separator)) > 1:
            self._has_hidden_row = True
            self._feedback.warn(
                tr(
                    "Line {line} has coordinates but is skipped as a comment. If it is a point, quote its name.",
                    line=line,
                )
            )

    def look_at_titles(self, above: Block, row: str, *, is_headed: bool) -> None:
        """Above a header a place may be the base station's, so there only a line of bare numbers counts."""
        first = cells_of(row, self._separator)
        for line, text in zip(*above):
            cells = cells_of(text, self._separator)
            is_bare = len(cells) == len(first) and all(map(is_value, cells)) and cells[:3] != ["1", "2", "3"]
            if not COMMENT.match(text) and (is_bare or (not is_headed and has_point_near(text, first))):
                warning = tr("Line {line} has coordinates but is skipped as a title: “{text}”.")
                self._feedback.warn(warning.format(line=line, text=text.strip()[:80]))
                return

    def look_at(self, rows: Rows) -> None:
        if self._is_first_block:
            self._is_first_block = False
            self._look_for_errors(rows)
            self._look_for_other_things(rows)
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

    def _look_for_errors(self, rows: Rows) -> None:
        """A cadastral table has each point's error Mt after x and y, where other tables have its height."""
        untitled = [key for key in self._heights if key in rows.values and key not in rows.headers]
        for key in untitled:
            if len(rows) > 2 and np.isin(rows.values[key], _CADASTRAL_ERRORS).all():
                text = tr(
                    "Heights such as {height:g} m look like the points' errors Mt. If so, leave that column out "
                    "(--columns)."
                )
                self._feedback.warn(text.format(height=rows.values[key][0]))

    def _look_for_other_things(self, rows: Rows) -> None:
        """After x and y may also come the length of a side, or the number of a point in a second block of columns."""
        key = next((key for key in self._heights if key in rows.values and key not in rows.headers), None)
        if key is None or len(self._pair) != 2 or len(rows) < 3:
            return
        first, second, third = (rows.values[each][:100] for each in (*self._pair, key))
        sides = np.hypot(np.diff(first), np.diff(second))
        if any(np.mean((np.abs(lengths - sides) < 0.02) & (sides > 0)) > 0.6 for lengths in (third[:-1], third[1:])):
            text = tr("Heights such as {height:g} m are the lengths of the sides. Leave that column out (--columns).")
            self._feedback.warn(text.format(height=third[1]))
        beside = [magnitude(cells[0]) for _, cells in rows.others[:2]]
        if (
            len(beside) == 2
            and (np.diff(third[:3]) == 1).all()
            and np.allclose(beside, (first[0], second[0]), rtol=0.1)
        ):
            self._feedback.warn(
                tr(
                    "The points seem to stand in two blocks, side by side. Only the left one is read, with the numbers "
                    "of the right one as heights. Put the blocks one under the other."
                )
            )
