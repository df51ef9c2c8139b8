from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.messages import phrase
from ... import system_commands
from ...actions import add_actions

SUMMARY = phrase("Define, import, list and remove local systems.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_actions(parser, system_commands)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    arguments.run_action(arguments, feedback)
