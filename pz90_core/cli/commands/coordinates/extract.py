from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.files import refuse_overwriting
from ....base.messages import phrase, tr
from ....jobs.cadastre.extracts import import_extracts
from ....jobs.cadastre.saving import check_format, save_extract
from ...options.routes import add_datum_arguments, route_options

SUMMARY = phrase("Read Rosreestr's XML extracts: parcels, buildings, structures, zones, boundaries and quarters.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help=tr("XML files, zips as delivered, or folders"))
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help=tr(".geojson or .csv; with GDAL, .gpkg, .shp, .tab, .mif, .dxf or .kml"),
    )
    parser.add_argument("--to", dest="target", metavar="CRS", help=tr("Target CRS (the register's own if not set)"))
    parser.add_argument("--from", dest="source", metavar="CRS", help=tr("System of the extract, if it is not found"))
    add_datum_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    check_format(arguments.output)
    refuse_overwriting(arguments.output, *arguments.files)
    options = route_options(arguments, feedback)
    extract = import_extracts(arguments.files, arguments.source, arguments.target, options, feedback.part(0, 0.85))
    save_extract(extract, arguments.output, feedback.part(0.85, 1))
