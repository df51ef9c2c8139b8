"""pz90:reproject beside native:reprojectlayer, from a GeoPackage to a GeoPackage, in headless QGIS."""

from __future__ import annotations

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from osgeo import ogr, osr

from tools.headless import start_qgis

from .measure import best_times, process_cost, report

CASES = (("points", 200_000), ("polygons", 20_000))
TARGETS = {"points": "at most 1.0", "polygons": "at most 0.4"}  # on QGIS 3.44
CORNERS = 24


def make_layer(path: Path, kind: str, count: int) -> Path:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(28407)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer(kind, crs, ogr.wkbPoint if kind == "points" else ogr.wkbPolygon, ["SPATIAL_INDEX=NO"])
    layer.CreateField(ogr.FieldDefn("name", ogr.OFTString))
    ring = 30 * np.exp(2j * np.pi * (np.arange(CORNERS + 1) % CORNERS) / CORNERS)
    layer.StartTransaction()
    for index, (x, y) in enumerate(np.random.default_rng(0).uniform((7.35e6, 6e6), (7.65e6, 6.3e6), (count, 2))):
        corners = ",".join(f"{x + z.real} {y + z.imag}" for z in ring) if kind == "polygons" else ""
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField(0, f"mark {index}")
        feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POLYGON(({corners}))" if corners else f"POINT({x} {y})"))
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def reproject(algorithm: str, source: Path) -> None:
    import processing

    target = source.with_name("result.gpkg")
    target.unlink(missing_ok=True)
    processing.run(algorithm, {"INPUT": str(source), "TARGET_CRS": "EPSG:20907", "OUTPUT": str(target)})


def main(folder: Path) -> None:
    ogr.UseExceptions()
    # Memory first: a child starts with its parent's peak.
    sources = {kind: make_layer(folder / f"{kind}.gpkg", kind, count) for kind, count in CASES}
    for kind, count in CASES:
        large = make_layer(folder / f"many-{kind}.gpkg", kind, 10 * count)
        peaks = (process_cost([sys.executable, "-m", __spec__.name, path]).megabytes for path in (large, sources[kind]))
        report(f"pz90:reproject, memory for {10 * count:,} {kind} beside {count:,}", *peaks, "flat", "MB")
    start_qgis(folder / "profile")
    for kind, count in CASES:
        jobs = (partial(reproject, name, sources[kind]) for name in ("pz90:reproject", "native:reprojectlayer"))
        report(f"pz90:reproject, {count:,} {kind}", *best_times(*jobs), TARGETS[kind])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if len(sys.argv) > 1:
            start_qgis(Path(scratch))
            reproject("pz90:reproject", Path(sys.argv[1]))
        else:
            main(Path(scratch))
