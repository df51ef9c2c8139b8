from __future__ import annotations

import argparse
import re

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting
from ....base.messages import phrase, tr
from ....formats.catalogue.columns import Column, Computed, Rows
from ....frames.crs.columns import coordinate_columns, points_of
from ....frames.crs.systems import ELLIPSOIDAL, system
from ....gravity.field.gravity_field import SHARED_BATCH
from ....gravity.field.quantities import HEIGHT_ANOMALY, QUANTITIES
from ....jobs.gravity.field_at_points import POINT_HEIGHTS, FieldAtPoints
from ...options.catalogues import add_catalogue_arguments, convert_catalogue
from ...options.fields import add_field_arguments, chosen_field

SUMMARY = phrase("Compute the gravity field of a model at the points of a catalogue: name, B, L, h.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quantities", metavar="Q,Q", default=HEIGHT_ANOMALY, help=", ".join(QUANTITIES))
    parser.add_argument(
        "--heights",
        choices=POINT_HEIGHTS,
        default=ELLIPSOIDAL,
        help=tr("the kind of the heights; ellipsoidal by default"),
    )
    add_field_arguments(parser, with_density=True)
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    for output in filter(None, (arguments.output, arguments.rejects)):
        refuse_overwriting(output, arguments.model)
    feedback, source = feedback.without_repeats(), system(arguments.frame)
    names = re.findall(r"[^,;\s]+", arguments.quantities)
    marks = FieldAtPoints(chosen_field(arguments, feedback), source, names, arguments.heights)
    marks.describe(feedback)
    coordinates = coordinate_columns(source, arguments.heights)
    added = [Column(quantity.name, decimals=quantity.unit.decimals) for quantity in marks.quantities]

    def compute(rows: Rows) -> Computed:
        values, failures = marks.compute(points_of(rows, source, arguments.heights), feedback.part(0, 0))
        given = [(column, rows.values[column.key]) for column in coordinates if column.key in rows.values]
        return Computed(given, list(zip(added, values)), failures)

    convert_catalogue(arguments, coordinates, compute, feedback, SHARED_BATCH)
    marks.conclude(feedback)
