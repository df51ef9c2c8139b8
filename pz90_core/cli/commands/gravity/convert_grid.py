from __future__ import annotations

import argparse
from pathlib import Path

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.messages import phrase, tr
from ....gravity.field.conversion import CONVERTIBLE
from ....jobs.gravity.field_conversion import GridRequest, convert_grid
from ...options.fields import add_gravity_system_argument

SUMMARY = phrase("Convert a grid to GeoTIFF, GTX, ISG, GGF or GSF, to another frame, or between gravity systems.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="GRID", type=Path)
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=tr("the grid to write"))
    parser.add_argument(
        "--quantity", choices=CONVERTIBLE, help=tr("what it holds; by default as it states, or height anomalies")
    )
    parser.add_argument(
        "--from",
        "--geoid-frame",
        dest="source",
        metavar="CRS",
        help=tr("the frame of a grid that does not state its own"),
    )
    parser.add_argument("--to", dest="target", metavar="CRS", help=tr("the frame to convert to"))
    parser.add_argument("--baltic", action="store_true", help=tr("the grid gives Baltic 1977 heights"))
    add_gravity_system_argument(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    refuse_overwriting(arguments.output, arguments.file)
    request = GridRequest(
        arguments.quantity, arguments.source, arguments.target, arguments.to_gravity, arguments.baltic
    )
    with staged(arguments.output) as draft:
        convert_grid(arguments.file, draft, request, feedback)
