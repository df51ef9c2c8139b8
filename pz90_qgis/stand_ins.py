"""Algorithms that are listed in the toolbox without being imported, which would add half a second to QGIS's start."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from . import algorithms
from .running.algorithm import Algorithm

_CONSTANTS = ("ID", "TITLE", "GROUP", "TAGS", "IN_MAIN_THREAD", "NEEDS")
# What a list of algorithms asks of them.
_LISTING = {*_CONSTANTS, "id", "name", "displayName", "group", "groupId", "tags", "flags", "icon", "svgIconPath"}
_LISTING |= {"provider", "shortDescription", "initAlgorithm", "__class__", "__dict__"}


class StandIn(Algorithm):
    """It has an algorithm's constants, and turns into that algorithm when anything more is asked of it."""

    def __init__(self, module: str, node: ast.ClassDef) -> None:
        super().__init__()
        self.__dict__.update(_constants(node), _real=(module, node.name))

    def initAlgorithm(self, config: Any = None) -> None:
        pass

    def createInstance(self) -> Algorithm:
        return _real_class(self)()

    def __getattribute__(self, name: str) -> Any:
        if name not in _LISTING and name != "createInstance":
            self.__class__ = _real_class(self)  # type: ignore[assignment]
            self.initAlgorithm()
        return object.__getattribute__(self, name)


def stand_ins() -> Iterator[StandIn]:
    for file in sorted(Path(algorithms.__file__).parent.glob("*/[!_]*.py")):
        for node in ast.parse(file.read_bytes()).body:
            if isinstance(node, ast.ClassDef) and "ID" in _constants(node):
                yield StandIn(f"{algorithms.__name__}.{file.parent.name}.{file.stem}", node)


def _real_class(stand_in: StandIn) -> type[Algorithm]:
    module, name = vars(stand_in)["_real"]
    return getattr(__import__(module, fromlist=[name]), name)


def _constants(node: ast.ClassDef) -> dict[str, Any]:
    """Each is a literal, or a `phrase` of one, and may be added to."""
    found: dict[str, Any] = {}
    for each in (each for each in node.body if isinstance(each, (ast.Assign, ast.AugAssign))):
        name = getattr(each.targets[0] if isinstance(each, ast.Assign) else each.target, "id", "")
        if name in _CONSTANTS:
            value = ast.literal_eval(each.value.args[0] if isinstance(each.value, ast.Call) else each.value)
            found[name] = value if isinstance(each, ast.Assign) else found[name] + value
    return found
