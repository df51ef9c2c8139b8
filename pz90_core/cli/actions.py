"""Commands with actions of their own, such as `pz90 model info`: one module an action, shaped like a command."""

from __future__ import annotations

import argparse
import importlib
import pkgutil
from types import ModuleType

from ..base.messages import tr


def add_actions(parser: argparse.ArgumentParser, package: ModuleType) -> None:
    """The chosen one's `run` becomes `arguments.run_action`."""
    subparsers = parser.add_subparsers(metavar="ACTION", required=True)
    for module in pkgutil.iter_modules(package.__path__):
        action = importlib.import_module(f".{module.name}", package.__name__)
        summary = tr(action.SUMMARY)
        subparser = subparsers.add_parser(
            module.name.rstrip("_"), help=summary, description=summary, allow_abbrev=False
        )
        subparser.set_defaults(run_action=action.run)
        action.configure(subparser)
        subparser.add_argument(
            "-v",
            "--verbose",
            action="store_true",
            default=argparse.SUPPRESS,
            help=tr("say in full how the result is made"),
        )
