"""The arguments that every command with a catalogue shares, and the calls that they lead to."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

from ...base.feedback import SILENT, Feedback
from ...base.files import refuse_overwriting
from ...base.messages import tr
from ...formats.catalogue.columns import Column, Computed, Rows
from ...formats.catalogue.options import (
    ANGLE_FORMS,
    DECIMAL_MARKS,
    FORMATS,
    INSTRUMENT_FORMATS,
    SEPARATORS,
    ReadOptions,
    WriteOptions,
)
from ...formats.catalogue.writer import Table, open_table
from ...jobs.catalogue_stream import convert
from ..console import print_json


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(tr("reading the catalogue (found from the file unless given)"))
    group.add_argument(
        "--columns", metavar="LIST", help=tr("the order of the columns, such as name,y,x,-,H; a dash passes through")
    )
    group.add_argument("--east-first", action="store_true", help=tr("longitude or easting comes first; X is east"))
    group.add_argument(
        "--angles", choices=ANGLE_FORMS, help=tr("how angles without marks are written; packed is DD.MMSS or DDMMSS")
    )
    group.add_argument("--separator", choices=SEPARATORS, help=tr("what parts the columns"))
    group.add_argument(
        "--decimal", choices=DECIMAL_MARKS, help=tr("the decimal mark; the other one then groups digits")
    )
    group.add_argument("--encoding", metavar="NAME", help=tr("such as utf-8, cp1251, cp866 or koi8-r"))
    group.add_argument("--skip-lines", type=int, default=0, metavar="N", help=tr("ignore the first N lines"))
    group.add_argument("--worksheet", metavar="NAME", help=tr("the sheet of a workbook, by name or number"))


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        encoding=arguments.encoding,
        separator=SEPARATORS.get(arguments.separator),
        decimal=DECIMAL_MARKS.get(arguments.decimal),
        columns=arguments.columns,
        angles=arguments.angles,
        east_first=arguments.east_first,
        skip_lines=arguments.skip_lines,
        worksheet=arguments.worksheet,
        checks=not getattr(arguments, "no_check", False),
    )


def add_writing_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(tr("writing the result"))
    group.add_argument(
        "--format",
        choices=(*FORMATS, *INSTRUMENT_FORMATS),
        help=tr("excel is CSV for Russian Excel; by default .xlsx, .sdr and .gsi go by the name, and all else is csv"),
    )
    group.add_argument("--dms", action="store_true", help=tr("write angles as degrees, minutes and seconds"))


def write_options(arguments: argparse.Namespace) -> WriteOptions:
    return WriteOptions(arguments.format, arguments.dms)


def write_table(arguments: argparse.Namespace, table: Table, feedback: Feedback = SILENT) -> None:
    """Write `[("name", texts), (Column(...), numbers), ...]` to `arguments.output`, or to standard output."""
    target = getattr(arguments, "output", None)
    if target:
        refuse_overwriting(target, getattr(arguments, "file", None))
    with open_table(target, write_options(arguments), feedback) as writer:
        writer.write(table)


def add_file_arguments(parser: argparse.ArgumentParser, output_help: str | None = None) -> None:
    """FILE (`arguments.file`), -o (`arguments.output`) and both groups."""
    parser.add_argument(
        "file", metavar="FILE", help=tr("a catalogue: text, a workbook or an instrument's file; - is standard input")
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", help=output_help or tr("the file to write in place of standard output")
    )
    add_reading_arguments(parser)
    add_writing_arguments(parser)


def add_report_arguments(parser: argparse.ArgumentParser, table_help: str) -> None:
    """For a command that reads FILE whole, and gives a table or a JSON report."""
    add_file_arguments(parser, table_help)
    parser.add_argument("--json", action="store_true", help=tr("print the whole report as JSON"))


def write_report(arguments: argparse.Namespace, report: object, table: Table, feedback: Feedback) -> None:
    if arguments.output or not arguments.json:
        write_table(arguments, table, feedback)
    if arguments.json:
        print_json(report)


def add_catalogue_arguments(parser: argparse.ArgumentParser) -> None:
    """For a command that streams FILE."""
    add_file_arguments(parser)
    parser.add_argument("--rejects", metavar="FILE", help=tr("go on past bad rows, and write them to this file"))


def convert_catalogue(
    arguments: argparse.Namespace,
    columns: Sequence[Column],
    compute: Callable[[Rows], Computed],
    feedback: Feedback,
    batch: int = 1,
    reading: ReadOptions | None = None,
) -> None:
    """Stream FILE through `compute`, whose arrays have a value for every row, failed or not."""
    convert(
        arguments.file,
        arguments.output,
        columns,
        compute,
        reading=replace(reading or read_options(arguments), batch=batch),
        writing=write_options(arguments),
        rejects=arguments.rejects,
        feedback=feedback,
    )
