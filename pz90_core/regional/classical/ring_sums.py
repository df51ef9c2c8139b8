"""The ring template laid on the map at a point: each zone's share, the far zone, and the total."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...base.angles import longitude_near
from ...base.arrays import Floats, floats
from ...base.ellipsoids import MEAN_RADIUS
from ...base.feedback import Feedback
from ...base.files import PathLike
from ...base.units import ARCSECOND, DEGREE, KILOMETRE, MGAL
from ...gravity.field.functionals import Positions
from ...gravity.field.gravity_field import GravityField
from ...gravity.synthesis.disturbance import Disturbance
from ...gravity.synthesis.harmonics import Series
from ...survey.sheet_grid import ROMAN
from ..kernels import HOTINE, STOKES, deflection_truncation_coefficients, truncation_coefficients
from ..observations import DISTURBANCE, Observations
from ..quasigeoid import QUANTITIES
from .local_gravity import LocalGravity, within
from .ring_template import GAMMA, RIM, Ring, angle, template
from .surface_layer import SurfaceLayer

SHARE_COLUMNS = ("inner_km", "outer_km", *QUANTITIES)
_MASSES_DEGREE = 120  # past it, TM-60 adds nothing to the far zone
_MODEL_SAMPLES, _DATA_SAMPLES = 3, 12  # along each side of a sector
_OUTLINE_POINTS = 8


@dataclass(frozen=True)
class Share:
    """`values` are the height anomaly, ξ and η; `anomalies` the sectors' means, in mGal."""

    title: str
    values: Floats
    ring: Ring | None = None
    anomalies: Sequence[float] = ()

    @property
    def row(self) -> list[float]:
        """Under the SHARE_COLUMNS."""
        radii = [self.ring.inner, self.ring.outer] if self.ring else [math.nan] * 2
        return [*(float(radius) / KILOMETRE for radius in radii), *self.values.tolist()]


class RingSums:
    """Where there are no measurements, the model's anomalies stand in."""

    def __init__(
        self,
        data: Observations | None,
        field: GravityField,
        dem: PathLike | None,
        places: tuple[Floats, Floats],
        central_grid: int,
        feedback: Feedback,
    ) -> None:
        self._field, self._central_grid = field, central_grid
        self._local = LocalGravity(data, field, dem, *places, feedback)
        is_hotine = data is not None and data.kind == DISTURBANCE
        self._kernel, self._quantity = (
            (HOTINE, "gravity-disturbance") if is_hotine else (STOKES, "gravity-anomaly-spherical")
        )
        residuals, self._layer = self._local.residuals, None
        if residuals is not None and not residuals.relief.is_level:
            self._layer = SurfaceLayer(residuals.values, residuals.relief, self._kernel, feedback)
        self._geod = field.frame.ellipsoid.geod
        model = field.model if field.model.max_degree else replace(field.model, degree_limit=_MASSES_DEGREE)
        self._series = model.disturbance(field.reference.model_normal, feedback.part(1, 1)).series

    def at_each(self, longitude: Floats, latitude: Floats, height: Floats, feedback: Feedback) -> Iterator[list[Share]]:
        for index, place in enumerate(zip(longitude.tolist(), latitude.tolist(), height.tolist())):
            yield self.at(*place, feedback.part(index / len(height), (index + 1) / len(height)))

    def at(self, longitude: float, latitude: float, normal_height: float, feedback: Feedback) -> list[Share]:
        """With no height, the point is on the ground.

        After the zones come the far zone; with measurements on uneven ground, the surface layer and its slope; the
        rest, which is what the template misses of the model itself (the zero level, the ellipsoid, and averaging);
        and the total.
        """
        ground = self._local.ground(longitude, latitude)
        height = ground if math.isnan(normal_height) else normal_height
        level = min(height, ground) if self._layer is None else self._layer.floor
        above = max(height, ground) - level if self._layer else height - level
        zeta = self._field.at_points(QUANTITIES[:1], longitude, latitude)[QUANTITIES[0]].item()
        gravity = self._field.reference.normal.gravity(latitude, height).item() / MGAL
        rings = template(self._central_grid, above, self._kernel)
        coarse = [self._samples(ring, longitude, latitude, _MODEL_SAMPLES) for ring in rings]
        east, north = (np.concatenate([sample[axis].ravel() for sample in coarse]) for axis in (0, 1))
        values = self._field.at_points([self._quantity], east, north, level + zeta, feedback)[self._quantity]
        shares, by_model = [], np.zeros(3)
        for index, (ring, part) in enumerate(
            zip(rings, np.split(values, np.cumsum([each[0].size for each in coarse])))
        ):
            weights = (
                GAMMA
                / gravity
                * np.array(
                    [
                        np.full(ring.sectors, ring.lift),
                        ring.tilt * np.cos(ring.azimuths),
                        ring.tilt * np.sin(ring.azimuths),
                    ]
                )
            )
            model = part.reshape(ring.sectors, -1).mean(axis=1)
            means = model + self._measured(*self._samples(ring, longitude, latitude, _DATA_SAMPLES), level).mean(axis=1)
            zone = index + 1 - sum(each.radius is not None for each in rings)
            shares.append(
                Share(ROMAN[zone - 1] if zone > 0 else f"0.{index + 1}", weights @ means, ring, means.tolist())
            )
            by_model += weights @ model
        far = self._far_zone(longitude, latitude, height + zeta, above)
        exact = np.concatenate(list(self._field.at_points(QUANTITIES, longitude, latitude, height + zeta).values()))
        shares.append(Share("far", far))
        if self._layer is not None:
            shares += map(Share, ("layer", "slope"), self._layer.at(longitude, latitude, height - ground, gravity))
        shares.append(Share("rest", exact - by_model - far))
        return [*shares, Share("total", np.sum([share.values for share in shares], axis=0))]

    def outlines(self, ring: Ring, longitude: float, latitude: float) -> Floats:
        """Of the sectors, as [sector, vertex, (longitude, latitude)]."""
        turn = np.linspace(-math.pi, math.pi, _OUTLINE_POINTS) / ring.sectors
        chords = np.repeat([ring.outer, ring.inner], _OUTLINE_POINTS)
        return np.stack(
            self._places(longitude, latitude, ring.azimuths[:, None] + np.append(turn, turn[::-1]), chords), axis=-1
        )

    def _measured(self, longitude: Floats, latitude: Floats, level: float) -> Floats:
        """What the measurements add to the model's anomalies."""
        if self._layer is None:
            return self._local.residual(longitude, latitude, level)
        return within(self._layer.summed, self._layer.lattice, longitude, latitude)

    def _samples(self, ring: Ring, longitude: float, latitude: float, count: int) -> tuple[Floats, Floats]:
        """As [sector, point]."""
        if ring.radius is not None:
            return self._places(longitude, latitude, ring.azimuths[:, None], floats(ring.radius))
        steps = (np.arange(count) + 0.5) / count
        turn, chord = np.meshgrid(
            (steps - 0.5) * math.tau / ring.sectors, ring.inner + steps * (ring.outer - ring.inner)
        )
        return self._places(longitude, latitude, ring.azimuths[:, None] + turn.ravel(), chord.ravel())

    def _places(self, longitude: float, latitude: float, azimuth: Floats, chord: Floats) -> tuple[Floats, Floats]:
        given = (
            np.array(each, dtype=float)
            for each in np.broadcast_arrays(longitude, latitude, azimuth / DEGREE, MEAN_RADIUS * angle(chord))
        )
        east, north, _ = self._geod.fwd(*given)
        return longitude_near(east, longitude), north

    def _far_zone(self, longitude: float, latitude: float, height: float, above: float) -> Floats:
        """From the model, each degree weighted by its truncation coefficient."""
        size, ratio = len(self._series.table), MEAN_RADIUS / (MEAN_RADIUS + above)
        point = Positions(floats(longitude), floats(latitude), floats(height))
        places, whole = point.spherical(self._field.reference.model_normal), self._kernel.spectrum(size, ratio)
        degrees = np.minimum(np.add.outer(*map(np.arange, self._series.table.shape)), size)
        parts: list[Floats] = []
        for coefficients in (truncation_coefficients, deflection_truncation_coefficients):
            share = coefficients(self._kernel, float(angle(RIM)), size, ratio) / np.where(whole, whole, np.inf)
            series = Series(self._series.radius, self._series.table * share[degrees])
            parts.append(Disturbance(series).evaluate(places, bool(parts)))
        north, east, _ = point.local(parts[1][1:])
        gravity = self._field.reference.normal.gravity(latitude, height)
        return np.concatenate([parts[0][0], -north / ARCSECOND, -east / ARCSECOND]) / gravity
