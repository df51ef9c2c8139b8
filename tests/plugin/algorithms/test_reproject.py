import math

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException, QgsVectorLayer, QgsWkbTypes

from ...frames import handbook
from ..support import make_layer, native, vertices

SHAPES = [
    ("Point", "Point (37 55)"),
    ("PointZM", "PointZM (37 55 150 7)"),
    ("PointM", "PointM (37 55 7)"),
    ("MultiPointZ", "MultiPointZ ((37 55 1),(38 56 2))"),
    ("LineStringM", "LineStringM (37 55 1, 38 56 2)"),
    ("MultiLineString", "MultiLineString ((37 55, 38 56),(39 55, 39 56, 40 57))"),
    ("PolygonZ", "PolygonZ ((37 55 1, 39 55 2, 39 57 3, 37 55 1),(38.5 55.2 0, 38.8 55.2 0, 38.8 56 0, 38.5 55.2 0))"),
    ("MultiPolygon", "MultiPolygon (((37 55, 38 56, 38 55, 37 56, 37 55)))"),
    ("CompoundCurveZ", "CompoundCurveZ (CircularStringZ (37 55 1, 38 56 2, 39 55 3),(39 55 3, 40 55 4))"),
    ("MultiSurface", "MultiSurface (CurvePolygon (CircularString (37 55, 38 56, 39 55, 38 54, 37 55)))"),
    ("GeometryCollection", "GeometryCollection (Point (37 55),LineString (37 55, 38 56))"),
]


def official(longitude, latitude):
    xyz = handbook.between("SK-42", "GSK-2011", handbook.geocentric("SK-42", longitude, latitude, 0))
    return handbook.geodetic("GSK-2011", xyz)[:2]


@pytest.mark.parametrize(("kind", "shape"), SHAPES)
def test_every_geometry_type_follows_equation_3_2(run, kind, shape):
    layer = make_layer(kind, "EPSG:4284", [shape, None, f"{kind} EMPTY"], name=["Пункт", "none", "empty"])
    result = run("reproject", INPUT=layer, TARGET_CRS="EPSG:7683")["OUTPUT"]
    assert (result.crs().authid(), result.wkbType()) == ("EPSG:7683", layer.wkbType())
    before, after = list(layer.getFeatures()), list(result.getFeatures())
    assert [(f.id(), f.attributes(), f.geometry().isEmpty(), f.geometry().wkbType()) for f in after] == [
        (f.id(), f.attributes(), f.geometry().isEmpty(), f.geometry().wkbType()) for f in before
    ]
    old, new = (np.array([(v.x(), v.y(), v.z(), v.m()) for v in f[0].geometry().vertices()]).T for f in (before, after))
    assert handbook.apart(new[:2], official(*old[:2])) < 5e-4
    assert np.array_equal(new[2:], old[2:], equal_nan=True)


def test_the_log_and_the_metadata_say_how_it_was_made(run, log):
    result = run("reproject", INPUT=make_layer("Point", "EPSG:4284", ["Point (37 55)"]), TARGET_CRS="ГСК-2011/gk7")
    assert result["OUTPUT"].crs().authid() == "EPSG:20907"
    for text in (log.text, "\n".join(result["OUTPUT"].metadata().history())):
        assert all(part in text for part in ("+proj=pipeline", "GOST 32453-2017", "4.1 m", "Heights are kept"))


def test_geocentric_coordinates_meet_photomod(run):
    layer = make_layer("PointZ", "EPSG:4978", ["PointZ (2849872.803 2195930.716 5249085.005)"])
    geographic = run("reproject", INPUT=layer, TARGET_CRS="EPSG:7680")["OUTPUT"]
    result = run("reproject", INPUT=geographic, TARGET_CRS="EPSG:7679")["OUTPUT"]
    assert vertices(result) == [pytest.approx((2849872.632, 2195930.804, 5249085.058), abs=1e-3)]


def test_a_flat_layer_gains_z_in_geocentric_coordinates(run, log):
    result = run("reproject", INPUT=make_layer("Point", "EPSG:7683", ["Point (37 55)"]), TARGET_CRS="EPSG:7681")
    assert QgsWkbTypes.hasZ(result["OUTPUT"].wkbType())
    assert vertices(result["OUTPUT"]) == [pytest.approx(handbook.geocentric("GSK-2011", 37, 55, 0), abs=1e-4)]
    assert "no height" in log.warnings[0]


def test_a_shape_across_180_degrees_stays_in_one_piece(run):
    layer = make_layer("LineString", "EPSG:28430", ["LineString (30550000 7200000, 30700000 7200000)"])
    (west, _, _), (east, _, _) = vertices(run("reproject", INPUT=layer, TARGET_CRS="EPSG:7683")["OUTPUT"])
    assert 177 < west < 180 < east < 182


def two_zones():
    return make_layer("Point", "EPSG:28407", ["Point (7413219 6182347)", "Point (8413219 6182347)"], name=["A", "Б"])


@pytest.mark.parametrize("name", ["result.gpkg", "result.shp"])
def test_a_failure_names_the_feature_and_leaves_no_file(run, tmp_path, name):
    with pytest.raises(QgsProcessingException, match=r"Feature 2 \(“Б”\).*prefix of zone 8"):
        run("reproject", INPUT=two_zones(), TARGET_CRS="EPSG:7683", OUTPUT=str(tmp_path / name))
    assert not list(tmp_path.iterdir())


def test_failures_can_go_to_their_own_output(run, log):
    results = run("reproject", INPUT=two_zones(), TARGET_CRS="EPSG:7683", FAILURES="TEMPORARY_OUTPUT")
    assert [feature["name"] for feature in results["OUTPUT"].getFeatures()] == ["A"]
    (failed,) = results["FAILURES"].getFeatures()
    assert (failed["name"], failed.geometry().asWkt()) == ("Б", "Point (8413219 6182347)")
    assert "zone 8" in failed["error"]
    assert "could not be transformed: 1" in log.warnings[-1]


def test_ids_survive_in_a_geopackage_and_the_input_is_never_the_output(run, tmp_path):
    first, second = str(tmp_path / "пункты, 1.gpkg"), str(tmp_path / "пункты 2.gpkg")
    layer = make_layer("Point", "EPSG:4284", ["Point (37 55)", "Point (38 56)"], fid=[5, 90])
    native("savefeatures", INPUT=layer, OUTPUT=first)
    assert run("reproject", INPUT=first, TARGET_CRS="EPSG:7683", OUTPUT=second)["OUTPUT"] == second
    result = QgsVectorLayer(second)
    assert [feature.id() for feature in result.getFeatures()] == [5, 90]
    assert "GOST 32453-2017" in "".join(result.metadata().history())
    with pytest.raises(QgsProcessingException, match="is an input"):
        run("reproject", INPUT=first, TARGET_CRS="EPSG:7683", OUTPUT=first)


def test_a_cancel_leaves_an_old_result_untouched(run, log, tmp_path):
    target = tmp_path / "result.gpkg"
    target.write_text("old")
    layer = make_layer("Point", "EPSG:4284", ["Point (37 55)"] * 9000)
    log.progressChanged.connect(lambda percent: percent > 30 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("reproject", INPUT=layer, TARGET_CRS="EPSG:7683", OUTPUT=str(target))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    assert log.progress() < 100


def test_a_layer_without_a_known_datum_is_refused(run):
    layer = make_layer("Point", "PROJ:+proj=longlat +ellps=intl", ["Point (7 45)"])
    with pytest.raises(QgsProcessingException, match="no official route"):
        run("reproject", INPUT=layer, TARGET_CRS="EPSG:7683")
    layer.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(QgsProcessingException, match="has no CRS"):
        run("reproject", INPUT=layer, TARGET_CRS="EPSG:7683")


def test_the_eurasian_plate_carries_moscow_as_mdvj_moves(run):
    """The handbook's velocity of MDVJ; a rigid plate is good to about 1 mm/yr there."""
    layer = make_layer("PointZ", "EPSG:5332", ["PointZ (2845456.0813 2160954.2453 5265993.2296)"])
    result = run("propagateepoch", INPUT=layer, FROM_EPOCH=2005, TO_EPOCH=2015)["OUTPUT"]
    velocity = (np.array(vertices(result)[0]) - vertices(layer)[0]) / 10
    assert math.dist(velocity, (-0.0212, 0.0124, 0.0072)) < 0.002
    assert result.crs().coordinateEpoch() == 2015
