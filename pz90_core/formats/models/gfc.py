"""Gravity models in ICGEM's format, versions 1.0 and 2.0."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.dates import decimal_year
from ...base.errors import DataError
from ...base.feedback import Feedback
from ...base.messages import tr
from .coefficient_rows import LARGEST_NUMBER, MAX_DEGREE, CoefficientRows, bad_line, normalised, number, whole_degree
from .coefficients import TIDE_SYSTEMS, Coefficients
from .rounding import warn_of_rounding

END_OF_HEAD = b"end_of_head"
_DEFAULT_EPOCH = 2010.0  # of PZ-90.11, for a model that has no one epoch of its own
_NOT_STATIC = re.compile(rb"^(?![ \t]*gfc[ \t]).*\n?", re.MULTILINE)
_FEW_TERMS = 12  # so short a file was typed, not cut
_FIRST_TERM = re.compile(rb"^[ \t]*gfct?[ \t]+\d+[ \t]+\d+[ \t]+[-+.\d]", re.MULTILINE)


def split_head(start: bytes) -> tuple[bytes, bytes] | None:
    """The header and what follows it, if the text starts such a file. Some lack the line that ends the header."""
    head, mark, rest = start.partition(END_OF_HEAD)
    if mark:
        return head, rest.partition(b"\n")[2]
    first = _FIRST_TERM.search(start, 0, 200_000)
    return None if first is None else (start[: first.start()], start[first.start() :])


def header_of(head: bytes) -> dict[str, str]:
    lines = head.rpartition(b"begin_of_head")[2].decode("utf-8", "replace").splitlines()
    return {words[0].lower(): words[1] for words in map(str.split, lines) if len(words) > 1}


def read_gfc(
    path: Path, head: bytes, body: Iterable[bytes], epoch: float | None, with_errors: bool, feedback: Feedback
) -> Coefficients:
    header = header_of(head)
    try:
        gm = number(next(value for key, value in header.items() if key.endswith("gravity_constant")))
        radius, stated = number(header["radius"]), int(header.get("max_degree", 0))
    except (StopIteration, KeyError, ValueError) as error:
        raise DataError(tr("{path} is not an ICGEM model: its header lacks GM or the radius.", path=path)) from error
    if header.get("product_type", "gravity_field") != "gravity_field":
        raise DataError(tr("{path} is not a gravity model: it holds {what}.", path=path, what=header["product_type"]))
    rows = CoefficientRows(path, b"gfc", 4 if with_errors and header.get("errors") != "no" else 2)
    changes = _Changes(path, header.get("format") == "icgem2.0", epoch)
    for piece in body:
        if not rows.add_aligned(piece):
            for line in _NOT_STATIC.findall(piece):
                changes.add(line)
            rows.add(_NOT_STATIC.sub(b"", piece))
    for (degree, order), values in changes.values():
        rows.add_values(degree, order, values)
    arrays, is_given, lacks_end = rows.arrays()
    is_typed = np.count_nonzero(is_given) < _FEW_TERMS
    if (lacks_end or len(is_given) <= stated) and not is_typed:
        text = tr("{path} is cut off: it is whole to degree {whole} only, of {stated}. Get the file again.")
        raise DataError(text.format(path=path, whole=whole_degree(is_given), stated=stated or len(is_given) - 1))
    if whole_degree(is_given) < min(max(len(is_given) - 1, stated), 2159):
        feedback.warn(tr("{path} leaves out some coefficients; they are taken as zero.", path=path))
    is_unnormalised = header.get("norm", "").startswith("un")
    warn_of_rounding(path, arrays, is_unnormalised, feedback)
    scale = normalised if is_unnormalised else np.asarray
    tide = header.get("tide_system", "").replace("_", "-")
    found = Coefficients(
        header.get("modelname", path.stem), gm, radius, tide if tide in TIDE_SYSTEMS else None, *scale(arrays)
    )
    if not changes.levels:
        return found
    cosine_rates, sine_rates = scale(changes.rates())
    return replace(found, epoch=changes.epoch, cosine_rates=cosine_rates, sine_rates=sine_rates)


@dataclass
class _Changes:
    """The terms that change with time. In version 2.0 each holds for a stretch of time, from whose start it counts."""

    path: Path
    is_piecewise: bool
    wanted: float | None
    levels: dict[tuple[int, int], tuple[list[float], float]] = field(default_factory=dict)
    _terms: list[tuple[bytes, tuple[int, int], Floats, float, float]] = field(default_factory=list)
    _named: set[tuple[int, int]] = field(default_factory=set)

    @property
    def epoch(self) -> float:
        if self.wanted is not None:
            return self.wanted
        return _DEFAULT_EPOCH if self.is_piecewise else next(iter(self.levels.values()))[1]

    def add(self, line: bytes) -> None:
        words = line.split()
        if not words or words[0].startswith((b"#", b"comment")):
            return
        try:
            kind, place, period = words[0], (int(words[1]), int(words[2])), 1.0
            if kind not in (b"gfct", b"trnd", b"dot", b"acos", b"asin") or not 0 <= place[1] <= place[0] <= MAX_DEGREE:
                raise ValueError(kind)
            if kind in (b"acos", b"asin"):
                period = 1 / (1 / number(words.pop()))
            end = _year(words.pop()) if self.is_piecewise else math.inf
            start = _year(words.pop()) if self.is_piecewise or kind == b"gfct" else math.nan
            cosine, sine, *errors = map(number, words[3:])
            if not all(abs(value) < LARGEST_NUMBER for value in (cosine, sine, *errors, 1 / period)):
                raise ValueError(kind)
        except (ValueError, IndexError, ArithmeticError) as error:
            raise bad_line(self.path, line) from error
        self._named.add(place)
        if not self.is_piecewise or start <= self.epoch < end:
            if kind == b"gfct":
                self.levels[place] = [cosine, sine, *errors], start
            else:
                self._terms.append((kind, place, np.array([cosine, sine]), start, period))

    def values(self) -> Iterator[tuple[tuple[int, int], list[float]]]:
        """With no epoch wanted, version 1.0 gives its mean field, as at ICGEM."""
        if self._named - set(self.levels):
            text = tr("{path} has no coefficients for the epoch {epoch}. Give one that it covers (--model-epoch).")
            raise DataError(text.format(path=self.path, epoch=self.wanted or _DEFAULT_EPOCH))
        totals = {place: np.array(values[:2]) for place, (values, _) in self.levels.items()}
        for kind, place, values, start, period in self._terms if self.is_piecewise or self.wanted is not None else ():
            years = self.epoch - (start if self.is_piecewise else self.levels[place][1])
            wave = {b"acos": math.cos, b"asin": math.sin}.get(kind)
            totals[place] += values * (wave(math.tau * years / period) if wave else years)
        return ((place, [*totals[place], *values[2:]]) for place, (values, _) in self.levels.items())

    def rates(self) -> Floats:
        size = max(degree for degree, _ in self.levels) + 1
        rates = np.zeros((2, size, size))
        for kind, (degree, order), values, _, _ in self._terms:
            rates[:, degree, order] += values * (kind in (b"trnd", b"dot"))
        return rates


def _year(word: bytes) -> float:
    """From yyyymmdd or yyyymmdd.hhmm."""
    day, _, time = word.decode().partition(".")
    clock = timedelta(hours=int(time[:2] or 0), minutes=int(time[2:4] or 0))
    return decimal_year(datetime(int(day[:4]), int(day[4:6]), int(day[6:])) + clock)


def write_gfc(path: Path, model: Coefficients, notes: Iterable[str], feedback: Feedback) -> None:
    """Write to a path that the caller has staged."""
    header = {
        "product_type": "gravity_field",
        "modelname": "_".join(model.name.split()),
        "earth_gravity_constant": f"{model.gm:.10e}",
        "radius": f"{model.radius:.10e}",
        "max_degree": model.max_degree,
        "errors": "no",
        "norm": "fully_normalized",
        "tide_system": (model.tide_system or "unknown").replace("-", "_"),
    }
    with path.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines(f"# {' '.join(note.replace('_of_head', ' of head').split())}\n" for note in notes)
        file.writelines(["begin_of_head\n", *(f"{key:24}{value}\n" for key, value in header.items()), "end_of_head\n"])
        for degree in range(model.max_degree + 1):
            feedback.progress((degree / (model.max_degree + 1)) ** 2)
            pairs = zip(model.cosine[degree, : degree + 1].tolist(), model.sine[degree].tolist())
            file.writelines(f"gfc {degree:5}{order:5}{c:23.14e}{s:23.14e}\n" for order, (c, s) in enumerate(pairs))
