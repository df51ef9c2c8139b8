from __future__ import annotations

import argparse

import numpy as np

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....base.numbers import parse_number
from ....formats.catalogue.columns import METRES, Column
from ....frames.crs.columns import coordinate_columns
from ....frames.crs.systems import system
from ....frames.routes.comparison import compare_routes, proj_default
from ...language import output_language
from ...options.catalogues import add_writing_arguments, write_table
from ...options.routes import add_crs_arguments

SUMMARY = phrase("Show how far apart each edition of the standard and PROJ's default put a point.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_crs_arguments(parser)
    parser.add_argument("north", type=parse_number, help=tr("the latitude or northing, in the source CRS"))
    parser.add_argument("east", type=parse_number, help=tr("the longitude or easting"))
    add_writing_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    case = arguments.source, arguments.target, (arguments.east, arguments.north)
    with output_language():
        title = tr("PROJ's default")
    answers = compare_routes(*case, {title: proj_default(*case)}, feedback)
    offsets = {key: Column(key, METRES) for key in ("north", "east", "distance")}
    columns = {**dict(zip("yx", coordinate_columns(system(arguments.target)))), **offsets}
    numbers = [(column, np.array([getattr(answer, key) for answer in answers])) for key, column in columns.items()]
    write_table(arguments, [("route", [answer.route for answer in answers]), *numbers], feedback)
