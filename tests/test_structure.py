"""The import rules of docs/architecture.md."""

import ast
import sys

import pytest

from .conftest import ROOT

LAYERS = ["base", "formats", "frames", "survey", "gravity", "regional", "jobs", "api", "cli"]
CORE = sorted((ROOT / "pz90_core").rglob("*.py"))
PLUGIN = sorted((ROOT / "pz90_qgis").rglob("*.py"))


def imported(file, nodes):
    """Absolute dotted names of what the nodes import, and whether the import was relative."""
    package = file.relative_to(ROOT).parts[:-1]
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from ((alias.name.split("."), False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = list(package[: len(package) - node.level + 1]) if node.level else []
            module = node.module.split(".") if node.module else []
            yield from (([*start, *module, alias.name], node.level > 0) for alias in node.names)


def tree(file):
    return ast.parse(file.read_text(encoding="utf-8"), feature_version=(3, 9))


def test_the_cores_imports_point_one_way():
    for file in CORE:
        layer = file.relative_to(ROOT).parts[1]
        for name, is_relative in imported(file, ast.walk(tree(file))):
            assert name[0] not in ("qgis", "PyQt5", "PyQt6", "pz90_qgis"), file
            assert name[0] != "pz90_core" or is_relative, file
            if name[0] == "pz90_core" and layer in LAYERS:
                assert LAYERS.index(name[1]) <= LAYERS.index(layer), f"{file} imports {'.'.join(name)}"


def test_the_plugin_imports_the_core_in_the_form_that_packaging_rewrites():
    for file in PLUGIN:
        for node in ast.walk(tree(file)):
            names = [name for name, _ in imported(file, [node])]
            assert not any(name[0] in ("PyQt5", "PyQt6") or name[:2] == ["pz90_core", "cli"] for name in names), file
            assert not (isinstance(node, ast.Import) and any(name[0] == "pz90_core" for name in names)), file


@pytest.mark.skipif(sys.version_info < (3, 10), reason="needs sys.stdlib_module_names")
def test_only_what_every_qgis_has_is_imported_at_module_level():
    always = {*sys.stdlib_module_names, "numpy", "pyproj", "pz90_core"}
    for files, allowed in ((CORE, always), (PLUGIN, always | {"qgis", "osgeo", "pz90_qgis"})):
        for file in files:
            assert {name[0] for name, _ in imported(file, tree(file).body)} <= allowed, file
