"""Start QGIS without a window, with the plugin installed from a freshly built zip into a scratch profile."""

from __future__ import annotations

import atexit
import gc
import os
import sys
import zipfile
from pathlib import Path
from typing import Any

from . import package

_alive: list[Any] = []


def install_plugin(profile: Path) -> Path:
    """Unzip the plugin into a profile folder, and give the folder that holds it."""
    plugins = profile / "python" / "plugins"
    with zipfile.ZipFile(package.build(profile / "pz90.zip")) as archive:
        archive.extractall(plugins)
    return plugins


def _stop_qgis(application: Any) -> None:
    from qgis.core import QgsMapLayer, QgsProject
    from qgis.PyQt import sip

    # QGIS never frees a failed algorithm's traceback, which holds its caller's layers and projects,
    # and a layer that outlives GDAL's drivers crashes as it closes.
    for each in gc.get_objects():
        if issubclass(type(each), (QgsMapLayer, QgsProject)) and not sip.isdeleted(each) and sip.ispyowned(each):
            sip.delete(each)
    application.exitQgis()  # without it, QGIS 3.40 sometimes crashes on exit


def start_qgis(profile: Path) -> Any:
    """Afterwards `processing.run("pz90:...")` works. Gives the plugin."""
    os.environ.update(QT_QPA_PLATFORM="offscreen", PROJ_NETWORK="OFF", QGIS_CUSTOM_CONFIG_PATH=str(profile))
    from qgis.core import QgsApplication

    application = QgsApplication([], True, str(profile))
    application.initQgis()
    atexit.register(_stop_qgis, application)
    application.createDatabase()  # of the user's CRSs
    sys.path[:0] = [str(install_plugin(profile)), str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins")]
    import pz90
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = pz90.classFactory(None)
    plugin.initProcessing()
    _alive.extend([application, plugin])
    return plugin
