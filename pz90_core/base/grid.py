"""Values on a regular net of meridians and parallels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from .angles import longitude_near
from .arrays import Floats, floats
from .errors import UsageError
from .feedback import Feedback
from .messages import tr

MAX_NODES = 2_000_000_000
_EDGE = 1e-6  # of a step: a point this close to the edge is on it

# Metadata that height conversion reads back. The keys are part of the stored format (docs/formats.md).
FRAME = "PZ90_FRAME"  # the datum's name
QUANTITY = "PZ90_QUANTITY"  # as in `pz90 grid`
SURFACE = "PZ90_SURFACE"  # where the values hold: an ellipsoidal height in metres, or TERRAIN
TERRAIN = "terrain"
MODEL = "PZ90_MODEL"
HEIGHT_DATUM = "PZ90_HEIGHT_DATUM"  # BALTIC, when fitted to such benchmarks
HEIGHT_KIND = "PZ90_HEIGHT_KIND"  # normal, orthometric or unknown
ERROR = "PZ90_ERROR"  # its RMS error, in its own unit
BALTIC = "EPSG:5705"
CAUTION = "PZ90_CAUTION"  # what whoever takes heights from the grid must be told
HISTORY = "PZ90_HISTORY"


@dataclass(frozen=True)
class Lattice:
    """Nodes at `west + i * longitude_step`, `north - j * latitude_step`, in degrees. They may pass 180°."""

    west: float
    north: float
    longitude_step: float
    latitude_step: float
    columns: int
    rows: int

    @classmethod
    def from_bounds(cls, west: float, south: float, east: float, north: float, step: float) -> Lattice:
        """Nodes from the north-west corner that cover the box; an `east` below `west` crosses 180°."""
        if not all(map(math.isfinite, (west, south, east, north, step))) or step <= 0:
            raise UsageError(tr("The extent and the step must be finite numbers, and the step above zero."))
        if east < west and east < 0 < west:
            east += 360
        if not (-90 <= south <= north <= 90 and -360 <= west <= east <= min(west + 360, 540)):
            raise UsageError(
                tr(
                    "{box} is not an extent: give west, south, east and north in degrees, in that order.",
                    box=f"{west:g} {south:g} {east:g} {north:g}",
                )
            )
        spans = (east - west) / step, (north - south) / step
        if (spans[0] + 1) * (spans[1] + 1) > MAX_NODES:
            raise UsageError(
                tr(
                    "The grid would have {columns:.0f} × {rows:.0f} nodes ({size:.0f} GB); the limit is {limit} nodes. "
                    "Take a longer step or a smaller extent.",
                    columns=spans[0] + 1,
                    rows=spans[1] + 1,
                    size=(spans[0] + 1) * (spans[1] + 1) * 4e-9,
                    limit=MAX_NODES,
                )
            )
        columns, rows = (math.ceil(span - 1e-3) + 1 for span in spans)
        if north - (rows - 1) * step < -90 - _EDGE:
            rows -= 1
        return cls(west, north, step, step, columns, rows)

    @property
    def east(self) -> float:
        return self.west + (self.columns - 1) * self.longitude_step

    @property
    def south(self) -> float:
        return self.north - (self.rows - 1) * self.latitude_step

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def longitudes(self) -> Floats:
        return self.west + np.arange(self.columns) * self.longitude_step

    @property
    def latitudes(self) -> Floats:
        """From north to south, as the rows lie."""
        return np.maximum(self.north - np.arange(self.rows) * self.latitude_step, -90.0)

    def nodes(self, rows: slice = slice(None), columns: slice = slice(None)) -> tuple[Floats, Floats]:
        """Their longitudes and latitudes, row after row."""
        longitude, latitude = np.meshgrid(self.longitudes[columns], self.latitudes[rows])
        return longitude.ravel(), latitude.ravel()

    def strips(self, nodes: int, feedback: Feedback) -> Iterator[slice]:
        """Runs of rows with about so many nodes."""
        rows = max(nodes // self.columns, 1)
        for start in range(0, self.rows, rows):
            feedback.progress(start / self.rows)
            yield slice(start, start + rows)


@dataclass(frozen=True)
class Grid:
    """Rows from north to south, NaN where there is no value. `crs` is the file's own, as WKT or a code."""

    lattice: Lattice
    values: Floats
    metadata: Mapping[str, str] = field(default_factory=dict)
    crs: str | None = None
    unit: str = ""

    def widened(self) -> Grid:
        """With one more node on each side, extrapolated; a grid round the globe gains only rows."""
        old = self.lattice
        sides = int((old.columns + 2) * old.longitude_step < 360)
        west, north = old.west - sides * old.longitude_step, old.north + old.latitude_step
        lattice = replace(old, west=west, north=north, columns=old.columns + 2 * sides, rows=old.rows + 2)
        return replace(
            self, lattice=lattice, values=np.pad(self.values, ((1, 1), (sides, sides)), "reflect", reflect_type="odd")
        )

    def interpolate(self, longitude: Floats, latitude: Floats) -> Floats:
        """Bilinear values at points in degrees; NaN outside the grid and beside a missing node."""
        lattice = self.lattice
        # A grid round the globe need not repeat its first column.
        is_closed = abs(lattice.columns * lattice.longitude_step - 360) < lattice.longitude_step / 100
        last_column = lattice.columns if is_closed else lattice.columns - 1
        middle = lattice.west + last_column * lattice.longitude_step / 2
        column = (longitude_near(floats(longitude), middle) - lattice.west) / lattice.longitude_step
        row = (lattice.north - floats(latitude)) / lattice.latitude_step
        column, row = np.broadcast_arrays(column, row)
        inside = (column >= -_EDGE) & (column <= last_column + _EDGE) & (row >= -_EDGE)
        inside &= row <= lattice.rows - 1 + _EDGE
        column = np.clip(np.where(inside, column, 0), 0, last_column)
        row = np.clip(np.where(inside, row, 0), 0, lattice.rows - 1)
        return np.where(inside, bilinear(self.values, column, row), np.nan)


def bilinear(values: Floats, column: Floats, row: Floats) -> Floats:
    """Values at fractional indices; the column after the last is the first. NaN beside a missing node."""
    left, top = column.astype(int), row.astype(int)
    result = np.zeros(column.shape)
    for down, row_weight in enumerate((1 - (row - top), row - top)):
        for across, column_weight in enumerate((1 - (column - left), column - left)):
            weight = row_weight * column_weight
            corner = values[np.minimum(top + down, len(values) - 1), (left + across) % values.shape[1]]
            result += np.where(np.isnan(corner) & (weight < _EDGE), 0, weight * corner)
    return result
