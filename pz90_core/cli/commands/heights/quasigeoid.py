from __future__ import annotations

import argparse
from contextlib import ExitStack
from pathlib import Path

from ....base.errors import UsageError
from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.messages import phrase, tr
from ....base.numbers import parse_number
from ....formats.catalogue.columns import NAME, Column
from ....formats.catalogue.reader import read_all
from ....frames.crs.systems import NORMAL, system
from ....jobs.coordinates.catalogues import coordinate_columns
from ....jobs.heights.regional_quasigeoid import REPORT, at_marks, write_quasigeoid
from ....regional.modifications import MODIFICATIONS, WONG_GORE
from ....regional.quasigeoid import COVERAGE, QUANTITIES, TERRAINS, Method
from ....regional.residuals import MOLODENSKY
from ...options.catalogues import add_reading_arguments, add_writing_arguments, read_options, write_table
from ...options.fields import add_field_arguments, add_lattice_arguments, chosen_field, chosen_lattice
from ...options.gravity import add_gravity_arguments, chosen_gravity

SUMMARY = phrase("Compute a regional quasigeoid and deflections from measured gravity, a DEM and a global model.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_gravity_arguments(parser)
    add_lattice_arguments(parser).add_argument(
        "--points", metavar="FILE", help=tr("in place of a grid: rows of name B L [H]")
    )
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help=tr("the file to write"))
    parser.add_argument("--quantity", choices=QUANTITIES, default=QUANTITIES[0], help=tr("what OUT holds"))
    for name in QUANTITIES[1:]:
        parser.add_argument(f"--{name}", metavar="GRID", help=tr("also write this deflection"))
    parser.add_argument("--coverage", metavar="GRID", help=tr("Share of each node's cap that has data"))
    parser.add_argument("--report", metavar="HTML", help=tr("Report"))
    group = parser.add_argument_group(tr("method"))
    group.add_argument(
        "--modification", choices=MODIFICATIONS, default=WONG_GORE, help=tr("Modification of the kernel")
    )
    group.add_argument("--degree", metavar="N", type=int, help=tr("Degree of the modification (200 if not set)"))
    group.add_argument(
        "--cap", metavar="DEG", type=parse_number, help=tr("Radius of the cap, degrees (to suit the degree if not set)")
    )
    group.add_argument("--terrain", choices=TERRAINS, default=MOLODENSKY, help=tr("Terrain"))
    group.add_argument(
        "--height", metavar="H", type=parse_number, help=tr("Height above the ellipsoid, m, for results aloft")
    )
    add_field_arguments(parser)
    add_reading_arguments(parser)
    add_writing_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    method = Method(arguments.modification, arguments.degree, arguments.cap, arguments.terrain, arguments.height)
    further = {name: vars(arguments)[name] for name in (*QUANTITIES[1:], COVERAGE, REPORT) if vars(arguments)[name]}
    targets = {**further, arguments.quantity: arguments.output}
    if len({Path(path).resolve() for path in targets.values()}) <= len(further) or (arguments.points and further):
        raise UsageError(tr("Give each output its own file; with --points there is only one."))
    for path in targets.values():
        refuse_overwriting(path, arguments.gravity, arguments.dem, arguments.model, arguments.points)
    lattice = None if arguments.points else chosen_lattice(arguments)
    data, field = chosen_gravity(arguments, feedback, read_options(arguments)), chosen_field(arguments, feedback)
    if lattice is not None:
        with ExitStack() as stack:
            paths = {name: stack.enter_context(staged(path)) for name, path in targets.items()}
            write_quasigeoid(paths, data, field, arguments.dem, lattice, method, feedback)
        return
    columns = coordinate_columns(system(field.frame.name), NORMAL)
    rows = read_all(arguments.points, columns, feedback=feedback.part(0, 0))
    latitude, longitude, height = rows.of(*columns)
    values = at_marks(data, field, arguments.dem, (longitude, latitude, height), method, feedback)
    added = [(Column(name, decimals=4), column) for name, column in values.items()]
    write_table(arguments, [(NAME, rows.labels), *zip(columns, (latitude, longitude, height)), *added], feedback)
