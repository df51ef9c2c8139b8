"""What a layer already says of the parameters of an algorithm that is opened on it."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer, QgsWkbTypes

from pz90_core.base.errors import Pz90Error
from pz90_core.formats.catalogue.columns import HEIGHT, NAME
from pz90_core.formats.catalogue.titles import Z, read_title
from pz90_core.formats.records import ELLIPSOIDAL, NORMAL
from pz90_core.frames.crs.names import crs_definition
from pz90_core.frames.routes.links import any_system
from pz90_core.jobs.lookup.placement import usual_target

from ..parameters.route_parameters import DIRECTIONS, HEIGHTS
from ..running.crs import crs_text
from ..running.layer_files import layer_file
from ..running.layer_records import layer_record
from .core_thread import CoreThread
from .layer_samples import sample_points


def known_parameters(algorithm: str, layer: Any, thread: CoreThread) -> dict[str, Any]:
    found: dict[str, Any] = {"INPUT": layer}
    heights = _kind_of_z(layer, thread)
    if algorithm.startswith("reproject") and (target := _target(layer, thread)):
        found["TARGET_CRS"] = target
        if heights == ELLIPSOIDAL:
            found["TO_HEIGHT"] = list(HEIGHTS).index(NORMAL)
    if algorithm == "convertheights":
        fields = [] if QgsWkbTypes.hasZ(layer.wkbType()) else _titled(layer, HEIGHT, Z)
        if fields:
            found["HEIGHT_FIELD"], heights = fields[0], read_title(fields[0]).height
        found["DIRECTION"] = list(DIRECTIONS).index(NORMAL if heights in (None, ELLIPSOIDAL) else ELLIPSOIDAL)
    if algorithm == "exportcatalogue":
        names = [name for name in layer.fields().names() if name == "cad_number"] + _titled(layer, NAME)
        found.update(NAME_FIELD=next(iter(names), None), OUTPUT=str(_free_name(layer)))
    return found


def _kind_of_z(layer: Any, thread: CoreThread) -> str | None:
    if isinstance(layer, QgsVectorLayer) and QgsWkbTypes.hasZ(layer.wkbType()):
        with suppress(Pz90Error):  # the algorithm will say what is wrong
            return layer_record(layer).height or thread.call(any_system, crs_text(layer.crs())).height
    return None


def _target(layer: Any, thread: CoreThread) -> QgsCoordinateReferenceSystem | None:
    """The map's system, where it is a surveyor's and holds the layer; else the MSK of the place."""
    own, shown = crs_text(layer.crs()), crs_text(QgsProject.instance().crs())
    name = thread.call(usual_target, own, sample_points(layer), [shown] * bool(shown))
    if name is None:
        return None
    return (
        QgsProject.instance().crs()
        if name == shown
        else QgsCoordinateReferenceSystem(thread.call(crs_definition, name))
    )


def _titled(layer: QgsVectorLayer, *roles: str) -> list[str]:
    """The surest first, and ellipsoidal heights before a bare H, which beside them is a normal one."""
    titles = (read_title(name) for name in layer.fields().names())
    ranked = sorted(titles, key=lambda title: (title.height != ELLIPSOIDAL, title.rank))
    return [title.text for title in ranked if title.role in roles]


def _free_name(layer: Any) -> Path:
    """Beside the layer's file, or the project's, and never that of a file which is there."""
    file = layer_file(layer)
    folder = file.parent if file else Path(QgsProject.instance().absolutePath() or Path.home())
    stem = "".join("_" if letter in '\\/:*?"<>|' else letter for letter in layer.name())[:100]
    names = (folder / f"{stem}{f' ({number})' * (number > 1)}.xlsx" for number in range(1, 10_000))
    return next(name for name in names if not name.exists())
