"""The user's stations, whose velocities correct the plate model around them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...base.arrays import Floats
from ...base.ellipsoids import local_axes
from ...base.errors import DataError
from ...base.files import PathLike
from ...base.messages import tr
from ...base.text import read_text
from ...formats.stations import is_station_file, parse_solutions, stated_frame
from ..datums.definitions import Datum, find_datum
from .own_velocities import OwnVelocities

REACH = 500_000.0  # m
_CORRELATION_LENGTH = 250_000.0  # m
_NOISE = 0.02  # of the residuals' variance
_MOST_STATIONS = 5000
_PAIRS = 2_000_000


@dataclass(frozen=True, eq=False)
class Stations:
    """Rows of X, Y, Z and their m/yr. With no `frame`, the velocities are in that of the points to be moved."""

    name: str
    positions: Floats
    velocities: Floats
    frame: Datum | None = None

    def __post_init__(self) -> None:
        if not 0 < len(self.positions) <= _MOST_STATIONS:
            text = tr("{name} has {count} stations with velocities; from 1 to {limit} are needed.")
            raise DataError(text.format(name=self.name, count=len(self.positions), limit=_MOST_STATIONS))


def stations_at(
    name: str, frame: Datum, longitude: Floats, latitude: Floats, own: OwnVelocities, vectors: Floats
) -> Stations:
    """From places in degrees and their own velocities; those that have none are left out."""
    for faulty, reason in own.faults(vectors):
        for index in np.flatnonzero(faulty)[:1]:
            raise DataError(tr("{name}, station {number}: {reason}", name=name, number=index + 1, reason=reason))
    if own.is_local:
        vectors = np.einsum("pi,pij->pj", vectors, local_axes(longitude, latitude))
    usable = np.isfinite(vectors.sum(axis=1) + longitude + latitude)
    return Stations(name, frame.ellipsoid.geocentric(longitude[usable], latitude[usable]), vectors[usable], frame)


def read_stations(path: PathLike) -> Stations:
    """Each station's latest solution."""
    text = read_text(path)
    if not is_station_file(text):
        raise DataError(tr("{path} is neither an SSC table nor a SINEX file.", path=path))
    latest = {solution.name: solution for solution in parse_solutions(text, path)}.values()
    rows = np.array([[*each.position, *each.velocity] for each in latest]).reshape(-1, 6)
    rows = rows[np.isfinite(rows).all(axis=1)]
    return Stations(Path(path).name, rows[:, :3], rows[:, 3:], find_datum(stated_frame(text) or ""))


class ResidualField:
    """Collocation of velocities in north, east and up, which fade to none away from the stations."""

    def __init__(self, positions: Floats, residuals: Floats) -> None:
        self._positions = positions
        self._inverse = np.linalg.inv(self._covariance(positions) + _NOISE * np.eye(len(positions)))
        self._weights = self._inverse @ residuals

    def at(self, positions: Floats) -> tuple[Floats, Floats]:
        """The residuals, NaN beyond the stations' reach, and the share of the plate's error that is left."""
        values, left = np.empty((len(positions), 3)), np.empty(len(positions))
        size = max(_PAIRS // len(self._positions), 1)
        for start in range(0, len(positions), size):
            covariance = self._covariance(positions[start : start + size])
            is_far = covariance.max(axis=1, keepdims=True) < np.exp(-REACH / _CORRELATION_LENGTH)
            values[start : start + size] = np.where(is_far, np.nan, covariance @ self._weights)
            near = covariance.max(axis=0) > 1e-4
            explained = np.sum(covariance[:, near] @ self._inverse[np.ix_(near, near)] * covariance[:, near], axis=1)
            left[start : start + size] = np.sqrt(np.clip(1 - explained, 0, 1))
        return values, left

    def _covariance(self, positions: Floats) -> Floats:
        squares = sum((ours[:, None] - theirs) ** 2 for ours, theirs in zip(positions.T, self._positions.T))
        return np.exp(-np.sqrt(squares) / _CORRELATION_LENGTH)
