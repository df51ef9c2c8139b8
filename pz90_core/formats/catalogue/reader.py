"""Reading a catalogue, in batches or whole."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress
from typing import Callable

import numpy as np

from ...base.arrays import Integers
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.messages import tr
from .cells import parse_column
from .columns import NAME, BadRow, Column, Rows
from .description import Remarks, describe
from .excel import unguarded
from .fields import listed, required
from .layout import Layout, find_layout
from .options import DETECT, ReadOptions
from .preamble import COMMENT, find_preamble, sample
from .records import Block, records
from .source import BLOCK_BYTES, Lines, Source

__all__ = ["ReadOptions", "read_all", "read_rows"]

Reject = Callable[[BadRow], None]
_LEAST_LINES = 1000  # to find the layout from
_LARGEST_BATCH = 2**25  # characters


def read_rows(
    source: Source,
    columns: Sequence[Column],
    options: ReadOptions = DETECT,
    feedback: Feedback = SILENT,
    reject: Reject | None = None,
) -> Iterator[Rows]:
    """Batches of rows, none of them empty. A bad row is an error, unless there is a `reject` to give it to."""
    lines = Lines(source, options, feedback)
    blocks = records(lines, options.skip_lines)
    numbers, texts = _gathered(blocks, _LEAST_LINES, BLOCK_BYTES)
    preamble = find_preamble(texts, columns, options.separator)
    if preamble is None or not sample(texts[preamble.start :]):
        raise DataError(
            tr(
                "{path} has no rows of coordinates. Each row should hold a name, if there is one, and {keys}.",
                path=lines.name,
                keys=listed(required(columns)),
            )
        )
    try:
        layout = find_layout(texts[preamble.start :], preamble, columns, options)
    except DataError as error:
        line = numbers[preamble.header if preamble.is_sure else preamble.start]
        raise DataError(f"{lines.name}, {tr('line {line}', line=line)}: {error}") from error
    describe(lines, (numbers, texts), preamble, layout, columns, feedback)
    heading = texts[preamble.header] if preamble.header is not None and preamble.is_known else ""
    remarks = Remarks(columns, preamble.separator, feedback)
    for number, text in zip(numbers.tolist(), texts[: preamble.start]):
        if COMMENT.match(text):
            remarks.look_at_comment(number, text)
    blocks = chain([(numbers[preamble.start :], texts[preamble.start :])], blocks)
    while (block := _gathered(blocks, options.batch, _LARGEST_BATCH))[1]:
        numbers, texts = _without_comments(block, heading, remarks)
        if texts:
            rows, problems = _parse(numbers, texts, layout, columns)
            rows = without_failures(replace(rows, heading=heading), problems, lines.name, reject)
            remarks.look_at(rows)
            if len(rows):
                yield rows


def _gathered(blocks: Iterator[Block], lines: int, characters: int) -> Block:
    """So many lines or characters, however the blocks fall."""
    numbers = np.empty(0, np.int64)
    texts: list[str] = []
    for more_numbers, more_texts in blocks:
        numbers, texts = np.concatenate([numbers, more_numbers]), texts + more_texts
        if len(texts) >= lines or sum(map(len, texts)) > characters:
            break
    return numbers, texts


def _without_comments(block: Block, heading: str, remarks: Remarks) -> Block:
    """Also without the header, which files joined end to end repeat."""
    numbers, texts = block
    dropped = set(compress(range(len(texts)), map(COMMENT.match, texts)))
    for index in sorted(dropped):
        remarks.look_at_comment(int(numbers[index]), texts[index])
    if not dropped and heading not in texts:
        return block
    kept = [index for index, text in enumerate(texts) if index not in dropped and text != heading]
    return numbers[kept], [texts[index] for index in kept]


def read_all(
    source: Source,
    columns: Sequence[Column],
    options: ReadOptions = DETECT,
    feedback: Feedback = SILENT,
    reject: Reject | None = None,
) -> Rows:
    """The whole catalogue at once."""
    batches = list(read_rows(source, columns, options, feedback, reject))
    if not batches:
        raise DataError(tr("The catalogue has no good rows."))
    first = batches[0]
    passing = [
        (key, header, list(chain.from_iterable(rows.passing[place][2] for rows in batches)))
        for place, (key, header, _) in enumerate(first.passing)
    ]
    return Rows(
        np.concatenate([rows.lines for rows in batches]),
        None if first.names is None else list(chain.from_iterable(rows.names or () for rows in batches)),
        {key: np.concatenate([rows.values[key] for rows in batches]) for key in first.values},
        first.headers,
        [(header, cells) for key, header, cells in passing if not key],
        passing,
        list(chain.from_iterable(rows.texts for rows in batches)),
        first.heading,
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
            values[field.key], bad_cells = parse_column(cells, column, layout.spelling)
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
    if not failures:
        return rows
    for index in sorted(failures):
        line, name = int(rows.lines[index]), rows.names[index][:80] if rows.names else ""
        place = tr("line {line}, point “{name}”", line=line, name=name) if name else tr("line {line}", line=line)
        reason = f"{place}: {failures[index].rstrip('.')}."
        if reject is None:
            raise DataError(f"{source_name}, {reason}")
        reject(BadRow(line, rows.texts[index], reason, rows.heading))
    kept = [index for index in range(len(rows)) if index not in failures]
    passing = [(key, header, [cells[index] for index in kept]) for key, header, cells in rows.passing]
    return Rows(
        rows.lines[kept],
        None if rows.names is None else [rows.names[index] for index in kept],
        {key: values[kept] for key, values in rows.values.items()},
        rows.headers,
        [(header, cells) for key, header, cells in passing if not key],
        passing,
        [rows.texts[index] for index in kept],
        rows.heading,
    )
