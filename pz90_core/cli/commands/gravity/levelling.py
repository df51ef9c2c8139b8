from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....base.names import split_names
from ....base.numbers import parse_number
from ....base.text import read_text
from ....formats.catalogue.columns import METRES, NAME, Column
from ....formats.catalogue.reader import read_all
from ....frames.crs.columns import coordinate_columns
from ....frames.crs.systems import NORMAL, system
from ....gravity.field.quantities import HEIGHT_ANOMALY
from ....regional.classical.levelling import AstroPoints, level, named_lines
from ...options.catalogues import add_report_arguments, read_options, write_report
from ...options.fields import add_field_arguments, chosen_field
from ...options.gravity import add_gravity_arguments, chosen_gravity

SUMMARY = phrase("Astro-gravimetric levelling along a line or a network. Rows: name B L [H] xi eta.")
_DEFLECTIONS = Column("xi", aliases=("ξ", "кси")), Column("eta", aliases=("η", "эта"))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lines", metavar="FILE", help=tr("a chain of points' names on each row; by default each point joins the next")
    )
    parser.add_argument(
        "--start",
        metavar="M",
        type=parse_number,
        help=tr("Height anomaly of the first point, m (the model's if not set)"),
    )
    add_gravity_arguments(parser, required=False)
    add_field_arguments(parser)
    add_report_arguments(parser, tr("the file to write in place of standard output"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    field = chosen_field(arguments, feedback)
    columns = [*coordinate_columns(system(field.frame.name), NORMAL), *_DEFLECTIONS]
    rows = read_all(arguments.file, columns, read_options(arguments), feedback)
    latitude, longitude, *rest = rows.of(*columns)
    names, lines = rows.labels, None
    if arguments.lines:
        texts = [line.replace("\t", ";") for line in read_text(arguments.lines).split("\n") if not line.startswith("#")]
        lines = named_lines(names, [split_names(text) if set(text) & set(",;") else text.split() for text in texts])
    data = chosen_gravity(arguments, feedback) if arguments.gravity else None
    found = level(
        AstroPoints(names, longitude, latitude, *rest), lines, arguments.start, data, field, arguments.dem, feedback
    )
    report = {
        "points": [{NAME: name, HEIGHT_ANOMALY: value} for name, value in zip(names, found.anomalies)],
        "lines": [
            {"from": names[a], "to": names[b], **dict(zip(found.columns, row))}
            for (a, b), *row in zip(found.lines, *found.columns.values())
        ],
        "loops": [{"points": loop, "misclosure": misclosure} for loop, misclosure in found.loops],
    }
    table = [
        (NAME, names),
        (columns[0], latitude),
        (columns[1], longitude),
        (Column(HEIGHT_ANOMALY, METRES), found.anomalies),
    ]
    write_report(arguments, report, table, feedback)  # type: ignore[arg-type]
