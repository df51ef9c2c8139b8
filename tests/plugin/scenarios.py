"""Played inside the real QGIS window by test_hosts.py."""

from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QDialog, QToolButton

from . import calls

CALLS = {
    "reproject": ({"INPUT": "parcels-sk42.geojson", "TARGET_CRS": "EPSG:20907"}, "gpkg"),
    "propagateepoch": ({"INPUT": "gnss-itrf2014.geojson", "FROM_EPOCH": "2025", "TO_EPOCH": "2011"}, "gpkg"),
    "gravityraster": ({"EXTENT": "36,39,55,57 [EPSG:4326]"}, "tif"),
}


def calls_in(folder):
    for algorithm, (given, suffix) in CALLS.items():
        yield algorithm, {key: str(folder / value) if key == "INPUT" else value for key, value in given.items()}, suffix


def pick_a_system(user):
    dialog = user.dialog("reproject")
    next(each for each in dialog.findChildren(QToolButton, "pz90_system_picker") if each.isVisible()).click()
    (chooser,) = (each for each in dialog.findChildren(QDialog) if hasattr(each, "picker"))
    chooser.picker.search.setText("МСК-50 зона 2")
    chooser.accept()
    assert "+x_0=2250000" in dialog.mainWidget().wrappers["TARGET_CRS"].parameterValue().toProj()
    dialog.close()


def again_and_again(user):
    pick_a_system(user)
    for turn in range(3):
        for algorithm, given, _ in calls_in(user.folder):
            results = user.run(algorithm, picture=algorithm, OUTPUT="TEMPORARY_OUTPUT", **given)
            assert results["OUTPUT"].isValid(), results
        if turn == 1:
            utils.unloadPlugin("pz90")
            assert QgsApplication.processingRegistry().providerById("pz90") is None
            assert utils.loadPlugin("pz90")
            assert utils.startPlugin("pz90")
    assert results["OUTPUT"].renderer().type() == "singlebandpseudocolor"
    user.look_at(results["OUTPUT"])
    user.photograph("window")

    for algorithm, given, suffix in calls_in(user.folder):
        files = [user.folder / f"{algorithm}-{row}.{suffix}" for row in range(2)]
        log = user.run_batch(algorithm, *({**given, "OUTPUT": str(file)} for file in files))
        assert all(file.exists() for file in files), log


def every_algorithm(user):
    """In Russian, in a folder with an awkward name."""
    (folder,) = user.folder.glob("Мои*")
    for algorithm in calls.CALLS:
        results = user.run(algorithm, picture=algorithm, **calls.call_in(folder, algorithm))
        assert "Traceback" not in results["log"], results["log"]
        for layer in user.project.mapLayers().values():
            assert layer.isValid(), algorithm
            user.look_at(layer)
        user.photograph(f"{algorithm}-map")
        user.start_again()
