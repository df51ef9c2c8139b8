"""PROJ pipelines as lists of steps, each the text that follows `+step`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

import pyproj
from pyproj.exceptions import ProjError

from ...base.arrays import Floats, through_pyproj
from ...base.ellipsoids import Ellipsoid
from ...base.errors import DataError
from ...base.messages import tr
from ..datums.editions import Leg

TO_RADIANS = "+proj=unitconvert +xy_in=deg +xy_out=rad"
TO_DEGREES = "+proj=unitconvert +xy_in=rad +xy_out=deg"
_OPPOSITES = ((TO_RADIANS, TO_DEGREES), ("+proj=push", "+proj=pop"))
SWAP_AXES = "+proj=axisswap +order=2,1"


def inverse(steps: Sequence[str]) -> list[str]:
    return [_inverse_step(step) for step in reversed(steps)]


def _inverse_step(step: str) -> str:
    for one, other in _OPPOSITES:
        for start, opposite in ((one, other), (other, one)):
            if step == start or step.startswith(f"{start} +v_"):
                return opposite + step[len(start) :]
    return step.removeprefix("+inv ") if step.startswith("+inv ") else f"+inv {step}"


def to_geocentric(ellipsoid: Ellipsoid) -> str:
    return f"+proj=cart {ellipsoid.proj}"


def datum_shift(legs: Sequence[Leg]) -> list[str]:
    """From longitude and latitude in radians and ellipsoidal height, to the same on the last leg's datum."""
    if not legs:
        return []
    first, last = legs[0].source.ellipsoid, legs[-1].target.ellipsoid
    return [to_geocentric(first), *(leg.step for leg in legs), *inverse([to_geocentric(last)])]


def simplified(steps: Iterable[str]) -> list[str]:
    """The steps without those that undo their neighbour."""
    kept: list[str] = []
    for step in steps:
        if kept and inverse([step]) == kept[-1:]:
            kept.pop()
        else:
            kept.append(step)
    return kept


def as_text(steps: Iterable[str]) -> str:
    return " +step ".join(["+proj=pipeline", *(simplified(steps) or ["+proj=noop"])])


def from_definition(definition: str) -> list[str]:
    """The steps of `pyproj.Transformer.definition`, which has no plus signs."""
    parts = re.split(r"\s+step\s+", definition.strip())
    steps = [" ".join(f"+{word}" for word in part.split()) for part in parts]
    return [step for step in steps if step not in ("+proj=pipeline", "+proj=noop", "+proj=noop +ellps=GRS80")]


def grid_location(path: Path) -> str | None:
    """A file as the value of `+grids=`; None if PROJ's syntax cannot hold its path."""
    location = path.absolute().as_posix()
    if any(mark in location for mark in ',"') or not location.isprintable():
        return None
    return location if re.fullmatch(r"[\w./:-]+", location) else f'"{location}"'


def compiled(pipeline: str) -> pyproj.Transformer:
    # A transformer keeps its grid open, and would go on reading a file that has since been replaced.
    return _compile(pipeline) if "grids=" in pipeline else _compile_once(pipeline)


def run(transformer: pyproj.Transformer, x: Floats, y: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
    return through_pyproj(transformer.transform, x, y, z)


def _compile(pipeline: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_pipeline(pipeline)
    except ProjError as error:
        raise DataError(tr("PROJ cannot run this route: {reason}", reason=error)) from error


_compile_once = lru_cache(maxsize=256)(_compile)
