"""The FFT convolution beside direct summation and on ten times the cells; and whole jobs beside release 5e89abc."""

from __future__ import annotations

import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.regional.convolution import CapWeights, convolve
from pz90_core.regional.kernels import STOKES
from pz90_core.regional.modifications import USUAL_DEGREE, WONG_GORE, CapKernel, natural_cap

from .measure import REFERENCE_DATA, ROOT, best_times, process_cost, report

KERNEL = CapKernel(STOKES, natural_cap(STOKES, USUAL_DEGREE), WONG_GORE, USUAL_DEGREE)
RELEASE = "5e89abc"
SAMPLE = 100  # direct summation is timed on one node in so many


def by_fft(values: np.ndarray, lattice: Lattice) -> np.ndarray:
    weights = CapWeights(lattice, KERNEL)
    return convolve(values[None], np.ones(lattice.shape), weights, range(lattice.rows), SILENT)[0][0]


def directly(values: np.ndarray, lattice: Lattice) -> np.ndarray:
    """Node by node, with the kernels evaluated over its cap alone."""
    weights, sums = CapWeights(lattice, KERNEL), []
    padded = np.pad(values, 200)
    for row, column in zip(*np.divmod(np.arange(0, values.size, SAMPLE + 1), lattice.columns)):
        kernel = weights.at(lattice.latitudes[row])[:3]
        top, left = 200 + row - kernel.shape[1] // 2, 200 + column - kernel.shape[2] // 2
        sums.append(np.tensordot(kernel, padded[top : top + kernel.shape[1], left : left + kernel.shape[2]]))
    return np.transpose(sums)


def beside_release(folder: Path) -> None:
    subprocess.run(
        ["git", "archive", "-o", folder / "old.tar", RELEASE, "pz90_core", "resources"], cwd=ROOT, check=True
    )
    with tarfile.open(folder / "old.tar") as archive:
        archive.extractall(folder, filter="data")
    random = np.random.default_rng(0)
    latitude, longitude = random.uniform((55, 36.5), (56.5, 39), (2000, 2)).T
    zeta = 14 + 0.2 * np.sin(7 * latitude) * np.cos(4 * longitude) + random.normal(0, 0.02, 2000)
    np.savetxt(
        folder / "marks.txt",
        np.column_stack([latitude, longitude, 150 + zeta, 150 + 0 * zeta]),
        "Rp %.6f %.6f %.3f %.3f",
    )
    auvergne, model = REFERENCE_DATA / "auvergne", REFERENCE_DATA / "models" / "GGM05C.gfc.zip"
    gravity = ["--gravity", auvergne / "anomaly.xyz", "--dem", auvergne / "elevation.xyz", "--model", model]
    marks = [folder / "marks.txt", "--frame", "PZ-90.11", "--geoid", "tm-60"]
    for title, words, target in (
        ("`quasigeoid` on Auvergne", ["quasigeoid", *gravity, "--bbox", 1.5, 45, 4.5, 47, "--step", 0.02], "at most 2"),
        ("`fit-quasigeoid` on 2,000 marks", ["fit-quasigeoid", *marks], "at most 1/4"),
    ):
        ours, peer = (
            process_cost(["env", "-C", tree, sys.executable, "-m", "pz90_core", *words, "-o", folder / "z.tif"]).seconds
            for tree in (ROOT, folder)
        )
        report(f"{title}, beside {RELEASE}", ours, peer, target)


def main() -> None:
    grid = read_grid(REFERENCE_DATA / "auvergne" / "anomaly.xyz")
    fast, slow = (partial(job, grid.values, grid.lattice) for job in (by_fft, directly))
    ours, peer = best_times(fast, slow, repeats=3)
    report("Convolution on Auvergne, beside direct summation", ours, peer * (SAMPLE + 1), "at most 1/50")
    print(f"Largest difference: {np.abs(fast().reshape(3, -1)[:, :: SAMPLE + 1] - slow()).max():.1e} mGal")
    for title, step in (("a larger area", 0.02), ("finer cells", 0.02 / 10**0.5)):
        lattice = Lattice(0, 46 + 316 * step, step, step, 949, 632)
        (larger,) = best_times(partial(by_fft, np.ones(lattice.shape), lattice), repeats=2)
        report(f"Ten times the cells, as {title}, beside Auvergne", larger, ours, "at most 15")
    with tempfile.TemporaryDirectory() as folder:
        beside_release(Path(folder))


if __name__ == "__main__":
    main()
