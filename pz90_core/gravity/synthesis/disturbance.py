"""The disturbing potential of a model, ready to be evaluated."""

from __future__ import annotations

from dataclasses import dataclass

from ...base.arrays import Floats
from ...base.ellipsoids import PZ90
from ...base.feedback import SILENT, Feedback
from .harmonics import Series
from .interpolation import at_many_points
from .point_masses import PointMasses
from .spherical_coordinates import SphericalCoordinates
from .summation import synthesize


@dataclass(frozen=True)
class Disturbance:
    """A harmonic series, and point masses on top of it."""

    series: Series
    masses: PointMasses | None = None

    def evaluate(self, places: SphericalCoordinates, with_gradient: bool, feedback: Feedback = SILENT) -> Floats:
        """T, and its derivatives along X, Y and Z if wanted, along a new first axis."""
        method = synthesize if places.are_rings else at_many_points
        share = 1.0 if self.masses is None else 0.1
        values = method(self.series, self.series.tables(with_gradient), places, feedback.part(0, share))
        if self.masses is not None:
            values += self.masses.evaluate(places, with_gradient, feedback.part(share, 1))
        return values

    def degree_at(self, height: float) -> float:
        """The last degree that is felt at this height above the ellipsoid."""
        degree = self.series.degree_at(PZ90.semiminor_axis + height)
        return degree if self.masses is None else max(degree, self.masses.degree_at(height))
