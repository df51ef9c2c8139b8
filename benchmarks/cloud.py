"""`pz90 cloud` beside the script that one would write with laspy and pyproj. Both are whole processes."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import laspy
import numpy as np

from pz90_core import Transformer

from .measure import process_cost, report

POINTS, STRIP = 10_000_000, 500_000
SOURCE, TARGET = "EPSG:32637", "GSK-2011/gk7"
PEER = """
import sys, laspy, pyproj
source, target, pipeline = sys.argv[1:]
transformer = pyproj.Transformer.from_pipeline(pipeline)
with laspy.open(source) as reader:
    header = reader.header.copy()
    header.offsets = [7_400_000, 6_180_000, 0]
    with laspy.open(target, "w", header=header) as writer:
        for points in reader.chunk_iterator(1_000_000):
            x, y, z = transformer.transform(points.x.copy(), points.y.copy(), points.z.copy())
            points.offsets = header.offsets
            points.x, points.y, points.z = x, y, z
            writer.write_points(points)
"""


def write_flight(path: Path, count: int) -> None:
    """Strips of 5 km by 250 m, side by side, in LAS 1.4 and point format 6."""
    header, random = laspy.LasHeader(version="1.4", point_format=6), np.random.default_rng(0)
    header.scales, header.offsets = np.full(3, 0.001), np.array([410_000, 6_180_000, 0.0])
    with laspy.open(path, "w", header=header) as writer:
        for strip in range(count // STRIP):
            points = laspy.ScaleAwarePointRecord.zeros(STRIP, header=header)
            points.X, points.Y = np.linspace(0, 5e6, STRIP), (strip + random.random(STRIP)) * 250_000
            points.Z, points.return_number = random.uniform(140e3, 200e3, STRIP), random.integers(1, 4, STRIP)
            writer.write_points(points)


def worst_difference(*paths: Path) -> float:
    with laspy.open(paths[0]) as one, laspy.open(paths[1]) as other:
        pairs = zip(one.chunk_iterator(STRIP), other.chunk_iterator(STRIP))
        return max(np.abs(np.array(a[axis]) - np.array(b[axis])).max() for a, b in pairs for axis in "xyz")


def main(count: int = POINTS) -> None:
    with tempfile.TemporaryDirectory() as name:
        large, small, ours, peers = (Path(name, f"{stem}.las") for stem in ("large", "small", "ours", "peers"))
        write_flight(large, count)
        write_flight(small, count // 10)
        command = [sys.executable, "-m", "pz90_core", "cloud", "--from", SOURCE, "--to", TARGET, "-o", ours]
        for case, heights in (("", {}), (", normal heights", {"to_height": "normal"})):
            pipeline = Transformer.from_crs(SOURCE, TARGET, always_xy=True, **heights).to_proj4()
            calls = [*command, large, *["--to-height=normal"] * bool(heights)]
            turns = [
                [process_cost(call) for call in (calls, [sys.executable, "-c", PEER, large, peers, pipeline])]
                for _ in range(2)
            ]
            if not worst_difference(ours, peers) < 0.0011:  # each rounds to a millimetre
                raise SystemExit(f"the cloud{case} differs from the peer's")
            seconds = (min(cost.seconds for cost in costs) for costs in zip(*turns))
            report(f"A cloud of {count:,} points, LAS{case}", *seconds, "at most 1/5")
        memory = (process_cost([*command, path]).megabytes for path in (large, small))
        report("Its memory, beside a tenth of the points", *memory, "flat", "MB")


if __name__ == "__main__":
    main()
