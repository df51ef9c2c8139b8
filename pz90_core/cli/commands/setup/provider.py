from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....frames.provider.build import build_database
from ....frames.provider.check import VARIABLE
from ...options.routes import add_quasigeoid_arguments

SUMMARY = phrase("Build the database that makes PROJ, GDAL and QGIS take the official routes.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["build"])
    parser.add_argument("database", metavar="DB", help=tr("the file to write"))
    add_quasigeoid_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    build_database(arguments.database, feedback, arguments.geoid, arguments.geoid_frame, arguments.baltic)
    feedback.note(tr("To use it, set the variable {variable} to its full path.", variable=VARIABLE))
