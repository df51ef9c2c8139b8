"""How a scan's control points place it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.messages import tr

_MOST = 2000
_PLOTTING_ERROR = 1.0  # cells; points are not picked better


@dataclass(frozen=True)
class ControlFit:
    """The affine `transform` that suits the points best, in GDAL's form, and by how many cells it misses each."""

    transform: tuple[float, ...]
    misses: Floats

    @property
    def is_bent(self) -> bool:
        """Whether the scan is to be bent through the points, as a trapezoid tied by its corners in degrees must be."""
        return bool(self.misses.max() > _PLOTTING_ERROR)


def fit_control(path: Path, points: Floats) -> ControlFit:
    """`points` are rows of column, row, east and north."""
    if not (3 <= len(points) <= _MOST and np.isfinite(points).all()) or any(map(_are_in_line, np.hsplit(points, 2))):
        text = tr("{path} has {count} control points. It needs from 3 to {limit}, not all on one line.")
        raise DataError(text.format(path=path, count=len(points), limit=_MOST))
    design = np.column_stack([np.ones(len(points)), points[:, :2]])
    terms = np.linalg.lstsq(design, points[:, 2:], rcond=None)[0]
    misses = (points[:, 2:] - design @ terms) @ np.linalg.pinv(terms[1:])
    return ControlFit(tuple(terms.T.ravel().tolist()), np.hypot(*misses.T))


def _are_in_line(points: Floats) -> bool:
    along, across = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(across <= 1e-3 * along)
