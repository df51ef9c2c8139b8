"""Write docs/algorithms.md from the algorithms themselves: `python -m tools.reference`."""

from __future__ import annotations

import html
import tempfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from .headless import start_qgis
from .package import ROOT

PAGE = ROOT / "docs" / "algorithms.md"
_INTRODUCTION = """# Algorithms

Generated from the code by `make docs`. Call one as `processing.run("pz90:ID", {...})` or `qgis_process run pz90:ID`.
A choice is given by its number. A CRS can also be one of [our names](concepts.md#names-of-systems). Parameters in
italics are under Advanced.
"""


def _default(parameter: Any) -> str:
    from pz90.pz90_qgis import compat

    value = parameter.defaultValue()
    if value in (None, ""):
        return "optional" if parameter.flags() & compat.OPTIONAL else "required"
    return f"`{value:g}`" if isinstance(value, float) else f"`{value}`"


def _row(parameter: Any) -> str:
    from pz90.pz90_qgis import compat

    name = f"*{parameter.name()}*" if parameter.flags() & compat.ADVANCED else parameter.name()
    meaning = parameter.description()
    if parameter.type() == "enum":
        meaning += ": " + "; ".join(f"{number} {option}" for number, option in enumerate(parameter.options()))
    kind = "output" if parameter.isDestination() else parameter.type()
    return f"| {name} | {meaning.replace('|', '/')} | {kind} | {_default(parameter)} |"


def _lines() -> Iterator[str]:
    from pz90.pz90_qgis.running.algorithm import GROUPS
    from qgis.core import QgsApplication

    algorithms = QgsApplication.processingRegistry().providerById("pz90").algorithms()
    algorithms.sort(key=lambda algorithm: (list(GROUPS).index(algorithm.groupId()), algorithm.displayName()))
    yield _INTRODUCTION
    for group, members in groupby(algorithms, lambda algorithm: algorithm.group()):
        yield f"## {group}\n"
        for algorithm in members:
            yield f"### {algorithm.displayName()} (`{algorithm.id()}`)\n"
            yield f"{html.unescape(algorithm.shortHelpString())}\n"
            if algorithm.parameterDefinitions():
                yield "| Parameter | Meaning | Type | Default |\n|---|---|---|---|"
                yield "\n".join(map(_row, algorithm.parameterDefinitions())) + "\n"


def reference() -> str:
    return "\n".join(_lines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(Path(profile))
        PAGE.write_text(reference(), encoding="utf-8")
