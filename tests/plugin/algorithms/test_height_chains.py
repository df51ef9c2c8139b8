"""Chains of tools through saved files. The direct result is one `Transformer` call from the GNSS coordinates."""

import random
import re

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsProject, QgsVectorLayer

from pz90_core import Transformer

from ...conftest import ROOT
from ...rasters import plane_grid
from ..support import make_layer, vertices

GNSS = np.array([(38.0, 55.77, 165.432), (37.2, 56.1, 1250.0)])
FLAT = ["EPSG:4326", "EPSG:4284", "EPSG:28407", "EPSG:20907", "EPSG:20007", "EPSG:9475"]
SPATIAL = ["EPSG:4979", "EPSG:7682"]
NORMAL, ELLIPSOIDAL = 2, 1  # positions in TO_HEIGHT


def gnss_layer(crs="EPSG:4326", **columns):
    return make_layer("PointZ", crs, ["PointZ ({} {} {})".format(*point) for point in GNSS], **columns)


def direct(crs, kind, geoid=None):
    transformer = Transformer.from_crs("WGS84/3d", crs, always_xy=True, to_height=kind, geoid=geoid)
    return np.transpose(transformer.transform(*GNSS.T))


def metres_apart(layer, expected):
    difference = np.abs(vertices(layer) - expected)
    return (difference * ([111e3, 111e3, 1] if layer.crs().isGeographic() else 1)).max()


@pytest.mark.parametrize("seed", range(12))
def test_a_random_chain_ends_at_the_direct_result_or_is_refused(run, tmp_path, seed):
    chance, grid = random.Random(seed), str(plane_grid(tmp_path / "own.tif"))
    layer, kind, used, done = gnss_layer(), None, None, 0
    for step in range(7):
        geoid, crs = chance.choice([None, None, grid]), chance.choice(FLAT)
        output = str(tmp_path / f"{step}.{chance.choice(['gpkg', 'gpkg', 'shp'])}")
        algorithm, options, new_kind = chance.choice(
            [
                ("reproject", {"TARGET_CRS": crs}, None),
                ("reproject", {"TARGET_CRS": crs}, None),
                ("reproject", {"TARGET_CRS": crs, "TO_HEIGHT": NORMAL, "GEOID": geoid}, "normal"),
                ("convertheights", {"GEOID": geoid}, "normal"),
                # Until something says what Z is, the user is believed, so these come only afterwards.
                *[("convertheights", {"GEOID": geoid, "DIRECTION": 1}, "ellipsoidal")] * bool(kind),
                ("reproject", {"TARGET_CRS": chance.choice(SPATIAL)}, "ellipsoidal"),
            ]
        )
        if algorithm == "reproject" and new_kind == "ellipsoidal":
            output = str(tmp_path / f"{step}.gpkg")
        try:
            layer = QgsVectorLayer(run(algorithm, INPUT=layer, OUTPUT=output, **options)["OUTPUT"])
        except QgsProcessingException as error:
            is_unasked = kind == "normal" and options.get("TARGET_CRS") in SPATIAL  # a 3D CRS alone converts nothing
            assert re.search("takes them as ellipsoidal" if is_unasked else "accept this one|already", str(error))
            continue
        kind, used, done = new_kind or kind, geoid if new_kind == "normal" else used, done + 1
        if kind == "normal":
            assert metres_apart(layer, direct(layer.crs().authid(), kind, used)) < 0.002
        elif new_kind:
            assert metres_apart(layer, direct(layer.crs().authid(), kind)) < 0.002
    assert done >= 2


def test_the_order_of_reprojecting_and_converting_does_not_matter(run, data):
    """151.478 m is the result of release 1.0 when the heights are converted first."""
    msk = "+proj=tmerc +lon_0=38.48333333333 +x_0=2250000 +y_0=-5712900.566 +ellps=krass "
    msk += "+towgs84=23.57,-140.95,-79.8,0,0.35,0.79,-0.22"
    points = run("importcatalogue", INPUT=str(ROOT / "tests/cases/heights/gnss.csv"), CRS="EPSG:4326")["OUTPUT"]
    moved = run("reproject", INPUT=points, TARGET_CRS=f"PROJ:{msk}")["OUTPUT"]
    model = {"GEOID_MODEL": str(data / "models" / "egm96.gfc")}
    normal = run("convertheights", INPUT=moved, **model)["OUTPUT"]
    assert vertices(normal)[0][2] == pytest.approx(151.478, abs=0.002)
    with pytest.raises(QgsProcessingException, match="already normal"):
        run("convertheights", INPUT=normal, **model)
    assert vertices(run("convertheights", INPUT=normal, CHECK=False, **model)["OUTPUT"])[0][2] < 151.478 - 9


def test_heights_in_a_field_come_along_and_are_converted_once(run, log):
    moved = run("reproject", INPUT=gnss_layer(h=GNSS[:, 2].tolist()), TARGET_CRS="EPSG:28407")["OUTPUT"]
    result = run("convertheights", INPUT=moved, HEIGHT_FIELD="h")["OUTPUT"]
    found = [feature["h_normal"] for feature in result.getFeatures()]
    assert found == pytest.approx(direct("EPSG:28407", "normal")[:, 2], abs=0.002)
    assert "came from WGS 84" in log.warnings[-1]
    with pytest.raises(QgsProcessingException, match="already normal"):
        run("convertheights", INPUT=result, HEIGHT_FIELD="h_normal")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_the_record_survives_splitting_and_a_file_given_by_its_path(run, tmp_path, suffix):
    saved = run("convertheights", INPUT=gnss_layer(), OUTPUT=str(tmp_path / f"normal.{suffix}"))["OUTPUT"]
    (zone,) = run("splitbyzone", INPUT=saved, OUTPUT=str(tmp_path / "zones"))["LAYERS"]
    with pytest.raises(QgsProcessingException, match="already normal"):
        run("convertheights", INPUT=zone)


def test_the_record_survives_a_saved_project(run, tmp_path, project):
    run("convertheights", load=True, INPUT=gnss_layer(), OUTPUT=str(tmp_path / "normal.gpkg"))
    project.write(str(tmp_path / "p.qgz"))
    again = QgsProject()
    again.read(str(tmp_path / "p.qgz"))
    with pytest.raises(QgsProcessingException, match="already normal"):
        run("convertheights", INPUT=next(iter(again.mapLayers().values())))


def test_the_epoch_survives_a_shapefile_and_a_change_of_heights(run, tmp_path):
    dated = run("reproject", INPUT=gnss_layer("EPSG:9000"), TARGET_CRS="EPSG:9475", FROM_EPOCH="2025")["OUTPUT"]
    normal = run("convertheights", INPUT=dated, OUTPUT=str(tmp_path / "n.shp"))["OUTPUT"]
    result = run("reproject", INPUT=normal, TARGET_CRS="EPSG:20907")["OUTPUT"]
    whole = Transformer.from_crs("ITRF2014/3d", 20907, always_xy=True, to_height="normal", from_epoch=2025)
    # A height that is kept does not rise with the plate model's drift of the origin, so only the plan is compared.
    assert np.abs(vertices(result) - np.transpose(whole.transform(*GNSS.T)))[:, :2].max() < 0.002
    with pytest.raises(QgsProcessingException, match="epoch is 2025, not 2020"):
        run("reproject", INPUT=normal, TARGET_CRS="EPSG:20907", FROM_EPOCH="2020")


def test_other_jobs_believe_the_record(run):
    marks = gnss_layer(H=(direct("WGS84", "normal")[:, 2] - 0.2).tolist())
    normal = run("convertheights", INPUT=marks)["OUTPUT"]
    for algorithm, options in (("gravitypoints", {}), ("fitquasigeoid", {"NORMAL_FIELD": "H"})):
        with pytest.raises(QgsProcessingException, match="holds heights that are normal"):
            run(algorithm, INPUT=normal, **options)
    moved = run("reproject", INPUT=marks, TARGET_CRS="EPSG:28407")["OUTPUT"]
    residuals = run("fitquasigeoid", INPUT=moved, NORMAL_FIELD="H", RESIDUALS="TEMPORARY_OUTPUT")["RESIDUALS"]
    assert [each["before"] for each in residuals.getFeatures()] == pytest.approx([0.2, 0.2], abs=0.002)


def test_a_z_that_differs_from_the_field_of_its_kind_is_not_converted(run, log):
    """The catalogue has H 150.5 and Hэлл 165.0, and the bare H becomes Z."""
    catalogue = ROOT / "tests" / "cases" / "heights" / "H-and-Hell.csv"
    points = run("importcatalogue", INPUT=str(catalogue), CRS="EPSG:4326")["OUTPUT"]
    for algorithm, options in (("convertheights", {}), ("reproject", {"TO_HEIGHT": NORMAL})):
        with pytest.raises(QgsProcessingException, match=r"“Hэлл” holds such heights, and Z is 14\.50 m"):
            run(algorithm, INPUT=points, **options)
    (mark,) = run("convertheights", INPUT=points, HEIGHT_FIELD="Hэлл")["OUTPUT"].getFeatures()
    assert mark["h_normal"] == pytest.approx(150.5, abs=0.05)
    assert run("convertheights", INPUT=points, CHECK=False)["OUTPUT"].featureCount() == 1

    honest = gnss_layer(**{"Hэлл": GNSS[:, 2].tolist(), "Hнорм": [1.0, 2.0], "h_ell": ["a", "b"]})
    assert metres_apart(run("convertheights", INPUT=honest)["OUTPUT"], direct("WGS84", "normal")) < 0.001
    assert "holds such heights" not in log.text
    run("convertheights", INPUT=gnss_layer(**{"Hэлл": (GNSS[:, 2] + 1.8).tolist()}))  # of the antenna
    assert "Z is 1.80 m from them" in log.text


def test_a_result_ends_with_the_summary(run, log):
    run("reproject", INPUT=gnss_layer(), TARGET_CRS="EPSG:28407", TO_HEIGHT=NORMAL)
    assert [line.partition(":")[0] for line in log.notes[-5:-1]] == ["From", "To", "Where", "Total error"]
    assert "4.1 m RMS; the largest part is the datum shift" in log.notes[-2]  # Processing adds a line


def test_dialogs_start_at_egm2008_and_list_what_was_used_while_scripts_keep_tm60(run, log, tmp_path):
    dialogs = []

    def parameter(algorithm, name):
        dialogs.append(QgsApplication.processingRegistry().createAlgorithmById(f"pz90:{algorithm}"))
        return dialogs[-1].parameterDefinition(name)

    assert parameter("gravitypoints", "GRAVITY_MODEL").defaultValueForGui() == "EGM2008-360"
    run("gravitypoints", INPUT=gnss_layer())
    assert "Model: TM-60" in log.text
    run("gravitypoints", INPUT=gnss_layer(), GRAVITY_MODEL="EGM2008-360")
    assert "Model: egm2008-360" in log.text
    grid = str(plane_grid(tmp_path / "own.tif"))
    run("convertheights", INPUT=gnss_layer(), QUASIGEOID="EGM2008-grid", GEOID=grid)
    assert grid in parameter("convertdem", "QUASIGEOID").metadata()["widget_wrapper"]["value_hints"]
    kept = run("reproject", INPUT=gnss_layer(), QUASIGEOID="EGM2008-grid")["OUTPUT"]
    assert vertices(kept)[0][2] == GNSS[0, 2]
