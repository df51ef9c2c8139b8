from __future__ import annotations

import argparse
from contextlib import nullcontext

from ...base.dates import parse_epoch
from ...base.feedback import Feedback
from ...base.files import refuse_overwriting, staged
from ...base.messages import phrase, tr
from ...base.numbers import parse_number
from ...gravity.analysis.combination import EPOCH, dated_name
from ...jobs.gravity.model_reports import adjustment_report
from ..language import output_language
from ..options.reports import add_form_arguments, give_report

SUMMARY = phrase("Combine the second degree of several models under the mean pole, after Marchenko and Yarema.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="M", help=tr("a model; M@1986 gives the epoch of a static one"))
    parser.add_argument("--epoch", type=parse_epoch, default=EPOCH, metavar="Y", help=tr("Common epoch"))
    parser.add_argument(
        "--pole",
        nargs=2,
        type=parse_number,
        metavar=("X", "Y"),
        help=tr("Mean pole x and y, ″ (that of IERS 2003 if not set)"),
    )
    parser.add_argument(
        "--hd",
        nargs="+",
        default=[],
        metavar="H@P",
        help=tr("Values of H_D, each with @ and its precession constant (the paper's seven if not set)"),
    )
    parser.add_argument("-o", "--output", metavar="OUT.gfc", help=tr("The adjusted second degree"))
    add_form_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    inputs = [dated_name(name)[0] for name in arguments.models]
    if arguments.output:
        refuse_overwriting(arguments.output, *inputs)
    with staged(arguments.output) if arguments.output else nullcontext() as draft, output_language():
        report = adjustment_report(
            arguments.models, arguments.epoch, arguments.pole, " ".join(arguments.hd), draft, feedback
        )
    give_report(arguments, report, *inputs, arguments.output)
