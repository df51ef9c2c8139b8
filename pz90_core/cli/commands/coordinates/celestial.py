from __future__ import annotations

import argparse

import numpy as np

from ....base.dates import parse_moment
from ....base.errors import DataError, UsageError
from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....base.numbers import parse_number
from ....formats.catalogue.columns import METRES, Column, Computed, Rows
from ....frames.epochs.celestial import EarthOrientation, rotate
from ...options.catalogues import add_catalogue_arguments, convert_catalogue

SUMMARY = phrase("Rotate positions and velocities between PZ-90.11 and the celestial frame. Rows: name X Y Z.")
_POSITION = [Column(axis, METRES) for axis in "XYZ"]
_VELOCITY = [Column(f"v{axis}", required=False, header_only=True) for axis in "xyz"]


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", choices=("celestial", "terrestrial"), required=True)
    parser.add_argument("--time", metavar="UTC", type=parse_moment, help=tr("for rows with no column “time”"))
    parser.add_argument("--ut1-utc", metavar="S", type=parse_number, help=tr("UT1 − UTC, in seconds"))
    parser.add_argument("--pole", nargs=2, metavar=("X", "Y"), type=parse_number, help=tr("in arc-seconds"))
    parser.add_argument("--finals", metavar="FILE", help=tr("an IERS finals file, in place of those two"))
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    orientation = EarthOrientation.of(arguments.ut1_utc, arguments.pole, arguments.finals)
    feedback.note(tr("By the IAU 2006/2000A precession and nutation. Velocities are in m/s."))

    def compute(rows: Rows) -> Computed:
        texts = next((cells for header, cells in rows.others if header.lower() in ("time", "utc", "время")), None)
        if texts is None and arguments.time is None:
            raise UsageError(tr("Give the time (--time), or a column “time”."))
        given = [column for column in _VELOCITY if column.key in rows.values]
        if 0 < len(given) < 3:
            raise DataError(tr("its velocity lacks a component."))
        times = [parse_moment(text) if text or not arguments.time else arguments.time for text in texts or [""]]
        position = np.column_stack([rows.values[column.key] for column in _POSITION])
        velocity = np.column_stack([rows.values[column.key] for column in given]) if given else 0 * position
        moved = rotate(position, velocity, times, orientation, to_celestial=arguments.to == "celestial")
        return Computed([*zip(_POSITION, moved[0].T), *zip(given, moved[1].T)])

    convert_catalogue(arguments, [*_POSITION, *_VELOCITY], compute, feedback)
