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
from ....formats.catalogue.options import DETECT
from ....formats.catalogue.reader import read_all
from ....frames.crs.columns import coordinate_columns
from ....frames.crs.systems import NORMAL, system
from ....jobs.heights.benchmark_fit import read_benchmarks
from ....jobs.heights.regional_quasigeoid import REPORT, RegionalRequest, regional_at_points, write_quasigeoid
from ....jobs.heights.regional_report import report_page
from ....regional.modifications import BY_ERRORS, MODIFICATIONS
from ....regional.quasigeoid import COVERAGE, ERROR, QUANTITIES, TERRAINS, Method
from ....regional.residuals import RESIDUAL_TERRAIN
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
    parser.add_argument("--error", dest=ERROR, metavar="GRID", help=tr("RMS error of the height anomaly, m"))
    parser.add_argument(
        "--benchmarks",
        metavar="FILE",
        help=tr("to compare the result and the model with: rows of name B L h H, or name B L h−H"),
    )
    parser.add_argument("--report", metavar="HTML", help=tr("Report"))
    group = parser.add_argument_group(tr("method"))
    group.add_argument(
        "--modification", choices=MODIFICATIONS, default=BY_ERRORS, help=tr("Modification of the kernel")
    )
    group.add_argument(
        "--degree",
        metavar="N",
        type=int,
        help=tr("Degree of a fixed kernel (the errors choose the weights if not set)"),
    )
    group.add_argument(
        "--cap",
        metavar="DEG",
        type=parse_number,
        help=tr("Radius of the cap, degrees (to suit the data and the kernel if not set)"),
    )
    group.add_argument("--terrain", choices=TERRAINS, default=RESIDUAL_TERRAIN, help=tr("Terrain"))
    group.add_argument(
        "--height", metavar="H", type=parse_number, help=tr("Height above the ellipsoid, m, for results aloft")
    )
    add_field_arguments(parser)
    add_reading_arguments(parser)
    add_writing_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    method = Method(arguments.modification, arguments.degree, arguments.cap, arguments.terrain, arguments.height)
    further = {name: path for name in (*QUANTITIES[1:], COVERAGE, ERROR, REPORT) if (path := vars(arguments)[name])}
    targets = {**further, arguments.quantity: arguments.output}
    are_shared = len({Path(path).resolve() for path in targets.values()}) <= len(further)
    if are_shared or (arguments.points and further.keys() - {REPORT}):
        raise UsageError(tr("Give each output its own file; with --points there are no grids."))
    inputs = arguments.gravity, arguments.dem, arguments.model, arguments.points, arguments.benchmarks
    for path in targets.values():
        refuse_overwriting(path, *inputs)
    lattice, marks = None if arguments.points else chosen_lattice(arguments), None
    if arguments.benchmarks:
        marks = read_benchmarks(arguments.benchmarks, arguments.frame, DETECT, (), feedback.part(0, 0))
    data = chosen_gravity(arguments, feedback, read_options(arguments))
    request = RegionalRequest(data, chosen_field(arguments, feedback, with_errors=True), arguments.dem, method, marks)
    with ExitStack() as stack:
        paths = {name: stack.enter_context(staged(path)) for name, path in (targets if lattice else further).items()}
        if lattice is None:
            _at_points(arguments, request, paths.get(REPORT), feedback)
        else:
            write_quasigeoid(paths, request, lattice, feedback)


def _at_points(
    arguments: argparse.Namespace, request: RegionalRequest, report: Path | None, feedback: Feedback
) -> None:
    columns = coordinate_columns(system(request.field.frame.name), NORMAL)
    rows = read_all(arguments.points, columns, feedback=feedback.part(0, 0))
    latitude, longitude, height = rows.of(*columns)
    result = regional_at_points(request, (longitude, latitude, height), feedback)
    if report is not None:
        report_page(result).write(report)
    added = [(Column(name, decimals=4), column) for name, column in result.values.items()]
    write_table(arguments, [(NAME, rows.labels), *zip(columns, (latitude, longitude, height)), *added], feedback)
