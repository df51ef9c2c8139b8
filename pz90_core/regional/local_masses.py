"""A local model: tiers of ever shallower point masses on top of TM-60, handbook Appendix 8."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..base.angles import longitude_near
from ..base.arrays import Floats
from ..base.ellipsoids import MEAN_RADIUS, PZ90
from ..base.errors import UsageError
from ..base.feedback import Feedback
from ..base.files import PathLike
from ..base.messages import tr
from ..base.units import DEGREE, MGAL
from ..formats.models.mass_tables import MassTable
from ..frames.datums.definitions import Datum
from ..frames.operations.shift import shift_points
from ..frames.routes.raster_sampling import sample_raster
from ..gravity.field.gravity_field import GravityField
from ..gravity.models.loading import load_model
from ..gravity.models.tm60 import TM60_MASSES
from ..gravity.synthesis.point_masses import PointMasses
from .collocation import distances
from .observations import DISTURBANCE, Observations
from .residuals import observed_less_model

TIERS = (300.0, 60.0, 30.0, 15.0)  # minutes of latitude, as in Table A8.2
_DEPTH = 1.6  # of a cell's side: shallower masses show as bumps, deeper ones cancel one another
_DAMPING = 1e-5
_MOST_MASSES = 2500  # in a tier
_PAIRS = 2_000_000


def fit_masses(
    name: str, data: Observations, frame: Datum, dem: PathLike | None, tiers: Sequence[float], feedback: Feedback
) -> MassTable:
    """Each tier is fitted to what those before it leave."""
    if not tiers or min(tiers) < 1 or max(tiers) > 1200:
        raise UsageError(tr("Give the tiers' cells in minutes of latitude, each from 1 to 1200."))
    field, notes = GravityField(load_model(), frame), []
    ground = (
        0 * data.value
        if dem is None
        else np.nan_to_num(sample_raster(dem, frame, data.longitude, data.latitude, feedback))
    )
    left = observed_less_model(data, field, ground, feedback.part(0, 0.1))
    longitude, latitude, height = shift_points(
        field.reference.legs, data.longitude, data.latitude, np.where(np.isnan(data.height), ground, data.height)
    )
    longitude = longitude_near(longitude, longitude[0])
    points, bruns = PZ90.geocentric(longitude, latitude, height), 0 if data.kind == DISTURBANCE else 2
    masses, labels = TM60_MASSES, ["TM-60"] * len(TM60_MASSES.masses)
    notes.append(
        tr("TM-60 leaves {rms:.2f} mGal RMS at {count} points.", rms=np.sqrt(np.mean(left**2)), count=len(left))
    )
    for index, minutes in enumerate(sorted(tiers, reverse=True)):
        progress = feedback.part(0.1 + 0.9 * index / len(tiers), 0.1 + 0.9 * (index + 1) / len(tiers))
        tier = _fit_tier(_places(longitude, latitude, minutes / 60), points, left, bruns, progress)
        left = left - np.concatenate(
            [effects @ tier.masses for _, effects in _effects(tier.positions, points, bruns, progress.part(1, 1))]
        )
        masses, labels = masses + tier, labels + [f"{minutes:g}′"] * len(tier.masses)
        text = tr("The tier of {minutes:g}′ has {count} masses, and leaves {rms:.2f} mGal RMS.")
        notes.append(text.format(minutes=minutes, count=len(tier.masses), rms=np.sqrt(np.mean(left**2))))
    for note in notes:
        feedback.note(note)
    masses += PointMasses(-masses.masses.sum(keepdims=True), np.zeros((1, 3)))  # so that the Earth's mass stays
    caution = tr(
        "{name} holds within B {south:.1f}…{north:.1f}°, L {west:.1f}…{east:.1f}°, and its height anomalies keep the "
        "metres of TM-60's long waves: fit them to benchmarks.",
        name=name,
        south=latitude.min(),
        north=latitude.max(),
        west=longitude.min(),
        east=longitude.max(),
    )
    return MassTable(name, masses.masses, masses.positions, [*labels, "centre"], caution, notes)


def _places(longitude: Floats, latitude: Floats, side: float) -> Floats:
    """Under the middle of each nearly square cell that has data."""
    across = side / max(math.cos(latitude.mean() * DEGREE), 0.05)
    cells = np.unique(np.floor(np.column_stack([longitude / across, latitude / side])), axis=0) + 0.5
    if len(cells) > _MOST_MASSES:
        text = tr("The tier of {minutes:g}′ would have {count} masses, over the limit of {limit}. Take larger cells.")
        raise UsageError(text.format(minutes=side * 60, count=len(cells), limit=_MOST_MASSES))
    return PZ90.geocentric(
        cells[:, 0] * across, np.clip(cells[:, 1] * side, -90, 90), -_DEPTH * side * DEGREE * MEAN_RADIUS
    )


def _effects(positions: Floats, points: Floats, bruns: int, feedback: Feedback) -> Iterator[tuple[slice, Floats]]:
    """The mGal of the Earth's mass moved from the centre to each position, (4.31), for some points at a time."""
    size = max(_PAIRS // len(positions), 1)
    for start in range(0, len(points), size):
        feedback.progress(start / len(points))
        part = points[start : start + size]
        radius, apart = np.linalg.norm(part, axis=1, keepdims=True), distances(part, positions)
        pull = (radius - part @ positions.T / radius) / apart**3 - bruns / (radius * apart)
        yield slice(start, start + size), (pull - (1 - bruns) / radius**2) * ((PZ90.gm or 0) / MGAL)


def _fit_tier(positions: Floats, points: Floats, values: Floats, bruns: int, feedback: Feedback) -> PointMasses:
    normal, right = np.zeros((len(positions),) * 2), np.zeros(len(positions))
    for part, effects in _effects(positions, points, bruns, feedback):
        normal += effects.T @ effects
        right += values[part] @ effects
    return PointMasses(
        np.linalg.solve(normal + _DAMPING * np.diag(normal).mean() * np.eye(len(normal)), right), positions
    )
