import shutil

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsVectorLayer,
)

from ...frames.routes.test_links import ntv2
from ..support import make_layer, vertices
from .files import CASES, CORNER, CORNER_WGS84, MILLIMETRE, nearest, read, write_mif

NAMED, SWAPPED = {"SOURCE_CRS": "MSK-50/2"}, {"SWAP_AXES": True}
RING = "2220000 470000 2220040 470000 2220040 470030 2220000 470000"


def to_wgs84(run, source, **options):
    source = str(CASES / source) if isinstance(source, str) else source
    return run("reproject", INPUT=source, TARGET_CRS="EPSG:4326", **options)["OUTPUT"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("qgis_saved.shp", {}),
        ("esri_msk.shp", {}),
        ("esri_krass.shp", NAMED),
        ("mi1001.mif", {}),
        ("mi1013.mif", {}),
        ("mi1013_t.tab", {}),
        ("minon.mif", NAMED),
        ("minon_t.tab", {"SOURCE_CRS": "МСК-50"}),
        ("noprj.shp", NAMED),
        ("plan.dxf", NAMED),
        ("esri_msk_swapped.shp", SWAPPED),
        ("plan_swapped.dxf", {**NAMED, **SWAPPED}),
    ],
)
def test_every_case_lands_on_the_parcel(run, name, options):
    result = to_wgs84(run, name, **options)
    assert nearest(vertices(result), CORNER_WGS84) < MILLIMETRE
    assert result.featureCount() == len(read(CASES / name)[1])
    texts = " ".join([*result.fields().names(), *(str(each.attributes()) for each in result.getFeatures())])
    assert ("Границы" if name.endswith("dxf") else "Вид") in texts


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("noprj.shp", r"\. The coordinates fit: MSK-50/2 \(Moscow"),  # by its cadastral numbers
        ("plan_swapped.dxf", r"With X and Y swapped, the coordinates fit: [^.]*MSK-50/2,"),
        ("esri_msk_swapped.shp", "fit this CRS with X and Y swapped"),
    ],
)
def test_a_refusal_names_the_parameters_and_the_likely_systems(run, name, advice):
    with pytest.raises(QgsProcessingException, match=advice) as refusal:
        to_wgs84(run, name)
    assert refusal.match("SOURCE_CRS.*SWAP_AXES")


def test_an_ntv2_grid_takes_the_place_of_the_standard(run, tmp_path):
    grid = str(ntv2(tmp_path / "a.gsb", 0.125, -6.75))
    result = to_wgs84(run, make_layer("Point", "EPSG:4284", ["Point (38 55)"]), SHIFT_GRID=grid)
    assert vertices(result)[0][:2] == pytest.approx((38 - 6.75 / 3600, 55 + 0.125 / 3600), abs=1e-9)


def test_a_crs_that_the_user_assigned_goes_before_the_files(run):
    layer = QgsVectorLayer(str(CASES / "mi1013.mif"))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    assert vertices(to_wgs84(run, layer, CHECK=False))[0][0] == pytest.approx(CORNER[0] / 111319.4908)


def test_every_algorithm_on_a_layer_takes_its_crs():
    algorithms = QgsApplication.processingRegistry().providerById("pz90").algorithms()
    on_layers = [each for each in algorithms if getattr(each.parameterDefinition("INPUT"), "type", str)() == "source"]
    lacking = {each.name() for each in on_layers if each.parameterDefinition("SWAP_AXES") is None}
    assert len(on_layers) > 15 and lacking <= {"identifysystem", "baselines"}  # which need no CRS of the layer


@pytest.mark.parametrize(
    ("charset", "encoding"), [("Neutral", "cp1251"), ("Neutral", "utf-8"), ("WindowsCyrillic", "cp1251")]
)
def test_a_mif_is_read_word_by_word_as_mapinfo_reads_it(run, tmp_path, charset, encoding):
    data = "Region \n1\n4\n" + RING.replace(" ", "\n") + f"\n  Pen (1,2,0)\nPLINE 4 {RING}\nnone"
    rows, columns = ['"сад"', '"огород"', '""'], ["Вид угодья Char(20)"]
    path = write_mif(tmp_path / "a.mif", data, rows, columns=columns, charset=charset, encoding=encoding)
    found = list(to_wgs84(run, path).getFeatures())
    assert [each["Вид_угодья"] for each in found[:2]] == ["сад", "огород"]
    assert [len(list(each.geometry().vertices())) for each in found] == [4, 4, 0]


def test_a_selection_holds_when_the_file_is_read_again(run, project):
    layer = project.addMapLayer(QgsVectorLayer(str(CASES / "noprj.shp")))
    layer.selectByIds([1])
    (found,) = to_wgs84(run, QgsProcessingFeatureSourceDefinition(layer.id(), True), **NAMED).getFeatures()
    assert found["KN"].endswith(":2") and "Вид" in found.fields().names()


def test_a_cut_off_file_is_refused(run, tmp_path):
    path = write_mif(tmp_path / "a.mif", "Point 2220000 470000\nPoint 2220001 470000", ["1"])
    with pytest.raises(QgsProcessingException, match="only 1 of its 2"):
        to_wgs84(run, path)
    for file in CASES.glob("esri_msk.*"):
        shutil.copyfile(file, tmp_path / file.name)
    shapes = tmp_path / "esri_msk.shp"
    shapes.write_bytes(shapes.read_bytes()[:-40])
    with pytest.raises(QgsProcessingException, match="468 bytes of 508"):
        to_wgs84(run, str(shapes))
