from __future__ import annotations

import argparse

import numpy as np

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import METRES, NAME, Column
from ....formats.catalogue.reader import read_all
from ....frames.local.fit import KINDS, SIMILARITY
from ....jobs.systems.common_points import fit_system, pair_columns, pair_points
from ...options.catalogues import add_report_arguments, read_options, write_report
from ...options.routes import add_exclude_argument, add_replace_argument

SUMMARY = phrase("Fit a transformation on common points. Rows: name x1 y1 x2 y2.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kind", choices=KINDS, default=SIMILARITY, help=tr("similarity by default"))
    parser.add_argument("--from", dest="source", metavar="CRS", help=tr("the CRS of the first coordinates"))
    parser.add_argument(
        "--to",
        dest="target",
        metavar="CRS",
        help=tr("the grid to project them into first; for seven parameters, the nominal CRS of the second ones"),
    )
    parser.add_argument("--save", metavar="NAME", help=tr("save the second system under this name"))
    add_replace_argument(parser)
    add_exclude_argument(parser)
    add_report_arguments(parser, tr("the file for the table of residuals"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    crss = arguments.source, arguments.target
    columns = pair_columns(arguments.kind, *crss)
    rows = read_all(arguments.file, columns, read_options(arguments), feedback)
    fitted = fit_system(arguments.kind, rows.labels, pair_points(rows, columns), crss, feedback, arguments.exclude)
    if arguments.save:
        fitted.save(arguments.save, feedback, overwrite=arguments.replace)
    report = fitted.fit.report(fitted.axes)
    residuals = report["residuals"]
    numbers = [(Column(key, METRES), np.array([row[key] for row in residuals])) for key in list(residuals[0])[1:]]
    flags = ["yes" * (index in fitted.fit.suspects) for index in range(len(residuals))]
    write_report(arguments, report, [(NAME, fitted.fit.names), *numbers, ("suspect", flags)], feedback)
