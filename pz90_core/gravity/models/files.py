"""Reads a model's file, of whichever kind. A large one is parsed once, and then taken from the cache."""

from __future__ import annotations

import hashlib
import json
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np

from ...base.cache import cached_arrays, keep_arrays
from ...base.ellipsoids import PZ90
from ...base.errors import DataError, UsageError
from ...base.feedback import SILENT, Feedback
from ...base.messages import tr
from ...base.text import decode, read_text
from ...formats.models.coefficient_tables import FIRST_ROW, read_table
from ...formats.models.coefficients import Coefficients
from ...formats.models.gfc import END_OF_HEAD, read_gfc, split_head
from ...formats.models.mass_tables import is_mass_table, parse_mass_table
from ...formats.models.packed_text import pieces
from ..synthesis.point_masses import PointMasses
from .gravity_model import Model

_CACHE_VERSION = 2
_CACHED_FROM = 700  # degree
_EARTH_C20 = -4.8417e-4
_C20_ROW = re.compile(rb"^[ \t]*2[ \t,;]+0[ \t,;]+-(?:0?[.,]00[01]|[\d.,]+[eEdD]-)\d+[ \t,;]+\S", re.MULTILINE)


@dataclass(frozen=True)
class Reading:
    """`epoch` is for a model that changes with time; `gm` and `radius` for a table that does not state them."""

    epoch: float | None = None
    gm: float | None = None
    radius: float | None = None
    with_errors: bool = False


def read_model(path: Path, reading: Reading, feedback: Feedback) -> Model:
    body = pieces(path, feedback)
    start = next(body)
    if split_head(start) is None and _is_masses(start):
        table = parse_mass_table(read_text(path), path)
        return Model(table.name, PointMasses(table.masses, table.positions), table.caution)
    key = _cache_key(path, start, reading)
    coefficients, warnings = _from_cache(key)
    if coefficients is None:
        coefficients = _parse(path, start, body, reading, replace(feedback, warn=warnings.append))
        if coefficients.max_degree >= _CACHED_FROM and not (coefficients.epoch or reading.with_errors):
            _to_cache(key, coefficients, warnings)
    _check_earth(coefficients, path, warnings)
    for warning in warnings:
        feedback.warn(warning)
    if reading.epoch is not None and coefficients.epoch is None:
        feedback.note(tr("{name} does not change with time, so the epoch has no effect.", name=coefficients.name))
    return Model(coefficients.name, coefficients)


def is_model_file(path: Path) -> bool:
    """Whether a file that may be a model or a grid is a model."""
    if path.suffix.lower() == ".gfc":
        return True
    try:
        start = next(pieces(path, SILENT))[:200_000]
    except DataError:
        return False
    if END_OF_HEAD in start:
        return b"gravity_constant" in start
    return bool(split_head(start) or _C20_ROW.search(start[:20_000])) or _is_masses(start)


def _is_masses(start: bytes) -> bool:
    try:
        return not FIRST_ROW.search(start[:2000]) and is_mass_table(decode(start[: start.rfind(b"\n", 0, 9999) + 1]))
    except DataError:
        return False


def _parse(path: Path, start: bytes, body: Iterator[bytes], reading: Reading, feedback: Feedback) -> Coefficients:
    if parts := split_head(start):
        if reading.gm or reading.radius:
            raise UsageError(tr("{path} states its own GM and radius: leave them out.", path=path))
        return read_gfc(path, parts[0], chain(parts[1:], body), reading.epoch, reading.with_errors, feedback)
    first = FIRST_ROW.search(start[:20_000])
    if first is None:
        raise DataError(tr("{path} is not a gravity model: it has no rows of degree, order, C and S.", path=path))
    return read_table(
        path, chain([start[first.start() :]], body), (reading.gm, reading.radius), reading.with_errors, feedback
    )


def _check_earth(model: Coefficients, path: Path, warnings: list[str]) -> None:
    if not (abs(model.gm / (PZ90.gm or 1) - 1) < 1e-3 and abs(model.radius / PZ90.semimajor_axis - 1) < 0.01):
        text = tr(
            "{path} is not a model of the Earth in metres: GM is {gm:g} and the radius {radius:g}. "
            "Is it another body's?"
        )
        raise DataError(text.format(path=path, gm=model.gm, radius=model.radius))
    if abs(model.cosine[2, 0] / _EARTH_C20 - 1) > 0.01:
        text = tr("C20 of {path} is {value:g}, not the Earth's. Is it the whole field, and normalised as stated?")
        warnings.append(text.format(path=path, value=model.cosine[2, 0]))


def _cache_key(path: Path, start: bytes, reading: Reading) -> str:
    status = path.stat()
    state = (str(path.resolve()), status.st_size, status.st_mtime_ns, status.st_ctime_ns, reading)
    return f"model-{_CACHE_VERSION}-{hashlib.sha256(ascii(state).encode() + start[:65536]).hexdigest()[:32]}"


def _to_cache(key: str, model: Coefficients, warnings: list[str]) -> None:
    facts = np.array(json.dumps([model.name, model.gm, model.radius, model.tide_system, warnings]))
    # Order after order, as the synthesis takes them.
    cosine, sine = (
        np.concatenate([row[order:] for order, row in enumerate(array.T)]) for array in (model.cosine, model.sine)
    )
    keep_arrays(key, {"c": cosine, "s": sine, "facts": facts})


def _from_cache(key: str) -> tuple[Coefficients | None, list[str]]:
    cached = cached_arrays(key, "c", "s", "facts")
    if cached is None:
        return None, []
    size, start = math.isqrt(2 * len(cached[0])), 0
    cosine, sine = np.zeros((2, size, size))
    for order in range(size):
        terms = slice(start, start + size - order)
        cosine[order, order:], sine[order, order:], start = cached[0][terms], cached[1][terms], terms.stop
    name, gm, radius, tide, warnings = json.loads(str(cached[2]))
    return Coefficients(name, gm, radius, tide, cosine.T, sine.T), warnings
