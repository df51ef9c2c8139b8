import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsVectorLayer

from pz90_core import Transformer

from ...frames.epochs.test_motion import MDVJ, PRINTED, VELOCITY
from ..support import make_layer, vertices

MOSCOW = ["Point(37.6 55.7)"]


def test_the_handbooks_example_with_fields(run, tmp_path):
    columns = {key: [value] for key, value in zip(("VX", "VY", "VZ"), VELOCITY)}
    layer = make_layer("PointZ", "EPSG:5332", ["PointZ({} {} {})".format(*MDVJ)], measured=["01.01.2005"], **columns)
    given = {"EPOCH_FIELD": "measured", "TO_EPOCH": 2013.9, "UNCERTAINTY": True, "OUTPUT": str(tmp_path / "a.gpkg")}
    result = QgsVectorLayer(run("reproject", INPUT=layer, TARGET_CRS="PZ-90.11/xyz", **given)["OUTPUT"])
    assert vertices(result)[0] == pytest.approx(PRINTED, abs=1e-4)
    feature = next(result.getFeatures())
    assert (result.crs().coordinateEpoch(), feature["new_epoch"]) == (2013.9, 2013.9) and 0 < feature["sigma"] < 0.005


def test_the_layers_own_epoch_is_taken(run):
    layer = make_layer("Point", "EPSG:9000", MOSCOW)
    with pytest.raises(QgsProcessingException, match="needs the epoch"):
        run("propagateepoch", INPUT=layer, TO_EPOCH=2011)
    later = run("propagateepoch", INPUT=layer, FROM_EPOCH=2020, TO_EPOCH="2025-01-01")["OUTPUT"]
    found = run("reproject", INPUT=later, TARGET_CRS="EPSG:7683")["OUTPUT"]
    expected = Transformer.from_crs(9000, 7683, always_xy=True, from_epoch=2020).transform(37.6, 55.7)
    assert vertices(found)[0][:2] == pytest.approx(expected, abs=1e-9) and found.crs().coordinateEpoch() == 2011


def test_layers_of_stations_and_plates(run):
    stations = make_layer("Point", "EPSG:9000", MOSCOW, vn_mm=[12.0], ve_mm=[25.0])
    results = run(
        "velocities",
        EXTENT="37.6,38,55.7,56 [EPSG:4326]",
        STEP="0.1",
        FRAME="EPSG:9000",
        STATIONS=stations,
        ARROWS="TEMPORARY_OUTPUT",
    )
    assert QgsRasterLayer(results["OUTPUT"]).bandCount() == 3
    arrow = min(results["ARROWS"].getFeatures(), key=lambda feature: feature["sigma_mm"])
    assert (arrow["vn_mm"], arrow["ve_mm"]) == pytest.approx((12, 25), abs=0.1)
    plates = make_layer("Polygon", "EPSG:4326", ["Polygon((30 50, 40 50, 40 60, 30 60, 30 50))"], code=["NOAM"])
    common = {"INPUT": make_layer("Point", "EPSG:9000", MOSCOW), "FROM_EPOCH": 2000, "TO_EPOCH": 2020}
    found, expected = (
        vertices(run("propagateepoch", **common, **how)["OUTPUT"])[0][:2]
        for how in ({"PLATES": plates}, {"PLATE": "NOAM"})
    )
    assert np.array_equal(found, expected)
