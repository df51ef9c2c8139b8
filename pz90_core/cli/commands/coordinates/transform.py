from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting
from ....base.messages import phrase, tr
from ....frames.epochs.own_velocities import UNITS
from ....jobs.coordinates.catalogues import CatalogueMover
from ...options.catalogues import add_catalogue_arguments, convert_catalogue, read_options
from ...options.routes import add_route_arguments, route_options

SUMMARY = phrase("Transform a catalogue of points to another CRS, epoch or kind of height.")


def configure(parser: argparse.ArgumentParser) -> None:
    epochs = add_route_arguments(parser)
    epochs.add_argument(
        "--velocity-unit", choices=UNITS, help=tr("of the columns vx vy vz or vn ve vu; m/yr by default")
    )
    epochs.add_argument("--uncertainty", action="store_true", help=tr("add a column of the RMS error of each move"))
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    for output in filter(None, (arguments.output, arguments.rejects)):
        refuse_overwriting(output, arguments.geoid, arguments.stations, arguments.velocity_grid, arguments.plates)
    options = route_options(arguments, feedback)
    mover = CatalogueMover(
        arguments.file,
        (arguments.source, arguments.target),
        options,
        read_options(arguments),
        feedback,
        velocity_unit=arguments.velocity_unit,
        adds_uncertainty=arguments.uncertainty,
    )
    convert_catalogue(arguments, mover.columns, mover.move, feedback, mover.reading.batch, mover.reading)
    mover.conclude()
