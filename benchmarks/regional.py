"""The FFT convolution beside direct summation over the same cap, on Auvergne's cells and on ten times as many."""

from __future__ import annotations

from functools import partial

import numpy as np

from pz90_core.base.feedback import SILENT
from pz90_core.base.grid import Lattice
from pz90_core.formats.grids.any_format import read_grid
from pz90_core.regional.convolution import CapWeights, convolve
from pz90_core.regional.kernels import STOKES
from pz90_core.regional.modifications import USUAL_DEGREE, WONG_GORE, CapKernel, natural_cap

from .measure import REFERENCE_DATA, best_times, report

KERNEL = CapKernel(STOKES, natural_cap(STOKES, USUAL_DEGREE), WONG_GORE, USUAL_DEGREE)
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


def main() -> None:
    grid = read_grid(REFERENCE_DATA / "auvergne" / "anomaly.xyz")
    fast, slow = (partial(job, grid.values, grid.lattice) for job in (by_fft, directly))
    ours, peer = best_times(fast, slow, repeats=3)
    report("Convolution on Auvergne, beside direct summation", ours, peer * (SAMPLE + 1), "at most 1/50")
    print(f"Largest difference: {np.abs(fast().reshape(3, -1)[:, :: SAMPLE + 1] - slow()).max():.1e} mGal")
    for title, step in (("a larger area", 0.02), ("finer cells", 0.02 / 10**0.5)):
        lattice = Lattice(0, 46 + 316 * step, step, step, 949, 632)
        (larger,) = best_times(partial(by_fft, np.ones(lattice.shape), lattice), repeats=2)
        report(f"Ten times the cells, as {title}, beside Auvergne", larger, ours, "about 10")


if __name__ == "__main__":
    main()
