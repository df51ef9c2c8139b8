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
from ..base.messages import set_language, tr
from ..base.version import VERSION
from . import commands
from .console import console_feedback

BAD_DATA, WRONG_CALL, INTERRUPTED = 1, 2, 130


def build_parser(only: str | None = None) -> argparse.ArgumentParser:
    """The whole parser, or, to start sooner, that of the one command named."""
    parser = argparse.ArgumentParser(
        prog="pz90", description=tr("PZ-90.11, SK-42, SK-95 and GSK-2011 by the state standard."), allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"pz90 {VERSION}")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    modules = commands.command_modules()
    for name in [only] if only in modules else modules:
        command = importlib.import_module(modules[name])
        summary = tr(command.SUMMARY)
        subparser = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        subparser.set_defaults(run=command.run)
        command.configure(subparser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    set_language(os.environ.get("PZ90_LANG", "en"))
    for stream in (sys.stdout, sys.stderr):
        # On Windows a redirected stream would otherwise be in the ANSI code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # So that a run which is asked to end tidies up as after Ctrl+C.
    is_main = threading.current_thread() is threading.main_thread()
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler) if is_main else None
    try:
        return _run(words)
    finally:
        if earlier is not None:
            signal.signal(signal.SIGTERM, earlier)


def _run(words: list[str]) -> int:
    try:
        arguments = build_parser(words[0] if words else None).parse_args(words)
        with console_feedback() as feedback:
            arguments.run(arguments, feedback)
        sys.stdout.flush()
    except Pz90Error as error:
        return _fail(str(error), WRONG_CALL if isinstance(error, UsageError) else BAD_DATA)
    except KeyboardInterrupt:
        return _fail(tr("Cancelled; nothing was written."), INTERRUPTED)
    except BrokenPipeError:
        # The reader has had enough, as `head` does; keep Python from reporting it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), BAD_DATA)
    except MemoryError:
        return _fail(tr("There is not enough memory. Take a smaller extent or a longer step."), BAD_DATA)
    return 0


def _fail(message: str, code: int) -> int:
    sys.stderr.write(tr("pz90: error: {message}", message=message) + "\n")
    return code
