"""Height anomalies from a model's file, as whole processes on both cores, beside pyharm and ducc0."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np

from pz90_core.base.feedback import SILENT
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.formats.models.gfc import write_gfc
from tests.gravity.support import kaula_model

from .measure import Cost, process_cost, report

PZ90 = [sys.executable, "-m", "pz90_core"]
RUSSIA = ["--bbox", 19, 41, 191, 82, "--w0", "ellipsoid"]
POINTS, PEERS_SHARE = 100_000, 20  # pyharm would need minutes for all of them, and takes the same time for each


def least(command: list[object], output: Path | str = os.devnull, before: Path | None = None) -> Cost:
    """The best of three runs, each after deleting the folder `before`."""
    costs = []
    for _ in range(3):
        if before:
            shutil.rmtree(before, ignore_errors=True)
        costs.append(process_cost(command, output))
    return min(costs, key=lambda cost: cost.seconds)


def peer(name: str, model: Path, *more: Path) -> list[object]:
    return [sys.executable, "-m", "benchmarks.gravity_peers", name, model, model.with_name("peer.npy"), *more]


def grids(model: Path, degree: int, targets: tuple[str, str]) -> None:
    result, cache = model.with_name("result.tif"), model.with_name("cache")
    ours = [*PZ90, "grid", "height-anomaly", "--model", model, *RUSSIA, "-o", result, "--step"]
    first, again = least([*ours, "1m"], before=cache), least([*ours, "1m"])
    sphere, plain = least(peer("ducc0_sphere", model)), least(peer("pyharm_grid", model))
    best = min(plain.seconds, least(peer("pyharm_circles", model)).seconds)
    report(f"Russia at 1′, degree {degree}, first use, beside pyharm", first.seconds, best, targets[0])
    report(f"Russia at 1′, degree {degree}, afterwards, beside pyharm", again.seconds, best, targets[1])
    report("the same, beside pyharm given only those longitudes", again.seconds, plain.seconds, "")
    report("the same, beside ducc0 on a sphere", again.seconds, sphere.seconds, "")
    larger = process_cost([*ours, "19s", "-o", model.with_name("larger.tif")])
    report("memory for ten times the nodes, beside first use", larger.megabytes, first.megabytes, "under 1500 MB", "MB")
    result.rename(model.with_suffix(".tif"))
    model.with_name("peer.npy").rename(model.with_suffix(".npy"))


def points(model: Path) -> None:
    rows = np.random.default_rng(0).uniform((41, 39, 0), (45, 47, 4000), (POINTS, 3))
    many, few, one, result = (model.with_name(name) for name in ("many.txt", "few.txt", "one.txt", "result.csv"))
    for path, count in ((many, POINTS), (few, POINTS // PEERS_SHARE), (one, 2)):
        np.savetxt(path, np.column_stack([np.arange(count), rows[:count]]), "P%d %.8f %.8f %.3f")
    ours = least([*PZ90, "field", "--model", model, "--w0", "ellipsoid", many], result)
    start, part = (least(peer("pyharm_points", model, path)).seconds for path in (one, few))
    report("100,000 points, degree 2190, beside pyharm", ours.seconds, start + (part - start) * PEERS_SHARE, "1/50")
    found = np.loadtxt(result, delimiter=",", skiprows=1, usecols=4, max_rows=POINTS // PEERS_SHARE)
    print(f"Largest difference from pyharm: {np.abs(found - np.load(model.with_name('peer.npy'))).max() * 1000:.2f} mm")
    report("the same, beside ducc0 on a sphere", ours.seconds, least(peer("ducc0_sphere", model, many)).seconds, "")


def main(folder: Path) -> None:
    os.environ["PZ90_HOME"] = str(folder)
    for degree, targets in ((360, ("1/2", "1/2")), (2190, ("1", "1/3"))):
        process_cost([sys.executable, "-m", __spec__.name, degree, folder / f"{degree}.gfc"])
        grids(folder / f"{degree}.gfc", degree, targets)
    points(folder / "2190.gfc")
    for ours in (folder / "360.tif", folder / "2190.tif"):  # last, since a child's peak memory starts from its parent's
        miss = np.abs(read_grid(ours).values - np.load(ours.with_suffix(".npy"))).max()
        print(f"Degree {ours.stem}, largest difference from pyharm: {miss * 1000:.3f} mm")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        write_gfc(Path(sys.argv[2]), kaula_model(int(sys.argv[1])).coefficients(), [], SILENT)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
