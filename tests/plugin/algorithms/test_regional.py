from pathlib import Path

import numpy as np
import pytest

from pz90_core.base.feedback import SILENT
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.models.gfc import write_gfc

from ...regional.world import FIELD, INSIDE, NAMES, dem, plain, rms, survey, truth
from ..support import make_layer, vertices

TEMPORARY = "TEMPORARY_OUTPUT"


def points(longitude, latitude, **columns):
    shapes = [f"Point({x} {y})" for x, y in zip(longitude, latitude)]
    return make_layer(
        "Point", "EPSG:9475", shapes, **{key: np.asarray(values).tolist() for key, values in columns.items()}
    )


@pytest.fixture
def gravity(tmp_path):
    data = survey(count=2500)
    write_gfc(tmp_path / "m.gfc", FIELD.model.coefficients(), [], SILENT)
    layer = points(data.longitude, data.latitude, dg=data.value + 80 * (np.arange(2500) == 7))
    return {"GRAVITY": layer, "VALUE_FIELD": "dg", "DEM": str(dem(tmp_path, plain)), "MODEL": str(tmp_path / "m.gfc")}


def test_a_regional_quasigeoid_with_all_its_outputs(run, gravity):
    outputs = dict.fromkeys(("XI", "ETA", "COVERAGE", "ERROR", "BLUNDERS", "CONTOURS", "REPORT"), TEMPORARY)
    places = INSIDE[:, :8]
    marks = points(*places, gnss=truth(NAMES[0], *places, 1.0) + 1, levelled=np.ones(8))
    outputs.update(BENCHMARKS=marks, BENCHMARK_HEIGHT="gnss", BENCHMARK_NORMAL="levelled")
    results = run("quasigeoid", **gravity, **outputs, EXTENT="39.7,40.3,44.8,45.2 [EPSG:9475]", STEP="1m")
    assert rms(read_grid(results["OUTPUT"]).interpolate(*INSIDE) - truth(NAMES[0], *INSIDE, 0)) < 0.01
    assert [feature["name"] for feature in results["BLUNDERS"].getFeatures()] == ["8"]
    assert results["CONTOURS"].featureCount() > 3 and "gravity helped" in Path(results["REPORT"]).read_text("utf-8")
    assert 0 < read_grid(results["ERROR"]).values.min() < 0.1


def test_the_three_methods_at_points_agree(run, gravity):
    places = INSIDE[:, :3]
    zeta, xi, eta = (truth(name, *places, 0) for name in NAMES)
    layer = points(*places, ksi=xi, heta=eta)
    ring = "LineString({})".format(",".join(f"{x} {y}" for x, y in places.T[[0, 1, 2, 0]]))
    lines = make_layer("LineString", "EPSG:9475", [ring])
    levelled = run(
        "levelling", INPUT=layer, XI="ksi", ETA="heta", LINES=lines, START=zeta[0], DIFFERENCES=TEMPORARY, **gravity
    )
    rings = run("ringtemplate", INPUT=layer, SECTORS=TEMPORARY, **gravity)
    totals = [feature for feature in rings["OUTPUT"].getFeatures() if feature["zone"] == "total"]
    for found in (
        run("quasigeoidpoints", INPUT=layer, **gravity)["OUTPUT"].getFeatures(),
        levelled["OUTPUT"].getFeatures(),
        totals,
    ):
        assert [feature["height_anomaly"] for feature in found] == pytest.approx(zeta, abs=0.02)
    assert levelled["DIFFERENCES"].featureCount() == 3 and rings["SECTORS"].featureCount() == 3 * (60 + 128 + 312 + 240)


def test_a_model_of_masses_serves_as_a_model(run, gravity, tmp_path):
    path = run("localmasses", GRAVITY=gravity["GRAVITY"], VALUE_FIELD="dg", OUTPUT=str(tmp_path / "local.txt"))[
        "OUTPUT"
    ]
    assert (
        read_grid(run("gravityraster", SHEET="L-37-XXII", MODEL=path, STEP="10m")["OUTPUT"]).metadata["PZ90_MODEL"]
        == "local"
    )


def test_five_benchmarks_give_baltic_heights(run):
    shapes = [
        f"PointZ({x} {y} {165 + at})"
        for at, (x, y) in enumerate(np.random.default_rng(0).uniform((7413000, 6182000), (7413900, 6182900), (5, 2)))
    ]
    layer = make_layer("PointZ", "EPSG:20907", shapes, H=[150.0 + at for at in range(5)])
    results = run("fitquasigeoid", INPUT=layer, NORMAL_FIELD="H", RESIDUALS=TEMPORARY)
    converted = run("convertheights", INPUT=layer, GEOID=results["OUTPUT"])["OUTPUT"]
    assert [z for _, _, z in vertices(converted)] == pytest.approx(150 + np.arange(5), abs=0.005)
    assert results["RESIDUALS"].featureCount() == 5
