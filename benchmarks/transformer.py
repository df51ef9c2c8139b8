"""`Transformer` beside the same pipeline in bare pyproj."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pyproj

from pz90_core import Transformer
from pz90_core.frames.operations import tiling

from .measure import best_times, report

POINTS = 2_000_000
SIDE = 60_000  # m
NORMAL_HEIGHTS = {"from_height": "ellipsoidal", "to_height": "normal"}
PROMISE = 1e-5  # m


def compare(case: str, source: str, target: str, points: Any, goal: str, repeats: int = 3, **options: Any) -> None:
    def ours() -> Any:
        """From nothing, so that making the route and proving its patches count too."""
        tiling.forget_patches()
        return Transformer.from_crs(source, target, always_xy=True, **options).transform(*points)

    peer = pyproj.Transformer.from_pipeline(Transformer.from_crs(source, target, always_xy=True, **options).to_proj4())
    worst = np.abs(np.subtract(ours(), peer.transform(*points))).max()
    if not worst <= PROMISE:
        raise SystemExit(f"{case}: {worst} m from PROJ")
    times = best_times(ours, partial(peer.transform, *points), repeats=repeats)
    report(f"Transformer, {case} (within {worst * 1000:.5f} mm)", *times, goal)


def main() -> None:
    random = np.random.default_rng(0)
    # Astride 42° E, where zones 7 and 8 meet.
    x, y = random.uniform(-SIDE / 2, SIDE / 2, (2, POINTS)) + np.array([[7_688_000], [6_180_000]])
    points = x, y, random.uniform(100, 300, POINTS)
    compare("2 million points in 60 km, SK-42/gk7 to GSK-2011/gk8", "SK-42/gk7", "GSK-2011/gk8", points, "at most 1/10")
    compare("the same to SK-42/gk8, with no datum shift", "SK-42/gk7", "SK-42/gk8", points, "at most 1/10")
    compare("the first with normal heights", "SK-42/gk7", "GSK-2011/gk8", points, "at most 1/5", **NORMAL_HEIGHTS)
    thin = random.uniform(20, 170, POINTS // 4), random.uniform(42, 78, POINTS // 4)
    compare("500,000 points all over Russia, in no patch", "SK-42", "EPSG:3857", thin, "at most 1.05", repeats=7)


if __name__ == "__main__":
    main()
