from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import METRES, Column, Rows
from ....frames.crs.columns import coordinate_columns, points_of
from ....survey.chords import Sight
from ....survey.problems import AZIMUTH, CHORD, DISTANCE, LINES, ZENITH, Problems, Solution
from ...options.catalogues import add_catalogue_arguments
from ...options.problems import add_frame_argument, solve_catalogue

SUMMARY = phrase("Solve the direct problem. Rows: name B L [h] azimuth distance [zenith].")
_FAR_HEIGHT = Column("far_height", METRES, required=False, header_only=True)


def configure(parser: argparse.ArgumentParser) -> None:
    add_frame_argument(parser)
    parser.add_argument(
        "--line", choices=LINES, default=CHORD, help=tr("what the azimuths and distances are of; chords by default")
    )
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    problems = Problems(arguments.frame, feedback)

    def solve(rows: Rows) -> Solution:
        *line, height = rows.of(DISTANCE, AZIMUTH, ZENITH, _FAR_HEIGHT)
        return problems.direct(points_of(rows, problems.side), Sight(*line), height, arguments.line)

    solve_catalogue(
        arguments, [*coordinate_columns(problems.side), AZIMUTH, DISTANCE, ZENITH, _FAR_HEIGHT], solve, feedback
    )
