"""The import rules of docs/architecture.md."""

import ast
import graphlib
import sys
from collections import Counter

import pytest

from .conftest import ROOT

# Each folder's parts from the bottom up: a part may import only those before it.
ORDER = {
    "pz90_core": "base formats frames survey gravity regional jobs api cli",
    "pz90_core.formats": "workbooks catalogue models rasters grids vectors clouds cadastre reports",
    "pz90_core.frames": "errors datums operations crs areas heights epochs routes local provider",
    "pz90_core.gravity": "normal synthesis models field rasters analysis",
    "pz90_core.jobs": "catalogue_stream systems coordinates cadastre clouds heights gravity lookup",
    "pz90_core.cli": "console language actions options model_commands system_commands commands overview main",
    "pz90_qgis": (
        "compat resources manual styles running layers configuration parameters algorithms stand_ins provider "
        "window plugin"
    ),
}
HEAP = 24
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


def dependencies():
    """Each module's own imports of the project's modules, wherever in it they stand."""
    files = {".".join(file.relative_to(ROOT).with_suffix("").parts): file for file in CORE + PLUGIN}
    return {
        module: {
            found
            for name, _ in imported(file, ast.walk(tree(file)))
            for found in (".".join(name), ".".join(name[:-1]))
            if found in files
        }
        for module, file in files.items()
    }


def test_the_core_imports_itself_relatively_and_never_qgis():
    for file in CORE:
        for name, is_relative in imported(file, ast.walk(tree(file))):
            assert name[0] not in ("qgis", "PyQt5", "PyQt6", "pz90_qgis"), file
            assert name[0] != "pz90_core" or is_relative, file


@pytest.mark.parametrize("package", ORDER)
def test_imports_point_one_way(package):
    order, depth = ORDER[package].split(), package.count(".") + 1
    rank = {f"{package}.{part}": place for place, part in enumerate(order)}
    for module, others in dependencies().items():
        for other in others:
            own, theirs = (rank.get(".".join(name.split(".")[: depth + 1])) for name in (module, other))
            assert own is None or theirs is None or theirs <= own, f"{module} imports {other}"
    assert {folder.parent.name for folder in (ROOT / package.replace(".", "/")).glob("*/__init__.py")} <= set(order)


def test_no_modules_import_each_other_in_a_circle():
    graph = dependencies()
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_no_folder_is_a_heap():
    sizes = Counter(file.parent for file in CORE + PLUGIN)
    assert [folder for folder, size in sizes.items() if size > HEAP] == []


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
