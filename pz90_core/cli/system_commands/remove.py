from __future__ import annotations

import argparse

from ...base.feedback import Feedback
from ...base.messages import phrase
from ...frames.crs.saved import remove_systems

SUMMARY = phrase("Remove saved systems. A star stands for any ending: MSK-5*")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", metavar="NAME", nargs="+")


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    remove_systems(arguments.names)
