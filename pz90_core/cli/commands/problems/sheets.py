from __future__ import annotations

import argparse

import numpy as np

from ....base.errors import UsageError
from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....base.numbers import parse_number
from ....formats.catalogue.columns import EASTING, LATITUDE, LONGITUDE, NAME, NORTHING, Column
from ....frames.crs.systems import GEOGRAPHIC, system
from ....survey.sheet_frames import CORNERS, named_sheets, sheet_frames
from ....survey.sheet_grid import ALPHABETS, CYRILLIC, covering_sheets
from ....survey.sheets import parse_scale
from ...options.catalogues import add_writing_arguments, write_table
from ...options.problems import add_frame_argument

SUMMARY = phrase("Give the frames of map sheets by name, or the sheets that cover an extent.")
_EDGES = (("west", LONGITUDE), ("south", LATITUDE), ("east", LONGITUDE), ("north", LATITUDE))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME", help=tr("a map sheet, such as M-41-III"))
    parser.add_argument(
        "--bbox", nargs=4, type=parse_number, metavar=("W", "S", "E", "N"), help=tr("in degrees; E may pass 180")
    )
    parser.add_argument("--scale", type=parse_scale, help=tr("from 1:1,000,000 to 1:10,000, such as 100000"))
    parser.add_argument("--alphabet", choices=ALPHABETS, help=tr("of the quarters' letters; Cyrillic by default"))
    parser.add_argument("--single", action="store_true", help=tr("do not join the northern sheets"))
    parser.add_argument("-o", "--output", metavar="OUT", help=tr("the file to write in place of standard output"))
    add_frame_argument(parser)
    add_writing_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    if bool(arguments.names) == bool(arguments.bbox) or (arguments.bbox and not arguments.scale):
        raise UsageError(tr("Give either names of sheets, or an extent and a scale."))
    if arguments.bbox:
        sheets = covering_sheets(tuple(arguments.bbox), arguments.scale, joined=not arguments.single)
    else:
        sheets = named_sheets(";".join(arguments.names), arguments.scale, arguments.alphabet)
    side, bounds = system(arguments.frame), np.array([sheet.bounds for sheet in sheets]).reshape(-1, 4).T
    numbers = [(Column("scale", decimals=0), np.array([float(sheet.scale) for sheet in sheets]))]
    numbers += [(Column(*edge), values) for edge, values in zip(_EDGES, bounds)]
    if side.kind != GEOGRAPHIC:
        for corner, (east, north) in zip(CORNERS, sheet_frames(sheets, side).transpose(1, 2, 0)):
            numbers += [(Column(f"x_{corner}", NORTHING), north), (Column(f"y_{corner}", EASTING), east)]
    write_table(
        arguments, [(NAME, [sheet.name(arguments.alphabet or CYRILLIC) for sheet in sheets]), *numbers], feedback
    )
