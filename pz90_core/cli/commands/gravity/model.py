from __future__ import annotations

import argparse

from ....base.feedback import Feedback
from ....base.messages import phrase
from ... import model_commands
from ...actions import add_actions

SUMMARY = phrase("List, download, convert and examine gravity models.")


def configure(parser: argparse.ArgumentParser) -> None:
    add_actions(parser, model_commands)


def run(arguments: argparse.Namespace, feedback: Feedback) -> None:
    arguments.run_action(arguments, feedback)
