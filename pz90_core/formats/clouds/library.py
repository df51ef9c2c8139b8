"""laspy and lazrs, which only point clouds need."""

from __future__ import annotations

import importlib
import importlib.util
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Callable

from ...base.errors import Pz90Error, UsageError
from ...base.messages import tr


def laspy_module(*, with_laz: bool = False) -> Any:
    if with_laz:
        library("lazrs")
    return library("laspy")


def library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        text = tr("Point clouds need laspy, and LAZ needs lazrs too. Run: pip install laspy lazrs")
        raise UsageError(text) from error


@contextmanager
def failing_as(own_error: Callable[[], Exception]) -> Iterator[None]:
    """On bad bytes the two raise errors of every kind, and a panic in lazrs is not even an `Exception`."""
    try:
        yield
    except (Pz90Error, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        raise own_error() from error
