"""Played inside the real QGIS window by test_looks.py."""

from qgis.core import QgsPalLayerSettings, QgsVectorLayerSimpleLabeling
from qgis.PyQt.QtGui import QColor


def results_look_like_their_source(user):
    source, labels = user.open_layer("esri_msk.shp"), QgsPalLayerSettings()
    labels.fieldName = "Вид"
    source.setName("Участки")
    source.renderer().symbol().setColor(QColor("#88cc66"))
    source.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    source.setLabelsEnabled(True)
    source.setFieldAlias(0, "Кадастровый номер")
    user.run("reproject", INPUT=source, TARGET_CRS="EPSG:20907", OUTPUT="TEMPORARY_OUTPUT")
    row = {"INPUT": source, "TARGET_CRS": "EPSG:20007", "OUTPUT": str(user.folder / "batch.tab")}
    user.run_batch("reproject", row, loads=True)
    many = {"INPUT": [source.id()], "TARGET_CRS": "EPSG:4326", "OUTPUT": str(user.folder / "many")}
    user.run("reprojectlayers", picture="many", **many)
    user.look_at(source)
    user.photograph("map")
    results = [layer for layer in user.project.mapLayers().values() if layer is not source]
    names = [f"Участки — {system}" for system in ("WGS 84", "ГСК-2011 / зона 7", "СК-95 / зона 7")]
    assert sorted(layer.name() for layer in results) == names, results
    for layer in results:
        assert layer.renderer().symbol().color().name() == "#88cc66", layer
        assert layer.labelsEnabled() and layer.attributeAlias(0) == "Кадастровый номер", layer
