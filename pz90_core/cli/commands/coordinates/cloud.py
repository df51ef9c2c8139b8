from __future__ import annotations

import argparse
from contextlib import ExitStack
from pathlib import Path

from ....base.errors import UsageError
from ....base.feedback import Feedback
from ....base.files import refuse_overwriting, staged
from ....base.messages import phrase, tr
from ....jobs.clouds.transformation import move_cloud
from ...options.routes import add_route_arguments, route_options

SUMMARY = phrase("Transform a LAS or LAZ point cloud to another CRS, epoch or kind of height.")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="CLOUD")
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=tr("the .las or .laz file to write"))
    add_route_arguments(parser, source_required=False)
    parser.add_argument("--north-first", action="store_true", help=tr("the cloud's X is the northing"))
    parser.add_argument("--rejects", metavar="FILE", help=tr("go on past bad points, and write them to this cloud"))


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    outputs = list(filter(None, (arguments.output, arguments.rejects)))
    if len({Path(output).resolve() for output in outputs}) < len(outputs):
        raise UsageError(tr("Two outputs are both named {path}. Give each its own file.", path=arguments.output))
    for output in outputs:
        refuse_overwriting(output, arguments.file)
    crss, options = (arguments.source, arguments.target), route_options(arguments, feedback)
    with ExitStack() as stack:
        rejects = stack.enter_context(staged(arguments.rejects)) if arguments.rejects else None
        draft = stack.enter_context(staged(arguments.output))
        move_cloud(arguments.file, draft, crss, options, feedback, rejects, arguments.north_first)
