import csv
import json

import numpy as np
import pyproj
import pytest

from pz90_core import Pz90Error, Transformer, read_extract
from pz90_core.base.feedback import Feedback
from pz90_core.frames.routes.options import RouteOptions
from pz90_core.jobs.cadastre.extracts import import_extracts
from tools.sample_extract import QUARTER, SAMPLE, box, parcel, plan, spatial, territory, works

KINGISEPP = (
    "+proj=tmerc +lon_0=27.95 +x_0=250000 +y_0=-6200000 +ellps=krass +towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22"
)


def plot(number, x, y, system, area=200):
    return parcel(number, area, spatial(box(x, y, 10, 20), system=system))


@pytest.fixture
def read(tmp_path):
    def run(*texts, source=None, to=None, check=True):
        files = [tmp_path / f"{index}.xml" for index in range(len(texts))]
        for file, text in zip(files, texts):
            file.write_text(text, encoding="utf-8")
        warnings = []
        options, feedback = RouteOptions(checks_coordinates=check), Feedback(warn=warnings.append)
        extract = import_extracts(files, source, to, options, feedback)
        return [each for each in extract if each.kind != "quarter"], "\n".join(warnings)

    return run


@pytest.mark.parametrize(
    ("region", "x", "y", "label", "system"),
    [
        (50, 455_000, 2_230_000, "", "MSK-50/2"),
        (50, 455_000, 1_330_000, "МСК-50, зона 2", "MSK-50/1"),
        (50, 455_000, 2_230_000, "КН50:99:0010203", "MSK-50/2"),
        (50, 12_000, 40_000, "МГГТ", "MGGT"),
        (50, 12_000, 40_000, "местная", None),
        (50, 2_230_000, 455_000, "50.2", None),
        (50, 955_000, 2_230_000, "50.2", None),
        (50, 6_150_000, 3_230_000, "СК-63 район P зона 3", "SK-63/P3"),
        (50, 6_150_000, 2_230_000, "СК-63", None),
        (50, 6_150_000, 3_230_000, "", None),
        (77, 12_000, 10_000, "Московская", "MGGT"),
        (77, 12_000, 10_000, "СК кадастрового округа", "MGGT"),
        (77, 12_000, 10_000, "условная", None),
        (77, 440_000, 2_180_000, "МСК-50, зона 2", "MSK-50/2"),
        (78, 95_000, 114_000, "СК-1964", "MSK-1964"),
        (24, 690_000, 130_000, "24.3", "MSK-166"),
        (24, 690_000, 130_000, "СК кадастрового округа, зона 3", "MSK-166"),
        (24, 690_000, 130_000, "МСК-167", "MSK-167"),
        (24, 690_000, 130_000, "СК кадастрового округа", None),
        (26, 480_000, 1_390_000, "МСК-26", "MSK-26/1 SK-95"),
        (26, 480_000, 1_390_000, "МСК-26 от СК-42", "MSK-26/1 SK-42"),
        (91, 4_930_000, 4_385_000, "СК кадастрового округа, зона 1", "SK-63/X4"),
        (91, 4_930_000, 4_385_000, "МСК-05", "SK-63/X4"),
        (47, 380_000, 297_000, "1963 (Кингисеппский)", None),
        (99, 455_000, 2_230_000, "50.2", None),
    ],
)
def test_the_system_is_settled_or_plainly_not(read, region, x, y, label, system):
    (feature,), warnings = read(plan(plot(f"{region}:99:1:1", x, y, label), quarter=f"{region}:99:1"))
    assert (feature.system, feature.crs) == (system, system)
    assert ("no CRS" in warnings) == (system is None)
    assert feature.geometry["coordinates"] == [[[[east, north] for north, east in box(x, y, 10, 20)]]]


def test_a_settled_neighbour_in_the_same_file_settles_an_unnamed_contour(read):
    named, near, far = (
        plot(f"24:99:1:{at}", x, 130_000, label)
        for at, (x, label) in enumerate([(690_000, "24.3"), (690_100, ""), (790_000, "")])
    )
    assert [each.system for each in read(plan(named, near, far))[0]] == ["MSK-166", "MSK-166", None]
    assert [each.system for each in read(plan(named), plan(near))[0]] == ["MSK-166", None]


def test_the_states_list_chooses_only_after_neighbours_and_says_so(read):
    vague, named = plot("26:99:1:1", 480_000, 1_390_000, ""), plot("26:99:1:2", 480_020, 1_390_000, "МСК-26 от СК-42")
    (alone,), warnings = read(plan(vague, quarter="26:99:1"))
    assert (alone.system, "also fits MSK-26/1 SK-42" in warnings) == ("MSK-26/1 SK-95", True)
    found, warnings = read(plan(vague, named, quarter="26:99:1"))
    assert ([each.system for each in found], warnings) == (["MSK-26/1 SK-42"] * 2, "")


def test_a_zone_of_the_next_region_may_be_in_the_quarters_system(read):
    """These numbers are in Kaluga Oblast by its key, and in Moscow Oblast by that one's."""
    zone = territory("zones_and_territories", "50:00-6.1", "", spatial(box(480_000, 1_310_000, 9, 9), system=""))
    assert read(plan(zone, quarter="40:99:1"))[0][0].system is None
    assert read(plan(zone, plot("40:99:1:1", 480_000, 1_310_000, ""), quarter="40:99:1"))[0][0].system == "MSK-40/1"


def test_rings_under_one_label_may_be_in_two_zones_but_the_points_of_one_may_not(read):
    rings = spatial(box(455_000, 1_330_000, 10, 10), box(455_000, 2_230_000, 10, 10))
    line = works("construction_record", "50:99:1:2", spatial([(455_000, 1_330_000), (455_000, 2_230_000)]))
    found, warnings = read(plan(parcel("50:99:1:1", 200, rings), line))
    assert [(each.system, each.problem) for each in found[:2]] == [("MSK-50/1", None), ("MSK-50/2", None)]
    assert "50:99:1:2: a side is 900 km long" in warnings


def test_old_boundaries_of_two_regions_may_share_a_number(read):
    boundary = territory("municipal_boundary", "505", "")
    assert len(read(plan(boundary, quarter="59:99:1"), plan(boundary, quarter="23:99:1"))[0]) == 2


def test_a_named_system_takes_only_what_it_puts_in_the_region(read):
    text = plan(plot("47:99:1:1", 380_000, 297_000, "1963"), plot("47:99:1:2", 380_000, 2_230_000, "47.2"))
    found, warnings = read(text, source=KINGISEPP)
    assert ([each.crs for each in found], warnings) == ([KINGISEPP, "MSK-47/2"], "")
    assert [each.crs for each in read(text, source="MSK-70/4")[0]] == [None, "MSK-47/2"]
    assert [each.crs for each in read(text, source="MSK-70/4", check=False)[0]] == ["MSK-70/4", "MSK-47/2"]
    with pytest.raises(Pz90Error, match="plane system"):
        read(text, source="EPSG:4326")


def test_mixed_systems_meet_in_the_target_as_proj_has_them(read):
    keys = {1: (35.48333333333, 1_330_000), 2: (38.48333333333, 2_230_000)}
    found, _ = read(plan(*(plot(f"50:99:1:{zone}", 455_000, y, "") for zone, (_, y) in keys.items())), to="SK-42")
    for feature, (zone, (meridian, y)) in zip(found, keys.items()):
        key = pyproj.Proj(proj="tmerc", lon_0=meridian, x_0=zone * 1e6 + 250_000, y_0=-5712900.566, ellps="krass")
        assert feature.geometry["coordinates"][0][0][0] == pytest.approx(key(y, 455_000, inverse=True), abs=1e-8)
        assert (feature.area, feature.system, feature.crs) == (200, f"MSK-50/{zone}", "SK-42")


@pytest.mark.parametrize("order", [1, -1])
def test_the_newest_record_is_kept(read, order):
    old = plan(plot("50:99:1:1", 455_000, 2_230_000, ""), parcel("50:99:1:2", 5), date="2019-12-31")
    new = plan(plot("50:99:1:1", 455_000, 2_230_000, "", area=201), date="2020-01-01")
    found, _ = read(*[old, new][::order])
    assert [(each.stated_area, each.date) for each in found] == [(201, "2020-01-01"), (5, "2019-12-31")]


def test_faults_are_named_and_their_records_kept(read):
    found, warnings = read(
        plan(
            plot("50:99:1:1", 455_000, 2_230_000, "", area=250),
            plot("50:99:1:2", 455_000, 2_230_000, "", area=202),
            plot("50:99:1:3", 455_000, 2_230_000, "").replace("455010.00", "nan", 1),
            parcel(
                "50:99:1:4", 50, spatial(np.add([(0, 0), (10, 12), (10, 0), (0, 10), (0, 0)], (455_000, 2_230_000)))
            ),
        )
    )
    assert "50:99:1:1: the computed area is 200 m², and the stated one 250 m²" in warnings
    assert "50:99:1:3: a coordinate is missing" in warnings
    assert "50:99:1:4: a ring crosses" in warnings
    assert "50:99:1:2" not in warnings
    assert [(each.has_geometry, bool(each.problem)) for each in found] == [(1, 1), (1, 0), (0, 1), (1, 1)]


def test_the_python_name():
    with pytest.warns(UserWarning, match=f"{QUARTER}:7"):
        extract = read_extract(SAMPLE, "GSK-2011/gk7")
    assert "Parcels: 10 (1 with no geometry)" in repr(extract)
    assert "Moscow Oblast" in extract.summary
    corner = Transformer.from_crs("MSK-50/2", "GSK-2011/gk7", always_xy=True).transform(2_230_000, 455_000)
    assert extract[0].geometry["coordinates"][0][0][0] == pytest.approx(corner, abs=1e-6)
    assert (extract[0].point_error, extract[0].cadastral_value) == (0.1, 1_020_000)


@pytest.fixture
def mixed(tmp_path):
    line = works("construction_record", "50:99:1:3", spatial([(455_000, 2_230_000), (455_009, 2_230_001)]))
    parcels = [plot("50:99:1:1", 455_000.01, 2_230_000.07, ""), plot("50:99:1:2", 100, 200, "=сад")]
    (tmp_path / "mixed.xml").write_text(plan(*parcels, line), encoding="utf-8")
    return tmp_path / "mixed.xml"


def test_a_file_in_the_target_crs_holds_no_other_coordinates(cli, mixed, tmp_path):
    outcome = cli("extract", mixed, "--to", "EPSG:4326", "-o", tmp_path / "a.geojson")
    assert outcome.code == 0
    assert "a_as_written.geojson" in outcome.err
    main, beside = (json.loads((tmp_path / name).read_bytes()) for name in ("a.geojson", "a_as_written.geojson"))
    assert [each["geometry"] and each["geometry"]["type"] for each in main["features"]] == [
        "MultiPolygon",
        None,
        "MultiLineString",
        None,
    ]
    assert beside["crs"] is None
    assert beside["features"][0]["geometry"]["coordinates"][0][0][0] == [200, 100]


def test_csv_has_the_coordinates_as_written_and_no_formula(cli, mixed, tmp_path):
    assert "mixes systems" in cli("extract", mixed, "-o", tmp_path / "a.csv").err
    first, second, *_ = csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines())
    assert first["WKT"].startswith("MULTIPOLYGON (((2230000.07 455000.01, 2230000.07 455010.01,")
    assert (first["system"], second["system"], second["stated_system"]) == ("MSK-50/2", "", "'=сад")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "tab", "mif"])
def test_formats_of_gdal_keep_coordinates_and_russian(cli, mixed, tmp_path, suffix):
    ogr = pytest.importorskip("osgeo.ogr")
    outcome = cli("extract", mixed, "-o", tmp_path / f"a.{suffix}")
    assert outcome.code == 0, outcome.err
    file = ogr.Open(str(tmp_path / f"a.{suffix}"))
    layer = file.GetLayerByName("parcels" if suffix == "gpkg" else "a")
    row = layer.GetNextFeature()
    assert row.GetGeometryRef().GetEnvelope() == pytest.approx((2230000.07, 2230020.07, 455000.01, 455010.01), abs=1e-6)
    assert row["category"] == "Земли населенных пунктов"
    assert layer.GetSpatialRef().GetProjParm("false_easting") == 2_250_000
    assert file.GetLayerByName("parcels_no_crs") or (tmp_path / f"a_parcels_no_crs.{suffix}").exists()


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "tab", "mif"])
def test_formats_of_gdal_keep_moscows_datum(cli, tmp_path, suffix):
    ogr = pytest.importorskip("osgeo.ogr")
    text = plan(plot("77:01:1:1", 11_000, 9_000, "Московская")).replace("50:99", "77:01")
    (tmp_path / "a.xml").write_text(text, encoding="utf-8")
    outcome = cli("extract", tmp_path / "a.xml", "-o", tmp_path / f"a.{suffix}")
    assert outcome.code == 0 and "CRS" not in outcome.err, outcome.err
    file = ogr.Open(str(tmp_path / f"a.{suffix}"))
    shift = file.GetLayerByName("parcels" if suffix == "gpkg" else "a").GetSpatialRef().GetTOWGS84()
    assert shift == pytest.approx((316.151, 78.924, 589.65, -1.57273, 2.69209, 2.34693, 8.4507))  # the published key


def test_a_kml_gets_no_coordinates_that_are_not_wgs84(cli, mixed, tmp_path):
    pytest.importorskip("osgeo.ogr")
    assert cli("extract", mixed, "-o", tmp_path / "a.kml").code == 0
    assert "<name>50:99:1:1</name>" in (tmp_path / "a.kml").read_text(encoding="utf-8")
    assert (tmp_path / "a_parcels_no_crs.gpkg").exists()
    mixed.write_text(plan(plot("50:99:1:2", 100, 200, "сад")), encoding="utf-8")
    assert "have no CRS" in cli("extract", mixed, "-o", tmp_path / "b.kml").err and not (tmp_path / "b.kml").exists()


@pytest.mark.parametrize(
    ("name", "system"),
    [
        ("24-kpt11", "MSK-166"),
        ("30-boundary", "MSK-30/1"),
        ("47-kvzu07", None),
        ("59-kpt10", "MSK-59/1"),
        ("70-kpt11", "MSK-70/4"),
        ("70-kvzu07", "MSK-70/4"),
        *((f"77-kpt{version:02}", "MGGT") for version in range(7, 12)),
        ("91-kpt09", "SK-63/X4"),
        ("91-kpt11", "SK-63/X4"),
    ],
)
def test_real_extracts(data, read, name, system):
    text = (data / "extracts" / f"{name}.xml").read_text(encoding="utf-8")
    found, _ = read(text)
    assert {each.system for each in found if each.has_geometry} == {system}
    drawn = [each for each in found if each.kind == "parcel" and each.has_geometry]
    assert not drawn or min(abs(each.area / each.stated_area - 1) for each in drawn) < 0.01
    shapes = [pytest.importorskip("shapely.wkb").loads(each.polygons) for each in drawn]
    assert [each.area for each in drawn] == pytest.approx([shape.area for shape in shapes], abs=0.01)
    assert sum(each.kind == "parcel" for each in found) == text.count("<Parcel ") + text.count("<land_record>")
