"""Rosreestr's XML extracts as features."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from ..base.feedback import Feedback
from ..base.files import PathLike
from ..frames.routes.options import RouteOptions
from ..jobs.cadastre.extracts import Extract, import_extracts
from .direction import warn


def read_extract(
    paths: PathLike | Iterable[PathLike],
    to: Any = None,
    *,
    source: Any = None,
    edition: str | None = None,
    check: bool = True,
) -> Extract:
    """The records of XML extracts, of zips of them, or of folders of either.

    Without `to`, coordinates are the register's own, east first, and each feature's `crs` says which. `source` names
    the system where the extract does not settle it; with `check=False` its points need not lie in their region.
    """
    files = [paths] if isinstance(paths, (str, os.PathLike)) else list(paths)
    options = RouteOptions(edition=edition, checks_coordinates=check)
    warnings: list[str] = []
    extract = import_extracts(files, source, to, options, Feedback(warn=warnings.append))
    warn(warnings)
    return extract
