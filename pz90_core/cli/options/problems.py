"""What the commands of the geodetic problems share."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Callable

from ...base.feedback import Feedback
from ...base.messages import tr
from ...formats.catalogue.columns import Column, Computed, Rows
from ...frames.datums.definitions import PZ90_11
from ...survey.problems import Solution
from .catalogues import convert_catalogue


def add_frame_argument(parser: argparse.ArgumentParser) -> None:
    text = tr("the CRS of the coordinates, which also gives the ellipsoid; PZ-90.11 by default")
    parser.add_argument("--frame", metavar="CRS", default=PZ90_11.name, help=text)


def solve_catalogue(
    arguments: argparse.Namespace, columns: Sequence[Column], solve: Callable[[Rows], Solution], feedback: Feedback
) -> None:
    def compute(rows: Rows) -> Computed:
        solution = solve(rows)
        given = [(each, rows.values[each.key]) for each in columns if each.key in rows.values and not each.header_only]
        return Computed(given, solution.columns, solution.failures)

    convert_catalogue(arguments, columns, compute, feedback)
