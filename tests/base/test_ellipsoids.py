"""Against PROJ's geodesics and geocentric coordinates, at awkward places."""

import numpy as np
import pyproj
import pytest

from pz90_core.base import ellipsoids, units
from pz90_core.base.ellipsoids import KRASOVSKY, local_axes

PLACES = [(37.62, 55.76), (-172.3, 66.1), (131.9, -12.4)]


@pytest.mark.parametrize(
    ("name", "code"), [("PZ90", 7054), ("GSK2011", 1025), ("KRASOVSKY", 7024), ("WGS84", 7030), ("GRS80", 7019)]
)
def test_the_shapes_are_epsgs(name, code):
    ours, theirs = getattr(ellipsoids, name), pyproj.crs.Ellipsoid.from_epsg(code)
    a, b = theirs.semi_major_metre, theirs.semi_minor_metre
    # EPSG gives PZ-90's flattening with more digits than the handbook, which is 0.05 mm in b.
    assert (ours.semimajor_axis, ours.semiminor_axis) == pytest.approx((a, b), abs=1e-4)
    assert (ours.eccentricity_squared, ours.second_eccentricity_squared) == pytest.approx(
        (1 - (b / a) ** 2, (a / b) ** 2 - 1), rel=1e-8
    )


@pytest.mark.parametrize(("longitude", "latitude"), PLACES)
def test_radii_and_axes_are_the_derivatives_of_the_position(longitude, latitude):
    step, position = 1e-3, KRASOVSKY.geocentric
    north = (position(longitude, latitude + step) - position(longitude, latitude - step)).ravel() / np.radians(2 * step)
    east = (position(longitude + step, latitude) - position(longitude - step, latitude)).ravel() / np.radians(2 * step)
    up = (position(longitude, latitude, 1000) - position(longitude, latitude)).ravel() / 1000
    radians = np.radians(latitude)
    lengths = np.array(
        [KRASOVSKY.meridian_radius(radians), KRASOVSKY.prime_vertical_radius(radians) * np.cos(radians), 1]
    )
    axes = local_axes(longitude, latitude).reshape(3, 3)
    assert np.array([north, east, up]) / lengths[:, None] == pytest.approx(axes, abs=1e-9)


def test_units():
    assert pytest.approx(np.radians([1, 1 / 3600, 1 / 3.6e6]), rel=1e-15) == (
        units.DEGREE,
        units.ARCSECOND,
        units.MILLIARCSECOND,
    )
