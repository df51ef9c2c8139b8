import shutil
import zipfile

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsVectorLayer

from ..support import make_layer, vertices
from .files import CASES, CORNER_WGS84, MILLIMETRE, nearest, read


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for stem in ("mi1013_t", "noprj", "plan"):
        for file in CASES.glob(f"{stem}.*"):
            shutil.copyfile(file, tmp_path / "in" / file.name)
    (tmp_path / "in" / "scan.tab").write_text('!table\nDefinition Table\n  File "scan.tif"\n  Type "RASTER"\n')
    return tmp_path / "in"


def test_a_folder_keeps_its_names_and_formats(run, log, folder, tmp_path):
    call = {"FOLDER": str(folder), "TARGET_CRS": "EPSG:4326", "OUTPUT": str(tmp_path / "out")}
    with pytest.raises(QgsProcessingException, match=r"layer “noprj”.*SOURCE_CRS.*MSK-50/2"):
        run("reprojectlayers", **call)
    assert not (tmp_path / "out").exists()
    results = run("reprojectlayers", SOURCE_CRS="MSK-50/2", **call)["LAYERS"]
    assert results == [str(tmp_path / "out" / name) for name in ("mi1013_t.tab", "noprj.shp", "plan.dxf")]
    assert all(nearest(read(path)[1][0].vertices, CORNER_WGS84) < MILLIMETRE for path in results)
    assert "keep their own: mi1013_t" in log.text and "raster in scan.tab" in log.text
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("reprojectlayers", **{**call, "OUTPUT": str(folder)})


def test_a_geopackage_keeps_its_tables_together_with_their_styles(run, log, tmp_path, project):
    path = str(tmp_path / "дело.gpkg")
    parcels = str(CASES / "esri_msk.shp")
    gdal.VectorTranslate(path, parcels, options="-nln участки -select KN -lco GEOMETRY_NAME=shape")
    gdal.VectorTranslate(path, str(CASES / "curves.gpkg"), options="-update -nln дуги")
    gdal.VectorTranslate(path, parcels, options="-update -select KN -nln список -nlt NONE")
    styled = QgsVectorLayer(f"{path}|layername=участки")
    styled.setFieldAlias(1, "Кадастровый номер")
    styled.saveStyleToDatabase("default", "", True, "")
    results = run("reprojectlayers", INPUT=[path], TARGET_CRS="EPSG:4326", OUTPUT=str(tmp_path / "out"))["LAYERS"]
    layers = {each.partition("дело.gpkg|layername=")[2]: QgsVectorLayer(each) for each in results}
    assert {name: layer.featureCount() for name, layer in layers.items()} == {"участки": 3, "дуги": 1, "список": 3}
    assert nearest(vertices(layers["участки"]), CORNER_WGS84) < MILLIMETRE
    assert layers["участки"].attributeAlias(1) == "Кадастровый номер"
    assert "Layers: 3" in log.text
    run("reproject", INPUT=path)
    assert "Only the first layer" in log.warnings[-1]


def test_layers_of_a_project_get_safe_and_distinct_files(run, tmp_path, project):
    layers = [project.addMapLayer(make_layer("Point", "EPSG:4284", ["Point (37 55)"], n=[n])) for n in (1, 2)]
    for layer in layers:
        layer.setName("../50:15 КПТ")
    call = {"INPUT": [layer.id() for layer in layers], "FORMAT": 3, "OUTPUT": str(tmp_path)}
    results = run("reprojectlayers", load=True, **call)["LAYERS"]
    assert results == [str(tmp_path / name) for name in ("_50_15 КПТ.tab", "_50_15 КПТ_2.tab")]
    assert [read(path)[1][0].values["n"] for path in results] == [1, 2]
    assert len(project.mapLayersByName("../50:15 КПТ — GSK-2011")) == 2


def test_the_layers_that_qgis_makes_of_one_drawing_go_back_into_one(run, tmp_path, project):
    layers = [QgsVectorLayer(f"{CASES / 'plan.dxf'}|geometrytype={each}", each) for each in ("Point", "LineString")]
    call = {"INPUT": project.addMapLayers(layers), "SOURCE_CRS": "MSK-50/2", "OUTPUT": str(tmp_path)}
    (result,) = run("reprojectlayers", TARGET_CRS="EPSG:28407", **call)["LAYERS"]
    assert [row.values["Layer"] for row in read(result)[1]] == ["Границы"] * 2


def test_no_shapefile_of_a_zip_is_passed_over(run, log, tmp_path):
    with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
        for name in ("roads", "parcels"):
            for file in CASES.glob("esri_msk.*"):
                archive.write(file, name + file.suffix)
    call = {"TARGET_CRS": "EPSG:4326", "OUTPUT": str(tmp_path / "out")}
    results = run("reprojectlayers", INPUT=[str(tmp_path / "both.zip")], **call)["LAYERS"]
    assert [nearest(vertices(QgsVectorLayer(each)), CORNER_WGS84) < MILLIMETRE for each in results] == [True, True]
    run("reproject", INPUT=str(tmp_path / "both.zip"))
    assert "Only the first layer" in log.text
