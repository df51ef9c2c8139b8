from __future__ import annotations

import argparse

from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from ...base.numbers import parse_number
from ...gravity.analysis.inertia import DYNAMICAL_FLATTENING
from ...gravity.models.loading import for_comparison, load_model
from ...jobs.gravity.model_reports import Topics, model_report
from ..language import output_language
from ..options.models import add_model_arguments, model_options
from ..options.reports import add_form_arguments, give_report

SUMMARY = phrase("Report on a model: constants, degree amplitudes, and the axes and moments of inertia.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, positional=True)
    parser.add_argument("--against", metavar="M", help=tr("Another model, for the difference by degree"))
    parser.add_argument("--hd", type=parse_number, default=DYNAMICAL_FLATTENING, help=tr("Dynamical flattening H_D"))
    parser.add_argument(
        "--c20-rate", type=parse_number, metavar="R", help=tr("Rate of C20 a year (the model's own, or 1.1628e-11)")
    )
    parser.add_argument("--corrections", action="store_true", help=tr("Ellipsoidal corrections by degree (Moritz)"))
    parser.add_argument("--at", nargs=2, type=parse_number, metavar=("B", "L"), help=tr("…at a latitude and longitude"))
    add_form_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    options = model_options(arguments, with_errors=True)
    model = load_model(arguments.model, options, feedback.part(0, 0.4))
    other = for_comparison(arguments.against, options, feedback.part(0.4, 0.6))
    topics = Topics(other, arguments.hd, arguments.c20_rate, arguments.corrections, arguments.at)
    with output_language():
        give_report(arguments, model_report(model, topics, feedback.part(0.6, 1)), arguments.model, arguments.against)
