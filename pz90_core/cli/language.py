"""The language of the command line: that of the user's locale, unless `PZ90_LANG` names one."""

from __future__ import annotations

import argparse
import ctypes
import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ..base.messages import phrase, set_language, tr

# argparse's own words, for which Python ships no translation.
ARGPARSE_TEXTS = (
    phrase("usage: "),
    phrase("positional arguments"),
    phrase("options"),
    phrase("optional arguments"),
    phrase("show this help message and exit"),
    phrase("%(prog)s: error: %(message)s\n"),
    phrase("argument %(argument_name)s: %(message)s"),
    phrase("the following arguments are required: %s"),
    phrase("one of the arguments %s is required"),
    phrase("not allowed with argument %s"),
    phrase("unrecognized arguments: %s"),
    phrase("expected one argument"),
    phrase("expected at least one argument"),
    phrase("invalid choice: %(value)r (choose from %(choices)s)"),
    phrase("invalid %(type)s value: %(value)r"),
)


def message_language() -> str:
    named = (os.environ.get(name) for name in ("PZ90_LANG", "LC_ALL", "LC_MESSAGES", "LANG"))
    return next(filter(None, named), None) or _windows_language() or "en"


@contextmanager
def speaking() -> Iterator[None]:
    set_language(message_language())
    own = vars(argparse)["_"]
    vars(argparse)["_"] = lambda text: tr(text) if text in ARGPARSE_TEXTS else own(text)
    try:
        yield
    finally:
        vars(argparse)["_"] = own


@contextmanager
def output_language() -> Iterator[None]:
    """For words that go to standard output. A program that reads them must not depend on its user's locale."""
    if not sys.stdout.isatty():
        set_language(os.environ.get("PZ90_LANG", "en"))
    try:
        yield
    finally:
        set_language(message_language())


def _windows_language() -> str | None:
    if sys.platform != "win32":
        return None
    return locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage())
