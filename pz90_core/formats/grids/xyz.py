"""Grids as lists of nodes, `B L value` or `L B value`, in any order."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...base.arrays import Floats, Integers
from ...base.errors import DataError
from ...base.feedback import SILENT, Feedback
from ...base.files import PathLike
from ...base.grid import Grid, Lattice
from ...base.messages import phrase, tr
from ..catalogue.columns import LATITUDE, LONGITUDE, Column
from ..catalogue.options import DETECT, ReadOptions

Surface = Callable[[Floats, Floats], Floats]  # of longitudes and latitudes
_VALUE_HEADERS = ("z", "h", "n", "zeta", "height", "anomaly", "geoid", "dg", "значение", "высота", "аномалия")
_COLUMNS = (
    Column("B", LATITUDE, aliases=("lat", "latitude")),
    Column("L", LONGITUDE, aliases=("lon", "long", "longitude")),
    Column("value", required=False, aliases=_VALUE_HEADERS),
)
_ROUNDING = 0.06  # of a step: how far rounding may have moved a node
_SAME = 2e-6  # degrees: coordinates this close are one line of the grid
_SPARSEST = 50  # nodes to a value; emptier than that, the points are scattered
_ROUND_UNITS = (1 / 60, 0.01, 1 / 3600, 1e-4, 1 / 7200)  # what steps and origins are multiples of, in degrees
_PROBES = 400
_LIKELY_WITHIN = 1.5  # of the values' unit, the metre
_TAKEN = phrase("{path} is read with {order}: {reason}.")
_ORDERS = {False: phrase("latitude first"), True: phrase("longitude first")}
_BY_RANGE = phrase("only one of its columns can be a latitude")
_BY_VALUES = phrase("only so do its values resemble the Earth's quasigeoid")
_BY_ROWS = phrase("so its rows run along parallels, as programs write them")
_BY_DEFAULT = phrase("nothing in it shows the order of the columns")


def read_xyz(path: PathLike, feedback: Feedback = SILENT, likely: Surface | None = None) -> Grid:
    """`likely` gives roughly the values that the grid should have."""
    try:
        (latitude, longitude, values), is_titled = _columns(path, DETECT, feedback)
    except DataError as error:
        try:
            (latitude, longitude, values), is_titled = _columns(path, ReadOptions(east_first=True), feedback)
        except DataError:
            raise error from None
        if is_titled:
            raise
        feedback.note(tr(_TAKEN, path=path, order=tr(_ORDERS[True]), reason=tr(_BY_RANGE)))
        return Grid(*arrange_nodes(longitude, latitude, values, path))
    if is_titled or len(values) < 2:
        return Grid(*arrange_nodes(longitude, latitude, values, path))
    is_swapped, reason = _order(latitude, longitude, values, likely)
    grid = Grid(*arrange_nodes(*((latitude, longitude) if is_swapped else (longitude, latitude)), values, path))
    text = tr(_TAKEN, path=path, order=tr(_ORDERS[is_swapped]), reason=tr(reason))
    if is_swapped or reason == _BY_DEFAULT:
        feedback.warn(text + " " + tr("To state the order, put a first line: “lat lon value” or “lon lat value”."))
    else:
        feedback.note(text)
    return grid


def _columns(path: PathLike, options: ReadOptions, feedback: Feedback) -> tuple[Floats, bool]:
    """Latitudes, longitudes and values, and whether the titles say which is which. X and Y may be either."""
    from ..catalogue.reader import read_rows  # here, as its patterns take a tenth of a second to compile

    batches, title = [], ""
    for rows in read_rows(path, _COLUMNS, options, Feedback(is_cancelled=feedback.is_cancelled)):
        if "value" not in rows.values:
            raise DataError(tr("{path} has no column of values. A grid's rows are B, L and the value.", path=path))
        batches.append(np.stack([rows.values[column.key] for column in _COLUMNS]))
        title = rows.headers.get("B", "")
    return np.hstack([np.empty((3, 0)), *batches]), title.strip().lower() not in ("", "x", "y")


def _order(first: Floats, second: Floats, values: Floats, likely: Surface | None) -> tuple[bool, str]:
    """Whether the first column is the longitude, and what shows it."""
    if np.abs(second).max() > 90:
        return False, _BY_RANGE
    some = np.flatnonzero(np.isfinite(values))
    some = some[:: 1 + len(some) // _PROBES]
    if likely is not None and len(some):
        misfits = [values[some] - likely(*pair) for pair in ((second[some], first[some]), (first[some], second[some]))]
        # A grid in another frame or height system has a bias, so that counts for less than the scatter.
        straight, swapped = (misfit.std() + abs(misfit.mean()) / 10 for misfit in misfits)
        if min(straight, swapped) < min(_LIKELY_WITHIN, max(straight, swapped) / 3):
            return bool(swapped < straight), _BY_VALUES
    # Programs write a grid parallel by parallel; GDAL and GMT start in the north.
    if np.mean(np.diff(first) == 0) > 0.49:
        return False, _BY_ROWS
    if np.mean(np.diff(second) == 0) > 0.49 and second[0] > second[-1]:
        return True, _BY_ROWS
    return False, _BY_DEFAULT


def arrange_nodes(longitude: Floats, latitude: Floats, values: Floats, path: PathLike) -> tuple[Lattice, Floats]:
    """The lattice that the points lie on, and their values on it, NaN in the gaps."""
    is_on_earth = (np.abs(latitude) <= 90.01).all() and (np.abs(longitude) <= 540).all()
    across, down = (_axis(_unbroken(longitude)), _axis(-latitude)) if is_on_earth else (None, None)
    if across is None or down is None or (across[2].max() + 1) * (down[2].max() + 1) > _SPARSEST * len(values):
        raise DataError(
            tr(
                "{path} is not a grid: its points do not lie on evenly spaced meridians and parallels, "
                "at least two of each. Its rows must be B, L and the value.",
                path=path,
            )
        )
    (west, longitude_step, column), (top, latitude_step, row) = across, down
    lattice = Lattice(west, 0.0 - top, longitude_step, latitude_step, int(column.max()) + 1, int(row.max()) + 1)
    table = np.full(lattice.shape, np.nan)
    table[row, column] = values
    clashes = np.flatnonzero((table[row, column] != values) & ~np.isnan(values))
    if len(clashes):
        text = tr("{path} has two values for the node B {latitude:g}°, L {longitude:g}°. Keep one.")
        raise DataError(text.format(path=path, latitude=latitude[clashes[0]], longitude=longitude[clashes[0]]))
    return lattice, table


def _unbroken(longitude: Floats) -> Floats:
    """The longitudes without the jump that an area has where it crosses 180° or 0°."""
    lines = np.unique(longitude)
    if len(lines) < 2 or lines[-1] - lines[0] >= 360 or np.diff(lines).max() < 1.5 * (360 - lines[-1] + lines[0]):
        return longitude
    west = lines[np.diff(lines).argmax() + 1]
    return np.where(longitude < west, longitude + 360, longitude) - 360 * (west > 180)


def _axis(coordinates: Floats) -> tuple[float, float, Integers] | None:
    """The first line, the step, and each point's line; None if the lines are not evenly spaced."""
    lines = np.unique(coordinates)
    lines = lines[np.diff(lines, prepend=-np.inf) > _SAME]
    if len(lines) < 2:
        return None
    gaps = np.diff(lines)
    index = np.append(0, np.cumsum(np.round(gaps / gaps[gaps < 1.5 * gaps.min()].mean())))
    step, first = np.polyfit(index, lines, 1)
    misfit = np.abs(first + step * index - lines).max()
    if misfit > _ROUNDING * step:
        return None
    # Rounded coordinates stand for round minutes or decimals, if those fit them as well.
    for unit in _ROUND_UNITS:
        round_first, round_step = round(2 * first / unit) * unit / 2, round(step / unit) * unit
        if np.abs(round_first + round_step * index - lines).max() <= 1.5 * misfit + 1e-11:
            first, step = round_first, round_step
            break
    return float(first), float(step), np.round((coordinates - first) / step).astype(np.int64)
