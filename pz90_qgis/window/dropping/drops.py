"""Files dropped on the QGIS window. Extracts and catalogues are known by their content; QGIS gets all others."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsRasterLayer
from qgis.gui import QgsCustomDropHandler
from qgis.PyQt.QtCore import QTimer

from pz90_core.base.messages import tr

from ..core_thread import CoreThread
from ..dialogs import Dialogs
from ..message_bar import Question

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".txt", ".xyz", ".dat")
_RECEIVER_SUFFIXES = (".pos", ".nmea", ".nma", ".log", ".mrk", ".llh", ".wpt", ".plt")
_INSTRUMENT_SUFFIXES = (".sdr", ".gsi", ".raw", ".pnt", ".kat", ".prn", *_RECEIVER_SUFFIXES)
_EXTRACT, _CATALOGUE, _TABLE = "extract", "catalogue", "table"
_LARGEST_LIST = 2_000_000  # bytes; GDAL reads all of a text to open it as a raster


class Drops(QgsCustomDropHandler):
    """A catalogue that QGIS can open as a table is left to it, and gets an offer; any other opens in its preview."""

    def __init__(self, iface: Any, dialogs: Dialogs) -> None:
        super().__init__()
        self._iface, self._dialogs, self._thread = iface, dialogs, CoreThread()
        self._waiting: list[tuple[str, str]] = []
        self._questions: list[Question] = []
        # QGIS hands over the files of a drop one by one.
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._open)
        iface.registerCustomDropHandler(self)

    def remove(self) -> None:
        self._timer.stop()
        self._thread.stop()
        for question in self._questions:
            question.withdraw()
        self._iface.unregisterCustomDropHandler(self)

    def handleFileDrop(self, file: str | None) -> bool:
        kind = self._kind(file) if file else None
        if file and kind is not None:
            self._waiting.append((kind, file))
            self._timer.start(0)
        return kind in (_EXTRACT, _CATALOGUE)

    def _kind(self, file: str) -> str | None:
        from pz90_core.jobs.lookup.catalogue_guess import has_points, is_catalogue

        from .extracts import is_dropped_extract

        if is_dropped_extract(file):
            return _EXTRACT
        if not (file.lower().endswith((*TABLE_SUFFIXES, *_INSTRUMENT_SUFFIXES)) and Path(file).is_file()):
            return None
        if _is_for_qgis(file):
            return _TABLE if self._thread.call(is_catalogue, file) else None
        return _CATALOGUE if self._thread.call(has_points, file) else None

    def _open(self) -> None:
        from .catalogues import show_catalogue
        from .extracts import open_extracts

        waiting, self._waiting = self._waiting, []
        if extracts := [file for kind, file in waiting if kind == _EXTRACT]:
            open_extracts(self._iface, extracts)
        catalogues = [(kind, file) for kind, file in waiting if kind != _EXTRACT]
        self._questions = [question for question in self._questions if question.is_open]
        for kind, file in catalogues:
            show = partial(show_catalogue, self._iface, self._dialogs, file)
            if kind == _CATALOGUE and len(catalogues) == 1:
                show()
            else:
                text = tr("“{name}” looks like a catalogue of coordinates.", name=Path(file).name)
                self._questions.append(Question(self._iface, text, tr("Put it on the map…"), show))


def _is_for_qgis(file: str) -> bool:
    """GDAL takes any rows of three numbers for a raster, and then refuses those that are no grid."""
    from osgeo import gdal

    driver = gdal.IdentifyDriver(file)
    if driver is None or driver.ShortName != "XYZ":
        return driver is not None
    if file.lower().endswith((".csv", ".tsv")) or Path(file).stat().st_size > _LARGEST_LIST:
        return True
    return QgsRasterLayer.isValidRasterFileName(file)
