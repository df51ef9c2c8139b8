from __future__ import annotations

import argparse

from ...base.angles import parse_angle
from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from ...base.numbers import parse_number
from ...frames.local.town_keys import IssuedKey, one_local_origin
from ...jobs.systems.definition import define_system
from ..options.routes import add_replace_argument

SUMMARY = phrase("Save a local system from its key.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    parser.add_argument("--datum", metavar="CRS", required=True, help=tr("such as SK-42, or the origin's CRS"))
    angle, number = {"type": parse_angle, "metavar": "ANGLE"}, {"type": parse_number, "metavar": "NUMBER"}
    options: dict[str, dict] = {
        "--meridian": {**angle, "help": tr("Central meridian")},
        "--false-northing": {**number, "default": 0.0, "help": tr("False northing, x0, m")},
        "--false-easting": {**number, "default": 0.0, "help": tr("False easting, y0, m")},
        "--scale": {**number, "default": 1.0, "help": tr("Scale on the central meridian")},
        "--latitude": {**angle, "default": 0.0, "help": tr("Latitude of the origin")},
        "--rotation": {**angle, "default": 0.0, "help": tr("Clockwise rotation of the axes")},
        "--pivot": {**number, "nargs": 2, "help": tr("x and y of the centre of rotation, if not the false origin")},
        "--origin": {**number, "nargs": 2, "help": tr("x and y of a town's origin in the state system")},
        "--local-origin": {**number, "nargs": 2, "help": tr("x and y of that origin in the town's system")},
        "--surface-height": {**number, "default": 0.0, "help": tr("Height of the surface of reduction, m")},
    }
    for flag, settings in options.items():
        parser.add_argument(flag, **settings)
    add_replace_argument(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    false_origin = arguments.false_northing, arguments.false_easting
    key = IssuedKey(
        arguments.meridian,
        one_local_origin(false_origin, arguments.local_origin or ()),
        arguments.origin and tuple(arguments.origin),
        arguments.rotation,
        arguments.scale,
        arguments.surface_height,
        arguments.latitude,
        arguments.pivot and tuple(arguments.pivot),
    )
    define_system(arguments.name, key, arguments.datum, feedback, overwrite=arguments.replace)
