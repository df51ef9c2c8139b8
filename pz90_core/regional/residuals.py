"""The remove step: what measurements hold beyond a global model, on a lattice over the ground."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.angles import longitude_near
from ..base.arrays import Flags, Floats, Integers
from ..base.errors import DataError, UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.grid import Lattice
from ..base.messages import tr
from ..base.units import DEGREE, KILOMETRE, MGAL
from ..frames.routes.bounds import Box
from ..frames.routes.raster_sampling import cell_degrees
from ..gravity.field.gravity_field import GravityField
from ..gravity.field.quantities import HEIGHT_ANOMALY
from ..gravity.models.tm60 import TM60_DEGREE
from ..gravity.normal import atmospheric_correction
from .collocation import LEAST_BLUNDER, Collocation
from .observations import DISTURBANCE, GRAVITY, KINDS, Observations
from .planar import bicubic, vertical_gradient
from .relief import PLATE, Relief
from .residual_terrain import ResidualTerrain

MOLODENSKY, YURKINA, NO_TERRAIN, RESIDUAL_TERRAIN = "molodensky", "yurkina", "none", "residual"
_FINEST_STEP, _COARSEST_STEP = 1 / 240, 1 / 30  # degrees
_USUAL_NODES, _MOST_NODES = 1_200_000, 12_000_000
_MOST_WHOLE_CELLS = 4.25  # of a DEM, along the side of a working cell
LAST_LATITUDE = 88.0
_LEAST_GAP = 10 * KILOMETRE
_BIAS = 8.0  # mGal
_DENSITY_DOUBT = 0.15  # of the usual density, before the data speak


@dataclass(frozen=True, eq=False)
class Sampling:
    """How the points lie: the rows and columns of their `nodes`, and by how many mGal their neighbours miss them.

    `reach` is each node's distance to the nearest point, in metres, as is their `spacing`.
    """

    nodes: tuple[Integers, Integers]
    misses: Floats
    reach: Floats
    spacing: float

    def remoteness(self, trusted: float) -> Floats:
        """0 at the nodes among the points, and 1 at those well over `trusted` metres, and the spacing, from any."""
        return -np.expm1(-((self.reach / max(trusted, 1.5 * self.spacing)) ** 4))


@dataclass(frozen=True, eq=False)
class Residuals:
    """In mGal at the ground. `smooth_values` lack the `terrain`'s gravity, at this share of the usual `density`."""

    smooth_values: Floats
    relief: Relief
    terrain: ResidualTerrain
    density: float
    has_data: Flags
    sampling: Sampling
    kind: str
    blunders: Sequence[tuple[int, float]] = ()  # an observation, and its miss

    @property
    def lattice(self) -> Lattice:
        return self.relief.lattice

    @property
    def level(self) -> float:
        return float(self.relief.heights[self.has_data].mean())

    @property
    def values(self) -> Floats:
        return self.smooth_values + self.density * self.terrain.on_nodes(self.kind != DISTURBANCE)

    def level_series(self, terrain: str) -> Floats:
        """The values continued to a height h above `level`, as the terms of a polynomial in h.

        Molodensky's first correction is the linear term; with the residual terrain, only the smooth values need it.
        Yurkina's way starts from a simple layer at the point's own height, takes that layer's anomalies on the ground
        away, and corrects the rest by Molodensky's: a quadratic.
        """
        values = self.smooth_values if terrain == RESIDUAL_TERRAIN else self.values
        if terrain == NO_TERRAIN or self.relief.is_level:
            return values[None]
        rise, gradient = self.relief.heights - self.level, vertical_gradient(values, self.lattice)
        if terrain != YURKINA:
            return np.stack([values - rise * gradient, gradient])
        second, crossed = (vertical_gradient(each, self.lattice) for each in (gradient, rise * gradient))
        return np.stack([values - rise * (gradient - crossed + rise * second / 2), gradient - crossed, second / 2])


def observed_less_model(data: Observations, field: GravityField, height: Floats, feedback: Feedback) -> Floats:
    """In mGal. `height` is normal, and stands in where the observations have none."""
    place = data.longitude, data.latitude
    anomaly = field.at_points([HEIGHT_ANOMALY], *place, 0.0, feedback.part(0, 0.2))[HEIGHT_ANOMALY]
    given = data.height + anomaly * (data.kind != DISTURBANCE)
    quantity, value = "gravity-disturbance" if data.kind == DISTURBANCE else "gravity-anomaly", data.value
    if data.kind == GRAVITY:
        value = (
            value
            - (field.reference.normal.gravity(data.latitude, data.height) + atmospheric_correction(data.height)) / MGAL
        )
    ellipsoidal = np.where(np.isnan(given), height + anomaly, given)
    return value - field.at_points([quantity], *place, ellipsoidal, feedback.part(0.2, 1))[quantity]


def remove_model(
    data: Observations,
    field: GravityField,
    dem: PathLike | None,
    box: Box,
    margin: float,
    feedback: Feedback,
    *,
    past_data: float = math.inf,
) -> Residuals:
    """Over the box and `margin` degrees around it, but at most `past_data` degrees beyond both it and the data."""
    if field.model.is_band:
        raise UsageError(tr("This needs the whole model: leave the first degree out."))
    own, (cell, dem_nodes) = data.lattice(), (None, None) if dem is None else cell_degrees(dem)
    lattice = _working_lattice(_surroundings(box, margin, data, past_data), own, cell, dem_nodes)
    row, column = _places(data, lattice)
    used = np.flatnonzero(
        (np.abs(row - (lattice.rows - 1) / 2) < lattice.rows / 2)
        & (np.abs(column - (lattice.columns - 1) / 2) < lattice.columns / 2)
    )
    if len(used) < 3:
        raise DataError(tr("There are no gravity values in or near the extent. Are latitude and longitude swapped?"))
    near = replace(
        data, names=(), **{key: getattr(data, key)[used] for key in ("longitude", "latitude", "height", "value")}
    )
    if dem is None:
        feedback.warn(tr("With no DEM the ground is taken as level, which costs decimetres in mountains."))
        relief = Relief.flat(lattice, float(np.mean(np.nan_to_num(near.height))))
    else:
        relief = Relief.read(dem, field.frame, lattice, feedback.part(0, 0.05))
    terrain = ResidualTerrain(relief, field.model.max_degree or TM60_DEGREE, feedback.part(0.05, 0.1))
    ground = bicubic(relief.heights, lattice, near.longitude, near.latitude)
    residual = observed_less_model(near, field, ground, feedback.part(0.1, 0.25))
    _describe(data, residual, feedback)
    place, height = (near.longitude, near.latitude), near.height
    if data.kind == DISTURBANCE:
        height = height - field.at_points([HEIGHT_ANOMALY], *place, 0.0, feedback.part(0.25, 0.25))[HEIGHT_ANOMALY]
    is_on_nodes = own is not None and lattice.latitude_step == own.latitude_step
    pull = terrain.gravity(*place, height, data.kind != DISTURBANCE, None if is_on_nodes else feedback.part(0.25, 0.5))
    values, density, sampling, blunders = _grid(
        relief, row[used], column[used], residual, pull, is_on_nodes, feedback.part(0.5, 1)
    )
    has_data = sampling.reach < max(2 * sampling.spacing, _LEAST_GAP * (not is_on_nodes))
    has_data[sampling.nodes] = True
    found = [(int(used[index]), miss) for index, miss in blunders]
    if found:
        worst = ", ".join(f"{data.name(index)} ({miss:+.0f})" for index, miss in found[:10])
        feedback.warn(
            tr(
                "Gravity values left out as blunders: {count}. The worst, with their misses in mGal: {names}.",
                count=len(found),
                names=worst,
            )
        )
    return Residuals(values, relief, terrain, density, has_data, sampling, data.kind, found)


def _describe(data: Observations, residual: Floats, feedback: Feedback) -> None:
    text = tr(
        "Gravity: {count} values, {kind}. "
        "Less the model, their mean is {mean:.1f} mGal and their scatter {scatter:.1f} mGal."
    )
    feedback.note(
        text.format(count=len(residual), kind=tr(KINDS[data.kind]), mean=residual.mean(), scatter=residual.std())
    )
    if abs(residual.mean()) > _BIAS:
        feedback.warn(
            tr(
                "The values lie far from the model on average. "
                "Are they Bouguer anomalies, in the system of 1971, or mostly in valleys?"
            )
        )


def _surroundings(box: Box, margin: float, data: Observations, past_data: float) -> Box:
    west, south, east, north = box
    if max(-south, north) + margin > LAST_LATITUDE:
        raise UsageError(tr("The extent, with the cap around it, must lie within 88° of the equator."))
    narrowing = math.cos((max(-south, north) + margin) * DEGREE)
    longitude = longitude_near(data.longitude, (west + east) / 2)
    beyond = np.array(
        [(west - longitude) * narrowing, south - data.latitude, (longitude - east) * narrowing, data.latitude - north]
    )
    left, below, right, above = np.minimum(
        beyond[:, beyond.max(axis=0) < margin].max(axis=1, initial=0) + past_data, margin
    ).tolist()
    return west - left / narrowing, south - below, east + right / narrowing, north + above


def _working_lattice(box: Box, own: Lattice | None, cell: float | None, dem_nodes: Lattice | None) -> Lattice:
    """The data's own nodes, unless they are far coarser than the DEM's `cell`; otherwise cells about its size."""
    west, south, east, north = box
    narrowing = math.cos((south + north) / 2 * DEGREE)
    step = float(np.clip(cell or 1 / 60, _FINEST_STEP, _COARSEST_STEP))
    step = min(max(step, math.sqrt((east - west) * narrowing * (north - south) / _USUAL_NODES)), 5 * _COARSEST_STEP)
    if own is None or (cell and own.latitude_step > max(3 * cell, 1.5 * step)) or own.latitude_step < step / 4:
        own = _of_whole_cells(dem_nodes, step * max(round(1 / narrowing - 0.1), 1), step)
    origin = float(longitude_near(np.array(own.west), west))
    west = origin + (math.floor((west - origin) / own.longitude_step) - 2) * own.longitude_step
    north = own.north + (math.ceil((north - own.north) / own.latitude_step) + 2) * own.latitude_step
    columns, rows = (
        math.ceil((east - west) / own.longitude_step) + 3,
        math.ceil((north - south) / own.latitude_step) + 3,
    )
    if columns * rows > _MOST_NODES or columns * own.longitude_step > 360:
        raise UsageError(
            tr(
                "The region would take {count} cells, over the limit of {limit}. Take a smaller extent or cap.",
                count=columns * rows,
                limit=_MOST_NODES,
            )
        )
    return Lattice(west, north, own.longitude_step, own.latitude_step, columns, rows)


def _of_whole_cells(dem: Lattice | None, across: float, down: float) -> Lattice:
    """With about these steps. Cells that straddled those of a DEM of much their size would blur it."""
    if dem is None or not 0.75 < down / dem.latitude_step < _MOST_WHOLE_CELLS:
        return Lattice(0, 0, across, down, 1, 1)
    steps = dem.longitude_step, dem.latitude_step
    columns, rows = (max(math.ceil(wanted / step - 0.25), 1) for wanted, step in zip((across, down), steps))
    west, north = dem.west + (columns - 1) / 2 * steps[0], dem.north - (rows - 1) / 2 * steps[1]
    return Lattice(west, north, columns * steps[0], rows * steps[1], 1, 1)


def _places(data: Observations, lattice: Lattice) -> tuple[Floats, Floats]:
    east = longitude_near(data.longitude, (lattice.west + lattice.east) / 2)
    return (lattice.north - data.latitude) / lattice.latitude_step, (east - lattice.west) / lattice.longitude_step


def _grid(
    relief: Relief,
    row: Floats,
    column: Floats,
    residual: Floats,
    terrain: Floats,
    is_on_nodes: bool,
    feedback: Feedback,
) -> tuple[Floats, float, Sampling, list[tuple[int, float]]]:
    """The values less a share of the terrain's, that share, how the points lie, and the blunders, the worst first."""
    lattice = relief.lattice
    # Points within half a cell of one another act as one.
    group = np.unique(np.round(2 * row) * 4 * lattice.columns + np.round(2 * column), return_inverse=True)[1].ravel()
    rows, columns = _means(group, row), _means(group, column)
    collocation = Collocation(lattice, rows, columns, feedback.part(0.05, 1))
    slope, error = collocation.slope(_means(group, residual), _means(group, terrain))
    share = float(np.clip(1 + (slope - 1) * _DENSITY_DOUBT**2 / (_DENSITY_DOUBT**2 + error**2), -0.5, 1.3))
    share = 0.0 if relief.is_level else share
    reduced = residual - share * terrain
    merged, nodes = _medians(group, reduced), np.full(lattice.shape, np.nan)
    down, across = (np.clip(np.round(at), 0, size - 1).astype(int) for at, size in zip((rows, columns), lattice.shape))
    if is_on_nodes:
        nodes[down, across] = merged
    gridded = collocation.grid(merged, np.isnan(nodes) | _spikes(nodes))
    nodes[down[gridded.is_blunder], across[gridded.is_blunder]] = np.nan
    misses = np.where(gridded.is_blunder[group], gridded.left_out[group], 0) + reduced - merged[group]
    odd = np.flatnonzero(np.abs(misses) > np.where(gridded.is_blunder[group], 1, 2) * LEAST_BLUNDER)
    kept = ~gridded.is_blunder
    checked = np.nan_to_num(gridded.left_out[kept], nan=gridded.usual_miss)
    text = tr(
        "Gridding: cells of {down:.3g}′ × {across:.3g}′; the values follow height by {slope:.3f} mGal/m; "
        "a point left out is missed by {miss:.2f} mGal RMS."
    )
    feedback.note(
        text.format(
            down=lattice.latitude_step * 60,
            across=lattice.longitude_step * 60,
            slope=share * PLATE,
            miss=np.sqrt(np.mean(checked**2)),
        )
    )
    values, reach = np.where(np.isnan(nodes), gridded.values, nodes), np.where(np.isnan(nodes), gridded.reach, 0)
    sampling = Sampling((down[kept], across[kept]), checked, reach, gridded.spacing)
    return values, share, sampling, sorted(zip(odd.tolist(), misses[odd].tolist()), key=lambda each: -abs(each[1]))


def _means(group: Integers, values: Floats) -> Floats:
    return np.bincount(group, values) / np.bincount(group)


def _medians(group: Integers, values: Floats) -> Floats:
    counts, ordered = np.bincount(group), values[np.lexsort((values, group))]
    starts = np.cumsum(counts) - counts
    return (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2


def _spikes(nodes: Floats) -> Flags:
    """Nodes so far from their neighbours that they deserve the closer look of collocation."""
    around = sum(np.roll(nodes, step, axis) for step in (-1, 1) for axis in (0, 1)) / 4
    return np.abs(nodes - around) > 2 * LEAST_BLUNDER
