"""Tables of point masses: pz90's own, with a header, and plain ones typed like the handbook's Table A7.1."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.messages import tr
from ...base.units import KILOMETRE
from ..catalogue.cells import number

SIGNATURE, FORMAT_VERSION = "pz90 point masses", 1
MASS_UNIT = 1e-10  # of the Earth's mass
MOST_MASSES = 200_000
_DEEPEST, _HIGHEST = 100.0, 6400.0  # km from the centre, for the shallowest mass
_LIGHTEST = 1e-2  # in MASS_UNIT: a table with nothing heavier was typed without the factor
_SIGNED = re.compile(rf"^\W*{SIGNATURE}\W+version\s+(\d{{1,9}})", re.IGNORECASE | re.MULTILINE)
_ITEM = re.compile(r"(name|caution|note):\s*(.*)")
_SPACED_NUMBER = re.compile(r"[-−–]?\d{1,3}(?:\s?\d{3})*[.,]\d+")


@dataclass(frozen=True, eq=False)
class MassTable:
    """`masses` are in units of the Earth's, and `positions` are rows of X, Y, Z in PZ-90.11, in metres.

    They are the whole model, TM-60 included. `tiers` names each mass's subsystem, or is empty. `caution` is shown
    whenever the model gives heights; `notes` say how it was made.
    """

    name: str
    masses: Floats
    positions: Floats
    tiers: Sequence[str] = ()
    caution: str = ""
    notes: Sequence[str] = ()


def write_mass_table(path: Path, table: MassTable) -> None:
    """Write to a path that the caller has staged. Every digit is kept, as large masses cancel one another."""
    items = [("name", table.name), ("caution", table.caution), *(("note", note) for note in table.notes)]
    lines = [f"{SIGNATURE}, version {FORMAT_VERSION}"]
    lines += [f"{key}: {' '.join(text.split())}" for key, text in items if text.strip()]
    lines.append("# number\tmass, 1e-10 of the Earth's\tX, km\tY, km\tZ, km" + "\ttier" * bool(len(table.tiers)))
    rows = np.column_stack([table.masses / MASS_UNIT, table.positions / KILOMETRE]).tolist()
    for index, row in enumerate(rows):
        tier = [" ".join(table.tiers[index].split())] if len(table.tiers) else []
        lines.append("\t".join([str(index + 1), *(f"{value:.16g}" for value in row), *tier]))
    path.write_text("\n".join([*lines, "end", ""]), encoding="utf-8")


def is_mass_table(start: str) -> bool:
    """Whether the text's first rows are a mass and a place deep inside the Earth, far too large for coefficients."""
    if _SIGNED.search(start):
        return True
    lines = [line for line in start.split("\n")[:60] if _is_row(line)]
    rows = [_numbers(line, index) for index, line in enumerate(lines[:5], 1)]
    return any(row is not None and math.hypot(*row[-2:]) > _DEEPEST for row in rows)


def parse_mass_table(text: str, path: Path) -> MassTable:
    is_signed = _check_frame(text, path)
    items: list[tuple[str, str]] = []
    rows: list[list[float]] = []
    tiers = []
    for place, line in enumerate(map(str.strip, text.split("\n")), 1):
        if item := _ITEM.fullmatch(line):
            items.append((item[1], item[2]))
        elif _is_row(line):
            cells = _cells(line)
            row = _numbers("\t".join(cells[:5]) if is_signed else line, len(rows) + 1)
            if row is None:
                problem = tr(
                    "{path}, line {line}: “{text}” is not a point mass. A row is its number, the mass and X, Y, Z."
                )
                raise DataError(problem.format(path=path, line=place, text=line[:80]))
            rows.append(row)
            tiers.append(" ".join(cells[5:]) if is_signed else "")
    values = _checked(rows, path)
    return MassTable(
        dict(items).get("name", path.stem),
        values[:, 0] * MASS_UNIT,
        values[:, 1:] * KILOMETRE,
        tiers if any(tiers) else (),
        dict(items).get("caution", ""),
        [note for key, note in items if key == "note"],
    )


def _check_frame(text: str, path: Path) -> bool:
    """Whether the table is pz90's own; then it must be of a known version, and whole."""
    signed = _SIGNED.search(text)
    if signed and int(signed[1]) > FORMAT_VERSION:
        raise DataError(tr("{path} was written by a newer pz90. Update pz90 to read it.", path=path))
    if signed and not re.search(r"^\s*end\W*$", text, re.MULTILINE):
        raise DataError(tr("{path} is cut off: its last line must be “end”. Copy the file again.", path=path))
    return signed is not None


def _is_row(line: str) -> bool:
    """A row starts with a number, or with the dots of rows left out. Printed tables number their columns."""
    return bool(re.match(r'[\s"]*[-+−–]?[\d.…]', line)) and re.findall(r"[^\s,;\"]+", line) != list("12345")


def _cells(line: str) -> list[str]:
    separator = next((mark for mark in "\t;" if mark in line), None)
    if separator is None and line.count(",") >= 3 and ("." in line or " " not in line.strip()):
        separator = ","
    return [cell.strip(' "') for cell in line.split(separator) if cell.strip(' "')]


def _numbers(line: str, ordinal: int) -> list[float] | None:
    """The mass and X, Y, Z. Where spaces part both digits and columns, the row's number must lead."""
    cells = _cells(line)
    if len(cells) > 5 and cells[0] == str(ordinal):
        rest = " ".join(cells[1:])
        cells = [] if _SPACED_NUMBER.sub("", rest).strip() else [cells[0], *_SPACED_NUMBER.findall(rest)]
    values = [number(cell) for cell in cells]
    is_numbered = len(values) == 5 and values[0].is_integer()
    # Four cells that start with the row's number are a row that has lost a cell.
    is_bare = len(values) == 4 and cells[0] != str(ordinal)
    return values[-4:] if (is_numbered or is_bare) and all(map(math.isfinite, values)) else None


def _checked(rows: list[list[float]], path: Path) -> Floats:
    if not 0 < len(rows) <= MOST_MASSES:
        text = tr("{path} has {count} point masses; a model has from 1 to {limit}.")
        raise DataError(text.format(path=path, count=len(rows), limit=MOST_MASSES))
    values = np.array(rows)
    farthest = max(math.hypot(*row[1:]) for row in rows)
    if not _DEEPEST < farthest < _HIGHEST:
        text = tr("{path}: the farthest mass is {distance:g} km from the Earth's centre. Give X, Y, Z in kilometres.")
        raise DataError(text.format(path=path, distance=farthest))
    if not _LIGHTEST < np.abs(values[:, 0]).max() < 1e4 / MASS_UNIT:
        raise DataError(tr("{path}: give the masses in units of 1e-10 of the Earth's, as Table A7.1 does.", path=path))
    return values
