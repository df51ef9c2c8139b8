from __future__ import annotations

import argparse
from pathlib import Path

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.messages import phrase, tr
from ....base.numbers import parse_number
from ....gravity.field.quantities import QUANTITIES
from ....gravity.rasters.lattices import TRAPEZOIDS
from ....jobs.gravity.field_rasters import RasterRequest, lattice_of_means, write_raster
from ...options.fields import add_field_arguments, add_lattice_arguments, chosen_box, chosen_field, chosen_lattice

SUMMARY = phrase("Compute a grid of height anomalies, gravity anomalies, deflections or the like from a model.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("quantity", metavar="QUANTITY", help=", ".join(QUANTITIES))
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=tr("the grid to write"))
    add_lattice_arguments(parser)
    parser.add_argument(
        "--means",
        choices=TRAPEZOIDS,
        help=tr("in place of --step: means over standard trapezoids, in minutes of B × L"),
    )
    surface = parser.add_mutually_exclusive_group()
    surface.add_argument(
        "--height", metavar="H", type=parse_number, default=0.0, help=tr("metres above the ellipsoid; 0 by default")
    )
    surface.add_argument("--dem", metavar="GRID", type=Path, help=tr("compute on the ground, at these normal heights"))
    add_field_arguments(parser, with_density=True)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    means = arguments.means
    lattice = lattice_of_means(chosen_box(arguments), means, arguments.step) if means else chosen_lattice(arguments)
    request = RasterRequest(arguments.quantity, lattice, arguments.height, arguments.dem, bool(means))
    refuse_overwriting(arguments.output, arguments.model, arguments.dem)
    with staged(arguments.output) as path:
        write_raster(path, chosen_field(arguments, feedback), request, feedback)
