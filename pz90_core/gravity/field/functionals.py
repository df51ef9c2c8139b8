"""The gravity field at some points. Each property is computed when first asked for, in SI and radians.

Vectors are X, Y, Z along the first axis, in the axes of the frame.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from ...base.units import DEGREE
from ...frames.operations.shift import shift_points
from ..normal import NormalField, spherical_position
from ..synthesis.spherical_coordinates import SphericalCoordinates
from .reference_field import ReferenceField

_PROBE = 100.0  # m, about the largest height anomaly


@dataclass(frozen=True)
class Positions:
    """Geodetic coordinates in degrees and metres: of one length, or a row of longitudes and columns of the rest."""

    longitude: Floats
    latitude: Floats
    height: Floats

    def in_model(self, reference: ReferenceField) -> Positions:
        """The same points in the model's coordinates."""
        return (
            Positions(*shift_points(reference.legs, self.longitude, self.latitude, self.height))
            if reference.legs
            else self
        )

    def spherical(self, normal: NormalField) -> SphericalCoordinates:
        return SphericalCoordinates(
            self.longitude * DEGREE, *spherical_position(normal.ellipsoid, self.latitude, self.height)
        )

    def normal_vector(self, normal: NormalField) -> Floats:
        """(4.20)"""
        north, up = normal.vector(self.latitude, self.height)
        sin_lon, cos_lon, sin_lat, cos_lat = self._trigonometry
        outward = up * cos_lat - north * sin_lat
        return np.stack(np.broadcast_arrays(outward * cos_lon, outward * sin_lon, up * sin_lat + north * cos_lat))

    def local(self, vector: Floats) -> tuple[Floats, Floats, Floats]:
        """North, east and up. At a pole they are those of the point's meridian."""
        sin_lon, cos_lon, sin_lat, cos_lat = self._trigonometry
        x, y, z = vector
        outward = x * cos_lon + y * sin_lon
        return z * cos_lat - outward * sin_lat, y * cos_lon - x * sin_lon, z * sin_lat + outward * cos_lat

    @cached_property
    def _trigonometry(self) -> tuple[Floats, ...]:
        longitude, latitude = self.longitude * DEGREE, self.latitude * DEGREE
        return np.sin(longitude), np.cos(longitude), np.sin(latitude), np.cos(latitude)


@dataclass(frozen=True)
class Functionals:
    """`values` are T, and perhaps its gradient, in the model's coordinates and against their normal field.
    They, and `moritz_correction`, are empty where no quantity needs them.

    A band of degrees has no part in the zero level or in the offset between frames, so that bands add up.
    """

    reference: ReferenceField
    is_band: bool
    points: Positions
    in_model: Positions
    spherical: SphericalCoordinates
    values: Floats
    moritz_correction: Floats

    @cached_property
    def height_anomaly(self) -> Floats:
        """Bruns' formula in the model's frame; then the normal height is kept, and the rest goes to the frame's."""
        reference, normal = self.reference, self.reference.model_normal
        gravity = normal.gravity(self.in_model.latitude, self.in_model.height)
        if self.is_band:
            return self.values[0] / gravity
        offset = self.points.height - self.in_model.height - (reference.zero_level - normal.surface_potential) / gravity
        return self.values[0] / gravity + offset

    @cached_property
    def normal_potential(self) -> Floats:
        return self.reference.normal.potential(self._reference.latitude, self._reference.height)

    @cached_property
    def normal_gravity(self) -> Floats:
        return self.reference.normal.gravity(self._reference.latitude, self._reference.height)

    @cached_property
    def normal_vector(self) -> Floats:
        vector = self._reference.normal_vector(self.reference.normal)
        return vector if self.reference.is_geocentric else self._rotated(vector)

    @cached_property
    def disturbing_potential(self) -> Floats:
        if not self._changes_normal_field:
            return self.values[0]
        own = self.reference.model_normal.potential(self.in_model.latitude, self.in_model.height)
        return self.values[0] + (own - self.normal_potential)

    @cached_property
    def disturbing_vector(self) -> Floats:
        if not self._changes_normal_field:
            return self._rotated(self.values[1:])
        own = self.in_model.normal_vector(self.reference.model_normal)
        return self._rotated(self.values[1:] + own) - self.normal_vector

    @cached_property
    def gravity_vector(self) -> Floats:
        return self.normal_vector + self.disturbing_vector

    @cached_property
    def gravity(self) -> Floats:
        return np.sqrt(np.einsum("i...,i...->...", self.gravity_vector, self.gravity_vector))

    @cached_property
    def gravity_anomaly(self) -> Floats:
        """Gravity less normal gravity at the telluroid, with W0 = U0."""
        # A parabola through three heights, which on rings costs nothing and errs by 1e-8 mGal.
        below, above = (
            self.reference.normal.gravity(self._reference.latitude, self._reference.height + step)
            for step in (-_PROBE, _PROBE)
        )
        drop = self.disturbing_potential / (self.normal_gravity * _PROBE)
        change = drop * ((below - above) / 2 + drop * ((below + above) / 2 - self.normal_gravity))
        return self.gravity - self.normal_gravity - change

    @cached_property
    def spherical_anomaly(self) -> Floats:
        """(4.24), at the point's own radius."""
        position = self._rotated(np.stack(np.broadcast_arrays(*self.spherical.position)))
        radial = np.einsum("i...,i...->...", position, self.disturbing_vector)
        return -(radial + 2 * self.disturbing_potential) / self.spherical.radius

    @cached_property
    def deflections(self) -> Floats:
        """ξ and η of the plumb line from the normal to the frame's ellipsoid."""
        return self.gravimetric_deflections if self.is_band else self._tilt(self.gravity_vector)

    @cached_property
    def gravimetric_deflections(self) -> Floats:
        """ξ and η of the plumb line from normal gravity at the same point, as in (4.26)."""
        return self._tilt(self.gravity_vector) - self._tilt(self.normal_vector)

    @property
    def _reference(self) -> Positions:
        """The points on the ellipsoid of the normal field."""
        return self.points if self.reference.is_geocentric else self.in_model

    @property
    def _changes_normal_field(self) -> bool:
        return bool(self.reference.legs) and self.reference.is_geocentric and not self.is_band

    def _rotated(self, vector: Floats) -> Floats:
        return np.tensordot(self.reference.rotation, vector, 1) if self.reference.legs else vector

    def _tilt(self, vector: Floats) -> Floats:
        north, east, up = self.points.local(vector)
        return np.stack([np.arctan2(-north, -up), np.arctan2(-east, -up)])
