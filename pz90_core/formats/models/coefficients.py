"""The spherical-harmonic coefficients of a gravity model, whatever file they came from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base.arrays import Floats

TIDE_FREE, ZERO_TIDE, MEAN_TIDE = "tide-free", "zero-tide", "mean-tide"
TIDE_SYSTEMS = (TIDE_FREE, ZERO_TIDE, MEAN_TIDE)


@dataclass(frozen=True, eq=False)
class Coefficients:
    """Fully normalised coefficients of handbook (4.5), in square arrays indexed [degree, order].

    `gm` is in m³/s² and `radius` in metres. `tide_system` and the errors are None where the source gives none.
    A time-variable model has the `epoch` (a decimal year) at which it was taken, and the secular rates a year that
    hold then; their arrays end at the last degree that has a rate.
    """

    name: str
    gm: float
    radius: float
    tide_system: str | None
    cosine: Floats
    sine: Floats
    cosine_errors: Floats | None = None
    sine_errors: Floats | None = None
    epoch: float | None = None
    cosine_rates: Floats | None = None
    sine_rates: Floats | None = None

    @property
    def max_degree(self) -> int:
        return len(self.cosine) - 1

    @property
    def arrays(self) -> dict[str, Floats]:
        """The arrays that are present, by the names of their fields."""
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def truncated(self, max_degree: int) -> Coefficients:
        kept: dict[str, Any] = {name: array[: max_degree + 1, : max_degree + 1] for name, array in self.arrays.items()}
        return replace(self, **kept)
