from __future__ import annotations

import argparse

import numpy as np

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import Rows
from ....frames.crs.columns import coordinate_columns, points_of
from ....survey.problems import AZIMUTH, CORNERS, DISTANCE, Problems, Solution
from ...options.catalogues import add_catalogue_arguments
from ...options.problems import add_frame_argument, solve_catalogue

SUMMARY = phrase("Solve triangles by chords. Rows: name B L azimuth distance angle1 angle2 [angle3].")


def configure(parser: argparse.ArgumentParser) -> None:
    add_frame_argument(parser)
    parser.add_argument("--right", action="store_true", help=tr("The third vertex is to the right of the side"))
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    problems = Problems(arguments.frame, feedback)

    def solve(rows: Rows) -> Solution:
        azimuth, side, *angles = rows.of(AZIMUTH, DISTANCE, *CORNERS)
        return problems.triangles(
            points_of(rows, problems.side), azimuth, side, np.array(angles), is_right=arguments.right
        )

    place = [column for column in coordinate_columns(problems.side) if column.required]
    solve_catalogue(arguments, [*place, AZIMUTH, DISTANCE, *CORNERS], solve, feedback)
