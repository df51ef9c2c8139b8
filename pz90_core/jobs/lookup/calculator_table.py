"""A calculation as a table of texts: for the eye, and for a spreadsheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...base.angles import format_dms
from ...base.arrays import Floats
from ...base.messages import tr
from ...formats.catalogue.excel import guarded, quoted
from ...frames.routes.summary import rounded_error
from .calculator import Calculation, Result

_ANGLES, _HEIGHTS = "BL", "hHζZ"


class Column(NamedTuple):
    """`hints` explain the cells; one alone is for all of them."""

    title: str
    cells: Sequence[str]
    is_text: bool = False
    hints: Sequence[str] = ("",)


def table(calculation: Calculation, *, dms: bool, decimal_mark: str = ".") -> list[Column]:
    """One point has a row for each system. Several have a row each, and the errors stand in the hints."""
    if not calculation.results:
        return []
    build = _by_systems if len(calculation.names) == 1 else _by_points
    return [
        column if column.is_text else column._replace(cells=[cell.replace(".", decimal_mark) for cell in column.cells])
        for column in build(calculation, dms)
    ]


def error_line(calculation: Calculation, decimal_mark: str = ".") -> str:
    """For several points, whose table has no room for it."""
    results = (each for each in calculation.results if each.summary and "ζ" not in each.columns)
    parts = [f"{each.title}: {_error(each).replace('.', decimal_mark)}" for each in results if _error(each)]
    return (
        tr("Total error in metres, RMS. {errors}.", errors="; ".join(parts))
        if parts and len(calculation.names) > 1
        else ""
    )


def for_spreadsheet(columns: Sequence[Column], rows: Sequence[int]) -> str:
    """With a header. No name becomes a formula or a date."""
    lines = []
    for column in columns:
        cells = [column.cells[row] for row in rows]
        if column.is_text:
            cells = list(guarded([" ".join(cell.split()) for cell in cells]))
            cells = [quoted([cell], "\t")[0] if cell.startswith('"') else cell for cell in cells]
        else:
            cells = [cell.replace("-", "−") if "°" in cell else cell for cell in cells]  # or it is read as a formula
        lines.append([*guarded([" ".join(column.title.split())]), *cells])
    return "".join("\t".join(row) + "\n" for row in zip(*lines))


def _by_systems(calculation: Calculation, dms: bool) -> list[Column]:
    results = calculation.results
    hints = [str(each.summary or "") for each in results]
    cells = [[""] * len(results) for _ in range(3)]
    for row, result in enumerate(results):
        for place, (symbol, values) in enumerate(result.columns.items()):
            cells[2 if symbol in _HEIGHTS else place][row] = _texts(symbol, values, dms)[0]
    return [
        Column(tr("System"), [each.title for each in results], True, hints),
        *(Column(title, column) for title, column in zip(("B, x", "L, y", "h, H"), cells)),
        Column(tr("Error, m"), list(map(_error, results)), False, hints),
    ]


def _by_points(calculation: Calculation, dms: bool) -> list[Column]:
    columns = [Column(tr("Point"), calculation.names, True)]
    first, *others = calculation.results
    for result in (first, *sorted(others, key=lambda each: "H" not in each.columns)):
        hints = (str(result.summary or ""),)
        columns += [Column(result.title, result.names, True, hints)] * bool(result.names)
        for symbol, values in result.columns.items():
            columns.append(Column(f"{symbol}\n{result.title}", _texts(symbol, values, dms), False, hints))
    return columns + [Column(title, cells, True) for title, cells in calculation.others]


def _texts(symbol: str, values: Floats, dms: bool) -> list[str]:
    def text(value: float) -> str:
        if not math.isfinite(value):
            return ""
        if symbol not in _ANGLES:
            return f"{round(value, 3) + 0.0:.3f}"
        return format_dms(value, 5) if dms else f"{value:.9f}"

    return list(map(text, values.tolist()))


def _error(result: Result) -> str:
    """At least so much, where a part of it is not stated."""
    if result.summary is None:
        return ""
    error, is_partial = rounded_error(result.summary.error), None in result.summary.parts.values()
    return "≥ " * is_partial + f"{error:g}" if error else "?" * is_partial
