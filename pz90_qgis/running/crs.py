"""CRSs between QGIS and the core."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem

from .. import compat
from .worker import Worker


def crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """What the core takes for this CRS."""
    return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt(compat.WKT2)


def qgis_crs(
    worker: Worker, name: Any, as_qgis_reads_it: QgsCoordinateReferenceSystem | None = None
) -> QgsCoordinateReferenceSystem:
    """The CRS of a name that the core knows. QGIS's reading serves for a layer's id, `ProjectCrs` and the like."""
    from pz90_core.frames.crs.names import crs_definition, is_own_name  # not at QGIS's start

    if as_qgis_reads_it is not None and as_qgis_reads_it.isValid() and not worker.call(is_own_name, name):
        return as_qgis_reads_it
    return QgsCoordinateReferenceSystem(worker.call(crs_definition, name))


def is_on_earth(crs: QgsCoordinateReferenceSystem) -> bool:
    """Not MapInfo's NonEarth, nor a GeoPackage's undefined CRS, which QGIS may hold as valid."""
    if crs.authid().startswith("EPSG:"):
        return True
    is_undefined = crs.description().startswith("Undefined") or '["Undefined ' in crs.toWkt(compat.WKT2)[:30]
    return crs.isValid() and not is_undefined and not crs.toWkt(compat.WKT2).startswith(("ENGCRS", "LOCAL_CS"))
