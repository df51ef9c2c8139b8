import re
import shutil
from pathlib import Path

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
from .files import CASES, CORNER, CORNER_WGS84, MILLIMETRE, nearest, read, write_dxf, write_mif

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
    ("charset", "encoding"),
    [
        ("Neutral", "cp1251"),
        ("Neutral", "utf-8"),
        ("WindowsCyrillic", "cp1251"),
        ("WindowsCyrillic", "utf-8-sig"),
        ("WindowsCyrillic", "cp866"),
        ("WindowsLatin1", "cp1251"),
    ],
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


TWO_POINTS, COLUMNS = "Point 2220000 470000\nPoint 2220001 470000", ["Имя Char(5)", "Площадь Float", "Дата Date"]


@pytest.mark.parametrize(
    ("data", "corner"),
    [
        ("Point 2220000,75 470000,25", (2220000.75, 470000.25)),
        ("Point 2220000,470000", CORNER),
        ("Pline 2\n2220000,75 470000,25\n2220010,00 470000,00", (2220000.75, 470000.25)),
        ("Pline 2\n2220000,470000 2220010,470000", CORNER),
        ('Point 2220000 470000 Symbol (81, 0, 30, "Wingdings", 0, 0)', CORNER),
        ("Line 2220000 470000 2220010 470000 Pen (1,2,0)", CORNER),
        ('Text "Pen (1) 2" 2220000 470000 2220010 470002 Font ("Arial",0,0,0)', CORNER),
    ],
)
def test_a_mif_may_have_decimal_commas_and_its_pen_on_the_same_line(run, tmp_path, data, corner):
    result = run("reproject", INPUT=write_mif(tmp_path / "a.mif", data, ["1"]), TARGET_CRS="MSK-50/2")["OUTPUT"]
    assert vertices(result)[0][:2] == pytest.approx(corner, abs=0.001)


@pytest.mark.parametrize(
    ("row", "name", "area"),
    [
        ('"сад",1.5,20200131', "сад", 1.5),
        ('"сад","1 200,5",31.01.2020,', "сад", 1200.5),
        ('"СНТ ""Луч"", сад",1.5,2020-01-31', 'СНТ "Луч", сад', 1.5),
        ('"СНТ "Луч", сад",1.5,20200131\r\n', 'СНТ "Луч", сад', 1.5),
        (f'"{"я" * 300}",1.5,20200131', "я" * 300, 1.5),
        ('"труба 2"",1.5,20200131', 'труба 2"', 1.5),
    ],
    ids=range(6),
)
def test_a_mids_values_arrive_as_written(run, log, tmp_path, row, name, area):
    path = write_mif(tmp_path / "a.mif", TWO_POINTS, [row, '"",2,'], columns=COLUMNS)
    first, second = read(to_wgs84(run, path, OUTPUT=str(tmp_path / "a.gpkg")))[1]
    assert list(first.values.values()) == [name, area, "2020/01/31"] and second.values["Площадь"] == 2
    assert not log.warnings


def test_a_column_that_belies_its_type_is_kept_as_text(run, log, tmp_path):
    path = write_mif(tmp_path / "a.mif", TWO_POINTS, ["5012345678,нет", "7,2.5"], columns=["ИНН Integer", "S Float"])
    assert [each.attributes() for each in to_wgs84(run, path).getFeatures()] == [["5012345678", "нет"], ["7", "2.5"]]
    assert "ИНН, S" in log.warnings[0]


@pytest.mark.parametrize(
    ("data", "rows", "cause"),
    [
        (TWO_POINTS, ['"а",1,', '"б",2,', '"в",3,'], r"more rows \(3\)"),
        (TWO_POINTS, ['"а",1,', "сад, огород,2,20200131"], "line 2: the values number 4"),
        (f"None\nRegion 1\n3\n{RING}", ['"а",1,', '"б",2,'], "object 2 has more or fewer"),
        (f"Region 1\n4\n{RING}\n4\n{RING}", ['"а",1,'], "object 1 has more or fewer"),
    ],
    ids=range(4),
)
def test_a_mif_that_defies_its_own_counts_is_refused(run, tmp_path, data, rows, cause):
    with pytest.raises(QgsProcessingException, match=cause):
        to_wgs84(run, write_mif(tmp_path / "a.mif", data, rows, columns=COLUMNS))


def test_a_western_mif_is_not_taken_for_russian(run, tmp_path):
    options = {"columns": ["Nom Char(20)"], "charset": "WindowsLatin1", "encoding": "cp1252"}
    path = write_mif(tmp_path / "a.mif", TWO_POINTS, ['"à l\'été"', '"5°"'], **options)
    assert [each["Nom"] for each in to_wgs84(run, path).getFeatures()] == ["à l'été", "5°"]


def copied(stem, folder):
    folder.mkdir()
    return {file.suffix: shutil.copyfile(file, folder / file.name) for file in CASES.glob(f"{stem}.*")}


def test_a_table_is_read_by_its_bytes_where_it_states_a_wrong_code_page(run, tmp_path):
    tab, shapes = copied("mi1013_t", tmp_path / "a")[".tab"], copied("esri_msk", tmp_path / "b")
    tab.write_bytes(re.sub(rb"WindowsCyrillic|Neutral", b"WindowsLatin1", tab.read_bytes()))
    shapes[".cpg"].write_text("866")
    for path in (tab, shapes[".shp"]):
        assert next(to_wgs84(run, str(path)).getFeatures())["Вид"] == "Пашня"


@pytest.mark.parametrize(("stem", "table"), [("mi1013", ".mid"), ("esri_msk", ".dbf")])
def test_a_layer_may_be_opened_by_its_table_and_the_lack_of_that_is_told(run, log, tmp_path, stem, table):
    files = copied(stem, tmp_path / "a")
    assert nearest(vertices(to_wgs84(run, str(files[table]))), CORNER_WGS84) < MILLIMETRE and not log.warnings
    files.pop(table).unlink()
    to_wgs84(run, str(files.get(".mif") or files[".shp"]))
    assert f"no {table} beside it" in log.warnings[0]


@pytest.mark.parametrize("name", ["mi1013.mif", "mi1013_t.tab"])
def test_a_zipped_table_has_its_own_coordsys_too(run, tmp_path, name):
    copied(name[:-4], tmp_path / "a")
    packed = shutil.make_archive(str(tmp_path / "план"), "zip", tmp_path / "a")
    for source in (packed, QgsVectorLayer(f"/vsizip/{packed}/{name}")):
        assert nearest(vertices(to_wgs84(run, source)), CORNER_WGS84) < MILLIMETRE


@pytest.mark.parametrize("part", [".map", ".dat", ".id"])
def test_a_cut_off_tab_is_refused(run, tmp_path, part):
    layer = make_layer("Point", "EPSG:4326", [f"Point ({38 + at / 1000} 55)" for at in range(400)], n=["я" * 9] * 400)
    path = to_wgs84(run, layer, OUTPUT=str(tmp_path / "a.tab"))
    assert to_wgs84(run, path).featureCount() == 400
    file = tmp_path / f"a{part}"
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 3 // 4])
    with pytest.raises(QgsProcessingException, match="damaged or cut off"):
        to_wgs84(run, path)


@pytest.mark.parametrize(
    ("old", "new", "line"),
    [(b"2220001.5", b"2220001,5", 17), (b"8\nb\n", b"8\nb\n\n", 17), (b"\n0\nENDSEC", None, 20)],
    ids=["comma", "blank line", "cut"],
)
def test_a_damaged_drawing_is_refused(run, tmp_path, old, new, line):
    path = Path(write_dxf(tmp_path / "a.dxf", "0|POINT|8|a|10|2220000|20|470000", "0|POINT|8|b|10|2220001.5|20|470000"))
    path.write_bytes(path.read_bytes().replace(old, new) if new else path.read_bytes().partition(old)[0])
    with pytest.raises(QgsProcessingException, match=f"cut off at line {line}"):
        to_wgs84(run, str(path), **NAMED)


def test_a_block_with_no_definition_is_told_of(run, log, tmp_path):
    path = write_dxf(tmp_path / "a.dxf", "0|POINT|8|a|10|2220000|20|470000", "0|INSERT|8|a|2|gone|10|2220000|20|470000")
    to_wgs84(run, path, **NAMED)
    assert "does not define are left out (1)" in log.warnings[0]
