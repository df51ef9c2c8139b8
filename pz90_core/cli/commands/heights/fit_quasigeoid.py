from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.least_squares import point_rms
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import METRES, NAME, Column
from ....formats.catalogue.writer import open_table
from ....jobs.heights.benchmark_fit import read_benchmarks, write_fitted_quasigeoid
from ....regional.corrections import AUTO, SURFACES
from ...console import print_json
from ...options.catalogues import add_reading_arguments, read_options
from ...options.fields import add_lattice_arguments, chosen_lattice
from ...options.routes import add_exclude_argument

SUMMARY = phrase("Fit a quasigeoid to benchmarks, for Baltic 1977 heights. Rows: name B L h H, or name B L h−H.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=tr("a catalogue, as text or .xlsx; - is standard input"))
    parser.add_argument(
        "--frame", metavar="CRS", required=True, help=tr("the CRS of the benchmarks, and the frame of the grid")
    )
    parser.add_argument(
        "--geoid",
        metavar="GRID",
        help=tr("a quasigeoid grid or a gravity model; the built-in egm2008-grid by default"),
    )
    parser.add_argument("--geoid-frame", metavar="CRS", help=tr("the frame of a grid that does not state its own"))
    parser.add_argument("--surface", choices=SURFACES, default=AUTO, help=tr("Surface of corrections"))
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        required=True,
        help=tr("the grid to write: .tif, .gtx, .isg, or .ggf or .gsf for a field controller"),
    )
    parser.add_argument("--json", action="store_true", help=tr("print the whole report as JSON"))
    add_exclude_argument(parser)
    add_lattice_arguments(parser, required=False)
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    refuse_overwriting(arguments.output, arguments.file, arguments.geoid)
    marks = read_benchmarks(arguments.file, arguments.frame, read_options(arguments), arguments.exclude, feedback)
    nodes = chosen_lattice(arguments) if arguments.bbox or arguments.sheet else arguments.step
    with staged(arguments.output) as draft:
        fit = write_fitted_quasigeoid(
            draft, marks, (arguments.geoid, arguments.geoid_frame), arguments.surface, nodes, feedback
        )
    if arguments.json:
        residuals = [
            {NAME: name, **dict(zip(fit.columns, row))} for name, *row in zip(marks.names, *fit.columns.values())
        ]
        summary = {"surface": fit.kind, "rms": point_rms(fit.residuals), "leave_one_out_rms": point_rms(fit.left_out)}
        print_json({**summary, "blunders": [marks.names[index] for index in fit.suspects], "residuals": residuals})
        return
    with open_table(None) as writer:
        flags = ["yes" * (index in fit.suspects) for index in range(len(marks.names))]
        writer.write(
            [
                (NAME, marks.names),
                *((Column(key, METRES), values) for key, values in fit.columns.items()),
                ("suspect", flags),
            ]
        )
