"""The velocity of the crust at any point: from stations, or else a grid, or else the plate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyproj

from ...base.arrays import Floats
from ...base.ellipsoids import GRS80, local_axes
from ...base.errors import DataError
from ...base.files import PathLike
from ...base.grid import FRAME
from ...base.messages import tr
from ...base.units import MILLIMETRE
from ...formats.rasters.reader import open_raster
from ..datums.definitions import Datum, find_datum
from ..datums.editions import GOST_2017, Leg, official_chain
from ..datums.helmert import NO_SHIFT, Helmert
from ..operations import pipelines
from .outlines import COARSE_OUTLINES, Outlines, plates_at, read_outlines, rigid_miss
from .plates import AUTO, DEFAULT_PLATE_MODEL, PLATE_MODELS, PlateModel, find_plate, find_plate_model
from .stations import ResidualField, Stations, read_stations

MEASURED_ERROR = 0.3 * MILLIMETRE  # a year, of a velocity that GNSS has measured
_GRID_ERROR = 1.0 * MILLIMETRE
_WORTH_A_WARNING = 4.0  # mm/yr


@dataclass(frozen=True)
class VelocitySources:
    plate: str = AUTO
    model: PlateModel = PLATE_MODELS[DEFAULT_PLATE_MODEL]
    outlines: Outlines = COARSE_OUTLINES
    stations: Stations | None = None
    grid: Path | None = None

    @classmethod
    def named(
        cls,
        plate: str = AUTO,
        model: str = DEFAULT_PLATE_MODEL,
        outlines: PathLike | None = None,
        stations: PathLike | None = None,
        grid: PathLike | None = None,
    ) -> VelocitySources:
        return cls(
            find_plate(plate),
            find_plate_model(model),
            COARSE_OUTLINES if outlines is None else read_outlines(outlines),
            None if stations is None else read_stations(stations),
            None if grid is None else Path(grid),
        )

    @property
    def summary(self) -> list[str]:
        """In the order in which they are tried."""
        sources = [tr("the stations of {name}", name=self.stations.name)] if self.stations else []
        sources += [tr("the grid {name}", name=self.grid.name)] if self.grid else []
        if self.plate != AUTO:
            plate = tr("the plate {plate} of the {frame} model", plate=self.plate, frame=self.model.frame.name)
        elif self.outlines is COARSE_OUTLINES:
            plate = tr("the plates of the {frame} model, by pz90's coarse outlines", frame=self.model.frame.name)
        else:
            plate = tr("the plates of the {frame} model, by your outlines", frame=self.model.frame.name)
        return [*sources, plate]


PLATES_ALONE = VelocitySources()


def drift(legs: Sequence[Leg]) -> Helmert:
    """What a year adds to the shift along these legs, and so what they add to a velocity."""
    total = NO_SHIFT
    for leg in legs:
        total = total.plus(leg.rates or NO_SHIFT, -1 if leg.is_inverse else 1)
    return total


def _drift_between(source: Datum | None, target: Datum) -> Helmert:
    return (
        drift(official_chain(source, target))
        if source and GOST_2017.has(source) and GOST_2017.has(target)
        else NO_SHIFT
    )


@dataclass
class Estimate:
    """Rows of geocentric m/yr, NaN where no source has one, and their RMS error."""

    velocity: Floats
    error: Floats
    warnings: list[str] = field(default_factory=list)


class VelocityField:
    """The sources, as velocities in one frame."""

    def __init__(self, sources: VelocitySources, frame: Datum) -> None:
        self._sources, self._frame = sources, frame
        self._residuals: dict[str, ResidualField] = {}
        self._grid = None if sources.grid is None else _open_grid(sources.grid, frame)

    def yearly(self, plate: str) -> Helmert:
        model = self._sources.model
        return model.yearly(plate).plus(_drift_between(model.frame, self._frame))

    def at(self, position: Floats) -> Estimate:
        longitude, latitude = _degrees(position)
        plates, (error, _) = self._plates(longitude, latitude), rigid_miss(longitude, latitude)
        velocity, is_measured = np.full(position.shape, np.nan), np.zeros(len(position), dtype=bool)
        for plate in filter(None, np.unique(plates).tolist()):
            on = np.flatnonzero(plates == plate)
            velocity[on] = self.yearly(plate).displacement(position[on])
            residuals = self._residual_field(plate)
            if residuals is not None:
                local, left = residuals.at(position[on])
                near, on = np.isfinite(local[:, 0]), on[np.isfinite(local[:, 0])]
                velocity[on] += np.einsum("pi,pij->pj", local[near], local_axes(longitude[on], latitude[on]))
                error[on], is_measured[on] = np.hypot(error[on] * left[near], MEASURED_ERROR), True
        if self._grid is not None:
            gridded = np.column_stack(pipelines.run(self._grid, *np.ascontiguousarray(position.T))) - position
            on = np.isfinite(gridded).all(axis=1) & ~is_measured
            velocity[on], error[on], is_measured[on] = gridded[on], _GRID_ERROR, True
        by_plate = ~is_measured & (plates != "")
        return Estimate(velocity, error, self._warnings(longitude[by_plate], latitude[by_plate], plates[by_plate]))

    def _plates(self, longitude: Floats, latitude: Floats) -> np.ndarray:
        if self._sources.plate == AUTO:
            return plates_at(self._sources.outlines, longitude, latitude)
        return np.full(len(longitude), self._sources.plate)

    def _residual_field(self, plate: str) -> ResidualField | None:
        """From the stations of this plate alone, or of no known one: across a boundary they say nothing."""
        stations = self._sources.stations
        if stations is not None and plate not in self._residuals:
            longitude, latitude = _degrees(stations.positions)
            plates = plates_at(self._sources.outlines, longitude, latitude)
            on = (plates == plate) | ((plates == "") & (self._sources.plate != AUTO))
            if not on.any():
                return None
            position, change = stations.positions[on], _drift_between(stations.frame, self._frame)
            excess = stations.velocities[on] + change.plus(self.yearly(plate), -1).displacement(position)
            local = np.einsum("pij,pj->pi", local_axes(longitude[on], latitude[on]), excess)
            self._residuals[plate] = ResidualField(position, local)
        return self._residuals.get(plate)

    def _warnings(self, longitude: Floats, latitude: Floats, plates: np.ndarray) -> list[str]:
        text = tr(
            "Some points are in a deforming region ({region}), where a rigid plate misses by about {miss:g} mm/yr. "
            "Give their own velocities, or stations nearby."
        )
        belts = [belt for belt in rigid_miss(longitude, latitude)[1] if belt.miss >= _WORTH_A_WARNING]
        warnings = [text.format(region=tr(belt.name), miss=belt.miss) for belt in belts]
        if len(plates) and (self._sources.stations or self._sources.grid):
            warnings.append(
                tr("Some points are beyond the stations' 500 km, or outside the grid: they move with the plate.")
            )
        if self._sources.plate != AUTO:
            others = set(np.unique(plates_at(self._sources.outlines, longitude, latitude)).tolist()) - {
                "",
                self._sources.plate,
            }
            text = tr("Some points seem to be on the plate {found}, not on {plate}.")
            warnings += [text.format(found=other, plate=self._sources.plate) for other in sorted(others)]
        return warnings


def _degrees(position: Floats) -> tuple[Floats, Floats]:
    """Geodetic, exactly so on the ellipsoid, and near enough above it."""
    x, y, z = position.T
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y) * (1 - GRS80.eccentricity_squared)))


def _open_grid(path: Path, frame: Datum) -> pyproj.Transformer:
    """A year of the grid's motion, as a pipeline on X, Y and Z."""
    location = pipelines.grid_location(path)
    with open_raster(path) as raster:
        if raster.bands < 3 or raster.metadata.get("TYPE", "VELOCITY") != "VELOCITY" or location is None:
            raise DataError(
                tr(
                    "{path} is not a velocity grid of three bands that PROJ can read; its path may hold no comma.",
                    path=path,
                )
            )
        change = _drift_between(find_datum(raster.metadata.get(FRAME, "")), frame)
    return pipelines.compiled(
        pipelines.as_text([f"+proj=deformation +dt=1 +grids={location} {GRS80.proj}", change.proj])
    )
