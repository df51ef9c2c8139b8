from __future__ import annotations

import argparse

import numpy as np

from ....base.feedback import Feedback
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import NAME, Column
from ....formats.catalogue.reader import read_all
from ....frames.crs.columns import coordinate_columns
from ....frames.crs.systems import NORMAL, system
from ....regional.classical.ring_sums import SHARE_COLUMNS, RingSums
from ....regional.classical.ring_template import CENTRAL_GRIDS
from ...language import output_language
from ...options.catalogues import add_report_arguments, read_options, write_report
from ...options.fields import add_field_arguments, chosen_field
from ...options.gravity import add_gravity_arguments, chosen_gravity

SUMMARY = phrase("Sum gravity over Yeremeyev's ring template, zone by zone. Rows: name B L [H].")


def configure(parser: argparse.ArgumentParser) -> None:
    add_gravity_arguments(parser, required=False)
    parser.add_argument("--central-grid", type=int, choices=CENTRAL_GRIDS, default=3, help=tr("Central grid"))
    add_field_arguments(parser)
    add_report_arguments(parser, tr("the file to write in place of standard output"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    field = chosen_field(arguments, feedback)
    columns = coordinate_columns(system(field.frame.name), NORMAL)
    rows = read_all(arguments.file, columns, read_options(arguments), feedback)
    latitude, longitude, height = rows.of(*columns)
    data = chosen_gravity(arguments, feedback) if arguments.gravity else None
    sums = RingSums(data, field, arguments.dem, (longitude, latitude), arguments.central_grid, feedback.part(0, 0.5))
    with output_language():
        found = list(zip(rows.labels, sums.at_each(longitude, latitude, height, feedback.part(0.5, 1))))
    report = [
        {NAME: name, "zone": share.title, **dict(zip(SHARE_COLUMNS, share.row))}
        for name, shares in found
        for share in shares
    ]
    texts = [(key, [row[key] for row in report]) for key in (NAME, "zone")]
    numbers = [(Column(key, decimals=4), np.array([row[key] for row in report])) for key in SHARE_COLUMNS]
    write_report(arguments, report, [*texts, *numbers], feedback)
