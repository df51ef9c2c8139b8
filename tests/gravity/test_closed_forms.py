"""The normal field beside Heiskanen and Moritz's closed form (2-62) and Moritz's "Geodetic Reference System 1980"."""

import numpy as np
import pytest
from numpy.polynomial import legendre

from pz90_core.base.ellipsoids import GRS80
from pz90_core.gravity.normal import NormalField, atmospheric_correction, level_flattening, spherical_position

NORMAL = NormalField(GRS80)
LATITUDE, HEIGHT = np.array([-71.3, 12.9, 33.3, 58.1]), np.array([0, 8848, 4e5, 2e6])


def attraction(from_axis, z):
    """The potential less its centrifugal part, in ellipsoidal coordinates."""
    a, b, gm, spin = 6378137, 6356752.314140, 3.986005e14, 7.292115e-5
    focus = np.sqrt(a * a - b * b)
    rest = from_axis**2 + z**2 - focus**2
    u = np.sqrt((rest + np.hypot(rest, 2 * focus * z)) / 2)
    q, q0 = ((1 + 3 * each**2 / focus**2) * np.arctan(focus / each) - 3 * each / focus for each in (u, b))
    return gm / focus * np.arctan(focus / u) + (spin * a) ** 2 / 2 * q / q0 * (z**2 / u**2 - 1 / 3)


def test_the_potential_and_its_series_in_other_units():
    from_axis, _, z = GRS80.geocentric(0, LATITUDE, HEIGHT).T
    expected, radius = attraction(from_axis, z), np.hypot(from_axis, z)
    assert NORMAL.potential(LATITUDE, HEIGHT) == pytest.approx(expected + (7.292115e-5 * from_axis) ** 2 / 2, abs=1e-4)
    found = spherical_position(GRS80, LATITUDE, HEIGHT)
    assert found[1] * np.exp(1j * found[0]) == pytest.approx(from_axis + 1j * z, abs=1e-7)
    degree = np.arange(13)[:, None]
    terms = NORMAL.coefficients(3e14, 7e6)[:, None] * np.sqrt(2 * degree + 1) * (7e6 / radius) ** degree
    assert 3e14 / radius * legendre.legval(z / radius, terms, tensor=False) == pytest.approx(expected, abs=1e-4)


def test_the_constants_of_grs_80():
    assert 1 / level_flattening(108263e-8, 3.986005e14, 6378137, 7.292115e-5) == pytest.approx(298.257222101, abs=1e-9)
    printed = [-1, 108263e-8, -0.00000237091222, 0.00000000608347, -0.00000000001427]
    assert NORMAL.zonals[:9:2] == pytest.approx(printed, abs=1e-14)
    assert NORMAL.gravity(np.array([0, 45, 90])) == pytest.approx([9.7803267715, 9.806199203, 9.8321863685], abs=1e-9)


def test_gravity_in_orbit_is_the_length_of_the_gradient():
    def potential(from_axis, z):
        return attraction(from_axis, z) + (7.292115e-5 * from_axis) ** 2 / 2

    from_axis, _, z = GRS80.geocentric(0, 33.3, 2e7)[0]
    slopes = [(potential(from_axis + x, z + y) - potential(from_axis - x, z - y)) / 2e4 for x, y in np.eye(2) * 1e4]
    assert NORMAL.gravity(33.3, 2e7) == pytest.approx(np.hypot(*slopes), abs=2e-7)


def test_the_atmosphere_meets_the_table_of_grs_80():
    found = atmospheric_correction(np.array([0.5, 2, 3, 5, 10, 15]) * 1000) * 1e5
    assert found == pytest.approx([-0.82, -0.68, -0.60, -0.47, -0.23, -0.10], abs=0.021)
