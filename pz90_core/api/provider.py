"""The official routes for plain pyproj, in this process."""

from __future__ import annotations

import os
import sys
from pathlib import Path

import pyproj

from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.messages import tr
from ..frames.provider.build import current_database
from ..frames.provider.check import VARIABLE
from .direction import warn


def install(*, geoid: PathLike | None = None, geoid_frame: str | None = None, baltic: bool = False) -> Path:
    """Make pyproj, and what is built on it, take the official routes from now on. Gives the database's path."""
    if "qgis.core" in sys.modules:
        raise UsageError(
            tr(
                "install() is refused inside QGIS, where some threads would take the database and others would not. "
                "Run “Official routes in every project” instead."
            )
        )
    path = current_database(Feedback(warn=lambda text: warn([text])), geoid, geoid_frame, baltic)
    earlier = os.environ.get(VARIABLE, "").split(os.pathsep)
    others = [other for other in earlier if other and Path(other).parent != path.parent]
    os.environ[VARIABLE] = os.pathsep.join([*others, str(path)])
    pyproj.datadir.set_data_dir(pyproj.datadir.get_data_dir())  # reopens the database of a context that lives on
    return path
