from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.messages import phrase
from ....base.names import split_names
from ....formats.catalogue.columns import Column, Computed, Rows
from ....frames.crs.columns import coordinate_columns, points_of
from ....gravity.field.conversion import CONVERTIBLE
from ....jobs.coordinates.catalogues import catalogue_coordinates
from ....jobs.gravity.field_conversion import PointConverter
from ...options.catalogues import add_catalogue_arguments, convert_catalogue
from ...options.fields import add_gravity_system_argument
from ...options.routes import add_crs_arguments

SUMMARY = phrase("Convert values of the field at points to another frame or gravity system. Rows: name B L values.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_crs_arguments(parser)
    parser.add_argument("--quantities", metavar="Q,Q", type=split_names, required=True, help=", ".join(CONVERTIBLE))
    add_gravity_system_argument(parser)
    add_catalogue_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    converter = PointConverter(arguments.source, arguments.target, arguments.quantities, arguments.to_gravity, feedback)
    route, columns = converter.route, [Column(name, decimals=4) for name in arguments.quantities]
    coordinates = coordinate_columns(route.source, route.from_height)

    def compute(rows: Rows) -> Computed:
        given = {column.key: rows.values[column.key] for column in columns}
        moved, values = converter.convert(points_of(rows, route.source, route.from_height), given)
        place = catalogue_coordinates(route, moved, coordinates[2].key in rows.values)
        return Computed([*place, *zip(columns, values.values())], failures=moved.failures)

    convert_catalogue(arguments, [*coordinates, *columns], compute, feedback)
    converter.conclude()
