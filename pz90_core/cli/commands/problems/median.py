from __future__ import annotations

import argparse
import math

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....base.numbers import parse_number
from ....formats.catalogue.columns import ANGLE, NAME, Column
from ....formats.catalogue.reader import read_all
from ....frames.crs.columns import pair_points
from ....frames.crs.projection import from_own_degrees
from ....frames.routes.route import in_degrees_on
from ....survey.median import Pieces, along_lines, azimuths
from ....survey.problems import DISTANCE, Problems
from ...options.catalogues import add_file_arguments, read_options, write_table
from ...options.problems import add_frame_argument

SUMMARY = phrase("Give a line's intermediate points and its length, by median points. Rows: name B1 L1 B2 L2.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_frame_argument(parser)
    parser.add_argument(
        "--tolerance",
        type=parse_number,
        default=0.001,
        metavar="M",
        help=tr("of the length and the points, in metres; 0.001 by default"),
    )
    spacing = parser.add_mutually_exclusive_group()
    spacing.add_argument(
        "--step", type=parse_number, default=math.inf, metavar="M", help=tr("the longest gap between points, in metres")
    )
    spacing.add_argument(
        "--halvings", type=int, metavar="N", help=tr("halve the line so many times, whatever the error")
    )
    parser.add_argument(
        "--azimuths", action="store_true", help=tr("add the azimuths of the geodesic and of the normal sections")
    )
    add_file_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    problems = Problems(arguments.frame, feedback)
    side, columns = problems.side, [*problems.numbered_columns("1"), *problems.numbered_columns("2")]
    rows = read_all(arguments.file, columns, read_options(arguments), feedback)
    names = rows.labels
    lines = Pieces.whole(*(in_degrees_on(side.datum, side, end, names) for end in pair_points(rows, columns)))
    owner, places, distance = along_lines(
        problems.ellipsoid, lines, arguments.tolerance, arguments.step, arguments.halvings, feedback
    )
    coordinates = problems.coordinates(from_own_degrees(side, places), "", with_height=False)
    angles = azimuths(problems.ellipsoid, owner, places, distance) if arguments.azimuths else {}
    added = [(DISTANCE, distance), *((Column(name, ANGLE), values) for name, values in angles.items())]
    write_table(arguments, [(NAME, [names[at] for at in owner]), *coordinates, *added], feedback)
