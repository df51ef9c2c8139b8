"""CRSs between QGIS and the core."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from pz90_core.frames.crs.names import crs_definition, is_own_name

from .. import compat
from .worker import Worker


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """What the core takes for this CRS."""
    return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(compat.WKT2)


def qgis_crs(
    worker: Worker, name: Any, as_qgis_reads_it: QgsCoordinateReferenceSystem | None = None
) -> QgsCoordinateReferenceSystem:
    """The CRS of a name that the core knows. QGIS's reading serves for a layer's id, `ProjectCrs` and the like."""
    if as_qgis_reads_it is not None and as_qgis_reads_it.isValid() and not worker.call(is_own_name, name):
        return as_qgis_reads_it
    return QgsCoordinateReferenceSystem(worker.call(crs_definition, name))
