from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import staged
from ....base.messages import phrase, tr
from ....base.numbers import parse_numbers
from ....frames.crs.systems import system
from ....jobs.gravity.mass_models import write_mass_model
from ....regional.local_masses import TIERS
from ...options.catalogues import add_reading_arguments, read_options
from ...options.gravity import add_gravity_arguments, chosen_gravity

SUMMARY = phrase("Fit a local model of point masses to gravity anomalies, in tiers on top of TM-60.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_gravity_arguments(parser)
    parser.add_argument(
        "--tiers",
        metavar="LIST",
        type=parse_numbers,
        default=TIERS,
        help=tr("Cells of the tiers, in minutes of latitude"),
    )
    parser.add_argument("--frame", metavar="CRS", default="PZ-90.11", help=tr("the frame; PZ-90.11 by default"))
    parser.add_argument("-o", "--output", metavar="OUT.txt", required=True, help=tr("the file to write"))
    add_reading_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    data, frame = chosen_gravity(arguments, feedback, read_options(arguments)), system(arguments.frame).datum
    with staged(arguments.output) as draft:
        write_mass_model(draft, data, frame, arguments.dem, arguments.tiers, feedback)
