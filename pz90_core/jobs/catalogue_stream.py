"""The streaming job behind the commands: read a batch, compute, write it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Callable

import numpy as np

from ..base.errors import DataError, UsageError
from ..base.feedback import SILENT, Feedback
from ..base.files import PathLike, refuse_overwriting, staged
from ..base.messages import tr
from ..formats.catalogue.columns import NAME, BadRow, Column, Computed, Rows
from ..formats.catalogue.options import DETECT, PLAIN, ReadOptions, WriteOptions
from ..formats.catalogue.reader import Reject, read_rows, without_failures
from ..formats.catalogue.source import source_name
from ..formats.catalogue.writer import Table, table_writer
from ..formats.records import NO_RECORD, Record, write_beside


def convert(
    source: PathLike,
    target: PathLike | None,
    columns: Sequence[Column],
    compute: Callable[[Rows], Computed],
    *,
    reading: ReadOptions = DETECT,
    writing: WriteOptions = PLAIN,
    rejects: PathLike | None = None,
    feedback: Feedback = SILENT,
) -> int:
    """Write the computed catalogue and return its number of rows. Bad rows stop it, or go to the file `rejects`."""
    for output in filter(None, (target, rejects)):
        refuse_overwriting(output, source)
    if target and rejects and Path(target).resolve() == Path(rejects).resolve():
        raise UsageError(tr("Two outputs are both named {path}. Give each its own file.", path=target))
    count, record = 0, None
    with ExitStack() as stack:
        reject = (
            stack.enter_context(rejecting(stack.enter_context(staged(rejects)), rejects, feedback)) if rejects else None
        )
        draft = None if target is None or target == "-" else stack.enter_context(staged(target))
        with table_writer(draft, writing, feedback) as writer:
            for rows in read_rows(source, columns, reading, feedback, reject):
                computed = compute(rows)
                good = without_failures(rows, dict(computed.failures), source_name(source), reject)
                writer.write(_table(good, computed))
                record, count = _record(rows, computed) if record is None else record, count + len(good)
        if not count or record is None:
            raise DataError(tr("The catalogue has no good rows."))
        if draft is not None:
            write_beside(draft, record)
        elif record.height or record.epoch:
            feedback.detail(tr("Standard output cannot record what the heights and the epoch are; a file can."))
    return count


def _record(rows: Rows, computed: Computed) -> Record:
    if computed.record is not None:
        return computed.record
    written = {column.key: values for column, values in computed.before}
    given = [(written.get(key), values) for key, values in rows.values.items()]
    is_kept = all(after is not None and np.array_equal(after, before, equal_nan=True) for after, before in given)
    return rows.stated.stored if is_kept else NO_RECORD


def _table(good: Rows, computed: Computed) -> Table:
    """The name, the coordinates, the other columns, then the added ones."""
    failed = list(computed.failures)
    before, after = (
        [(column, np.delete(values, failed) if failed else values) for column, values in part]
        for part in (computed.before, computed.after)
    )
    table: list[tuple[Column | str, Any]] = [] if good.names is None else [(NAME, good.names)]
    written = {column.key for column, _ in (*before, *after)}
    taken = written | {NAME}
    table += before
    for key, header, cells in good.passing:
        if key in computed.changed:
            table.append((computed.changed[key][0], np.delete(computed.changed[key][1], failed)))
        elif key not in written:
            table.append((unique_header(header, taken), cells))
    return [*table, *after]


def unique_header(header: str, taken: set[str]) -> str:
    """The header, numbered if it is taken; it is then taken too."""
    unique, number = header, 1
    while unique in taken:
        number += 1
        unique = f"{header} #{number}"
    taken.add(unique)
    return unique


@contextmanager
def rejecting(path: Path, target: PathLike, feedback: Feedback) -> Iterator[Reject]:
    """Keeps bad rows as they were written, each under its reason, so that the file can be mended and read again.

    `path` is the staged draft of `target`.
    """
    count = 0

    def reject(row: BadRow) -> None:
        nonlocal count
        if not count and row.heading:
            stream.write(row.heading + "\n")
        stream.write(f"# {' '.join(row.reason.split())}\n{row.text}\n")
        count += 1

    with path.open("w", encoding="utf-8", errors="replace") as stream:
        yield reject
    if count:
        feedback.warn(tr("Bad rows left out: {count}. They are in {path}.", count=count, path=target))
