"""The forms in which a command gives a report."""

from __future__ import annotations

import argparse
import sys

from ...base.files import PathLike, refuse_overwriting, staged
from ...base.messages import tr
from ...formats.reports.report import Report
from ..console import print_json


def add_form_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=tr("print the whole report as JSON"))
    parser.add_argument("--html", metavar="FILE", help=tr("also write it as a page with plots"))


def give_report(arguments: argparse.Namespace, report: Report, *inputs: PathLike | None) -> None:
    if arguments.html:
        refuse_overwriting(arguments.html, *inputs)
        with staged(arguments.html) as draft:
            report.page().write(draft)
    if arguments.json:
        print_json(report.facts)
    else:
        sys.stdout.write(report.text())
