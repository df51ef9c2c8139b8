"""The default kernel beside fixed ones in made-up regions, and how often the stated error holds the true one.

The estimator's usual sizes were chosen on the draws 0 to 5, so these are others.
"""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.regional.regions import FIXED_DEGREES, REGIONS

SEEDS = range(6, 11)


def main() -> None:
    print("| Region | Default | Best fixed (degree) | The same, about the mean | Model | Stated | Within it |")
    shares = []
    for name, region in REGIONS.items():
        rows, stated = [], []
        for seed in SEEDS:
            with tempfile.TemporaryDirectory() as folder:
                found = replace(region, seed=seed).outcome(Path(folder))
            rows.append([found.default, found.model, *found.fixed])
            stated.append(found.stated)
        misses, errors = 100 * np.array(rows), 100 * np.array(stated)
        default, model, *fixed = np.sqrt(np.mean(misses**2, axis=(0, 2)))
        scatter, _, *scatters = np.sqrt(misses.var(axis=2).mean(axis=0))
        shares.append(np.mean(np.abs(misses[:, 0]) < errors))
        print(
            f"| {name} | {default:.1f} | {min(fixed):.1f} ({FIXED_DEGREES[np.argmin(fixed)]}) | "
            f"{scatter:.1f}, {min(scatters):.1f} | {model:.0f} | "
            f"{np.sqrt(np.mean(errors**2)):.1f} | {shares[-1]:.0%} |",
            flush=True,
        )
    print(f"In centimetres, RMS. In all, {np.mean(shares):.0%} of the misses lie within the stated error.")


if __name__ == "__main__":
    main()
