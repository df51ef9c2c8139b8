"""The tutorial of docs/extracts.md in the real QGIS window."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtWidgets import QDockWidget

from .sample_extract import QUARTER
from .user import User
from .walks import extract_to_the_map


def extract_to_catalogue(user: User) -> Any:
    """Gives the layer of parcels."""
    user.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    parcels = extract_to_the_map(user)
    user.look_at(parcels, 1.5)
    user.photograph("extract")
    parcels.selectByExpression(f"cad_number = '{QUARTER}:1'")
    user.run(
        "exportcatalogue",
        INPUT=QgsProcessingFeatureSourceDefinition(parcels.id(), selectedFeaturesOnly=True),
        NAME_FIELD="cad_number",
        TARGET_CRS="EPSG:20907",
        OUTPUT=str(user.folder / "corners.csv"),
    )
    return parcels
