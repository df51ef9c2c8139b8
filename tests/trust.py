"""A small good input of every kind, and the mishaps that the trust tests put each command and algorithm through."""

import json
import shutil
import signal
from contextlib import contextmanager

import numpy as np
import pytest

from pz90_core.base.feedback import SILENT
from pz90_core.formats.models.gfc import write_gfc
from pz90_core.gravity.models.loading import load_model

from .conftest import ROOT
from .gravity.analysis.test_report import TABLE_2, TABLE_2_ERRORS, model_file
from .rasters import plane_grid, write_raster

AWKWARD = "Мои данные, 2025 (копия)"
PLACES = np.array([(37.5, 55.4), (37.9, 55.5), (38.1, 55.2), (37.7, 55.1), (37.8, 55.3)])


def good_files(folder):
    folder.mkdir()
    for name in ("sheet-sk42.tif", "gravity.csv", "extract.zip"):
        shutil.copy(ROOT / "resources" / "sample" / name, folder)
    shutil.copy(ROOT / "tests" / "released" / "cloud-1.las", folder / "cloud.las")
    plane_grid(folder / "geoid.tif")
    write_raster(folder / "dem.tif", np.full((20, 20), 150, "float32"), (36, 0.2, 0, 57, 0, -0.15), "EPSG:7683")
    write_gfc(folder / "model.gfc", load_model().coefficients(12), [], SILENT)
    model_file(folder / "degree2.gfc", TABLE_2, TABLE_2_ERRORS)
    (folder / "systems.prj").write_text('"Город", 8, 1001, 7, 37.5, 55.7, 1, 0, 0\n', encoding="utf-8")
    rows = {
        "points": "{b} {l} 165.0",
        "benchmarks": "{b} {l} 165.0 151.0",
        "xyz": "2849872.8 2195930.7 5249085.0",
        "pairs": "{b} {l} 56.0 38.0",
        "common": "{x} {y} {x}1 {y}2",
        "sights": "{b} {l} 30.0 5000.0",
        "triangles": "{b} {l} 30.0 5000.0 60.0 60.0",
        "deflections": "{b} {l} 1.5 -2.5",
    }
    for name, form in rows.items():
        lines = (form.format(b=b, l=east, x=f"{b * 1e4:.1f}", y=f"{east * 1e4:.1f}") for east, b in PLACES)
        (folder / f"{name}.txt").write_text("".join(f"P{at} {line}\n" for at, line in enumerate(lines)))
    values = [
        {"name": f"P{at}", "a": 60.0, "s": 5000.0, "H": 151.0, "x": b * 111e3, "y": east * 63e3}
        for at, (east, b) in enumerate(PLACES)
    ]
    _layer(folder / "points.geojson", "Point", [[*place, 165.0] for place in PLACES.tolist()], values)
    _layer(folder / "lines.geojson", "LineString", [[place, [38, 56]] for place in PLACES.tolist()], values)
    north, east, anomaly = np.loadtxt(folder / "gravity.csv", delimiter=",", skiprows=1)[:120].T.tolist()
    _layer(folder / "gravity.geojson", "Point", list(zip(east, north)), [{"dg": value} for value in anomaly])
    return folder


def _layer(path, kind, shapes, rows):
    features = [
        {"type": "Feature", "properties": row, "geometry": {"type": kind, "coordinates": shape}}
        for shape, row in zip(shapes, rows)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::9475"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))


def cut_off(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 5 // 9])


def contents(folder):
    """GDAL may leave statistics beside a raster that it has read."""
    return {
        path.name: path.is_file() and path.read_bytes()
        for path in folder.iterdir()
        if not path.name.endswith(".aux.xml")
    }


@contextmanager
def full_disk():
    """No file may grow past 150 bytes."""
    resource = pytest.importorskip("resource", reason="Windows cannot limit the size of files")
    handler, limits = signal.signal(signal.SIGXFSZ, signal.SIG_IGN), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (150, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
