"""The options that `transform` and `pipeline` share."""

from __future__ import annotations

import argparse
from pathlib import Path

from ...base.dates import parse_epoch
from ...base.feedback import Feedback
from ...base.messages import tr
from ...base.names import split_names
from ...base.numbers import parse_numbers
from ...frames.crs.recognition import REVERSED_SIGN_CHOICES
from ...frames.datums.editions import EDITIONS
from ...frames.datums.helmert import CONVENTIONS, Helmert
from ...frames.epochs.plates import AUTO, DEFAULT_PLATE_MODEL, PLATE_MODELS, PLATES
from ...frames.epochs.velocities import PLATES_ALONE, VelocitySources
from ...frames.heights.kinds import HEIGHT_KINDS
from ...frames.routes.options import RouteOptions
from ...gravity.field.quasigeoids import open_quasigeoid


def add_crs_arguments(parser: argparse.ArgumentParser, *, source_required: bool = True) -> None:
    crs_help = tr("SK-42, GSK-2011/gk7, PZ-90.11/xyz, a saved system, an EPSG code, WKT or a PROJ string")
    parser.add_argument("--from", dest="source", metavar="CRS", required=source_required, help=crs_help)
    parser.add_argument("--to", dest="target", metavar="CRS", required=True, help=tr("the target CRS, likewise"))


def add_datum_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(tr("datum shift"))
    editions = ", ".join(edition.key for edition in EDITIONS)
    group.add_argument("--edition", metavar="E", help=tr("{editions}; the first is the default", editions=editions))
    group.add_argument(
        "--helmert",
        metavar="'DX DY DZ RX RY RZ S'",
        help=tr("your own parameters from the source datum to the target's: metres, arc-seconds, ppm"),
    )
    group.add_argument("--convention", choices=CONVENTIONS, help=tr("the rotation convention of --helmert"))
    group.add_argument("--shift-grid", metavar="GSB", type=Path, help=tr("an NTv2 grid, in place of the parameters"))
    add_reversed_signs_argument(group)
    add_check_argument(group)


def add_check_argument(group: argparse._ActionsContainer) -> None:
    text = tr("accept coordinates that seem not to be in the source CRS, and overrule what the data say of themselves")
    group.add_argument("--no-check", action="store_true", help=text)


def add_reversed_signs_argument(group: argparse._ActionsContainer) -> None:
    text = tr("what to do with a CRS whose shift has reversed signs")
    group.add_argument("--reversed-signs", choices=REVERSED_SIGN_CHOICES, help=text)


def add_replace_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--replace", action="store_true", help=tr("replace a saved system of the same name"))


def add_exclude_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--exclude", type=split_names, default=[], metavar="A,B", help=tr("points to leave out"))


def add_height_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(tr("heights"))
    kinds = ", ".join(HEIGHT_KINDS)
    group.add_argument("--from-height", metavar="K", type=str.lower, choices=HEIGHT_KINDS, help=kinds)
    group.add_argument("--to-height", metavar="K", type=str.lower, choices=HEIGHT_KINDS, help=kinds)
    add_quasigeoid_arguments(group)


def add_quasigeoid_arguments(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--geoid",
        metavar="GRID",
        help=tr("a quasigeoid grid or a gravity model; the built-in egm2008-grid by default"),
    )
    group.add_argument("--geoid-frame", metavar="CRS", help=tr("the frame of a grid that does not state its own"))
    group.add_argument("--baltic", action="store_true", help=tr("the grid gives Baltic 1977 heights"))


def add_route_arguments(parser: argparse.ArgumentParser, *, source_required: bool = True) -> argparse._ArgumentGroup:
    """Gives the group of the epochs."""
    add_crs_arguments(parser, source_required=source_required)
    add_datum_arguments(parser)
    add_height_arguments(parser)
    group = parser.add_argument_group(tr("epochs"))
    group.add_argument(
        "--from-epoch", metavar="Y", type=parse_epoch, help=tr("the epoch of the coordinates: a decimal year or a date")
    )
    group.add_argument("--to-epoch", metavar="Y", type=parse_epoch, help=tr("the epoch of the result"))
    add_velocity_arguments(group)
    return group


def add_velocity_arguments(group: argparse._ActionsContainer) -> None:
    group.add_argument("--plate", metavar="P", default=AUTO, help=", ".join([AUTO, *PLATES]))
    group.add_argument("--plate-model", metavar="M", default=DEFAULT_PLATE_MODEL, help=", ".join(PLATE_MODELS))
    group.add_argument("--plates", metavar="GEOJSON", help=tr("Your own outlines of the plates, in degrees"))
    group.add_argument("--stations", metavar="FILE", help=tr("Stations with velocities: an SSC or SINEX file"))
    group.add_argument("--velocity-grid", metavar="GRID", help=tr("Velocity grid"))


def velocity_sources(arguments: argparse.Namespace) -> VelocitySources:
    return VelocitySources.named(
        arguments.plate, arguments.plate_model, arguments.plates, arguments.stations, arguments.velocity_grid
    )


def route_options(arguments: argparse.Namespace, feedback: Feedback) -> RouteOptions:
    """From whichever of the groups above the command has."""
    given = vars(arguments).get
    helmert, geoid = given("helmert"), given("geoid")
    return RouteOptions(
        edition=given("edition"),
        helmert=None if helmert is None else Helmert.from_values(parse_numbers(helmert), arguments.convention),
        shift_grid=given("shift_grid"),
        reversed_signs=given("reversed_signs"),
        from_height=given("from_height"),
        to_height=given("to_height"),
        geoid=None if geoid is None else open_quasigeoid(geoid, arguments.geoid_frame, arguments.baltic, feedback),
        from_epoch=given("from_epoch"),
        to_epoch=given("to_epoch"),
        velocities=velocity_sources(arguments) if given("plate") is not None else PLATES_ALONE,
        checks_coordinates=not given("no_check"),
    )
