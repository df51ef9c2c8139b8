from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.messages import phrase, tr
from ....frames.crs.systems import system
from ....jobs.coordinates.velocity_grids import write_velocity_grid
from ...options.fields import add_lattice_arguments, chosen_lattice
from ...options.routes import add_velocity_arguments, velocity_sources

SUMMARY = phrase("Make a GeoTIFF of velocities for PROJ's +proj=deformation.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, metavar="OUT.tif", help=tr("the GeoTIFF to write"))
    parser.add_argument("--frame", metavar="CRS", default="ITRF2020", help=tr("the frame; ITRF2020 by default"))
    add_lattice_arguments(parser)
    add_velocity_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    refuse_overwriting(arguments.output, arguments.stations, arguments.velocity_grid, arguments.plates)
    frame, lattice = system(arguments.frame).datum, chosen_lattice(arguments)
    with staged(arguments.output) as draft:
        write_velocity_grid(draft, velocity_sources(arguments), frame, lattice, feedback)
