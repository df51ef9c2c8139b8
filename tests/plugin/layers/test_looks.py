import shutil

import pytest
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsEditorWidgetSetup,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsSymbol,
    QgsVectorLayerSimpleLabeling,
)

from tools.window import run_in_window

from ..support import make_layer
from .files import CASES

FIELD = "Класс_пункта_сети"


def dressed_layer(project):
    layer = make_layer("PointZ", "EPSG:4284", ["PointZ (38 55.77 165)"], **{FIELD: ["1"], "H": [1.5]})
    layer.setName("Пункты")
    category = QgsRendererCategory("1", QgsSymbol.defaultSymbol(layer.geometryType()), "первый")
    layer.setRenderer(QgsCategorizedSymbolRenderer(FIELD, [category]))
    labels = QgsPalLayerSettings()
    labels.fieldName = FIELD
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
    layer.setFieldAlias(1, "Отметка")
    layer.setEditorWidgetSetup(1, QgsEditorWidgetSetup("Range", {"Max": 9000}))
    return project.addMapLayer(layer)


def assert_dressed(layer):
    at = layer.fields().indexOf("H")
    assert [each.label() for each in layer.renderer().categories()] == ["первый"]
    assert layer.labelsEnabled() and layer.labeling().settings().fieldName == FIELD
    assert next(layer.getFeatures())[FIELD] == "1"
    assert (layer.attributeAlias(at), layer.editorWidgetSetup(at).type()) == ("Отметка", "Range")


@pytest.mark.parametrize("suffix", [None, "gpkg", "shp"])
def test_a_result_has_the_look_and_the_name_of_its_source(run, project, tmp_path, suffix):
    output = str(tmp_path / f"a.{suffix}") if suffix else "TEMPORARY_OUTPUT"
    run("reproject", load=True, INPUT=dressed_layer(project), TARGET_CRS="MSK-50/2", OUTPUT=output)
    (result,) = project.mapLayersByName("Пункты — MSK-50 zone 2")
    assert_dressed(result)
    run("reproject", load=True, INPUT=result, TARGET_CRS="EPSG:4326")
    assert_dressed(*project.mapLayersByName("Пункты — WGS 84"))


def test_so_has_one_with_new_heights(run, project):
    source = dressed_layer(project)
    run("convertheights", load=True, INPUT=source)
    (result,) = (layer for layer in project.mapLayers().values() if layer is not source)
    assert result.name().startswith("Пункты — ")
    assert_dressed(result)


def test_and_in_a_dialog_and_a_batch_run_of_the_real_window(tmp_path):
    for file in CASES.glob("esri_msk.*"):
        shutil.copy(file, tmp_path)
    run_in_window("tests.plugin.layers.scenarios:results_look_like_their_source", tmp_path, "ru_RU")
    assert (tmp_path / "many" / "Участки.shp").exists()
