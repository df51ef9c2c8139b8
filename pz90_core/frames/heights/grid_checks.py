"""Whether a grid is a quasigeoid at all, and whether its sign, unit and frame are what it is taken for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...base import grid as keys
from ...base.arrays import Floats
from ...base.errors import DataError
from ...base.grid import Grid
from ...base.messages import tr
from ...base.units import DEGREE, FOOT
from ..datums.definitions import GSK2011, PZ90_11, SK42, WGS84, Datum
from ..datums.editions import official_chain
from ..operations.shift import shift_points
from .built_in import approximate_anomaly

PROJ_TYPE = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
_METRES = ("", "m", "metre", "meter", "metres", "meters", "м")
_LARGEST_ANOMALY = 300.0  # m; on the Krasovsky ellipsoid, far from Russia, it comes near that
_SAMPLE = 400
_LEAST_MISFIT, _CLEARLY_BETTER = 0.4, 3.0  # another reading is suggested past this misfit, if it is so much nearer
_FAR, _ABSURD = 5.0, 100.0  # m from EGM2008
_ODD = 2.0  # m, for a grid of unknown making: national ones lie within 0.6 m
_ROUGH_SLOPE, _ROUGH_SPREAD = 1e-4, 1.0  # 20″ of deflection all over, and metres of it: no rounding gives both


def check_contents(grid: Grid, name: str) -> None:
    """Refuse a grid that says that it holds something else."""
    quantity, kind = grid.metadata.get(keys.QUANTITY, "height-anomaly"), grid.metadata.get("TYPE", PROJ_TYPE)
    kind = tr("horizontal shifts") if "GS_TYPE" in grid.metadata or kind == "HORIZONTAL_OFFSET" else kind
    is_fitting = (quantity == "height-anomaly", kind == PROJ_TYPE, grid.unit.strip().lower() in _METRES)
    for fits, what in zip(is_fitting, (quantity, kind, grid.unit)):
        if not fits:
            raise DataError(tr("{name} is not a quasigeoid in metres: it holds {what}.", name=name, what=what))
    if not np.isfinite(grid.values).any():
        raise DataError(tr("{name} has no values.", name=name))


def compare_with_egm2008(grid: Grid, datum: Datum, name: str) -> list[str]:
    """Warnings of a likely mistake. What no mistake explains, and cannot be a quasigeoid, is refused."""
    longitude, latitude, values = _sample(grid)
    in_wgs84 = approximate_anomaly(longitude.ravel(), latitude.ravel()).reshape(values.shape)

    def expected(frame: Datum) -> Floats:
        return shift_points(official_chain(WGS84, frame), longitude[0], latitude[0], in_wgs84[0])[2]

    own = expected(datum)
    misfit = _rms(values[0] - own)
    # A grid that pz90 made states its frame and unit truly, however coarse its model.
    readings = []
    if keys.FRAME not in grid.metadata:
        readings = [each for each in _other_readings(values[0], own) if each[0] < _rms(own) / _CLEARLY_BETTER]
        for frame in (WGS84, PZ90_11, GSK2011, SK42):
            text = tr("it seems to be in {frame}, not {datum} (--geoid-frame)", frame=frame.name, datum=datum.name)
            readings.append((_rms(values[0] - expected(frame)), text))
    best, cause = min(readings, default=(np.inf, ""))
    is_explained = misfit > _LEAST_MISFIT and best < min(misfit / _CLEARLY_BETTER, _FAR)
    largest = max(np.nanmax(grid.values), -np.nanmin(grid.values))
    if is_explained:
        text = tr("{name} is {misfit:.1f} m from EGM2008: {cause}.", name=name, misfit=misfit, cause=cause)
        if largest > _LARGEST_ANOMALY:
            raise DataError(text)
        return [text]
    if largest > _LARGEST_ANOMALY or misfit > _ABSURD:
        text = tr(
            "{name} is not a quasigeoid: its values reach {value:g}. Is it a DEM, or is its no-data value not set?"
        )
        raise DataError(text.format(name=name, value=largest))
    slope, true_slope = (_slope(grid, latitude[0], each) for each in (values, in_wgs84))
    spread = np.std(values[0] - own)
    is_rough = slope > max(_CLEARLY_BETTER * true_slope, _ROUGH_SLOPE) and spread > _ROUGH_SPREAD
    if is_rough or spread > max(_CLEARLY_BETTER * np.std(own), _FAR):
        raise DataError(tr("{name} is far too rough for a quasigeoid. Is it a DEM, or gravity anomalies?", name=name))
    if misfit > (_FAR if keys.FRAME in grid.metadata else _ODD) and not grid.metadata.get(keys.CAUTION):
        text = tr("{name} is {misfit:.1f} m from EGM2008, which no quasigeoid should be. Is it the right file?")
        return [text.format(name=name, misfit=misfit)]
    return []


def _other_readings(values: Floats, expected: Floats) -> Iterator[tuple[float, str]]:
    yield _rms(values + expected), tr("its signs seem to be reversed, as in H − h")
    yield _rms(values * FOOT - expected), tr("its values seem to be feet")
    yield _rms(values / 100 - expected), tr("its values seem to be centimetres")
    yield _rms(values / 1000 - expected), tr("its values seem to be millimetres")


def _sample(grid: Grid) -> tuple[Floats, Floats, Floats]:
    """Three rows each: some nodes that have values, their neighbours to the east, and those to the south."""
    lattice, stride = grid.lattice, max(int(np.sqrt(grid.values.size / (100 * _SAMPLE))), 1)
    stride = stride if np.isfinite(grid.values[::stride, ::stride]).any() else 1
    known = np.argwhere(np.isfinite(grid.values[::stride, ::stride])) * stride
    row, column = known[np.random.default_rng(0).permutation(len(known))[:_SAMPLE]].T
    rows = np.array([row, row, np.minimum(row + 1, lattice.rows - 1)])
    columns = np.array([column, np.minimum(column + 1, lattice.columns - 1), column])
    return lattice.longitudes[columns], lattice.latitudes[rows], grid.values[rows, columns].astype(float)


def _slope(grid: Grid, latitude: Floats, values: Floats) -> float:
    metres = WGS84.ellipsoid.semimajor_axis * DEGREE
    across = grid.lattice.longitude_step * metres * np.maximum(np.cos(latitude * DEGREE), 0.1)
    slopes = np.hypot((values[1] - values[0]) / across, (values[2] - values[0]) / (grid.lattice.latitude_step * metres))
    return _rms(np.nan_to_num(slopes))


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))
