"""Which system is this?"""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.messages import tr
from ..formats.catalogue.options import ReadOptions
from ..frames.operations.stages import Points
from ..jobs.systems.identification import Match, catalogue_points, identify_points
from .direction import warn


def identify(x: Any, y: Any = None, *, region: str | int | None = None) -> list[Match]:
    """The systems that fit, best first; none may. Give northings and eastings, or the path of a catalogue alone.

    `region` is a number, a name, or a cadastral number.
    """
    warnings: list[str] = []
    feedback = Feedback(warn=warnings.append)
    is_file = y is None and isinstance(x, (str, bytes, os.PathLike))
    matches = identify_points(
        catalogue_points(x, ReadOptions(), feedback) if is_file else _points(x, y), region, feedback
    )
    warn(warnings if matches else [])
    return matches


def _points(x: Any, y: Any) -> Points:
    wrong = UsageError(tr("Give x and y as numbers or as arrays of one length, or the path of a catalogue alone."))
    try:
        north, east = (np.ravel(np.asarray(values, dtype=float)) for values in (x, y))
    except (TypeError, ValueError) as error:
        raise wrong from error
    if y is None or len(north) != len(east):
        raise wrong
    return Points(east, north, np.full(len(east), np.nan))
