"""Keeps the database's codes out of a saved project. Without the database, QGIS drops the datum of such a CRS."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject, QgsReadWriteContext


class PortableProject:
    def __init__(self, project: QgsProject) -> None:
        self._project = project
        project.writeProject.connect(self._mend_project)
        project.writeMapLayer.connect(self._mend_layer)

    def stop(self) -> None:
        self._project.writeProject.disconnect(self._mend_project)
        self._project.writeMapLayer.disconnect(self._mend_layer)

    def _mend_project(self, document: Any) -> None:
        _strip_codes(document)
        # QGIS writes its operations after the last signal, and reads the first list of them that it finds.
        holder = document.createElement("pz90")
        self._project.transformContext().writeXml(holder, QgsReadWriteContext())
        if _strip_codes(holder):
            document.documentElement().appendChild(holder.firstChild())

    def _mend_layer(self, _layer: Any, element: Any, _document: Any) -> None:
        _strip_codes(element)


def _strip_codes(parent: Any) -> bool:
    """Whether there were any."""
    from pz90_core.frames.crs.names import portable_wkt  # not at QGIS's start
    from pz90_core.frames.crs.saved import AUTHORITY

    crss, has_codes = parent.elementsByTagName("spatialrefsys"), False
    for crs in [crss.at(index) for index in range(crss.count())]:
        wkt = crs.firstChildElement("wkt").text()
        if portable_wkt(wkt) != wkt or crs.firstChildElement("authid").text().startswith(f"{AUTHORITY}:"):
            for name, text in {"wkt": portable_wkt(wkt), "authid": "", "srsid": "0", "srid": "0"}.items():
                crs.firstChildElement(name).firstChild().setNodeValue(text)
            has_codes = True
    return has_codes
