"""The options that choose a gravity model."""

from __future__ import annotations

import argparse

from ...base.dates import parse_epoch
from ...base.feedback import Feedback
from ...base.messages import tr
from ...base.numbers import parse_number
from ...formats.models.coefficients import TIDE_SYSTEMS
from ...gravity.models.files import Reading
from ...gravity.models.gravity_model import Model
from ...gravity.models.loading import DEFAULT_MODEL, ModelOptions, load_model


def add_model_arguments(parser: argparse.ArgumentParser, *, positional: bool = False, nargs: str | None = None) -> None:
    """The model is `arguments.model`, whether it is given as --model or by position."""
    group = parser.add_argument_group(tr("gravity model"))
    model_help = tr("tm-60 (built in), a model's file, or the name of a downloaded model")
    if positional:
        group.add_argument("model", metavar="M", nargs=nargs, help=model_help)
    else:
        group.add_argument("--model", metavar="M", default=DEFAULT_MODEL, help=model_help)
    group.add_argument("--min-degree", type=int, default=0, metavar="N", help=tr("the first degree to use"))
    group.add_argument("--max-degree", type=int, metavar="N", help=tr("the last degree to use"))
    group.add_argument(
        "--tide", choices=TIDE_SYSTEMS, help=tr("the tide system to convert to; by default the model's is kept")
    )
    group.add_argument("--model-epoch", metavar="Y", type=parse_epoch, help=tr("for a model that changes with time"))
    group.add_argument("--gm", type=parse_number, help=tr("in m³/s², for a table that does not state it"))
    group.add_argument("--radius", metavar="A", type=parse_number, help=tr("in metres, likewise"))


def model_options(arguments: argparse.Namespace, *, with_errors: bool = False) -> ModelOptions:
    reading = Reading(arguments.model_epoch, arguments.gm, arguments.radius, with_errors)
    return ModelOptions(arguments.min_degree, arguments.max_degree, arguments.tide, reading)


def chosen_model(arguments: argparse.Namespace, feedback: Feedback, *, with_errors: bool = False) -> Model:
    return load_model(arguments.model, model_options(arguments, with_errors=with_errors), feedback.part(0, 0))
