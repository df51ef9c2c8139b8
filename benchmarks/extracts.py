"""`pz90 extract` on invented plans of 120 MB, beside ElementTree's parsing alone, as whole processes."""

from __future__ import annotations

import math
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tools.sample_extract import EAST, NORTH, QUARTER, parcel, plan, spatial

from .measure import process_cost, report

SIZE = 120 * 10**6


def parcels(corners: int) -> Iterator[str]:
    angles = [2 * math.pi * (corner % corners) / corners for corner in range(corners + 1)]
    radius = 3.0 * corners
    area = round(corners / 2 * radius**2 * math.sin(2 * math.pi / corners))
    for index in range(SIZE):
        x, y = NORTH + 40 * (index // 300), EAST + 40 * (index % 300)
        ring = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in angles]
        yield parcel(f"{QUARTER}:{index}", area, spatial(ring))


def write_plan(path: Path, corners: int) -> int:
    """Gives the number of parcels."""
    head, tail = plan("\0").encode().split(b"\0")
    count, records = 0, parcels(corners)
    with path.open("wb") as file:
        file.write(head)
        while file.tell() < SIZE:
            file.write(next(records).encode())
            count += 1
        file.write(tail)
    return count


def main(folder: Path) -> None:
    path = folder / "plan.xml"
    ours = [sys.executable, "-m", "pz90_core", "extract", path, "--to", "GSK-2011/gk7", "-o", folder / "plan.geojson"]
    peer = [sys.executable, "-c", "import sys, xml.etree.ElementTree as tree; tree.parse(sys.argv[1])", path]
    for corners in (6, 2000):
        case = f"pz90 extract, 120 MB of {write_plan(path, corners):,} parcels, beside ElementTree's parsing alone"
        own, other = process_cost(ours), process_cost(peer)
        report(case, own.seconds, other.seconds, "under 15 s")
        report(f"{case}, memory", own.megabytes, other.megabytes, "under 300 MB", "MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
