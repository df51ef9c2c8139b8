"""QGIS 4 runs on Qt 6, which Debian's QGIS does not. So every Qt name in the plugin's source is looked up in PyQt6."""

import ast
import importlib
import importlib.util
import os
import sys

import pytest

from .conftest import ROOT

PLUGIN = sorted((ROOT / "pz90_qgis").rglob("*.py"))
# qgis.PyQt puts these back where Qt 5 had them.
MOVED = {"QtWidgets": dict.fromkeys(("QAction", "QActionGroup", "QShortcut", "QUndoCommand", "QUndoStack"), "QtGui")}
ONLY_ON_QT5 = {("compat.py", "QtCore.QVariant")}
# Methods are called on values of unknown type, so these are known by name: PyQt5 has them, and PyQt6 does not.
REMOVED_METHODS = {"exec_", "print_", "setMargin", "toTime_t", "setTabStopWidth", "toList", "setCodec", "delta"}

pytestmark = pytest.mark.skipif(
    bool(importlib.util.find_spec("qgis")) or not (importlib.util.find_spec("PyQt6") or os.environ.get("CI")),
    reason="needs PyQt6, and no Qt 5 in the process",
)


def dotted(node, known):
    if isinstance(node, ast.Name):
        return known.get(node.id)
    start = dotted(node.value, known) if isinstance(node, ast.Attribute) else None
    return start and f"{start}.{node.attr}"


def qt_names(source):
    """As in `QtCore.Qt.AlignmentFlag.AlignLeft`; also members of what is assigned a Qt value."""
    nodes, known = list(ast.walk(ast.parse(source))), {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt"):
            module = node.module.split(".")[2:]
            known.update({each.asname or each.name: ".".join([*module, each.name]) for each in node.names})
    names = {*known.values(), *(dotted(node, known) for node in nodes)}
    for scope in (node for node in nodes if isinstance(node, (ast.Module, ast.ClassDef, ast.FunctionDef))):
        names |= members_of_values(scope, known)
    return names - {None}


def members_of_values(scope, known):
    kinds = {}
    for node in ast.walk(scope):
        if isinstance(node, ast.Assign):
            target, value = node.targets[0], node.value
            pairs = (
                zip(target.elts, value.elts)
                if hasattr(target, "elts") and hasattr(value, "elts")
                else [(target, value)]
            )
            for target, value in pairs:
                if isinstance(target, ast.Attribute) == isinstance(scope, ast.ClassDef) and not isinstance(
                    scope, ast.Module
                ):
                    kind = dotted(value.func if isinstance(value, ast.Call) else value, known)
                    is_class = kind and (kind.rpartition(".")[2][0] == "Q" or not isinstance(value, ast.Call))
                    kinds.setdefault(ast.unparse(target), set()).add(kind if is_class else None)
    sure = {name: found.pop() for name, found in kinds.items() if len(found) == 1 and None not in found}
    used = (node for node in ast.walk(scope) if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Load))
    return {f"{sure[owner]}.{node.attr}" for node in used if (owner := ast.unparse(node.value)) in sure}


def is_in_qt6(name):
    module, *path = name.split(".")
    found = importlib.import_module("PyQt6." + MOVED.get(module, {}).get("".join(path[:1]), module))
    for part in path:
        if type(found).__name__ == "pyqtSignal":
            return True
        if not hasattr(found, part):
            return False
        found = getattr(found, part)
    return True


@pytest.mark.skipif(sys.platform != "linux", reason="once is enough")
def test_every_qt_name_of_the_plugin_is_in_qt6():
    used = {(file.name, name) for file in PLUGIN for name in qt_names(file.read_text(encoding="utf-8"))}
    assert ("dock.py", "QtCore.Qt.DockWidgetArea.RightDockWidgetArea") in used
    wanted = {(file, name) for file, name in used if (file, ".".join(name.split(".")[:2])) not in ONLY_ON_QT5}
    assert sorted(each for each in wanted if not is_in_qt6(each[1])) == []


def test_no_method_that_qt6_dropped_is_called():
    for file in PLUGIN:
        calls = [node.func for node in ast.walk(ast.parse(file.read_text("utf-8"))) if isinstance(node, ast.Call)]
        assert not {call.attr for call in calls if isinstance(call, ast.Attribute)} & REMOVED_METHODS, file


def test_the_habits_of_qt5_would_be_caught():
    source = """
from qgis.PyQt import QtCore
from qgis.PyQt.QtCore import Qt, QRegExp
from qgis.PyQt.QtWidgets import QAction, QComboBox as Box
class Window:
    def __init__(self):
        self.box, kinds = Box(), QtCore.QMetaType
        print(Qt.AlignLeft, Qt.AlignmentFlag.AlignLeft, kinds.Double, kinds.Type.Double)
    def show(self):
        self.box.activated.connect(self.box.setAutoCompletion)
"""
    assert {name for name in qt_names(source) if not is_in_qt6(name)} == {
        "QtCore.QRegExp",
        "QtCore.Qt.AlignLeft",
        "QtCore.QMetaType.Double",
        "QtWidgets.QComboBox.setAutoCompletion",
    }
