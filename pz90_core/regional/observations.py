"""Gravity measurements, from a catalogue or a grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base.arrays import Floats
from ..base.errors import DataError, UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.grid import Grid, Lattice
from ..base.messages import phrase, tr
from ..formats.catalogue.columns import HEIGHT, LATITUDE, LONGITUDE, Column
from ..formats.catalogue.options import ReadOptions
from ..formats.catalogue.reader import read_all
from ..formats.grids.any_format import XYZ, read_grid, text_grid_kind
from ..formats.grids.xyz import arrange_nodes

ANOMALY, GRAVITY, DISTURBANCE = "anomaly", "gravity", "disturbance"
KINDS = {
    ANOMALY: phrase("free-air anomalies, with normal heights"),
    GRAVITY: phrase("observed gravity, with normal heights"),
    DISTURBANCE: phrase("gravity disturbances, with ellipsoidal heights"),
}
_COLUMNS = (
    Column("B", LATITUDE),
    Column("L", LONGITUDE),
    Column("H", HEIGHT, required=False),
    Column("anomaly", aliases=("value", "dg", "Δg", "g", "gravity", "disturbance", "аномалия", "значение")),
)
_RANGES = {ANOMALY: (-1000, 1000), DISTURBANCE: (-1000, 1000), GRAVITY: (970_000, 985_000)}  # mGal
_FULL = 0.6  # of a lattice's nodes; with fewer, the points count as scattered


@dataclass(frozen=True, eq=False)
class Observations:
    """Degrees, metres (NaN if not given) and mGal. `names` are empty for a grid."""

    longitude: Floats
    latitude: Floats
    height: Floats
    value: Floats
    kind: str = ANOMALY
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise UsageError(tr("“{text}” is none of: {known}.", text=self.kind, known=", ".join(KINDS)))
        if len(self.value) < 3:
            raise DataError(tr("There are fewer than three gravity values."))
        low, high = _RANGES[self.kind]
        if not low < np.median(self.value) < high:
            text = tr("The values, about {value:g}, cannot be {kind}, in mGal. Say what they are (--kind).")
            raise DataError(text.format(value=np.median(self.value), kind=tr(KINDS[self.kind])))
        for index in np.flatnonzero((self.height < -500) | (self.height > 12_000))[:1]:
            text = tr("The point “{name}” has a height of {height:g} m. Check the order of the columns.")
            raise DataError(text.format(name=self.name(index), height=self.height[index]))
        if self.kind == GRAVITY and np.isnan(self.height).any():
            raise DataError(tr("Observed gravity needs the height of every point."))

    @classmethod
    def of_grid(cls, grid: Grid, kind: str) -> Observations:
        rows, columns = np.nonzero(np.isfinite(grid.values))
        places = grid.lattice.longitudes[columns], grid.lattice.latitudes[rows]
        return cls(*places, np.full(len(rows), np.nan), grid.values[rows, columns].astype(float), kind)

    def name(self, index: int) -> str:
        return self.names[index] if len(self.names) else f"{self.latitude[index]:.6g}, {self.longitude[index]:.6g}"

    def lattice(self) -> Lattice | None:
        """The one that they fill, if any."""
        try:
            lattice, _ = arrange_nodes(self.longitude, self.latitude, self.value, "")
        except DataError:
            return None
        return lattice if len(self.value) > _FULL * lattice.rows * lattice.columns else None


def read_observations(path: PathLike, kind: str, options: ReadOptions, feedback: Feedback) -> Observations:
    if path != "-" and Path(path).is_file() and text_grid_kind(path) != XYZ:
        return Observations.of_grid(read_grid(path), kind)
    rows = read_all(path, _COLUMNS, options, feedback)
    latitude, longitude, height, value = rows.of(*_COLUMNS)
    return Observations(longitude, latitude, height, value, kind, rows.labels)
