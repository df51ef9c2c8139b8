from __future__ import annotations

import argparse

from ...base.feedback import Feedback
from ...base.messages import phrase, tr
from ...jobs.systems.system_lists import import_systems
from ..options.routes import add_replace_argument, add_reversed_signs_argument

SUMMARY = phrase("Save the systems of a list: WKT, PROJ strings, or MapInfo's .prj or CoordSys.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE")
    parser.add_argument("--skip-bad", action="store_true", help=tr("go on past entries that cannot be imported"))
    add_reversed_signs_argument(parser)
    add_replace_argument(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    import_systems(
        arguments.file, arguments.reversed_signs, feedback, overwrite=arguments.replace, skip_bad=arguments.skip_bad
    )
