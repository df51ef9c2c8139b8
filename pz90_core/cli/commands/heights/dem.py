from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.messages import phrase, tr
from ....frames.crs.systems import ELLIPSOIDAL, NORMAL, ORTHOMETRIC
from ....jobs.heights.dems import convert_dem
from ...options.routes import add_check_argument, add_quasigeoid_arguments, route_options

SUMMARY = phrase("Convert the heights of a DEM between ellipsoidal and normal.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="DEM", help=tr("a raster of heights in metres"))
    kinds = (NORMAL, ORTHOMETRIC, ELLIPSOIDAL)
    parser.add_argument("--to-height", required=True, choices=kinds, help=tr("the kind of height wanted"))
    add_quasigeoid_arguments(parser)
    add_check_argument(parser)
    parser.add_argument("--from", dest="source", metavar="CRS", help=tr("the CRS, if the file does not state it"))
    parser.add_argument("-o", "--output", required=True, metavar="OUT.tif", help=tr("the GeoTIFF to write"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    refuse_overwriting(arguments.output, arguments.file, arguments.geoid)
    options = route_options(arguments, feedback)
    with staged(arguments.output) as draft:
        convert_dem(arguments.file, draft, options, feedback, arguments.source)
