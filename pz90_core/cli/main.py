"""`pz90`: finds the command, runs it, and turns a failure into a message and an exit code."""

from __future__ import annotations

import argparse
import importlib
import io
import os
import signal
import sys
import threading
from collections.abc import Sequence

from ..base.errors import Pz90Error, UsageError
from ..base.files import reason_of
from ..base.messages import tr
from ..base.version import VERSION
from .commands import command_modules
from .console import console_feedback
from .language import speaking
from .overview import example, overview

BAD_DATA, WRONG_CALL, INTERRUPTED = 1, 2, 130


class _Parser(argparse.ArgumentParser):
    """Its help closes with `ending` as it is: argparse would re-wrap an epilog, and break the examples."""

    ending = ""

    def format_help(self) -> str:
        return super().format_help() + f"\n{self.ending}\n" * bool(self.ending)


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """The whole parser, or, to start sooner, that of the one command named."""
    description = tr("PZ-90.11, SK-42, SK-95 and GSK-2011 by the state standard.")
    parser = _Parser(prog="pz90", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"pz90 {VERSION}", help=tr("show the version"))
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True, help=tr("one of those below"))
    modules, summaries = command_modules(), {}
    for name in [only] if only in modules else sorted(modules):
        command = importlib.import_module(modules[name])
        summaries[name] = tr(command.SUMMARY)
        subparser = subparsers.add_parser(name, description=summaries[name], allow_abbrev=False)
        subparser.ending = tr("Example: {text}", text=example(name))
        subparser.set_defaults(run=command.run)
        command.configure(subparser)
        subparser.add_argument("-v", "--verbose", action="store_true", help=tr("say in full how the result is made"))
    parser.ending = "" if only in modules else overview(summaries)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        # On Windows a redirected stream would otherwise be in the ANSI code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # So that a run which is asked to end tidies up as after Ctrl+C.
    is_main = threading.current_thread() is threading.main_thread()
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main else None
    try:
        with speaking():
            return _run(words)
    finally:
        if earlier is not None:
            signal.signal(signal.SIGTERM, earlier)


def _run(words: list[str]) -> int:
    try:
        arguments = build_parser(words[0] if words else None).parse_args(words)
        with console_feedback(is_verbose=arguments.verbose) as feedback:
            arguments.run(arguments, feedback)
    except Pz90Error as error:
        return _fail(str(error), WRONG_CALL if isinstance(error, UsageError) else BAD_DATA)
    except KeyboardInterrupt:
        return _fail(tr("Cancelled; nothing was written."), INTERRUPTED)
    except BrokenPipeError:
        # The reader has had enough, as `head` does; keep Python from reporting it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(f"{error.filename}: {reason_of(error)}" if error.filename else str(error), BAD_DATA)
    except MemoryError:
        return _fail(tr("There is not enough memory. Take a smaller extent or a longer step."), BAD_DATA)
    return 0


def _fail(message: str, code: int) -> int:
    sys.stderr.write(tr("pz90: error: {message}", message=message) + "\n")
    return code
