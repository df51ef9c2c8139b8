from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.messages import phrase
from ....frames.crs.columns import pair_points
from ....survey.problems import Problems
from ...options.catalogues import add_catalogue_arguments
from ...options.problems import add_frame_argument, solve_catalogue

SUMMARY = phrase("Solve the inverse problem, by chords and geodesics. Rows: name B1 L1 [h1] B2 L2 [h2].")


def configure(parser: argparse.ArgumentParser) -> None:
    add_frame_argument(parser)
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    problems = Problems(arguments.frame, feedback)
    columns = [*problems.numbered_columns("1"), *problems.numbered_columns("2")]
    solve_catalogue(arguments, columns, lambda rows: problems.inverse(*pair_points(rows, columns)), feedback)
