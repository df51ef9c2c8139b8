"""`pz90 transform` beside PROJ's cct on the same points and pipeline, as whole processes."""

from __future__ import annotations

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from pz90_core.frames.routes.route import Route

from .measure import best_times, process_cost, report

MILLION = 1_000_000


def write_catalogue(path: Path, count: int, row: str) -> Path:
    random = np.random.default_rng(0)
    with path.open("w") as file:
        for start in range(0, count, 10_000):
            points = random.uniform((50, 36, 0), (60, 42, 300), (10_000, 3)).tolist()
            file.writelines(row.format(start + index, *point) for index, point in enumerate(points))
    return path


def main(folder: Path) -> None:
    ours = [sys.executable, "-m", "pz90_core", "transform", "--from", "SK-42", "--to", "GSK-2011/gk7"]
    named = "P{0} {1:.9f} {2:.9f} {3:.3f}\n"
    small, large = (write_catalogue(folder / f"{count}.txt", count, named) for count in (MILLION, 10 * MILLION))
    peaks = (process_cost([*ours, path]).megabytes for path in (large, small))
    report("pz90 transform, memory for ten million rows beside one million", *peaks, "flat", "MB")
    east_first = write_catalogue(folder / "peer.txt", MILLION, "{2:.9f} {1:.9f} {3:.3f} 0 P{0}\n")
    peer = partial(process_cost, ["cct", "-d", "4", *Route("SK-42", "GSK-2011/gk7").pipeline.split(), east_first])
    semicolons = write_catalogue(folder / "semicolons.csv", MILLION, named.replace(" ", ";"))
    for title, path in (("spaces", small), ("semicolons", semicolons)):
        times = best_times(partial(process_cost, [*ours, path]), peer, repeats=3)
        report(f"pz90 transform, a million rows with {title}, beside cct", *times, "at most 1")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
