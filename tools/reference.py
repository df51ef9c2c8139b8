"""Write docs/algorithms.md from the algorithms themselves: `python -m tools.reference`."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from .headless import start_qgis
from .package import ROOT

PAGE = ROOT / "docs" / "algorithms.md"
_INTRODUCTION = """# Algorithms

Generated from the code by `make docs`. Call one as `processing.run("pz90:ID", {...})` or `qgis_process run pz90:ID`.
A choice is given by its number. A CRS can also be one of [our names](concepts.md#names-of-systems). Parameters in
italics are under Advanced.
"""


def _lines() -> Iterator[str]:
    from pz90.pz90_qgis.manual.algorithm_page import description
    from qgis.core import QgsApplication

    algorithms = QgsApplication.processingRegistry().providerById("pz90").algorithms()
    algorithms.sort(key=lambda algorithm: (algorithm.group(), algorithm.displayName()))
    yield _INTRODUCTION
    for group, members in groupby(algorithms, lambda algorithm: algorithm.group()):
        yield f"## {group}\n"
        for algorithm in members:
            yield description(algorithm, 3)


def reference() -> str:
    return "\n".join(_lines())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(Path(profile))
        PAGE.write_text(reference(), encoding="utf-8")
