"""Keeps the saved systems in QGIS's list of user CRSs, each once."""

from __future__ import annotations

from contextlib import closing

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsMessageLog, QgsProcessingFeedback, QgsSettings

from pz90_core.base.errors import Pz90Error
from pz90_core.base.files import systems_path
from pz90_core.base.messages import tr

from ..running.worker import Worker

_MARK = " [pz90]"
_STAMP = "pz90/systems_listed"
WITH_ZONES = "pz90/zones_listed"  # QGIS's picker does not read the provider database
_ZONES = range(4, 33)
_MANY, _SECONDS_EACH = 60, 0.13  # QGIS searches all of PROJ's names for each user CRS


def _stamp() -> str:
    return str(systems_path().stat().st_mtime_ns) if systems_path().is_file() else ""


def _definitions(with_zones: bool) -> dict[str, str]:
    # Not at QGIS's start, which mostly finds nothing to catch up with.
    from pz90_core.frames.crs.local_crs import local_crs
    from pz90_core.frames.crs.saved import saved_systems
    from pz90_core.frames.crs.standard import zone_crs
    from pz90_core.frames.crs.zones import Zoning
    from pz90_core.frames.datums.definitions import PZ90_11

    zoning = Zoning(PZ90_11, 6)
    zones = {zoning.name(zone): zone_crs(zoning, zone) for zone in _ZONES if with_zones}
    systems = {saved.name: local_crs(saved) for saved in saved_systems()}
    return {name + _MARK: crs.to_wkt() for name, crs in {**zones, **systems}.items()}


def catch_up_with_saved_systems() -> None:
    """The command line and other profiles change the same file."""
    if QgsSettings().value(_STAMP, "") != _stamp():
        with closing(Worker(QgsProcessingFeedback())) as worker:
            try:
                update_picker(worker)
            except Pz90Error as error:
                QgsMessageLog.logMessage(str(error), "pz90")


def update_picker(worker: Worker) -> dict[str, str]:
    """Call it in the main thread. Gives each system's id in QGIS."""
    stamp, texts = _stamp(), worker.call(_definitions, QgsSettings().value(WITH_ZONES, False, type=bool))
    registry, ids = QgsApplication.coordinateReferenceSystemRegistry(), {}
    # All are made first: a change empties QGIS's cache, and the next new CRS then parses the whole list again.
    wanted = {}
    for index, (name, text) in enumerate(texts.items()):
        worker.feedback.show_progress(index / len(texts))
        worker.relay()
        wanted[name] = QgsCoordinateReferenceSystem(text)
    for listed in registry.userCrsList():
        if listed.name in wanted and listed.crs == wanted[listed.name]:
            ids[listed.name] = listed.id
            del wanted[listed.name]
        elif listed.name.endswith(_MARK):
            registry.removeUserCrs(listed.id)
    if len(texts) > _MANY:
        text = tr(
            "QGIS lists {count} of your systems, and reads them all once a session: about {seconds:.0f} s. "
            "To spare that, remove those you do not need."
        )
        worker.feedback.warn(text.format(count=len(texts), seconds=len(texts) * _SECONDS_EACH))
    ids.update({name: registry.addUserCrs(crs, name) for name, crs in wanted.items()})
    QgsSettings().setValue(_STAMP, stamp)
    return {name.removesuffix(_MARK): f"USER:{number}" for name, number in ids.items() if number > 0}
