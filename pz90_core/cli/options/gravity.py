"""The options that give measured gravity."""

from __future__ import annotations

import argparse

from ...base.feedback import Feedback
from ...base.files import refuse_overwriting
from ...base.messages import tr
from ...formats.catalogue.options import DETECT, ReadOptions
from ...regional.observations import ANOMALY, KINDS, Observations, read_observations


def add_gravity_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    group = parser.add_argument_group(tr("measured gravity"))
    group.add_argument(
        "--gravity", metavar="FILE", required=required, help=tr("rows of [name] B L [H] value in mGal, or a grid")
    )
    group.add_argument(
        "--kind", choices=KINDS, default=ANOMALY, help="; ".join(f"{key}: {tr(title)}" for key, title in KINDS.items())
    )
    group.add_argument("--dem", metavar="GRID", help=tr("normal heights of the ground"))


def chosen_gravity(arguments: argparse.Namespace, feedback: Feedback, options: ReadOptions = DETECT) -> Observations:
    if arguments.output:
        refuse_overwriting(arguments.output, arguments.gravity, arguments.dem, vars(arguments).get("model"))
    return read_observations(arguments.gravity, arguments.kind, options, feedback.part(0, 0))
