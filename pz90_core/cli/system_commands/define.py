from __future__ import annotations

import argparse

from ...base.dms import parse_angle
from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from ...base.numbers import parse_number
from ...frames.crs.saved import save_systems
from ...frames.local.keys import Key, from_key
from ..options.routes import add_replace_argument

SUMMARY = phrase("Save a local system from its key.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME")
    parser.add_argument("--datum", metavar="CRS", required=True, help=tr("such as SK-42 or SK-95"))
    angle, number = {"type": parse_angle, "metavar": "ANGLE"}, {"type": parse_number, "metavar": "NUMBER"}
    options: dict[str, dict] = {
        "--meridian": {**angle, "required": True, "help": tr("Central meridian")},
        "--false-northing": {**number, "default": 0.0, "help": tr("False northing, x0, m")},
        "--false-easting": {**number, "default": 0.0, "help": tr("False easting, y0, m")},
        "--scale": {**number, "default": 1.0, "help": tr("Scale on the central meridian")},
        "--latitude": {**angle, "default": 0.0, "help": tr("Latitude of the origin")},
        "--rotation": {**angle, "default": 0.0, "help": tr("Clockwise rotation of the axes")},
        "--pivot": {**number, "nargs": 2, "help": tr("x and y of the centre of rotation, if not the false origin")},
    }
    for flag, settings in options.items():
        parser.add_argument(flag, **settings)
    add_replace_argument(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    key = Key(
        arguments.meridian,
        arguments.false_easting,
        arguments.false_northing,
        arguments.scale,
        arguments.latitude,
        arguments.rotation,
        arguments.pivot and tuple(arguments.pivot),
    )
    save_systems([from_key(arguments.name, key, arguments.datum)], overwrite=arguments.replace)
    feedback.note(tr("The system is saved as “{name}”.", name=arguments.name))
