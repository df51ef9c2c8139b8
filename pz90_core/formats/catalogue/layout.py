"""How a catalogue is laid out, found from its first lines."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Callable

from ...base.angles import MINUS
from ...base.errors import DataError
from ...base.messages import tr
from . import delimited, spaced
from .angle_forms import find_minutes, refuse_split_fractions
from .cell_kinds import SIDED_PAIR, angle_of, decimals, halves, is_number, is_value
from .cells import Spelling, usual_mark
from .column_types import ColumnType, column_type
from .columns import ANGLES, HEIGHT, NAME, Column
from .fields import Field, check_titles, listed_titles, named_fields, positional, says_east_first, titled_fields
from .options import DEGREES, PACKED, ReadOptions
from .preamble import Preamble, cells_of
from .readings import choose, titled_reading, untitled_readings
from .titles import SERIAL, read_title

_ANY_SPELLING = Spelling()


@dataclass(frozen=True)
class Layout:
    splitter: delimited.Delimited | spaced.Spaced
    fields: Sequence[Field]
    spelling: Spelling = _ANY_SPELLING
    form: str | None = None
    is_form_open: bool = False  # nobody has said how the angles are written


def find_layout(rows: Sequence[str], preamble: Preamble, columns: Sequence[Column], options: ReadOptions) -> Layout:
    """`rows` are a sample."""
    layout = None
    if preamble.is_known and not preamble.is_sure and not options.columns:
        layout = _by_doubtful_header(rows, preamble, columns, options)
    if layout is None:
        if preamble.is_known and not preamble.is_sure and not options.columns:
            options = replace(options, east_first=says_east_first(preamble.titles, east_first=options.east_first))
            preamble = replace(preamble, titles=(), is_known=False)
        layout = _lay_out(rows, preamble, columns, options)
    _refuse_packed_titles(layout.fields, columns, options)
    table, _ = layout.splitter.split(rows)
    numbers = (cell for field, cells in zip(layout.fields, table) if field.key not in ("", NAME) for cell in cells)
    spelling = Spelling(options.decimal, options.angles == PACKED, None if options.decimal else usual_mark(numbers))
    if preamble.separator == " " and not options.columns:
        _refuse_slipped_titles(layout.fields, table, columns)
    titles = preamble.titles if len(preamble.titles) == len(table) else [field.header for field in layout.fields]
    fields = [
        replace(field, side=_side(field, title, cells, columns))
        for field, title, cells in zip(layout.fields, titles, table)
    ]
    return replace(layout, fields=fields, spelling=spelling, is_form_open=options.angles is None)


def _side(field: Field, header: str, cells: Sequence[str], columns: Sequence[Column]) -> str:
    """Under "West longitude" the angles are western, unless the file gives them signs itself."""
    title = read_title(header)
    is_its_title = any(column.key == field.key and column.kind == title.role for column in columns)
    is_signed = any(cell.lstrip().startswith(("+", *MINUS)) for cell in filter(is_value, cells))
    return title.side if is_its_title and not is_signed else ""


def _refuse_slipped_titles(fields: Sequence[Field], table: Sequence[Sequence[str]], columns: Sequence[Column]) -> None:
    """A title of two words that is taken for two moves the height's title past the end of the rows."""
    heights = [column.key for column in columns if column.kind == HEIGHT]
    for place, field in enumerate(fields):
        if field.key in heights and field.header and not any(table[place]):
            start = max((at for at in range(place) if fields[at].key), default=0) + 1
            if any(is_number(cell) and decimals(cell) for cells in table[start:place] for cell in cells):
                raise DataError(
                    tr(
                        "the header has more titles than the rows have values, so it is not clear which is “{title}”. "
                        "List the columns with --columns.",
                        title=field.header,
                    )
                )


def _by_doubtful_header(
    rows: Sequence[str], preamble: Preamble, columns: Sequence[Column], options: ReadOptions
) -> Layout | None:
    """A comment or a title that names coordinates is the header if the rows fit it; if not, it gives their order."""
    width = max(len(cells_of(row, preamble.separator)) for row in rows)
    if preamble.separator == " " or len(preamble.titles) == width:
        for titles in [preamble.titles, ["#", *preamble.titles]][: 1 + (preamble.separator == " ")]:
            with suppress(DataError):
                layout = _lay_out(rows, replace(preamble, titles=titles), columns, options)
                table, problems = layout.splitter.split(rows)
                if 2 * len(problems) < len(rows) and len(titles) <= width and all(map(any, table)):
                    return layout
    return None


def _lay_out(rows: Sequence[str], preamble: Preamble, columns: Sequence[Column], options: ReadOptions) -> Layout:
    cells = [cells_of(row, preamble.separator) for row in rows]
    placed = positional(columns, east_first=options.east_first or _starts_with_longitude(rows))
    titles = listed_titles(options.columns) if options.columns else preamble.titles if preamble.is_known else []
    form = options.angles
    if form is None and preamble.separator == " " and len(titles) == max(map(len, cells)):
        form = DEGREES  # every word has a title, so none is minutes or seconds
    elif form is None and len(titles) < max(map(len, cells)):
        form = find_minutes(cells, placed)
    if preamble.separator == " ":
        layout = _spaced(rows, preamble, columns, placed, replace(options, angles=form))
    else:
        if preamble.separator == "," and not options.decimal and not options.angles and not titles:
            refuse_split_fractions(cells, placed)
        layout = _delimited(cells, preamble, columns, placed, replace(options, angles=form))
    return replace(layout, fields=_titled(layout, preamble, columns, options), form=form)


def _starts_with_longitude(rows: Sequence[str]) -> bool:
    pair = SIDED_PAIR.search(re.sub(r'[;|]|,(?!\d)|(?<!\d),|(?<![\d])"|"(?=[;,])', " ", rows[0][:400]))
    return pair is not None and angle_of(pair.string[slice(*halves(pair)[0])])[1] in ("E", "W")


def _declared(
    titles: Sequence[str],
    columns: Sequence[Column],
    options: ReadOptions,
    types_of: Callable[[], Sequence[ColumnType]],
    unusable: Collection[int] = (),
) -> list[Field]:
    """The fields that `--columns` or the header names. Where titles tie, the values judge."""
    if options.columns:
        return named_fields(options.columns, columns, east_first=options.east_first)
    allowed = titled_fields(titles, columns, east_first=options.east_first, unusable=unusable)
    if len(allowed) == 1:
        return allowed[0]
    types = types_of()
    readings = [titled_reading([field.key for field in fields], types, columns, options.ground) for fields in allowed]
    chosen = choose(readings)
    return next(fields for fields, reading in zip(allowed, readings) if reading is chosen)


def _types(table: Iterable[Sequence[str]], options: ReadOptions) -> list[ColumnType]:
    return [column_type(cells, is_packed=options.angles == PACKED) for cells in table]


def _is_named(preamble: Preamble, width: int) -> bool:
    """A header in unknown words may still say that the first column holds names."""
    return len(preamble.titles) == width and read_title(preamble.titles[0]).role in (NAME, SERIAL)


def _spaced(
    rows: Sequence[str], preamble: Preamble, columns: Sequence[Column], placed: Sequence[Column], options: ReadOptions
) -> Layout:
    if options.columns or preamble.is_known:
        table = list(zip_longest(*(cells_of(row, " ") for row in rows), fillvalue=""))
        table += [("",) * len(rows)] * (len(preamble.titles) - len(table))
        fields = _declared(preamble.titles, columns, options, lambda: _types(table, options))
        splitter = spaced.by_titles(rows, fields, columns, options.angles, is_open=bool(options.columns))
    else:
        splitter = spaced.by_position(rows, placed, options, is_named=_is_named(preamble, len(rows[0].split())))
    return Layout(splitter, splitter.fields)


def _delimited(
    cells: list[list[str]],
    preamble: Preamble,
    columns: Sequence[Column],
    placed: Sequence[Column],
    options: ReadOptions,
) -> Layout:
    titles = list(preamble.titles) if preamble.is_known else []
    merges = delimited.needs_merging([*cells, titles] if titles else cells, preamble.separator)
    if merges:
        cells, titles = [list(filter(None, row)) for row in cells], list(filter(None, titles))
    pairs = sum(column.kind in ANGLES for column in placed) // 2
    spans = delimited.find_spans(
        cells, listed_titles(options.columns) if options.columns else titles, pairs, options.angles
    )
    table = list(zip(*(delimited.joined(row, spans) for row in cells)))
    if options.columns or titles:
        titles = delimited.titles_of(titles, spans)
        unusable = [place for place, column in enumerate(table) if not any(map(is_value, column))]
        table += [("",) * len(cells)] * (len(titles) - len(table))
        fields = _declared(titles, columns, options, lambda: _types(table, options), unusable)
        spans = spans if options.columns else spans[: len(fields)]  # a cell beyond the header makes its row a bad one
    else:
        first = next((place for place, column in enumerate(table) if any(column)), 0)
        starts = range(first + _is_named(preamble, len(spans)), len(table) + 1)
        fields = list(
            map(Field, choose(untitled_readings(_types(table, options), placed, starts, options.ground)).keys)
        )
    fields += [Field("")] * (len(spans) - len(fields))
    spans += [(place, place + 1) for place in range(spans[-1][1], spans[-1][1] + len(fields) - len(spans))]
    return Layout(delimited.Delimited(preamble.separator, spans, merges), fields)


def _titled(layout: Layout, preamble: Preamble, columns: Sequence[Column], options: ReadOptions) -> list[Field]:
    """Give titles to the fields that were found by position or by `--columns`."""
    fields, titles = list(layout.fields), list(preamble.titles)
    while len(titles) > len(fields) and not titles[-1]:
        titles.pop()
    if len(titles) == len(fields) and options.columns:
        return [
            field if field.key else replace(field, header=title or field.header) for field, title in zip(fields, titles)
        ]
    if len(titles) == len(fields) and not preamble.is_known:
        fields = [replace(field, header=title) for field, title in zip(fields, titles)]
        check_titles(fields, columns)
    return fields


def _refuse_packed_titles(fields: Sequence[Field], columns: Sequence[Column], options: ReadOptions) -> None:
    angles = [column.key for column in columns if column.kind in ANGLES]
    for field in fields if options.angles is None else ():
        if field.key in angles and re.search(r"(?i)d[.,]mmss|г[.,]ммсс", field.header):
            raise DataError(
                tr(
                    "the column “{title}” seems to hold packed angles. Give --angles packed or --angles degrees.",
                    title=field.header,
                )
            )
