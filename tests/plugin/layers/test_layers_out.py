import math
import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr, osr
from qgis.core import QgsProcessingException, QgsVectorLayer

from pz90_core import Transformer

from ..support import make_layer, native, vertices
from .files import CASES, CORNER, CORNER_WGS84, MILLIMETRE, nearest, read, write_dxf, write_mif

KEY = "+proj=tmerc +lon_0=38 +x_0=10000 +y_0=-6170000 +ellps=krass"
FITTED = "Площадка"
KINDS = {
    "WGS 84": "EPSG:4326",
    "degrees": "EPSG:7683",
    "state zone": "EPSG:20007",
    "MSK": "MSK-50/2",
    "own datum": f"PROJ:{KEY} +towgs84=31,-120,-95,0.1,0.5,0.6,1.2",
    "Bessel": "MGGT",
    "fitted": FITTED,
}
FORMATS = ["gpkg", "shp", "tab", "mif", "dxf", "kml", "gpx", "geojson"]
# Where the file itself cannot say what the CRS is, and the run must.
UNLABELLED = {("fitted", each) for each in ("shp", "tab", "mif")} | {(kind, "dxf") for kind in KINDS}
UNLABELLED |= {(kind, "geojson") for kind in ("MSK", "own datum", "Bessel", "fitted")}
OTHER = (38.0123456789, 55.7712345678)


def marks(**columns):
    shapes = [f"Point ({x} {y})" for x, y in (CORNER_WGS84, OTHER)]
    return make_layer("Point", "EPSG:4326", shapes, **(columns or {"Название": ["Пункт №1", "Ёлки"]}))


def fitted_system(run):
    grid = np.array([7437000, 6183000]) + np.random.default_rng(1).uniform(-2000, 2000, (5, 2))
    local = (grid - grid[0]) @ [[0.8, 0.6], [-0.6, 0.8]] * 1.0002
    shapes = [f"Point({x} {y})" for x, y in grid]
    layer = make_layer("Point", "EPSG:28407", shapes, x=local[:, 1].tolist(), y=local[:, 0].tolist())
    run("fitsystem", INPUT=layer, NORTHING="x", EASTING="y", NAME=FITTED)


def to_wgs84(crs, points):
    """By the shift that the file states, with GDAL alone; and if it names a datum, by the standard."""
    if crs.HasTOWGS84() and not crs.GetAuthorityCode(None):
        wgs84 = osr.SpatialReference(osr.SRS_WKT_WGS84_LAT_LONG)
        wgs84.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        return np.array(osr.CoordinateTransformation(crs, wgs84).TransformPoints(points.tolist()))[:, :2]
    transformer = Transformer.from_crs(crs.ExportToWkt(["FORMAT=WKT2_2019"]), "EPSG:4326", always_xy=True)
    return np.transpose(transformer.transform(*points.T))


def metres_off(degrees):
    return np.hypot(*((np.array(degrees)[:, :2] - [CORNER_WGS84, OTHER]) * [62_800, 111_400]).T).max()


@pytest.mark.parametrize("kind", KINDS)
def test_every_format_comes_back_within_2_mm_or_the_run_says_what_is_lost(run, log, tmp_path, kind):
    if kind == "fitted":
        fitted_system(run)
    exact = np.array(vertices(run("reproject", INPUT=marks(), TARGET_CRS=KINDS[kind])["OUTPUT"]))[:, :2]
    for suffix in FORMATS:
        log.warnings.clear()
        path = run("reproject", INPUT=marks(), TARGET_CRS=KINDS[kind], OUTPUT=str(tmp_path / f"план.{suffix}"))[
            "OUTPUT"
        ]
        crs, rows = read(path)
        points = np.array([row.vertices[0][:2] for row in rows])
        said = [text for text in log.warnings if Path(path).name in text]
        if suffix not in ("kml", "gpx"):
            assert np.abs(points - exact).max() < (MILLIMETRE if exact.max() < 360 else 0.001), suffix
        if (kind, suffix) in UNLABELLED:
            assert any("cannot hold the CRS" in text for text in said), suffix
            again = run("reproject", INPUT=path, TARGET_CRS="EPSG:4326")["OUTPUT"]
            assert metres_off(vertices(again)) < 0.002, suffix
        else:
            assert metres_off(to_wgs84(crs, points)) < 0.002 and not said, (suffix, said)
        assert suffix == "dxf" or "Пункт №1" in rows[0].values.values(), suffix


@pytest.mark.parametrize("suffix", ["tab", "mif"])
def test_mapinfo_keeps_a_mixed_table_with_its_pens(run, log, tmp_path, suffix):
    result = run(
        "reproject", INPUT=str(CASES / "mi1013.mif"), TARGET_CRS="EPSG:20007", OUTPUT=str(tmp_path / f"a.{suffix}")
    )
    (_, before), (_, after) = read(CASES / "mi1013.mif"), read(result["OUTPUT"])
    assert [(row.values, row.style, len(row.vertices)) for row in after] == [
        (row.values, row.style, len(row.vertices)) for row in before
    ]
    back = run("reproject", INPUT=result["OUTPUT"], TARGET_CRS="EPSG:4326")["OUTPUT"]
    assert nearest(vertices(back), CORNER_WGS84) < 2 * MILLIMETRE and not log.warnings


@pytest.mark.parametrize("suffix", ["shp", "mif", "kml"])
def test_curves_become_segments_within_the_stated_millimetre(run, log, tmp_path, suffix):
    path = run(
        "reproject", INPUT=str(CASES / "curves.gpkg"), TARGET_CRS="EPSG:28407", OUTPUT=str(tmp_path / f"a.{suffix}")
    )
    ring = np.array(vertices(run("reproject", INPUT=path["OUTPUT"], TARGET_CRS="EPSG:28407")["OUTPUT"]))[:, :2]
    middles = (ring[1:] + ring[:-1]) / 2 - (7437010, 6183000)
    assert np.abs(np.hypot(*middles[middles[:, 1] > 0.01].T) - 10).max() < 0.0015  # and KML's own rounding
    assert len(ring) > 50 and "within 1 mm" in log.warnings[0]


def test_each_loss_is_told_with_its_size(run, log, tmp_path):
    columns = {"Кадастровый номер": ["я" * 255, "б"], "Знак": ["✓", "a"]}
    layer = marks(**columns)
    run("reproject", INPUT=layer, TARGET_CRS="EPSG:4326", OUTPUT=str(tmp_path / "a.tab"))
    (said,) = log.warnings
    assert all(part in said for part in ("Кадастровый номер → Кадастровый_номер", "255 letters is cut to 254", "“✓”"))
    line = make_layer("LineStringZ", "EPSG:4326", ["LineStringZ (37 55 120.5, 37.1 55 7)"], n=[1])
    run("reproject", INPUT=line, TARGET_CRS="EPSG:4326", OUTPUT=str(tmp_path / "b.mif"))
    assert "no Z, which is up to 120.500 m" in log.warnings[-1]


@pytest.mark.parametrize("suffix", ["shp", "tab", "gpx"])
def test_numbers_keep_their_types_and_points_their_heights(run, log, tmp_path, suffix):
    layer = make_layer("PointZ", "EPSG:4326", ["PointZ (38 55.77 165.432)"], n=[7], Площадь=[0.25])
    (row,) = read(
        run("reproject", INPUT=layer, TARGET_CRS="EPSG:4326", OUTPUT=str(tmp_path / f"a.{suffix}"))["OUTPUT"]
    )[1]
    assert {"7", "0.25", "165.432"} <= set(map(str, [*row.values.values(), *row.vertices[0]]))
    assert "no Z" not in log.text


def test_a_longitude_that_is_written_a_turn_away_is_no_loss(run, log, tmp_path):
    layer = make_layer("LineString", "EPSG:28430", ["LineString (30550000 7200000, 30700000 7200000)"])
    (row,) = read(run("reproject", INPUT=layer, TARGET_CRS="EPSG:4326", OUTPUT=str(tmp_path / "a.gpx"))["OUTPUT"])[1]
    assert row.vertices[1, 0] < -178 and not log.warnings


def test_a_shapefile_gets_a_file_for_each_class(run, log, tmp_path):
    run("reproject", INPUT=str(CASES / "mi1001.mif"), TARGET_CRS="EPSG:20907", OUTPUT=str(tmp_path / "a.shp"))
    counts = {path.stem: len(read(path)[1]) for path in tmp_path.glob("*.shp")}
    assert counts == {"a": 1, "a_lines": 1, "a_points": 1} and "a_lines.shp" in log.warnings[0]


@pytest.mark.parametrize("encoding", ["cp1251", "utf-8"])
def test_a_dxf_keeps_its_layers_and_texts_and_says_what_it_does_not(run, log, tmp_path, encoding):
    place = "10|2220000|20|470000"
    path = write_dxf(
        tmp_path / "a.dxf",
        f"0|TEXT|8|Подписи|{place}|40|2.5|1|Участок \\U+0416|50|30|72|1|11|2220008|21|470004",
        "0|TEXT|8|Подписи|10|0|20|0|40|2.5|1|центр|72|1|11|2220000|21|470000",
        f"0|CIRCLE|8|Деревья|{place}|40|1",
        f"0|XLINE|8|0|{place}|11|1|21|0",
        encoding=encoding,
    )
    result = run(
        "reproject", INPUT=path, SOURCE_CRS="MSK-50/2", TARGET_CRS="EPSG:28407", OUTPUT=str(tmp_path / "b.dxf")
    )
    _, rows = read(result["OUTPUT"])
    assert [(row.values["Layer"], row.values["Text"]) for row in rows] == [
        ("Подписи", "Участок Ж"),
        ("Подписи", "центр"),
        ("Деревья", None),
    ]
    expected = Transformer.from_crs("MSK-50/2", "EPSG:28407", always_xy=True).transform(*CORNER)
    assert max(nearest(row.vertices, expected) for row in rows[:2]) < 0.001
    convergence = (39 - 38.48333) * math.sin(math.radians(CORNER_WGS84[1]))
    assert float(re.search(r"a:([\d.]+)", rows[0].style)[1]) == pytest.approx(30 - convergence, abs=0.05)
    assert re.search(r"not kept as drawn: arcs[^;]*\(1\); XLINE is not read \(1\)\.$", log.warnings[0])


def test_mapinfo_texts_reach_a_dxf_and_their_loss_elsewhere_is_told(run, log, tmp_path):
    path = write_mif(tmp_path / "a.mif", 'Text\n"ул. Мира"\n2220000 470000 2220020 470003', ["1"])
    result = run("reproject", INPUT=path, TARGET_CRS="EPSG:28407", OUTPUT=str(tmp_path / "b.dxf"))["OUTPUT"]
    assert read(result)[1][0].values["Text"] == "ул. Мира"
    run("reproject", INPUT=path, TARGET_CRS="EPSG:28407")
    assert "bare points: 1" in log.warnings[-1]


@pytest.mark.parametrize("suffix", ["dxf", "kml"])
def test_the_record_lies_beside_a_format_that_has_no_room_for_it(run, tmp_path, suffix):
    layer = make_layer("PointZ", "EPSG:4979", ["PointZ (38 55.77 165)"], name=["a"])
    path = run("convertheights", INPUT=layer, OUTPUT=str(tmp_path / f"a.{suffix}"))["OUTPUT"]
    (tmp_path / "a.qmd").unlink(missing_ok=True)
    with pytest.raises(QgsProcessingException, match="already normal"):
        run("convertheights", INPUT=path)


@pytest.mark.parametrize("repeats", [3, 120])  # one statement to SQLite, and several
def test_a_whole_table_moves_in_bulk_as_it_does_feature_by_feature(run, tmp_path, repeats):
    shapes = [
        f"Polygon ((7437000 618300{at}, 7437010 6183010, 7437020 6183000, 7437000 618300{at}))" for at in range(9)
    ]
    odd = [None, "Polygon EMPTY", "Polygon ((8437000 6183000, 8437010 6183010, 8437020 6183000))"]
    shapes = [*shapes, *odd, *shapes * (repeats - 1)]
    keys = [7 + 3 * at for at in range(len(shapes))]
    layer = make_layer("Polygon", "EPSG:28407", shapes, fid=keys, имя=[f"я'\"{key}" for key in keys], column2=keys)
    path = native("savefeatures", INPUT=layer, OUTPUT=str(tmp_path / "a.gpkg"))
    found = []
    for at, source in enumerate((path, layer)):
        result = run("reproject", INPUT=source, OUTPUT=str(tmp_path / f"{at}.gpkg"), FAILURES="TEMPORARY_OUTPUT")
        moved = QgsVectorLayer(result["OUTPUT"])
        rows = [(each.attributes(), each.geometry().asWkt()) for each in moved.getFeatures()]
        inside = len(list(moved.getFeatures(moved.extent())))
        found.append(
            (rows, moved.featureCount(), moved.extent().toString(9), inside, result["FAILURES"].featureCount())
        )
    assert found[0] == found[1] and found[0][3:] == (9 * repeats, 1)


@pytest.mark.parametrize("suffix", ["tab", "mif"])
def test_a_letter_that_mapinfo_lacks_becomes_its_look_alike(run, log, tmp_path, suffix):
    layer = marks(note=["15 м², Ø100×4, Küçük 北", None])
    path = run("reproject", INPUT=layer, TARGET_CRS="EPSG:20007", OUTPUT=str(tmp_path / f"a.{suffix}"))["OUTPUT"]
    assert [row.values["note"] for row in read(path)[1]] == ["15 м2, D100x4, Kucuk ?", ""]
    assert "becomes “15 м2" in log.warnings[-1]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_drawing_with_nothing_in_it_gives_an_empty_file(run, tmp_path, suffix):
    (tmp_path / "empty.dxf").write_text("0\nSECTION\n2\nENTITIES\n0\nENDSEC\n0\nEOF\n")
    call = {"SOURCE_CRS": "MSK-50/2", "TARGET_CRS": "EPSG:20007", "OUTPUT": str(tmp_path / f"a.{suffix}")}
    assert Path(run("reproject", INPUT=str(tmp_path / "empty.dxf"), **call)["OUTPUT"]).is_file()


def test_a_tab_on_bessels_ellipsoid_keeps_its_own_shift(run, tmp_path):
    """GDAL has a datum of Bosnia under the code of all custom ones."""
    crs, _ = read(run("reproject", INPUT=marks(), TARGET_CRS="MGGT", OUTPUT=str(tmp_path / "a.tab"))["OUTPUT"])
    assert crs.GetTOWGS84()[:3] == pytest.approx((316.151, 78.924, 589.65))  # the city's published shift


@pytest.mark.parametrize("suffix", ["dxf", "gpkg", "geojson"])
def test_a_drawing_keeps_its_heights_and_its_blocks(run, tmp_path, suffix):
    block = "0|BLOCK|2|mark|10|0|20|0|0|POINT|10|0|20|0|30|0|0|LINE|10|0|20|0|30|0|11|1|21|0|31|0|0|ENDBLK"
    path = write_dxf(
        tmp_path / "plan.dxf",
        "0|INSERT|8|0|2|mark|10|2220000|20|470000|30|150",
        "0|POINT|8|0|10|2220005|20|470000|30|151.25",
        "0|LINE|8|0|10|2220000|20|470005|30|152|11|2220009|21|470005|31|153",
        blocks=block,
    )
    options = {"SOURCE_CRS": "MSK-50/2", "TARGET_CRS": "EPSG:28407"}
    one = run("reproject", INPUT=path, OUTPUT=str(tmp_path / f"a.{suffix}"), **options)["OUTPUT"]
    (many,) = run("reprojectlayers", INPUT=[path], OUTPUT=str(tmp_path / "many"), **options)["LAYERS"]
    for result in (one, many):
        assert [row.vertices[:, 2].tolist() for row in read(result)[1]] == [[150], [150, 150], [151.25], [152, 153]]


def mixed_table(path, shapes):
    crs = osr.SpatialReference(osr.SRS_WKT_WGS84_LAT_LONG)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("all", crs)
    for shape in shapes:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(shape))
        layer.CreateFeature(feature)
    return str(path)


def test_a_collection_with_z_is_split_and_a_flat_one_is_kept(run, log, tmp_path):
    options = {"TARGET_CRS": "EPSG:28407", "OUTPUT": str(tmp_path / "out.gpkg")}
    shapes = ["GEOMETRYCOLLECTION (POINT (38 55),LINESTRING (38 55,39 55))", "POINT (38 55)"]
    rows = read(run("reproject", INPUT=mixed_table(tmp_path / "a.gpkg", shapes), **options)["OUTPUT"])[1]
    assert [len(row.vertices) for row in rows] == [3, 1] and not log.warnings
    shapes = [each.replace(" 55", " 55 150") for each in shapes]
    rows = read(run("reproject", INPUT=mixed_table(tmp_path / "b.gpkg", shapes), **options)["OUTPUT"])[1]
    assert sorted(row.vertices[:, 2].tolist() for row in rows) == [[150], [150], [150, 150]]
    assert "split by class: 1" in log.warnings[0]


def test_a_mixed_flat_layer_gets_its_z_in_geocentric_coordinates(run, tmp_path):
    path = mixed_table(tmp_path / "a.gpkg", ["POINT (0 90)", "LINESTRING (0 90,0 89)"])
    rows = read(run("reproject", INPUT=path, TARGET_CRS="EPSG:4978", OUTPUT=path + ".gpkg")["OUTPUT"])[1]
    assert rows[0].vertices[0][2] == pytest.approx(6356752.314, abs=0.001)  # WGS 84's polar radius


def test_the_loss_of_z_is_told_though_the_first_features_are_flat(run, log, tmp_path):
    shapes = [f"LineStringZ (38 55 {z}, 38.1 55 0)" for z in [0] * 60 + [151, 7, 0]]
    layer = make_layer("LineStringZ", "EPSG:4326", shapes)
    run("reproject", INPUT=layer, TARGET_CRS="EPSG:4326", OUTPUT=str(tmp_path / "a.tab"))
    assert "no Z, which is up to 151.000 m" in log.warnings[0]


def test_a_drawing_keeps_a_polyline_closed_and_a_long_text_whole(run, log, tmp_path):
    path = write_dxf(
        tmp_path / "plan.dxf",
        "0|LWPOLYLINE|8|0|90|3|70|1|10|2220000|20|470000|10|2220009|20|470000|10|2220009|20|470009",
        f"0|MTEXT|8|0|10|2220000|20|470000|40|2|3|{'я' * 250}|1|{'ю' * 50}",
    )
    result = run("reproject", INPUT=path, SOURCE_CRS="MSK-50/2", TARGET_CRS="EPSG:28407", OUTPUT=path + ".dxf")
    lines = [line.strip() for line in Path(result["OUTPUT"]).read_text("cp1251").splitlines()]
    groups = list(zip(lines[::2], lines[1::2]))
    assert ("70", "1") in groups[groups.index(("0", "LWPOLYLINE")) :][:10]
    assert read(result["OUTPUT"])[1][1].values["Text"] == "я" * 250 + "ю" * 50
    assert max(map(len, lines)) <= 250  # the format's limit for a group of a text
