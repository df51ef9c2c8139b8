"""Every algorithm ends in a result or a clear message, and loses nothing."""

import gc
import shutil
import sys
import threading
import time
import weakref

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsPoint,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsRasterLayer,
    QgsVectorLayer,
)

from tools.reference import PAGE, reference
from tools.surface import algorithm_names, released
from tools.window import run_in_window

from ..trust import AWKWARD, contents, cut_off, full_disk, good_files
from .calls import CALLS, ELSEWHERE, call_in, files
from .support import Log, vertices

WRITERS = [name for name, call in CALLS.items() if "OUTPUT" in call]
NAN = float("nan")


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    return good_files(tmp_path_factory.mktemp("trust") / "files")


@pytest.fixture
def folder(originals, tmp_path):
    return shutil.copytree(originals, tmp_path / AWKWARD)


@pytest.fixture
def attempt(run, folder, project):
    """Gives the message of a refusal, having seen that it is clear and that it changed nothing."""

    def call(algorithm, **changes):
        before = contents(folder)
        try:
            run(algorithm, **{**call_in(folder, algorithm), **changes})
        except QgsProcessingException as error:
            message = str(error)
        else:
            return None
        assert "Traceback" not in message and len(message) > 20, message
        assert contents(folder) == before, message
        return message

    return call


def spoiled_layers(path):
    """Each with whether it must be refused."""
    empty, placeless, holed = (QgsVectorLayer(str(path)).materialize(QgsFeatureRequest()) for _ in range(3))
    empty.dataProvider().truncate()
    placeless.setCrs(QgsCoordinateReferenceSystem())
    first, second, third, *_ = holed.allFeatureIds()
    lost = (
        QgsGeometry(QgsPoint(NAN, NAN))
        if "lines" not in path.name
        else QgsGeometry.fromPolyline([QgsPoint(37, 55), QgsPoint(NAN, NAN)])
    )
    holed.dataProvider().changeGeometryValues({first: lost, second: QgsGeometry()})
    holed.dataProvider().changeAttributeValues({third: dict.fromkeys(range(len(holed.fields())), NAN)})
    return [(empty, False), (placeless, True), (holed, False)]


def test_every_algorithm_is_called():
    provider = QgsApplication.processingRegistry().providerById("pz90")
    assert {each.name() for each in provider.algorithms()} == {*CALLS, *ELSEWHERE}


def test_every_algorithm_has_its_page_and_its_released_names():
    pytest.importorskip("laspy", reason="one algorithm is offered only with laspy")
    assert PAGE.read_text(encoding="utf-8") == reference(), "run make docs"
    assert set(algorithm_names()) == released("qgis"), "to add names: python -m tools.surface"


@pytest.mark.parametrize("algorithm", CALLS)
def test_good_and_damaged_inputs_in_an_awkward_folder(attempt, folder, originals, algorithm):
    assert attempt(algorithm) is None
    for key, name in files(algorithm).items():
        if name.endswith(".geojson"):
            for layer, is_refused in spoiled_layers(folder / name):
                needs_no_crs = algorithm in ("baselines", "identifysystem")
                assert attempt(algorithm, **{key: layer}) or not is_refused or needs_no_crs, key
        if name == "sheet-sk42.tif" or (key, name) == ("INPUT", "dem.tif"):
            layer = QgsRasterLayer(str(folder / name))
            layer.setCrs(QgsCoordinateReferenceSystem())
            assert "no CRS" in attempt(algorithm, **{key: layer})
        if not name.startswith("out"):
            cut = shutil.copy(folder / name, folder / f"cut-{name}")
            cut_off(cut)
            assert attempt(algorithm, **{key: str(cut)}) or name.endswith(".txt"), key


def test_shapely_and_scipy_are_not_needed(attempt, monkeypatch):
    for name in ["shapely", "scipy", *(name for name in sys.modules if name.startswith(("shapely.", "scipy.")))]:
        monkeypatch.setitem(sys.modules, name, None)
    assert {name: said for name in CALLS if (said := attempt(name)) and "needs Shapely" not in said} == {}


@pytest.mark.parametrize("algorithm", WRITERS)
def test_a_full_or_unwritable_target_and_a_cancel_keep_the_old_file(attempt, folder, log, algorithm):
    target = folder / CALLS[algorithm]["OUTPUT"]
    target.mkdir() if target.suffix == ".d" else target.write_text("old")
    assert "Cannot write" in attempt(algorithm, OUTPUT=str(folder / "dem.tif" / target.name))
    with full_disk():
        assert attempt(algorithm)
    log.progressChanged.connect(log.cancel)
    log.pushInfo = lambda _: log.cancel()
    assert "Cancelled" in attempt(algorithm)


def test_runs_at_once_in_the_background(run, folder):
    given = call_in(folder, "reproject")
    calls = [{**given, "OUTPUT": str(folder / f"{at}.gpkg")} for at in range(4)]
    algorithm, outcomes = QgsApplication.processingRegistry().algorithmById("pz90:reproject"), []
    held = [(QgsProcessingContext(), Log()) for _ in calls]
    for call, (context, log) in zip(calls, held):
        task = QgsProcessingAlgRunnerTask(algorithm, call, context, log)
        task.executed.connect(lambda is_good, _: outcomes.append(is_good))
        QgsApplication.taskManager().addTask(task)
    while len(outcomes) < len(calls):
        QgsApplication.processEvents()
        time.sleep(0.01)
    alone = [vertex[:2] for vertex in vertices(QgsVectorLayer(run("reproject", **given)["OUTPUT"]))]
    assert all(outcomes) and all(
        [each[:2] for each in vertices(QgsVectorLayer(call["OUTPUT"]))] == alone for call in calls
    )


def test_what_a_closed_dialog_leaves_is_not_destroyed_in_the_cores_thread(run, folder, log):
    """QGIS 3.22 crashes some of the time if it is."""
    dialog, destroyed_in, collected_in = Log(), [], []
    dialog.itself = dialog
    weakref.finalize(dialog, lambda: destroyed_in.append(threading.current_thread()))
    dialogs = [dialog]
    del dialog

    def collect_once():
        if dialogs and threading.current_thread() is not threading.main_thread():
            dialogs.clear()
            own = Log()
            own.itself = own
            weakref.finalize(own, collected_in.append, threading.current_thread())
            del own
            gc.collect()
        return False

    log.isCanceled = collect_once
    run("gravityraster", **call_in(folder, "gravityraster"))
    assert len(collected_in) == 1, "the run's own garbage must not pile up"
    gc.collect()
    assert destroyed_in == [threading.main_thread()]


def test_every_dialog_runs_and_its_results_are_drawn_in_the_real_window(tmp_path):
    good_files(tmp_path / AWKWARD)
    run_in_window("tests.plugin.scenarios:every_algorithm", tmp_path, "ru_RU")
    assert (tmp_path / AWKWARD / "out.html").exists()
