from __future__ import annotations

import argparse

from ...base.feedback import Feedback
from ...base.files import refuse_overwriting, staged
from ...base.messages import phrase, tr
from ...gravity.models.loading import export_model
from ..options.models import add_model_arguments, chosen_model

SUMMARY = phrase("Write a model as an ICGEM file; point masses become harmonics, up to --max-degree.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser, positional=True)
    parser.add_argument("-o", "--output", required=True, metavar="OUT.gfc", help=tr("the file to write"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    refuse_overwriting(arguments.output, arguments.model)
    with staged(arguments.output) as draft:
        export_model(draft, chosen_model(arguments, feedback), feedback)
