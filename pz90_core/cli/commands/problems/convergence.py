from __future__ import annotations

import argparse
from dataclasses import replace

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import Rows
from ....frames.crs.columns import coordinate_columns, points_of
from ....survey.problems import AZIMUTH, Problems, Solution
from ...options.catalogues import add_catalogue_arguments
from ...options.problems import add_frame_argument, solve_catalogue

SUMMARY = phrase("Give the meridian convergence and the scale factor at points, and grid bearings.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_frame_argument(parser)
    parser.add_argument("--azimuths", action="store_true", help=tr("an azimuth follows the coordinates of each point"))
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    problems = Problems(arguments.frame, feedback)
    azimuth = AZIMUTH if arguments.azimuths else replace(AZIMUTH, required=False, header_only=True)

    def solve(rows: Rows) -> Solution:
        return problems.factors(points_of(rows, problems.side), rows.values.get(AZIMUTH.key))

    solve_catalogue(arguments, [*coordinate_columns(problems.side), azimuth], solve, feedback)
