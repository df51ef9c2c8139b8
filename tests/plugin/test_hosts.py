"""The three main algorithms wherever QGIS runs one: dialog, batch mode, modeler and qgis_process."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsRasterLayer,
)

from tools.headless import install_plugin
from tools.window import run_in_window

from ..conftest import ROOT
from .scenarios import calls_in

SAMPLES = ROOT / "resources" / "sample"


def test_dialogs_and_batch_mode_again_and_again_in_the_real_window(tmp_path):
    run_in_window("tests.plugin.scenarios:again_and_again", tmp_path)
    assert (tmp_path / "window.png").exists()


def test_qgis_process(tmp_path):
    install_plugin(tmp_path / "profiles" / "default")
    program = shutil.which("qgis_process.bin") or "qgis_process"
    environment = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path), "PATH": "/usr/bin:/bin"}
    subprocess.run([program, "plugins", "enable", "pz90"], env=environment, check=True, capture_output=True)
    for algorithm, given, suffix in calls_in(SAMPLES):
        words = [f"{key}={value}" for key, value in {**given, "OUTPUT": tmp_path / f"{algorithm}.{suffix}"}.items()]
        command = [program, "run", f"pz90:{algorithm}", "--json", "--", *words]
        outcome = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert outcome.returncode == 0, outcome.stderr
        assert Path(json.loads(outcome.stdout)["results"]["OUTPUT"]).stat().st_size


def test_a_model_chains_them(log):
    import processing

    model, sources = QgsProcessingModelAlgorithm("chain"), QgsProcessingModelChildParameterSource
    calls = {algorithm: given for algorithm, given, _ in calls_in(SAMPLES)}
    for algorithm, link in (("propagateepoch", None), ("reproject", "INPUT"), ("gravityraster", "EXTENT")):
        child = QgsProcessingModelChildAlgorithm(f"pz90:{algorithm}")
        child.setChildId(algorithm)
        for name, value in calls[algorithm].items():
            before = "propagateepoch" if algorithm == "reproject" else "reproject"
            source = sources.fromChildOutput(before, "OUTPUT") if name == link else sources.fromStaticValue(value)
            child.addParameterSources(name, [source])
        if algorithm == "gravityraster":
            output = QgsProcessingModelOutput("result")
            output.setChildId(algorithm)
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"result": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    name = model.destinationParameterDefinitions()[0].name()
    extent = QgsRasterLayer(processing.run(model, {name: "TEMPORARY_OUTPUT"}, feedback=log)[name]).extent()
    assert (extent.xMinimum(), extent.yMaximum()) == pytest.approx((37.39, 55.91), abs=0.05)


def test_the_demo_leaves_its_layers_and_map(tmp_path):
    subprocess.run([sys.executable, "-m", "tools.demo", tmp_path], cwd=ROOT, check=True, capture_output=True)
    assert {"parcels-gsk2011.gpkg", "marks-2011.gpkg", "quasigeoid.tif", "map.png"} <= set(os.listdir(tmp_path))  # noqa: PTH208


def test_the_dialog_is_found_under_its_name_in_qgis_4_2(monkeypatch):
    from pz90.pz90_qgis import compat

    renamed = SimpleNamespace(AlgorithmWidget=lambda algorithm, parent: (algorithm, parent))
    monkeypatch.setitem(sys.modules, "processing.gui.AlgorithmDialog", None)
    monkeypatch.setitem(sys.modules, "processing.gui.algorithm_widget", renamed)
    assert compat.algorithm_dialog(SimpleNamespace(create=lambda: "copy"), "window") == ("copy", "window")
