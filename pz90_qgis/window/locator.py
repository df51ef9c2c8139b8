"""Coordinates and the names of map sheets in QGIS's search bar."""

from __future__ import annotations

import json
import re
from typing import Any

from qgis.core import QgsLocatorFilter, QgsLocatorResult

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import tr

from .. import resources
from ..running.crs import crs_text
from .core_thread import CoreThread
from .map_view import Degrees, go_to, viewed_place
from .message_bar import say, without_options

_MOST_RESULTS = 60
# Every search in QGIS comes here, and one for a tool or a layer need not load the core.
_MAY_BE_PLACE = re.compile(r"\d\D+\d|^\W*(?:[IVX]+-)?[^\W\d]{1,2}[\s-]\d")


class Locator:
    def __init__(self, iface: Any) -> None:
        self._iface, self._thread = iface, CoreThread()
        self.filter = PlaceFilter(iface, self._thread)
        iface.registerLocatorFilter(self.filter)

    def remove(self) -> None:
        self._iface.deregisterLocatorFilter(self.filter)
        self._thread.stop()


class PlaceFilter(QgsLocatorFilter):
    """QGIS calls `prepare` and `triggerResult` in the main thread, and `fetchResults` in one of its own."""

    def __init__(self, iface: Any, thread: CoreThread) -> None:
        super().__init__()
        self._iface, self._thread = iface, thread
        self._map: tuple[str, Degrees | None] = ("", None)

    def clone(self) -> PlaceFilter:
        return PlaceFilter(self._iface, self._thread)

    def name(self) -> str:
        return "pz90"

    def prefix(self) -> str:
        return "pz90"

    def displayName(self) -> str:
        return tr("Coordinates and map sheets")

    def priority(self) -> Any:
        return QgsLocatorFilter.Priority.High

    def prepare(self, text: str, context: Any) -> list[str]:
        if _MAY_BE_PLACE.search(text):
            canvas = self._iface.mapCanvas()
            self._map = crs_text(canvas.mapSettings().destinationCrs()), viewed_place(canvas)
        return []

    def fetchResults(self, text: str, context: Any, feedback: Any) -> None:
        if not _MAY_BE_PLACE.search(text) or feedback.isCanceled():
            return
        try:
            found = self._thread.call(_search, text, *self._map, feedback.isCanceled)
            rows = [(each.title, each.place, each.outline) for each in found[:_MOST_RESULTS]]
        except Pz90Error as error:
            rows = [(without_options(str(error)), "", ())]
        for rank, (title, place, outline) in enumerate(rows):
            result = QgsLocatorResult()
            result.filter, result.displayString, result.description = self, title, place
            result.icon, result.score = resources.icon(), 1 - rank / (2 * _MOST_RESULTS)
            result.userData = json.dumps(outline)
            self.resultFetched.emit(result)

    def triggerResult(self, result: QgsLocatorResult) -> None:
        outline = json.loads(result.userData)
        try:
            if not outline:
                raise Pz90Error(result.displayString)
            go_to(self._iface.mapCanvas(), self._thread, outline, is_frame=len(outline) > 1)
        except Pz90Error as error:
            say(self._iface, str(error), is_warning=True)


def _search(text: str, crs: str, view: Degrees | None, is_cancelled: Any) -> list[Any]:
    from pz90_core.jobs.lookup.place_search import search_places

    return [] if is_cancelled() else search_places(text, crs, view)
