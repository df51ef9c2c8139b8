"""Where a potential is wanted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Integers


@dataclass(frozen=True)
class SphericalCoordinates:
    """Geocentric longitude and latitude in radians, and radius in metres: handbook (4.23).

    The arrays are of one length, or else make rings: a row of longitudes, and columns of latitudes and radii.
    """

    longitude: Floats
    latitude: Floats
    radius: Floats

    @property
    def are_rings(self) -> bool:
        return self.latitude.ndim == 2

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast(self.longitude, self.latitude).shape

    @property
    def position(self) -> tuple[Floats, Floats, Floats]:
        """X, Y and Z."""
        from_axis = self.radius * np.cos(self.latitude)
        return (
            from_axis * np.cos(self.longitude),
            from_axis * np.sin(self.longitude),
            self.radius * np.sin(self.latitude),
        )

    def take(self, indices: Integers | slice) -> SphericalCoordinates:
        """Some of the points, or some of the rings."""
        longitude = self.longitude if self.are_rings else self.longitude[indices]
        return SphericalCoordinates(longitude, self.latitude[indices], self.radius[indices])
