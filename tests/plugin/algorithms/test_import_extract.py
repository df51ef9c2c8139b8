import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer

from pz90_core import Transformer
from tools.sample_extract import EAST, NORTH, QUARTER, SAMPLE, box, parcel, plan, spatial
from tools.window import run_in_window

from ..support import vertices

SINKS = ("LINES", "STRUCTURES", "BUILDINGS", "PARCELS", "QUARTERS", "ZONES", "BOUNDARIES")


@pytest.fixture
def mixed(tmp_path):
    places = [(NORTH, EAST), (NORTH, EAST + 20), (NORTH, 1_330_000), (100, 200)]
    plots = [parcel(f"{QUARTER}:{at}", 200, spatial(box(*place, 10, 20))) for at, place in enumerate(places)]
    (tmp_path / "mixed.xml").write_text(plan(*plots), encoding="utf-8")
    return str(tmp_path / "mixed.xml")


def test_layers_are_grouped_styled_and_labelled(run, project, log):
    run("importextract", load=True, INPUT=str(SAMPLE), **dict.fromkeys(SINKS, "TEMPORARY_OUTPUT"))
    QgsApplication.processEvents()
    (group,) = project.layerTreeRoot().children()
    layers = [node.layer() for node in group.children()]
    assert group.name() == f"Extract {QUARTER}"
    assert [layer.featureCount() for layer in layers] == [1, 1, 3, 10, 1, 1, 1]
    parcels = layers[3]
    assert (parcels.name(), parcels.labeling().settings().fieldName) == ("Parcels", "cad_number")
    assert parcels.attributeDisplayName(0) == "Кадастровый номер"
    assert "x_0=2250000" in parcels.crs().toProj()
    assert next(parcels.getFeatures()).geometry().vertexAt(0).x() == EAST
    assert "Parcels: 10 (1 with no geometry)" in log.text


def test_each_system_has_its_own_layer(run, mixed, tmp_path):
    results = run("importextract", INPUT=[mixed], PARCELS=str(tmp_path / "parcels.gpkg"))
    layers = [QgsVectorLayer(path) for path in (results["PARCELS"], *results["OTHER_LAYERS"])]
    assert [layer.featureCount() for layer in layers] == [2, 1, 1]
    assert "x_0=1250000" in layers[1].crs().toProj()
    assert not layers[2].crs().toProj()


def test_a_layer_with_no_system_is_loaded_with_no_crs(run, project, mixed):
    run("importextract", load=True, INPUT=mixed, PARCELS="TEMPORARY_OUTPUT")
    has_crs = {layer.name(): layer.crs().isValid() for layer in project.mapLayers().values()}
    assert has_crs == {"Parcels": True, "Parcels (MSK-50/1)": True, "Parcels (no CRS)": False}


def test_a_target_takes_all_that_is_settled(run, mixed):
    results = run("importextract", INPUT=mixed, TARGET_CRS="GSK-2011/gk7")
    corner = Transformer.from_crs("MSK-50/2", 20907, always_xy=True).transform(EAST, NORTH)
    assert (results["PARCELS"].featureCount(), results["PARCELS"].crs().authid()) == (3, "EPSG:20907")
    assert tuple(vertices(results["PARCELS"])[0][:2]) == pytest.approx(corner, abs=1e-6)
    assert len(results["OTHER_LAYERS"]) == 1


def test_a_foreign_file_leaves_nothing(run, tmp_path):
    (tmp_path / "a.xml").write_text("<gpx/>")
    with pytest.raises(QgsProcessingException, match="not a Rosreestr extract"):
        run("importextract", INPUT=str(tmp_path), PARCELS=str(tmp_path / "parcels.gpkg"))
    assert [file.name for file in tmp_path.iterdir()] == ["a.xml"]


def test_the_tutorial_from_the_drop_to_the_catalogue(tmp_path):
    run_in_window("tools.extract_tutorial:extract_to_catalogue", tmp_path)
    rows = [line.split(";") for line in (tmp_path / "corners.csv").read_text(encoding="utf-8-sig").splitlines()[1:]]
    east, north = Transformer.from_crs("MSK-50/2", 20907, always_xy=True).transform(EAST, NORTH)
    assert [row[0].strip('"=') for row in rows] == [f"{QUARTER}:1/{corner}" for corner in (1, 2, 3, 4)]
    assert [float(cell.replace(",", ".")) for cell in rows[0][1:3]] == pytest.approx([north, east], abs=1e-4)
