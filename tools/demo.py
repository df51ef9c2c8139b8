"""Run the main algorithms on the samples in headless QGIS, and draw a map of them: `python -m tools.demo FOLDER`."""

from __future__ import annotations

import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback, QgsProject, QgsVectorLayer

from .demo_map import draw
from .headless import start_qgis
from .package import ROOT

SAMPLES = ROOT / "resources" / "sample"


class PrintedLog(QgsProcessingFeedback):
    def pushInfo(self, text: str) -> None:
        print(f"  {text}")

    def pushWarning(self, text: str) -> None:
        print(f"  Warning: {text}")


def load_result(algorithm: str, output: Path, **parameters: object) -> Any:
    import processing

    print(algorithm)
    processing.runAndLoadResults(algorithm, {**parameters, "OUTPUT": str(output)}, feedback=PrintedLog())
    return loaded(output)


def loaded(file: Path) -> Any:
    return next(layer for layer in QgsProject.instance().mapLayers().values() if file.name in layer.source())


def main(folder: Path) -> None:
    import processing

    folder.mkdir(parents=True, exist_ok=True)
    parcels, marks = str(SAMPLES / "parcels-msk.shp"), str(SAMPLES / "gnss-itrf2014.geojson")
    placed = {"INPUT": parcels, "SOURCE_CRS": "MSK-50/2"}
    in_msk = load_result("pz90:reproject", folder / "parcels-msk50.gpkg", **placed, TARGET_CRS="MSK-50/2")
    load_result("pz90:reproject", folder / "parcels-gsk2011.gpkg", INPUT=in_msk, TARGET_CRS="GSK-2011/gk7")
    official = load_result("pz90:reproject", folder / "parcels-wgs84.gpkg", INPUT=in_msk, TARGET_CRS="EPSG:32637")
    # The same by QGIS's own tool. With no window there is no map, so pz90 has put no routes into the project.
    unaided = folder / "parcels-qgis-default.gpkg"
    processing.run("native:reprojectlayer", {"INPUT": in_msk, "TARGET_CRS": official.crs(), "OUTPUT": str(unaided)})
    load_result("pz90:propagateepoch", folder / "marks-2011.gpkg", INPUT=marks, FROM_EPOCH=2025, TO_EPOCH=2011)
    contours = folder / "contours.gpkg"
    area = {"EXTENT": "34,42,53.5,58 [EPSG:4326]", "FRAME": "EPSG:7683", "GRAVITY_MODEL": "EGM2008-360"}
    quasigeoid = load_result("pz90:gravityraster", folder / "quasigeoid.tif", **area, CONTOURS=str(contours))
    draw(official, QgsVectorLayer(str(unaided)), quasigeoid, loaded(contours), folder / "map.png")
    QgsProject.instance().clear()
    print(f"The layers, the raster and map.png are in {folder}")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", category=DeprecationWarning)  # QGIS 3.22 has no other way to set a layout's fonts
    with tempfile.TemporaryDirectory() as profile:
        start_qgis(Path(profile))
        main(Path(sys.argv[1]).resolve())
