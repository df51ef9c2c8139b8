from __future__ import annotations

import argparse

from ...base.errors import UsageError
from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from ...frames.areas.local_systems import region_names, search_systems
from ..options.catalogues import add_writing_arguments, write_table

SUMMARY = phrase("Find built-in systems by a region's name or number, a cadastral number, or a system's name.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("words", metavar="TEXT", nargs="*", help=tr("with none, all are listed"))
    add_writing_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    text = " ".join(arguments.words)
    found = search_systems(text)
    if not found:
        raise UsageError(tr("No built-in system fits “{text}”.", text=text[:80]))
    table = [
        ("name", [each.name for each in found]),
        ("regions", [region_names(each) for each in found]),
        ("datum", [each.datum_name for each in found]),
        ("projection", [each.key.projection for each in found]),
        ("note", [each.attestation for each in found]),
    ]
    write_table(arguments, table, feedback)
