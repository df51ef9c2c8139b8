"""Reading a catalogue, in batches or whole."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, compress
from typing import Callable

import numpy as np

from ...base.arrays import Integers
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.messages import tr
from .cell_kinds import FRACTION, MARKED, is_unsigned, is_value
from .cells import parse_column
from .columns import ANGLES, EASTING, GROUP, HEIGHT, NAME, NORTHING, BadRow, Column, Rows, Stated
from .description import Cautions, describe
from .dialects.known import Dialect, find_dialect
from .dialects.statements import is_photo_list, stated_frame
from .excel import unguarded
from .fields import HEIGHT_NAMES, contradicts, listed, required
from .groups import Groups, as_text
from .layout import Layout, find_layout
from .options import DETECT, ReadOptions
from .preamble import COMMENT, find_preamble, sample
from .readings import Question
from .records import Block, gathered, records
from .source import BLOCK_BYTES, Lines, Source, stored_record
from .titles import name_directions, read_title

__all__ = ["ReadOptions", "read_all", "read_rows"]

Reject = Callable[[BadRow], None]
_SEMICOLON_FIRST = re.compile(r"\n\s*;")
_WORDS = re.compile(r"\w+")
_BEARING_AND_LENGTH = re.compile(rf" +(?:{MARKED} +\d{{1,5}}{FRACTION}|\d{{1,5}}{FRACTION} +{MARKED}) *")
_LEAST_LINES = 1000  # to find the layout from
_LARGEST_BATCH = 2**25  # characters


class Catalogue:
    """A source whose first lines have been looked at. It is read once."""

    def __init__(self, source: Source, columns: Sequence[Column], options: ReadOptions, feedback: Feedback) -> None:
        self._columns, self._feedback = columns, feedback
        self._has_told_of_groups = self._has_told_of_sides = False
        self.lines = Lines(source, options, feedback)
        self._stream, self._stored = iter(self.lines), stored_record(source, feedback)
        try:
            self._look(options)
        except BaseException:
            self._stream.close()
            raise

    def __enter__(self) -> Catalogue:
        return self

    def __exit__(self, *_: object) -> None:
        self._stream.close()

    def _look(self, options: ReadOptions) -> None:
        columns, feedback = self._columns, self._feedback
        self._blocks = records(self._stream, options.skip_lines)
        self._first = gathered(self._blocks, _LEAST_LINES, BLOCK_BYTES)
        self.dialect: Dialect | None = find_dialect(self._first[1], columns, options)
        if self.dialect is not None:
            self._blocks = self.dialect.table(chain([self._first], self._blocks), self.lines.name, feedback)
            self._first = gathered(self._blocks, _LEAST_LINES, BLOCK_BYTES)
            options = replace(options, separator=self.dialect.separator)
        elif is_photo_list(self._first[1]):
            options = replace(options, east_first=True)
        self._options, texts = options, self._first[1]
        preamble = find_preamble(texts, columns, options.separator)
        rows = [] if preamble is None else sample(texts[preamble.start :])
        if preamble is None or not rows:
            raise DataError(
                tr(
                    "{path} has no rows of coordinates. Each row should hold a name, if there is one, and {keys}.",
                    path=self.lines.name,
                    keys=listed(required(columns)),
                )
            )
        self.preamble = preamble
        self._heading = texts[preamble.header] if preamble.header is not None and preamble.is_known else ""
        # Files joined end to end repeat the header, and so do tables that run over several pages.
        self._repeats = set(texts[preamble.header : preamble.start]) if self._heading else set()
        self.sample = [row for row in rows if row not in self._repeats and not as_text(row, preamble.separator)] or rows

    def layout(self, order: str | None = None) -> Layout:
        """As found, or by the `order` of the columns."""
        options, preamble = replace(self._options, columns=order or self._options.columns), self.preamble
        try:
            with suppress(*[DataError] * (not options.checks)):
                return self._in_order(find_layout(self.sample, preamble, self._columns, options), options)
            return find_layout(self.sample, preamble, [replace(each, height=None) for each in self._columns], options)
        except DataError as error:
            line = self._first[0][preamble.header if preamble.is_sure else preamble.start]
            text = f"{self.lines.name}, {tr('line {line}', line=line)}: {error}"
            raise (Question(text, error.choices) if isinstance(error, Question) else DataError(text)) from error

    def _in_order(self, layout: Layout, options: ReadOptions) -> Layout:
        """East first, where nothing states the order and the ground allows only that."""
        if options.fits_only_swapped is None or options.east_first or options.columns:
            return layout
        pair = [column.key for column in self._columns if column.kind in (NORTHING, EASTING)]
        rows, _ = _parse(np.arange(len(self.sample)), self.sample, layout, self._columns)
        if name_directions(rows.headers.values()) or not options.fits_only_swapped(rows.values):
            return layout
        self._feedback.note(tr("The easting is taken to come first: only so do the points lie in the area of the CRS."))
        other = dict(zip(pair, reversed(pair)))
        return replace(layout, fields=[replace(each, key=other.get(each.key, each.key)) for each in layout.fields])

    def batches(self, layout: Layout, reject: Reject | None) -> Iterator[Rows]:
        (numbers, texts), preamble = self._first, self.preamble
        line = int(numbers[texts.index(self.sample[0], preamble.start)])
        form = tr(self.dialect.title) if self.dialect else ""
        describe(self.lines, form, self._first, preamble, layout, self._columns, (line, self.sample), self._feedback)
        cautions = Cautions(self._columns, preamble.separator, self._feedback)
        above = [text for text in texts[: preamble.start] if text not in self._repeats]
        _without_comments((numbers[: preamble.start], texts[: preamble.start]), set(), cautions)
        cautions.look_at_titles(
            (numbers[: preamble.start], texts[: preamble.start]), self.sample[0], is_headed=preamble.is_known
        )
        groups, stated = Groups(above, preamble.separator), self._stated(layout, above)
        blocks = chain([(numbers[preamble.start :], texts[preamble.start :])], self._blocks)
        block = gathered(blocks, self._options.batch, _LARGEST_BATCH)
        while block[1]:
            following = gathered(blocks, 1, 0)
            numbers, texts = _without_comments(block, self._repeats, cautions)
            if texts:
                rows, problems = _parse(numbers, texts, layout, self._columns)
                rows = replace(rows, heading=self._heading, stated=stated)
                rows = self._good_rows(rows, problems, groups, reject, is_last=not following[1])
                cautions.look_at(rows)
                if len(rows):
                    yield rows
            block = gathered(chain([following], blocks), self._options.batch, _LARGEST_BATCH)

    def _good_rows(
        self, rows: Rows, problems: dict[int, str], groups: Groups, reject: Reject | None, *, is_last: bool
    ) -> Rows:
        sides = [index for index in problems if _is_side(rows, index, self._columns)]
        if sides and not self._has_told_of_sides:
            text = tr("Rows with no name and no coordinates, such as line {line}, are taken for sides and skipped.")
            self._feedback.warn(text.format(line=rows.lines[min(sides)]))
            self._has_told_of_sides = True
        footer = groups.footer(rows.texts, list(problems), rows.names) if is_last else []
        if footer:
            text = tr("The text below the last row, from line {line}, is skipped: “{text}”.")
            self._feedback.warn(text.format(line=rows.lines[footer[0]], text=rows.texts[footer[0]].strip()[:80]))
        headings = groups.headings(rows.texts, [index for index in problems if index not in footer], rows.names)
        if groups.are_present:
            labels = groups.labels(len(rows), headings)
            rows = replace(rows, others=[*rows.others, (GROUP, labels)], passing=[*rows.passing, ("", GROUP, labels)])
            if headings and not self._has_told_of_groups:
                self._feedback.note(tr("Headings between the rows are kept as the column “{title}”.", title=GROUP))
                self._has_told_of_groups = True
        prose = {*footer, *headings, *sides}
        _report(rows, {at: why for at, why in problems.items() if at not in prose}, self.lines.name, reject)
        return rows.without({*problems, *footer})

    def _stated(self, layout: Layout, above: Sequence[str]) -> Stated:
        kinds = {column.key: column.kind for column in self._columns if not column.header_only}
        headers = [field.header for field in layout.fields if field.key in kinds]
        heights = [read_title(field.header).height for field in layout.fields if kinds.get(field.key) == HEIGHT]
        stated = Stated(stated_frame(headers, self.preamble.titles, above))
        if self.dialect and self.dialect.titles:
            stated = self.dialect.stated
        self._refuse_other_heights(layout)
        height, epoch = self._stored.height or next(iter(heights), None), self._stored.epoch or stated.epoch
        return Stated(stated.frame, height if heights else None, epoch, self._stored)

    def _refuse_other_heights(self, layout: Layout) -> None:
        """A record speaks of the column that follows the coordinates."""
        asked = {column.key: column.height for column in self._columns if column.kind == HEIGHT}
        place = 2 + (NAME in self.preamble.titles[:1])
        kind = asked.get(layout.fields[place].key) if place < len(layout.fields) else None
        if self._options.checks and contradicts(self._stored.height, kind):
            raise DataError(
                tr(
                    "{path} was written with {stated}, but {asked} are expected. Convert them, or, if the record "
                    "beside the file is wrong, delete it.",
                    path=self.lines.name,
                    stated=tr(HEIGHT_NAMES[self._stored.height or ""]),
                    asked=tr(HEIGHT_NAMES[kind or ""]),
                )
            )


def read_rows(
    source: Source,
    columns: Sequence[Column],
    options: ReadOptions = DETECT,
    feedback: Feedback = SILENT,
    reject: Reject | None = None,
) -> Iterator[Rows]:
    """Batches of rows, none of them empty. A bad row is an error, unless there is a `reject` to give it to."""
    with Catalogue(source, columns, options, feedback) as catalogue:
        yield from catalogue.batches(catalogue.layout(), reject)


def _is_side(rows: Rows, index: int, columns: Sequence[Column]) -> bool:
    """A traverse or a boundary has the bearing and the length of each side on a line between its points."""
    if _BEARING_AND_LENGTH.fullmatch(rows.texts[index]):
        return not any(column.kind in ANGLES for column in columns)
    if rows.names is None or rows.names[index] or not all(np.isnan(each[index]) for each in rows.values.values()):
        return False
    cells = [cells[index] for _, cells in rows.others if cells[index]]
    # Every word of the line must be in those cells: a coordinate that is only damaged is NaN too.
    return sum(map(is_value, cells)) > 1 and _WORDS.findall(rows.texts[index]) == _WORDS.findall(" ".join(cells))


def _without_comments(block: Block, repeats: set[str], cautions: Cautions) -> Block:
    numbers, texts = block
    whole = "\n" + "\n".join(texts)
    has_comments = any(mark in whole for mark in "#/%!*") or (";" in whole and bool(_SEMICOLON_FIRST.search(whole)))
    dropped = set(compress(range(len(texts)), map(COMMENT.match, texts))) if has_comments else set()
    for index in sorted(dropped):
        cautions.look_at_comment(int(numbers[index]), texts[index])
    if not dropped and not any(line in texts for line in repeats):
        return block
    kept = [index for index, text in enumerate(texts) if index not in dropped and text not in repeats]
    return numbers[kept], [texts[index] for index in kept]


def read_all(
    source: Source,
    columns: Sequence[Column],
    options: ReadOptions = DETECT,
    feedback: Feedback = SILENT,
    reject: Reject | None = None,
) -> Rows:
    """The whole catalogue at once."""
    return joined_rows(list(read_rows(source, columns, options, feedback, reject)))


def joined_rows(batches: Sequence[Rows]) -> Rows:
    if not batches:
        raise DataError(tr("The catalogue has no good rows."))
    first = batches[0]
    passing = [
        (key, header, list(chain.from_iterable(rows.passing[place][2] for rows in batches)))
        for place, (key, header, _) in enumerate(first.passing)
    ]
    return replace(
        first,
        lines=np.concatenate([rows.lines for rows in batches]),
        names=None if first.names is None else list(chain.from_iterable(rows.names or () for rows in batches)),
        values={key: np.concatenate([rows.values[key] for rows in batches]) for key in first.values},
        others=[(header, cells) for key, header, cells in passing if not key],
        passing=passing,
        texts=list(chain.from_iterable(rows.texts for rows in batches)),
    )


def _parse(
    numbers: Integers, texts: list[str], layout: Layout, columns: Sequence[Column]
) -> tuple[Rows, dict[int, str]]:
    table, problems = layout.splitter.split(texts)
    wanted = {column.key: column for column in columns}
    names, values, passing = None, {}, []
    for place, (field, cells) in enumerate(zip(layout.fields, table), 1):
        column = wanted.get(field.key)
        if field.key == NAME:
            names = _texts(cells, layout)
        elif column is not None:
            sided = [field.side * is_unsigned(cell) + cell for cell in cells] if field.side else cells
            values[field.key], bad_cells = parse_column(sided, column, layout.spelling)
            values[field.key] *= field.scale
            for index, reason in bad_cells.items():
                title = field.header or field.key
                problems.setdefault(
                    index, tr("column {place} ({title}): {reason}", place=place, title=title, reason=reason)
                )
        if not field.key or (column is not None and column.header_only):
            passing.append((field.key, field.header or f"column{place}", _texts(cells, layout)))
    headers = {field.key: field.header for field in layout.fields if field.key in values and field.header}
    others = [(header, cells) for key, header, cells in passing if not key]
    return Rows(numbers, names, values, headers, others, passing, texts), problems


def _texts(cells: Sequence[str], layout: Layout) -> list[str]:
    texts = list(map(str.strip, cells))
    return unguarded(texts) if getattr(layout.splitter, "separator", "") == ";" else texts


def without_failures(rows: Rows, failures: dict[int, str], source_name: str, reject: Reject | None) -> Rows:
    """The rows that did not fail. The others go to `reject`, or, with none, the first of them is an error."""
    _report(rows, failures, source_name, reject)
    return rows.without(failures)


def _report(rows: Rows, failures: dict[int, str], source_name: str, reject: Reject | None) -> None:
    for index in sorted(failures):
        line, name = int(rows.lines[index]), rows.names[index][:80] if rows.names else ""
        place = tr("line {line}, point “{name}”", line=line, name=name) if name else tr("line {line}", line=line)
        reason = f"{place}: {failures[index].rstrip('.')}" + "." * (not failures[index].endswith("?"))
        if reject is None:
            raise DataError(f"{source_name}, {reason}")
        reject(BadRow(line, rows.texts[index], reason, rows.heading))
