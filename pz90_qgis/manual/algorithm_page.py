"""An algorithm's page in Markdown, made from the algorithm itself, in the current language."""

from __future__ import annotations

import html
from typing import Any

from pz90_core.base.messages import tr

from .. import compat


def description(algorithm: Any, level: int) -> str:
    """The title, the help and the table of parameters."""
    parts = [
        f"{'#' * level} {algorithm.displayName()} (`{algorithm.id()}`)",
        html.unescape(algorithm.shortHelpString()),
    ]
    if parameters := algorithm.parameterDefinitions():
        titles = (tr("Parameter"), tr("Meaning"), tr("Type"), tr("Default"))
        parts.append("\n".join(map(_row, [titles, ("---",) * len(titles), *map(_cells, parameters)])))
    return "\n\n".join(parts) + "\n"


def _row(cells: tuple[str, ...]) -> str:
    return f"| {' | '.join(cell.replace('|', '/') for cell in cells)} |"


def _cells(parameter: Any) -> tuple[str, ...]:
    name = f"*{parameter.name()}*" if parameter.flags() & compat.ADVANCED else parameter.name()
    meaning = parameter.description()
    if parameter.type() == "enum":
        meaning += ": " + "; ".join(f"{number} {option}" for number, option in enumerate(parameter.options()))
    if parameter.flags() & compat.HIDDEN:
        meaning = tr("{meaning} (for scripts only)", meaning=meaning)
    return name, meaning, f"`{'output' if parameter.isDestination() else parameter.type()}`", _default(parameter)


def _default(parameter: Any) -> str:
    value = parameter.defaultValue()
    if compat.is_null(value) or value == "":
        return tr("optional") if parameter.flags() & compat.OPTIONAL else tr("required")
    return f"`{value:g}`" if isinstance(value, float) else f"`{value}`"
