from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import METRES, NAME, Column
from ....frames.local.fit import KINDS, SIMILARITY
from ....gravity.field.quasigeoids import open_quasigeoid
from ....jobs.systems.common_points import FitRequest, fit_system
from ....jobs.systems.point_pairs import read_marks
from ....regional.corrections import AUTO, SURFACES
from ...options.catalogues import add_report_arguments, read_options, write_report
from ...options.routes import add_exclude_argument, add_replace_argument

SUMMARY = phrase("Fit a local system on common points, calibrate a site, or find a key. Rows: name x1 y1 x2 y2.")


def configure(parser: argparse.ArgumentParser) -> None:
    kinds = tr("similarity by default; site adds heights, key finds a meridian and origin, surface is exact at points")
    parser.add_argument("--kind", choices=KINDS, default=SIMILARITY, help=kinds)
    parser.add_argument("--from", dest="source", metavar="CRS", help=tr("the CRS of the first coordinates"))
    parser.add_argument(
        "--to",
        dest="target",
        metavar="CRS",
        help=tr("the grid to project them into first; a key's datum; for seven parameters, the CRS of the second ones"),
    )
    parser.add_argument("--save", metavar="NAME", help=tr("save the second system under this name"))
    parser.add_argument("--no-check", action="store_true", help=tr("accept a fit that seems plainly wrong"))
    add_replace_argument(parser)
    add_exclude_argument(parser)
    site = parser.add_argument_group(tr("site calibration, whose rows are: name B L h x y H"))
    site.add_argument(
        "--geoid", metavar="GRID", help=tr("a quasigeoid grid or a gravity model; the built-in egm2008-grid by default")
    )
    site.add_argument("--surface", choices=SURFACES, default=AUTO, help=tr("Surface of the height fit"))
    add_report_arguments(parser, tr("the file for the table of residuals"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    crss, checks = (arguments.source, arguments.target), not arguments.no_check
    if arguments.output:
        refuse_overwriting(arguments.output, arguments.file, arguments.geoid)
    geoid = arguments.geoid and open_quasigeoid(arguments.geoid, feedback=feedback)
    request = FitRequest(arguments.kind, *crss, arguments.exclude, checks, geoid, arguments.surface)
    fitted = fit_system(
        read_marks(arguments.file, arguments.kind, crss, read_options(arguments), feedback), request, feedback
    )
    fitted.finish(arguments.save, feedback, overwrite=arguments.replace, checks=checks)
    names, suspects = fitted.marks.names, set(fitted.suspects)
    numbers = [(Column(key, METRES), values) for key, values in fitted.columns().items()]
    flags = ["yes" * (index in suspects) for index in range(len(names))]
    write_report(arguments, fitted.report(), [(NAME, names), *numbers, ("suspect", flags)], feedback)
