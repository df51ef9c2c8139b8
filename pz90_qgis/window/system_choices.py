"""The systems that the calculator lists, and the two dialogs that add to them."""

from __future__ import annotations

from contextlib import suppress
from typing import Callable

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsProjectionSelectionDialog
from qgis.PyQt.QtWidgets import QDialog, QWidget

from pz90_core.base.errors import Pz90Error
from pz90_core.base.messages import local_terms, tr
from pz90_core.frames.crs.saved import saved_systems

from ..running.crs import crs_text
from ..running.system_picker import SystemDialog

Take = Callable[[str, str], None]  # a system as the core takes it, and its title


def usual_systems() -> dict[str, str]:
    found = {"WGS84": "WGS 84"}
    for datum in ("GSK-2011", "SK-42", "SK-95"):
        found[datum] = local_terms(datum)
        for suffix, width in (("gk", 6), ("3gk", 3)):
            found[f"{datum}/{suffix}"] = tr("{datum}, {width:g}° zones", datum=datum, width=width)
    for datum in ("PZ-90.11", "GSK-2011", "WGS 84"):
        found[f"{datum}/xyz"] = f"{local_terms(datum)} xyz"
    found.update({datum: local_terms(datum) for datum in ("PZ-90.11", "ITRF2014")})
    with suppress(Pz90Error):  # the calculation names the damage
        found.update({saved.name: saved.name for saved in saved_systems()})
    return found


def crs_entry(crs: QgsCoordinateReferenceSystem) -> tuple[str, str]:
    text = crs_text(crs)
    if text == "EPSG:4326":
        return "WGS84", "WGS 84"
    return text, local_terms(crs.description() or text.partition('"')[2].partition('"')[0]) or tr("own CRS")


def further_choices() -> dict[str, Callable[[QWidget, Take], None]]:
    return {tr("Built-in local systems") + "…": _pick_built_in, tr("Another CRS…"): _pick_crs}


def _pick_built_in(parent: QWidget, take: Take) -> None:
    dialog = SystemDialog(parent)
    _open(dialog, lambda: take(chosen.name, chosen.title) if (chosen := dialog.picker.system()) else None)


def _pick_crs(parent: QWidget, take: Take) -> None:
    dialog = QgsProjectionSelectionDialog(parent)
    _open(dialog, lambda: take(*crs_entry(dialog.crs())) if dialog.crs().isValid() else None)


def _open(dialog: QDialog, on_accept: Callable[[], object]) -> None:
    dialog.accepted.connect(on_accept)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()
