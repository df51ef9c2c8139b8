"""A script that asks plain pyproj, in a process of its own: JSON rows of [source, target, x, y, z] in, points out.

A row that ends in "first" takes the operation that PROJ lists first, as QGIS does, in place of the best for the point.
"""

from __future__ import annotations

import json
import sys
from functools import cache
from pathlib import Path

import pyproj
from pyproj.transformer import TransformerGroup

STRANGER = 3  # the exit code if this is not the host that the argument describes


def host() -> str:
    return ascii((sys.version_info[:3], str(Path(pyproj.__file__).resolve()), pyproj.proj_version_str))


@cache
def _transformer(source: str, target: str, choice: str = "") -> pyproj.Transformer:
    if choice:
        return TransformerGroup(source, target, always_xy=True).transformers[0]
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


if __name__ == "__main__":
    if sys.argv[1:] not in ([], [host()]):
        sys.exit(STRANGER)
    json.dump([_transformer(*row[:2], *row[5:]).transform(*row[2:5]) for row in json.load(sys.stdin)], sys.stdout)
