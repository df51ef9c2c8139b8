from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.messages import phrase, tr
from ....base.numbers import parse_number
from ....formats.rasters.warping import NEAREST, RESAMPLINGS
from ....jobs.coordinates.warps import warp_raster
from ...options.routes import add_crs_arguments, add_datum_arguments, route_options

SUMMARY = phrase("Reproject a raster by the official route.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="RASTER")
    parser.add_argument("-o", "--output", required=True, metavar="OUT.tif", help=tr("the GeoTIFF to write"))
    add_crs_arguments(parser, source_required=False)
    parser.add_argument("--resampling", choices=RESAMPLINGS, default=NEAREST, help=tr("Resampling"))
    parser.add_argument("--cell", type=parse_number, metavar="SIZE", help=tr("Cell size, in the target's units"))
    add_datum_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    refuse_overwriting(arguments.output, arguments.file)
    crss, options = (arguments.source, arguments.target), route_options(arguments, feedback)
    with staged(arguments.output) as draft:
        warp_raster(arguments.file, draft, crss, options, feedback, arguments.resampling, arguments.cell)
