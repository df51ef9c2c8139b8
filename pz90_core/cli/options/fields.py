"""The options that choose a gravity field and a lattice."""

from __future__ import annotations

import argparse

from ...base.angles import parse_step
from ...base.feedback import Feedback
from ...base.grid import Lattice
from ...base.messages import tr
from ...base.numbers import parse_number
from ...frames.crs.systems import system
from ...frames.datums.definitions import PZ90_11
from ...frames.routes.bounds import Box
from ...gravity.field.conversion import GRAVITY_SYSTEMS
from ...gravity.field.gravity_field import GravityField
from ...gravity.field.reference_field import CRUST_DENSITY, IERS_W0, parse_w0
from ...gravity.rasters.lattices import covering_lattice
from ...survey.sheets import sheet_bounds
from .models import add_model_arguments, chosen_model


def add_field_arguments(parser: argparse.ArgumentParser, *, with_density: bool = False) -> None:
    """The model's arguments, --frame and --w0."""
    add_model_arguments(parser)
    group = parser.add_argument_group(tr("frame and zero level"))
    group.add_argument("--frame", metavar="CRS", default=PZ90_11.name, help=tr("the frame; PZ-90.11 by default"))
    group.add_argument(
        "--w0",
        metavar="W",
        type=parse_w0,
        default=IERS_W0,
        help=tr("W0 in m²/s² (62636856.0 by default), or “ellipsoid” for W0 = U0"),
    )
    if with_density:
        parser.add_argument(
            "--density",
            metavar="D",
            type=parse_number,
            default=CRUST_DENSITY,
            help=tr("of the Bouguer plate, in kg/m³; 2670 by default"),
        )


def chosen_field(arguments: argparse.Namespace, feedback: Feedback, *, with_errors: bool = False) -> GravityField:
    frame = system(arguments.frame).datum
    model = chosen_model(arguments, feedback, with_errors=with_errors)
    return GravityField(model, frame, arguments.w0, vars(arguments).get("density", CRUST_DENSITY))


def add_lattice_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> argparse._ActionsContainer:
    """Gives the group of the ways to name a place, of which one may be taken."""
    group = parser.add_argument_group(tr("extent"))
    place = group.add_mutually_exclusive_group(required=required)
    place.add_argument("--sheet", metavar="NAME", help=tr("a map sheet, such as M-41-III"))
    place.add_argument(
        "--bbox",
        nargs=4,
        type=parse_number,
        metavar=("W", "S", "E", "N"),
        help=tr("in degrees; E may pass 180"),
    )
    group.add_argument(
        "--step",
        metavar="S",
        type=parse_step,
        help=tr("degrees, minutes (2.5m) or seconds (30s); by default one that suits the extent"),
    )
    return place


def chosen_box(arguments: argparse.Namespace) -> Box:
    return sheet_bounds(arguments.sheet) if arguments.bbox is None else tuple(arguments.bbox)


def chosen_lattice(arguments: argparse.Namespace) -> Lattice:
    box = chosen_box(arguments)
    return covering_lattice(box) if arguments.step is None else Lattice.from_bounds(*box, arguments.step)


def add_gravity_system_argument(parser: argparse.ArgumentParser) -> None:
    text = tr("the system to convert gravity anomalies to, from the other one")
    parser.add_argument("--to-gravity", choices=GRAVITY_SYSTEMS, help=text)
