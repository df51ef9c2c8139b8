from __future__ import annotations

import argparse
import sys

from ....base.feedback import Feedback
from ....base.messages import phrase
from ....frames.routes.route import Route
from ....frames.routes.summary import RouteTally
from ...options.routes import add_route_arguments, route_options

SUMMARY = phrase("Print a route as one PROJ pipeline, which takes and gives longitude or easting first.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_route_arguments(parser)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    route = Route(arguments.source, arguments.target, route_options(arguments, feedback)).for_export()
    pipeline = route.pipeline
    route.describe(feedback, with_pipeline=False)
    sys.stdout.write(pipeline + "\n")
    RouteTally(route).conclude(feedback)
