from __future__ import annotations

import argparse
from dataclasses import asdict

import numpy as np

from ....base.errors import DataError
from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import LATITUDE, LONGITUDE, Column
from ....jobs.systems.identification import catalogue_points, identify_points
from ...options.catalogues import add_report_arguments, read_options, write_report

SUMMARY = phrase("List the systems that bare coordinates can be in, and the place that each gives.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--region", metavar="R", help=tr("a region's number or name, or a cadastral number in it"))
    add_report_arguments(parser, tr("the file for the table of systems"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    points = catalogue_points(arguments.file, read_options(arguments), feedback)
    matches = identify_points(points, arguments.region, feedback)
    if not matches and not arguments.json:
        raise DataError(tr("There is no system to list."))
    table = [
        ("system", [match.system for match in matches]),
        ("swapped", ["yes" * match.swapped for match in matches]),
        (Column("B", LATITUDE), np.array([match.latitude for match in matches])),
        (Column("L", LONGITUDE), np.array([match.longitude for match in matches])),
        ("place", [match.place for match in matches]),
        ("note", [match.note for match in matches]),
    ]
    write_report(arguments, {"candidates": list(map(asdict, matches))}, table, feedback)  # type: ignore[arg-type]
